package markov_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

func number(n int) float64 { return float64(n) }

func TestAccumulatedDowntime(t *testing.T) {
	for _, failure := range []float64{0.3, 1e-9} {
		const repair = 2
		chain, both := markov.ContinuousMatrix([][]float64{{0, failure}, {repair, 0}}), failure+repair
		for _, time := range []float64{0, 0.01, 1, 37.5, 1e4, 1e15, 1e300} {
			want := failure / both * (time + math.Expm1(-both*time)/both)
			check.Near(t, fmt.Sprint("downtime by ", time), check.Must(chain.Accumulated(t.Context(), time, number)), want, 1e-12)
		}
		check.Near(t, "downtime in an instant", check.Must(chain.Accumulated(t.Context(), 1e-15, number)), failure*1e-30/2, 1e-12)
	}
}

// Each of many machines fails for good at the rate 1, so the working ones fall exponentially.
func TestAccumulatedInALargeChain(t *testing.T) {
	chain := markov.Continuous(2000, func(working int, to func(int, float64)) { to(working-1, float64(working)) })
	check.Near(t, "the work done", check.Must(chain.Accumulated(t.Context(), 1.5, number)), -2000*math.Expm1(-1.5), 1e-12)
	still := markov.Continuous(3, func(int, func(int, float64)) {})
	check.Near(t, "the reward of standing still", check.Must(still.Accumulated(t.Context(), 2, number)), 6, 0)
}

func TestAccumulatedOverSteps(t *testing.T) {
	cycle := markov.Discrete(0, func(n int, to func(int, float64)) { to((n+1)%3, 1) })
	leak := markov.DiscreteMatrix([][]float64{{0.75, 0.25}, {0, 1}})
	for _, steps := range []int{0, 1, 2, 3, 11, 1001, 123_456_788} {
		time := float64(steps)
		check.Near(t, fmt.Sprint("a cycle of ", steps), check.Must(cycle.Accumulated(t.Context(), time, number)), float64(steps/3*3+steps%3/2), 1e-13)
		check.Near(t, fmt.Sprint("a leak of ", steps), check.Must(leak.Accumulated(t.Context(), time, func(n int) float64 { return number(1 - n) })), 4*(1-math.Pow(0.75, time)), 1e-13)
	}
	check.Refused(t, check.Err(leak.Accumulated(t.Context(), 1.5, number)), "whole number")
	check.Refused(t, check.Err(leak.Accumulated(t.Context(), -1, number)), "the time is -1")
	check.Refused(t, check.Err(leak.Accumulated(t.Context(), 1, nil)), "reward is nil")
	check.Refused(t, check.Err(leak.Accumulated(t.Context(), 1, func(n int) float64 { return number(n) / number(n) })), "in state 0 is NaN")
}

func TestAccumulatedAgainstOctave(t *testing.T) {
	for _, row := range check.Rows("testdata/octave-accumulated.csv") {
		matrix := slices.Collect(slices.Chunk(row.Floats("matrix"), 3))
		chain := markov.DiscreteMatrix(matrix)
		if row["method"] != "dtmcexps" {
			chain = markov.ContinuousMatrix(matrix)
		}
		tolerance := 1e-12
		if row["method"] == "ctmcexps" {
			tolerance = 1e-6
		}
		for state, want := range row.Floats("times") {
			there := func(s int) float64 { return map[int]float64{state: 1}[s] }
			check.Near(t, fmt.Sprint(row, state), check.Must(chain.Accumulated(t.Context(), row.Float("t"), there)), want, tolerance)
		}
	}
}
