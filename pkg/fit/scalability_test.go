package fit_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/fit"
	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

func law(single, contention, coherence float64) func(float64) float64 {
	return func(n float64) float64 { return single * n / (1 + contention*(n-1) + coherence*n*(n-1)) }
}

func estimates(r fit.ScalabilityResult) []sim.Estimate {
	return []sim.Estimate{r.Single, r.Contention, r.Coherence, r.PeakLoad, r.PeakThroughput}
}

func means(r fit.ScalabilityResult) []float64 {
	return table.Map(estimates(r), func(e sim.Estimate) float64 { return e.Mean })
}

var tenLoads = []float64{1, 2, 4, 8, 12, 16, 24, 32, 48, 64}

// SPEC's SDM91 results for a SPARCcenter 2000, and the fit in the README of the R package usl 3.0.3.
func TestScalabilityAgainstR(t *testing.T) {
	r := check.Must(fit.Scalability([]float64{1, 18, 36, 72, 108, 144, 216}, []float64{64.9, 995.9, 1652.4, 1853.2, 1828.9, 1775, 1702.2}))
	check.Same(t, means(r)[:2], []float64{89.9952330, 0.0277285}, 1e-5)
	check.Same(t, means(r)[2:], []float64{0.0001044, 96.52, 1884}, 5e-4)
}

// SciPy's least_squares gave the estimates, and the ends by refitting with each quantity held fixed.
func TestIntervalsAreProfileIntervals(t *testing.T) {
	r := check.Must(fit.Scalability(tenLoads, []float64{131, 162, 371, 548, 702, 716, 818, 759, 721, 607}))
	check.Same(t, r.Contention, sim.Estimate{Mean: 0.057063483, Low: 0.0289578932, High: 0.0921442830}, 1e-4)
	check.Same(t, r.Coherence, sim.Estimate{Mean: 0.00151813962, Low: 0.00117482817, High: 0.00186947864}, 1e-4)
	check.Same(t, r.PeakLoad, sim.Estimate{Mean: 24.922142, Low: 22.538145, High: 28.085504}, 1e-4)
}

func TestExactLawsAreRecovered(t *testing.T) {
	for _, c := range []struct{ single, contention, coherence, loadScale float64 }{
		{100, 0.05, 0.002, 1}, {1e-9, 0, 0.01, 1}, {3e12, 1e-4, 1e-9, 1000}, {7, 0.1, 0, 1}, {7, 0, 0, 1}, {7, 1, 0, 1}, {7, 0.9, 0.5, 1}, {7, 0.1, 0.01, 0.3},
	} {
		truth := law(c.single, c.contention, c.coherence)
		loads := table.Map(tenLoads, func(n float64) float64 { return n * c.loadScale })
		r := check.Must(fit.Scalability(loads, table.Map(loads, truth)))
		check.Same(t, means(r)[:3], []float64{c.single, c.contention, c.coherence}, 1e-8)
		check.Near(t, "Throughput", r.Throughput(100), truth(100), 1e-8)
		if c.coherence > 0 {
			peak := max(1, math.Sqrt((1-c.contention)/c.coherence))
			check.Same(t, means(r)[3:], []float64{peak, truth(peak)}, 1e-8)
		} else if !math.IsInf(r.PeakLoad.Mean, 1) || !warns(r.Warnings, "do not show that there is a peak") {
			t.Errorf("%+v has no peak, but gives\n%v", c, r)
		}
		if r.Misfit || strings.Contains(r.String(), "NaN") {
			t.Errorf("%+v gives\n%v", c, r)
		}
	}
}

func TestScalabilityIntervalsCover(t *testing.T) {
	if testing.Short() {
		t.Skip("thousands of fits")
	}
	const trials = 200
	for name, c := range map[string]struct {
		loads                                     []float64
		contention, coherence, absolute, relative float64
	}{
		"constant noise":     {tenLoads, 0.05, 0.002, 20, 0},
		"proportional noise": {tenLoads, 0.05, 0.002, 0, 0.05},
		"repeats, far peak":  {slices.Repeat([]float64{1, 2, 4, 8, 16, 32}, 4), 0.01, 0.0002, 0, 0.05},
		"five loads":         {[]float64{1, 4, 8, 16, 32}, 0.1, 0.003, 5, 0.02},
		"no peak":            {tenLoads, 0.05, 0, 0, 0.03},
	} {
		truth, stream := law(100, c.contention, c.coherence), sim.Stream(1, name)
		peak := math.Sqrt((1 - c.contention) / c.coherence)
		want := []float64{100, c.contention, c.coherence, peak, truth(min(peak, 1e150))}
		covered, misfits := make([]int, len(want)), 0
		for range trials {
			r := check.Must(fit.Scalability(c.loads, table.Map(c.loads, func(n float64) float64 {
				return truth(n) + (c.absolute+c.relative*truth(n))*stream.NormFloat64()
			})))
			for i, e := range estimates(r) {
				if e.Low <= want[i] && want[i] <= e.High {
					covered[i]++
				}
			}
			if r.Misfit {
				misfits++
			}
		}
		t.Logf("%s: of %d, %v covered, and %d were misfits", name, trials, covered, misfits)
		if slices.Min(covered) < 0.9*trials || slices.Min(covered) > 0.985*trials {
			t.Errorf("%s: the intervals are not at 95%%", name)
		}
		if misfits > trials/10 {
			t.Errorf("%s: noise is often taken for a misfit", name)
		}
	}
}

