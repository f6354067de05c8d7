package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// ScalabilityResult is Gunther's universal scalability law, which gives the throughput at a load N as
//
//	Single · N / (1 + Contention·(N-1) + Coherence·N·(N-1))
//
// Each estimate has a 95% interval, which need not be symmetric.
type ScalabilityResult struct {
	// Contention, from 0 to 1, is the share of the work that is done by one at a time.
	Contention sim.Estimate
	// Coherence is the cost of keeping each pair in step, which makes throughput fall after a peak.
	Coherence sim.Estimate
	// Single is the throughput at the load 1.
	Single sim.Estimate
	// PeakLoad is where throughput is greatest, from 1 up. Without Coherence it is +Inf.
	PeakLoad sim.Estimate
	// PeakThroughput is the throughput there, or its limit.
	PeakThroughput sim.Estimate
	// Misfit is set if the law does not describe the measurements, so that the estimates mean little.
	Misfit bool
	// Warnings say how it does not, and what else to beware of.
	Warnings []string

	loads, throughputs []float64
}

// Throughput is the law's value at a load.
func (r ScalabilityResult) Throughput(load float64) float64 {
	return r.Single.Mean * load / (1 + r.Contention.Mean*(load-1) + r.Coherence.Mean*load*(load-1))
}

// Scalability fits Gunther's law by least squares. A load is a number of
// processors, threads or users. Give repeated measurements of a load one by one,
// and not as their mean: their scatter is what tells noise from a misfit.
func Scalability(loads, throughputs []float64) (ScalabilityResult, error) {
	data, err := levelsOf(loads, throughputs)
	if err != nil {
		return ScalabilityResult{}, param.First("fit.Scalability", err)
	}
	plain := data.leastSquares()
	r := ScalabilityResult{loads: slices.Clone(loads), throughputs: slices.Clone(throughputs)}
	regions := plausibleRegions(data, plain)
	estimate := func(quantity func(curve) float64) sim.Estimate {
		value := quantity(plain)
		e := sim.Estimate{Mean: value, Low: value, High: value}
		for _, region := range regions {
			e.Low, e.High = min(e.Low, region.extreme(quantity, -1)), max(e.High, region.extreme(quantity, 1))
		}
		return e
	}
	r.Contention, r.Coherence, r.Single = estimate(curve.contention), estimate(curve.coherence), estimate(curve.single)
	r.PeakLoad, r.PeakThroughput = estimate(curve.peakLoad), estimate(curve.peakThroughput)

	r.Misfit, r.Warnings = judge(regions[0], data, plain)
	switch greatest := data[len(data)-1].load; {
	case math.IsInf(r.PeakLoad.High, 1):
		r.Warnings = append(r.Warnings, "The measurements do not show that there is a peak.")
	case r.PeakLoad.Mean > greatest:
		r.Warnings = append(r.Warnings, fmt.Sprintf("The peak lies beyond the greatest load that was measured, %g.", greatest))
	}
	return r, nil
}

// level is the measurements at one load.
type level struct {
	load, count, mean float64
	scatter           float64 // the sum of squares about the mean
	weight            float64 // of a squared error
}

// levels are in order of load.
type levels []level

func levelsOf(loads, throughputs []float64) (data levels, err error) {
	const parameters, mostLevels = 3, 10_000
	if len(loads) != len(throughputs) {
		return nil, fmt.Errorf("there are %d loads and %d throughputs; each load needs one", len(loads), len(throughputs))
	}
	if len(loads) <= parameters {
		return nil, fmt.Errorf("%d measurements are too few; the law's three parameters and their intervals need at least 4", len(loads))
	}
	if err := cmp.Or(param.Each("loads", loads, measured), param.Each("throughputs", throughputs, measured)); err != nil {
		return nil, err
	}
	tallies := map[float64]*sim.Tally{}
	for i, load := range loads {
		if tallies[load] == nil {
			tallies[load] = new(sim.Tally)
		}
		tallies[load].Add(throughputs[i])
	}
	if err := param.Between("the number of different loads", len(tallies), parameters, mostLevels); err != nil {
		return nil, err
	}
	for load, t := range tallies {
		l := level{load: load, count: float64(t.Count()), mean: t.Mean(), weight: 1}
		if l.count > 1 {
			l.scatter = t.Variance() * (l.count - 1)
		}
		data = append(data, l)
	}
	slices.SortFunc(data, func(a, b level) int { return cmp.Compare(a.load, b.load) })
	return data, nil
}

// measured keeps the powers that the fit takes of a value within a float64.
func measured(field string, value float64) error {
	if err := param.Positive(field, value); err != nil {
		return err
	}
	if value < 1e-30 || value > 1e30 {
		return fmt.Errorf("%s is %g; it must be from 1e-30 to 1e30", field, value)
	}
	return nil
}

func (data levels) count() (n float64) {
	for _, l := range data {
		n += l.count
	}
	return n
}
