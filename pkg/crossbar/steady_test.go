package crossbar_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/crossbar"
	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Long queues on few modules change slowly, so that is where a small residual could hide an error.
func TestSlowlyMixingCrossbarsAgreeWithElimination(t *testing.T) {
	const processors = 240
	type queues [3]int
	var place func(q queues, requests int, chance float64, to func(queues, float64))
	place = func(q queues, requests int, chance float64, to func(queues, float64)) {
		if requests == 0 {
			slices.Sort(q[:])
			to(q, chance)
			return
		}
		for module := range q {
			next := q
			next[module]++
			place(next, requests-1, chance/3, to)
		}
	}
	wanted := func(q queues) int { return min(q[0], 1) + min(q[1], 1) + min(q[2], 1) }
	for _, paths := range []int{2, 3} {
		steady := check.Must(markov.Discrete(queues{0, 0, processors}, func(q queues, to func(queues, float64)) {
			served := queues{max(q[0]-1, 0), max(q[1]-1, 0), max(q[2]-1, 0)}
			if wanted(q) <= paths {
				place(served, wanted(q), 1, to)
				return
			}
			for loser := range q {
				left := served
				left[loser]++
				place(left, paths, 1.0/3, to)
			}
		}).ByElimination().Solve(t.Context()))
		got := check.Must(crossbar.Trunk{Processors: processors, Modules: 3, Paths: paths}.Solve(t.Context()))
		check.Near(t, "the bandwidth", got.Bandwidth, steady.Mean(func(q queues) float64 { return float64(min(wanted(q), paths)) }), 1e-10)
		if got.Discrepancy > 1e-10 {
			t.Errorf("the identity is missed by %g", got.Discrepancy)
		}
	}
}

func TestExtremeVariation(t *testing.T) {
	for _, cv := range check.Extremes {
		d := crossbar.Diffusion{Processors: 4, Modules: 4, CV: cv}
		if r := check.Must(d.Solve(t.Context())); !(r.Bandwidth >= 1 && r.Bandwidth <= 4) {
			t.Errorf("with a CV of %g the bandwidth is %g", cv, r.Bandwidth)
		}
		if r, err := d.Simulate(t.Context(), sim.Options{Length: 200}); err != nil {
			check.Refused(t, err, "CV is")
		} else if math.IsNaN(r.Bandwidth.Mean) {
			t.Errorf("with a CV of %g the simulated bandwidth is NaN", cv)
		}
	}
}

// Nearly all waiting comes from two fresh requests that meet, so the first guess is right but for rounding.
func TestFarMoreModulesThanProcessors(t *testing.T) {
	for processors := 10; processors <= 30; processors += 4 {
		for _, modules := range []int{1e5, 1e6, 1e8} {
			got := check.Must(crossbar.System{Processors: processors, Modules: modules}.Solve(t.Context()))
			check.Near(t, "the wait", got.Wait, float64(processors-1)/2/float64(modules), 1e-3)
		}
	}
}
