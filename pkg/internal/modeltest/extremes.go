package modeltest

import (
	"context"
	"math"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Extremes are 0 and rates from one end of a float64 to the other.
var Extremes = []float64{0, 5e-324, 3e-308, 1e-200, 1e-140, 1, 1e140, 1e200, 1.7e308}

// Survives checks that Solve and Simulate each give an error or numbers, and soon.
func Survives[E, S any](t *testing.T, model Model[E, S]) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	exact, err := model.Solve(ctx)
	if err == nil {
		Pair(exact, exact, func(path string, value, _ float64) {
			if !(value >= 0) || math.IsInf(value, 0) {
				t.Errorf("%T%+[1]v: %s is %g, with no error", model, path, value)
			}
		})
	}
	simulated, err := model.Simulate(ctx, sim.Options{Seed: 1, Replications: 2, Length: 200})
	if err == nil {
		// Pair needs the exact result only for its shape. The first measure is a mean over time, which every run has.
		first := true
		Pair(exact, simulated, func(path string, _ float64, got sim.Estimate) {
			if first && math.IsNaN(got.Mean) {
				t.Errorf("%T%+[1]v: simulated %s is NaN, with no error", model, path)
			}
			first = false
		})
	}
	if ctx.Err() != nil {
		t.Errorf("%T%+[1]v did not end", model)
	}
}
