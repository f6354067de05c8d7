package fit

import (
	"slices"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// A test at the 10% level should reject a tenth of the samples that come from its family.
func TestPIsCalibrated(t *testing.T) {
	if testing.Short() {
		t.Skip("thousands of fits")
	}
	const trials = 150
	stream := sim.Stream(1, "")
	draw := func(d sim.Distribution) []float64 {
		samples := make([]float64, 100)
		for i := range samples {
			samples[i] = d.Sample(stream)
		}
		return slices.Sorted(slices.Values(samples))
	}
	for _, f := range families {
		truth, low, rejected := f.fit(draw(sim.LogNormal{Mean: 1, CV: 0.6 + float64(f.parameters/3)})).distribution, 0, 0
		for range trials {
			p := f.bootstrap(f.candidate(draw(truth)))
			if p <= 0.1 {
				low++
			}
			if p <= significance {
				rejected++
			}
		}
		t.Logf("%s: P up to 0.1 in %d of %d, and rejected in %d", f.name, low, trials, rejected)
		// The whole stages of two Erlangs change from one small sample to the next, so only their rejections are held to a bound.
		if rejected > 6 || f.name != "Two Erlangs" && (low < 4 || low > 28) {
			t.Errorf("%s is not calibrated", f.name)
		}
	}
}

func TestIndependentSamplesAreSeldomCalledCorrelated(t *testing.T) {
	const trials = 2000
	stream := sim.Stream(1, "")
	for _, n := range []int{10, 60, 500} {
		samples, warned := make([]float64, n), 0
		for range trials {
			for i := range samples {
				samples[i] = sim.LogNormal{Mean: 1, CV: 5}.Sample(stream)
			}
			if _, _, p := serialCorrelation(samples); p <= significance {
				warned++
			}
		}
		if warned > trials/50 {
			t.Errorf("%d of %d sets of %d samples", warned, trials, n)
		}
	}
}
