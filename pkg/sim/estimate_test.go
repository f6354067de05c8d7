package sim_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// The quantiles are those of any table of Student's t. The offset would ruin a sum of squares.
func TestTallyGivesStudentsInterval(t *testing.T) {
	for _, c := range []struct {
		count         int
		confidence, t float64
	}{{2, 0.95, 12.7062}, {10, 0.95, 2.26216}, {31, 0.99, 2.75000}, {1_000_000, 0.95, 1.95997}} {
		var tally sim.Tally
		for i := range c.count {
			tally.Add(1e9 + float64(i))
		}
		n, got := float64(c.count), tally.Estimate(c.confidence)
		check.Near(t, "mean", got.Mean, 1e9+(n-1)/2, 1e-14)
		check.Near(t, "half-width", got.HalfWidth(), c.t*math.Sqrt((n+1)/12), 1e-5)
	}
}

func TestEstimateString(t *testing.T) {
	var one sim.Tally
	one.Add(3)
	for want, e := range map[string]sim.Estimate{
		"1.235 ± 0.012":     {1.23456, 1.22256, 1.24656},
		"5000 ± 250":        {5000, 4750, 5250},
		"3 (0 to 8)":        {3, 0, 8},
		"96 (70 to 250)":    {96, 70, 250},
		"+Inf (70 to +Inf)": {math.Inf(1), 70, math.Inf(1)},
		"2":                 {2, 2, 2},
		"3 ± +Inf":          one.Estimate(0.95),
		"NaN":               sim.Tally{}.Estimate(0.95),
	} {
		if e.String() != want {
			t.Errorf("got %q, want %q", e, want)
		}
	}
}

// autoregressive is a correlated series with the mean 0.
func autoregressive(seed uint64, start float64, length int) []float64 {
	stream, series := sim.Stream(seed, ""), make([]float64, length)
	for i := range series {
		start = 0.9*start + stream.NormFloat64()
		series[i] = start
	}
	return series
}

func TestBatchMeansCoverACorrelatedSeries(t *testing.T) {
	covered := 0.0
	for seed := range uint64(500) {
		if sim.BatchMeans(autoregressive(seed, 0, 6007), 20, 0.95).Covers(0) {
			covered++
		}
	}
	check.Near(t, "share covered", covered/500, 0.95, 0.03)
}

func TestMSER5AgainstItsDefinition(t *testing.T) {
	series := autoregressive(1, 1000, 1003)
	var means []float64
	for i := 0; i+5 <= len(series); i += 5 {
		means = append(means, stat.Mean(series[i:i+5], nil))
	}
	want, least := 0, math.Inf(1)
	for cut := range len(means)/2 + 1 {
		if spread := stat.PopVariance(means[cut:], nil) / float64(len(means)-cut); spread < least {
			want, least = 5*cut, spread
		}
	}
	if got, settled := sim.MSER5(series); got != want || !settled || got < 40 {
		t.Errorf("MSER5 = %d, %v; want %d, true", got, settled, want)
	}
	if _, settled := sim.MSER5(series[:40]); settled {
		t.Error("a series that is still falling has settled")
	}
}
