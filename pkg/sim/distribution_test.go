package sim_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

const draws = 40_000

func sample(draw func(*rand.Rand) float64, stream *rand.Rand) []float64 {
	values := make([]float64, draws)
	for i := range values {
		values[i] = draw(stream)
	}
	return values
}

func TestDistributionsAgainstGonum(t *testing.T) {
	type law interface {
		CDF(float64) float64
		Mean() float64
		Variance() float64
	}
	for d, want := range map[sim.Distribution]law{
		sim.Exponential{Rate: 4}:          distuv.Exponential{Rate: 4},
		sim.Uniform{Min: 2, Max: 5}:       distuv.Uniform{Min: 2, Max: 5},
		sim.Gamma{Mean: 2, CV: 0.5}:       distuv.Gamma{Alpha: 4, Beta: 2},
		sim.Gamma{Mean: 2, CV: 2}:         distuv.Gamma{Alpha: 0.25, Beta: 0.125},
		sim.Weibull{Shape: 0.5, Scale: 3}: distuv.Weibull{K: 0.5, Lambda: 3},
		sim.LogNormal{Mean: 2, CV: 1}:     distuv.LogNormal{Mu: math.Ln2 / 2, Sigma: math.Sqrt(math.Ln2)},
	} {
		mean, variance := d.Moments()
		check.Same(t, []float64{mean, variance}, []float64{want.Mean(), want.Variance()}, 1e-14)
		distance := 0.0
		for i, value := range slices.Sorted(slices.Values(sample(d.Sample, sim.Stream(1, "")))) {
			distance = max(distance, math.Abs(want.CDF(value)-float64(i)/draws))
		}
		if distance > 1.95/math.Sqrt(draws) { // Kolmogorov and Smirnov, at 0.001
			t.Errorf("%#v is %g from its distribution", d, distance)
		}
	}
}

func TestDiscreteDistributions(t *testing.T) {
	stream, measured := sim.Stream(1, ""), sim.Empirical{Values: []float64{1, 1, 4}}
	mean, variance := measured.Moments()
	check.Same(t, []float64{mean, variance}, []float64{2, 2}, 1e-14)
	check.Near(t, "Empirical", stat.Mean(sample(measured.Sample, stream), nil), 2, 0.02)
	check.Near(t, "Gamma without spread", sim.Gamma{Mean: 3}.Sample(stream), 3, 0)

	choice, shares := check.Must(sim.NewChoice([]float64{0, 1, 0, 3, 0})), make([]float64, 5)
	for range draws {
		shares[choice.Pick(stream)] += 1.0 / draws
	}
	check.Same(t, shares, []float64{0, 0.25, 0, 0.75, 0}, 0.04)
}

func TestDistributionRefusals(t *testing.T) {
	for words, d := range map[string]sim.Distribution{
		"Value is -1": sim.Constant{Value: -1}, "Rate is 0": sim.Exponential{}, "Max is 1": sim.Uniform{Min: 2, Max: 1},
		"Mean is NaN": sim.Gamma{Mean: math.NaN()}, "CV is -1": sim.LogNormal{Mean: 1, CV: -1}, "Values is empty": sim.Empirical{},
	} {
		check.Refused(t, d.Validate(), words)
	}
	check.Refused(t, check.Err(sim.NewChoice([]float64{0, 0})), "the sum of the weights is 0")
}

func TestStreamsAreRepeatableAndUnrelated(t *testing.T) {
	streams := func() []*rand.Rand {
		return []*rand.Rand{
			sim.Stream(0, ""), sim.Stream(1, ""), sim.Stream(0, "a"), sim.Stream(0, "b"), sim.Stream(0, "", 'a'), sim.Stream(0, "", 0),
			sim.Stream(0, "a", 1, 2), sim.Stream(0, "a", 2, 1),
			sim.Replication{Seed: 1}.Stream(""), sim.Replication{Index: 1}.Stream(""),
		}
	}
	var earlier [][]float64
	for i, stream := range streams() {
		values := sample((*rand.Rand).Float64, stream)
		check.Near(t, fmt.Sprint("stream ", i, " again"), streams()[i].Float64(), values[0], 0)
		for j, other := range earlier {
			if r := stat.Correlation(values, other, nil); math.Abs(r) > 4/math.Sqrt(draws) {
				t.Errorf("streams %d and %d have the correlation %g", i, j, r)
			}
		}
		earlier = append(earlier, values)
	}
}
