package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
)

// Limits on the samples.
const (
	fewestSamples     = 10
	fewestForMixtures = 50
	mostSamples       = 2_000_000
	fewestDistinct    = 5
	// Beyond these, squares of the samples overflow or their spread is lost in rounding.
	smallest, largest = 1e-100, 1e100
	leastCV           = 1e-5
)

// prepare checks the samples and sorts a copy. If they were rounded to a step and
// so have ties or zeros, which no continuous law gives, it spreads those over the step.
func prepare(samples []float64) (sorted []float64, step float64, err error) {
	if err := param.Between("the number of samples", len(samples), fewestSamples, mostSamples); err != nil {
		return nil, 0, err
	}
	if err := param.Each("samples", samples, inRange); err != nil {
		return nil, 0, err
	}
	sorted = slices.Sorted(slices.Values(samples))
	distinct := slices.Compact(slices.Clone(sorted))
	if mean, deviation := stat.MeanStdDev(sorted, nil); deviation <= leastCV*mean {
		return nil, 0, fmt.Errorf("the samples are all %.6g, or nearly; use sim.Constant", mean)
	}
	if len(distinct) < fewestDistinct {
		return nil, 0, fmt.Errorf("the samples take only %d different values; measure more finely, or use sim.Empirical", len(distinct))
	}
	if len(distinct) < len(sorted) || sorted[0] == 0 {
		step = roundingStep(distinct)
	}
	if step > 0 {
		spreadTies(sorted, step)
	}
	if sorted[0] == 0 {
		return nil, 0, errors.New("some samples are exactly 0, which no continuous distribution gives; leave those out, or use sim.Empirical")
	}
	return sorted, step, nil
}

func inRange(field string, value float64) error {
	if err := param.NonNegative(field, value); err != nil {
		return err
	}
	if value != 0 && (value < smallest || value > largest) {
		return fmt.Errorf("%s is %g; it must be from %g to %g", field, value, smallest, largest)
	}
	return nil
}

// roundingStep is the greatest decimal number of which all the sorted values are multiples, or 0.
// It forgives the error of times that are differences of timestamps.
func roundingStep(values []float64) float64 {
	const mostDigits, forgiven = 10, 1e-3
	first := int(math.Floor(math.Log10(values[len(values)-1])))
	for exponent := first; exponent > first-mostDigits; exponent-- {
		unit, divisor := math.Pow10(exponent), int64(0)
		if slices.ContainsFunc(values, func(x float64) bool {
			return math.Abs(math.Remainder(x/unit, 1)) > forgiven || x > 0 && x < unit/2
		}) {
			continue
		}
		for _, x := range values {
			for rest := int64(math.Round(x / unit)); rest != 0; {
				divisor, rest = rest, divisor%rest
			}
		}
		return float64(divisor) * unit
	}
	return 0
}

// spreadTies keeps the order, and but for zeros the mean.
func spreadTies(sorted []float64, step float64) {
	for start, end := 0, 0; start < len(sorted); start = end {
		value := sorted[start]
		for end < len(sorted) && sorted[end]-value < step/2 {
			end++
		}
		low, high := max(0, value-step/2), value+step/2
		for i := start; i < end; i++ {
			sorted[i] = low + (high-low)*(float64(i-start)+0.5)/float64(end-start)
		}
	}
}
