package sim_test

import (
	"math"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestPhaseTypeMoments(t *testing.T) {
	for _, c := range []struct {
		d              sim.Distribution
		mean, variance float64
	}{
		{sim.Exponential{Rate: 4}, 0.25, 0.0625},
		{&sim.Gamma{Mean: 3, CV: 1 / math.Sqrt(3)}, 3, 3},
		{sim.Hyperexponential{Probabilities: []float64{0.75, 0, 0.25}, Rates: []float64{3, 9, 0.5}}, 0.75, 1.0/6 + 2 - 0.5625},
		// Two phases that both end at the rate 2 make an exponential time, however they swap.
		{sim.PhaseType{Start: []float64{0.5, 0.5}, Generator: [][]float64{{-3, 1}, {5, -7}}}, 0.5, 0.25},
	} {
		for _, d := range []sim.Distribution{c.d, check.Must(sim.AsPhaseType(c.d))} {
			mean, variance := d.Moments()
			check.Same(t, []float64{mean, variance}, []float64{c.mean, c.variance}, 1e-14)
			var tally sim.Tally
			stream := sim.Stream(1, "phases")
			for range 100_000 {
				tally.Add(d.Sample(stream))
			}
			check.Same(t, []float64{tally.Mean(), tally.Variance()}, []float64{c.mean, c.variance}, 0.04)
		}
	}
}

func TestPhaseTypeRefusals(t *testing.T) {
	first := []float64{1, 0}
	for words, d := range map[string]sim.Distribution{
		"CV is 0.7":                 sim.Gamma{Mean: 1, CV: 0.7},
		"CV is 0":                   sim.Gamma{Mean: 1},
		"CV is 2":                   sim.Gamma{Mean: 1, CV: 2},
		"sim.Constant is not":       sim.Constant{Value: 1},
		"Probabilities sums to 0.9": sim.Hyperexponential{Probabilities: []float64{0.9}, Rates: []float64{1}},
		"Rates has 0 values":        sim.Hyperexponential{Probabilities: first},
		"has 0 rows":                sim.PhaseType{Start: first},
		"Generator[0][1] is NaN":    sim.PhaseType{Start: first, Generator: [][]float64{{-1, math.NaN()}, {0, -1}}},
		"sums to 1;":                sim.PhaseType{Start: first, Generator: [][]float64{{-1, 2}, {0, -1}}},
		"never ends":                sim.PhaseType{Start: first, Generator: [][]float64{{-1, 1}, {1, -1}}},
	} {
		check.Refused(t, check.Err(sim.AsPhaseType(d)), words)
	}
}
