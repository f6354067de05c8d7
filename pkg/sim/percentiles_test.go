package sim_test

import (
	"math"
	"reflect"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// lindley gives the waits of an M/M/1 queue at a load of 0.7.
func lindley(rep sim.Replication) func(int, []sim.Histogram) {
	stream, wait := rep.Stream("times"), 0.0
	return func(steps int, times []sim.Histogram) {
		for range steps {
			wait = max(0, wait+stream.ExpFloat64()-stream.ExpFloat64()/0.7)
			times[0].Add(wait)
		}
	}
}

func waits(t *testing.T, opts sim.Options) sim.Percentiles {
	return check.Must(sim.SteadyPercentiles(t.Context(), opts, []string{"wait"}, lindley))[0]
}

func TestPercentilesCoverAsOftenAsTheySay(t *testing.T) {
	if testing.Short() {
		t.Skip("takes some seconds")
	}
	const trials = 100
	for _, opts := range []sim.Options{{Length: 20_000}, {Length: 200_000, Replications: 1}, {Length: 6000, Replications: 33}} {
		covered := map[float64]int{}
		for opts.Seed = range uint64(trials) {
			d := waits(t, opts)
			for _, p := range []float64{0.5, 0.9, 0.99} {
				exact := math.Log(0.7/(1-p)) / 0.3
				if check.Must(d.Quantile(p)).Covers(exact) && check.Must(d.CDF(exact)).Covers(p) {
					covered[p]++
				}
			}
		}
		for _, p := range []float64{0.5, 0.9, 0.99} {
			if covered[p] < 0.86*trials {
				t.Errorf("%+v: the %g quantile is covered %d times of %d", opts, p, covered[p], trials)
			}
		}
	}
}

// The 50 waits beyond this percentile come in a handful of bursts.
func TestFarPercentilesCoverAsOftenAsTheySay(t *testing.T) {
	const trials, p = 60, 0.998
	exact, quantiles, shares := math.Log(0.7/(1-p))/0.3, 0, 0
	for seed := range uint64(trials) {
		d := waits(t, sim.Options{Length: 5000, Seed: seed})
		if check.Must(d.Quantile(p)).Covers(exact) {
			quantiles++
		}
		if check.Must(d.CDF(exact)).Covers(p) {
			shares++
		}
		if e := check.Must(d.CDF(60)); !e.Covers(1 - 0.7*math.Exp(-0.3*60)) {
			t.Errorf("a wait that no run saw is ruled out: %+v", e)
		}
	}
	if min(quantiles, shares) < 0.9*trials {
		t.Errorf("of %d, the quantile is covered %d times and its share %d", trials, quantiles, shares)
	}
}

func TestPercentilesDoNotDependOnWorkers(t *testing.T) {
	opts := sim.Options{Length: 5000, Precision: 0.05, Workers: 1}
	one := waits(t, opts)
	opts.Workers = 7
	if !reflect.DeepEqual(one, waits(t, opts)) {
		t.Error("seven workers give another result than one")
	}
	if e := check.Must(one.Quantile(0.99)); one.Capped || one.Replications == 10 || e.HalfWidth() > 0.05*e.Mean {
		t.Errorf("%v after %+v", e, one.Summary)
	}
	if e := check.Must(one.Quantile(0.2)); e != (sim.Estimate{}) {
		t.Errorf("three in ten do not wait, but the 20th percentile is %v", e)
	}
}

func TestPercentilesOfOddTimes(t *testing.T) {
	of := func(time func(step int) float64) ([]sim.Percentiles, error) {
		return sim.SteadyPercentiles(t.Context(), sim.Options{Length: 1000}, []string{"wait"}, func(sim.Replication) func(int, []sim.Histogram) {
			step := 0
			return func(steps int, times []sim.Histogram) {
				for range steps {
					step++
					times[0].Add(time(step))
				}
			}
		})
	}
	for _, value := range []float64{5e-324, 0.3, math.MaxFloat64} {
		d := check.Must(of(func(int) float64 { return value }))[0]
		if e := check.Must(d.Quantile(0.9)); e != (sim.Estimate{Mean: value, Low: value, High: value}) {
			t.Errorf("always %g, but the quantile is %+v", value, e)
		}
		check.Refused(t, check.Err(d.Quantile(0.9999)), "5000 times are too few")
		check.Refused(t, check.Err(d.Quantile(99)), "p is 99")
	}
	if d := check.Must(of(func(step int) float64 { return float64(step) }))[0]; !d.Unsettled {
		t.Error("a time that grows for ever counts as settled")
	}
	check.Refused(t, check.Err(of(func(int) float64 { return -1 })), "wait: a time is -1")
	check.Refused(t, check.Err(of(func(int) float64 { return math.NaN() })), "a time is NaN")
	check.Refused(t, check.Err(sim.Percentiles{}.CDF(1)), "too few")
}
