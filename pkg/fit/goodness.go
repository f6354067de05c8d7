package fit

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

func andersonDarling(l law, sorted []float64) float64 {
	const least = 1e-300 // a sample that the law all but rules out counts heavily, but not as infinite
	n, sum := float64(len(sorted)), 0.0
	for i, x := range sorted {
		below := l.CDF(x)
		above := 1 - below
		if above < 1e-6 {
			above = l.Survival(x)
		}
		weight := float64(2*i + 1)
		sum += weight*math.Log(max(below, least)) + (2*n-weight)*math.Log(max(above, least))
	}
	return -n - sum/n
}

// bootstrap finds the P of a candidate. Tables of the statistic do not hold for
// parameters that were fitted, so it draws from the candidate and fits again. It
// stops once the candidate is plainly typical, by Besag and Clifford's rule.
func (f family) bootstrap(c Candidate) float64 {
	const (
		trials, enough = 199, 10
		mostDrawn      = 1000 // the statistic's distribution hardly changes with more
		hopeless       = 8    // exceeded once in 9,000 times even when nothing is fitted
	)
	if !(c.AndersonDarling < hopeless) {
		return 1.0 / (trials + 1)
	}
	seed := math.Float32bits(float32(math.Log(c.sorted[0]))) // too coarse for a processor's rounding to change
	stream, drawn, farther := sim.Stream(uint64(seed), f.name), make([]float64, min(len(c.sorted), mostDrawn)), 0.0
	for trial := 1; trial <= trials; trial++ {
		for i := range drawn {
			drawn[i] = max(c.Sample(stream), 1e-200)
		}
		slices.Sort(drawn)
		if andersonDarling(f.fit(drawn).law, drawn) >= c.AndersonDarling {
			if farther++; farther == enough {
				return farther / float64(trial)
			}
		}
	}
	return (farther + 1) / (trials + 1)
}

// serialCorrelation is Ljung and Box's test, on ranks so that a long tail does not mislead it. It also gives the strongest lag.
func serialCorrelation(samples []float64) (lag int, correlation, p float64) {
	sorted, ranks := slices.Sorted(slices.Values(samples)), make([]float64, len(samples))
	n := float64(len(samples))
	for i, x := range samples {
		below := sort.SearchFloat64s(sorted, x)
		upTo := below + sort.Search(len(sorted)-below, func(j int) bool { return sorted[below+j] > x })
		ranks[i] = (float64(below+upTo) - n) / 2 // centred
	}
	// Few lags for few samples, where the test would otherwise warn too often.
	lags, variance, statistic := min(10, 1+len(samples)/50), stat.PopVariance(ranks, nil), 0.0
	for k := 1; k <= lags; k++ {
		r := 0.0
		for i, rank := range ranks[k:] {
			r += rank * ranks[i] / (n * variance)
		}
		if statistic += n * (n + 2) * r * r / (n - float64(k)); math.Abs(r) > math.Abs(correlation) {
			lag, correlation = k, r
		}
	}
	return lag, correlation, distuv.ChiSquared{K: float64(lags)}.Survival(statistic)
}