func TestMisfitsAreReported(t *testing.T) {
	stream := sim.Stream(1, "")
	for words, c := range map[string]struct {
		loads []float64
		truth func(float64) float64
	}{
		"more than repeated measurements differ": {slices.Repeat(tenLoads, 3), func(n float64) float64 { return min(n, 8) }},
		"for long stretches":                     {table.Steps(1.0, 30, 1), func(n float64) float64 { return min(n, 8) }},
		"would tell whether that is noise":       {tenLoads, func(n float64) float64 { return min(n, 8) }},
		"faster than the load":                   {tenLoads, func(n float64) float64 { return math.Pow(n, 1.2) }},
	} {
		r := check.Must(fit.Scalability(c.loads, table.Map(c.loads, func(n float64) float64 { return c.truth(n) * (1 + 0.002*stream.NormFloat64()) })))
		if !r.Misfit || !strings.Contains(r.HTML(), words) {
			t.Errorf("no %q in\n%v", words, r)
		}
		check.Must(r.Plot().Encode("svg"))
	}
}

// Whatever the measurements, no law on a grid may be closer, and each interval holds its estimate.
func TestScalabilityOfArbitraryData(t *testing.T) {
	stream := sim.Stream(1, "")
	for range 30 {
		loads := tenLoads[:4+stream.IntN(6)]
		measured := draw(sim.LogNormal{Mean: 1, CV: 1.3}, len(loads), stream.Uint64())
		squares := func(f func(float64) float64) (sum, least float64) {
			var cross, own, all float64
			for i, n := range loads {
				cross, own, all = cross+f(n)*measured[i], own+f(n)*f(n), all+measured[i]*measured[i]
			}
			return all - 2*cross + own, all - cross*cross/own
		}
		r := check.Must(fit.Scalability(loads, measured))
		got, _ := squares(r.Throughput)
		for _, contention := range table.Steps(0, 1, 0.05) {
			for _, coherence := range table.LogSteps(1e-5, 100, 40) {
				if _, other := squares(law(1, contention, coherence)); other < got*(1-1e-6) {
					t.Fatalf("%v: %g and %g leave %g, less than the %g of\n%v", measured, contention, coherence, other, got, r)
				}
			}
		}
		if slices.ContainsFunc(estimates(r), func(e sim.Estimate) bool { return !(0 <= e.Low && e.Low <= e.Mean && e.Mean <= e.High) }) {
			t.Fatalf("%v gives\n%v", measured, r)
		}
	}
}

func TestScalabilityRefusals(t *testing.T) {
	four := []float64{1, 2, 3, 4}
	for words, c := range map[string][2][]float64{
		"4 loads and 3 throughputs":  {four, four[:3]},
		"3 measurements are too few": {four[:3], four[:3]},
		"different loads is 2":       {{1, 1, 2, 2}, four},
		"loads[0] is 0":              {{0, 1, 2, 3}, four},
		"throughputs[2] is NaN":      {four, {1, 2, math.NaN(), 4}},
		"throughputs[1] is -2":       {four, {1, -2, 3, 4}},
		"must be from 1e-30 to 1e30": {four, {1, 2, 3, 1e99}},
	} {
		check.Refused(t, check.Err(fit.Scalability(c[0], c[1])), words)
	}
}

func TestSuperlinearThatThenSlowsIsAMisfit(t *testing.T) {
	r := check.Must(fit.Scalability([]float64{1, 2, 4, 8, 16}, []float64{1, 2.3, 5, 11, 20}))
	if !r.Misfit || !strings.Contains(r.HTML(), "faster than the load") {
		t.Errorf("11 times the throughput at 8 times the load, but\n%v", r)
	}
}
