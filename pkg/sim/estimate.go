package sim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/tandem-notebook/tandem/pkg/internal/confidence"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Estimate is a mean with its confidence interval. From a single value the
// interval is the whole line, and from none all three are NaN.
type Estimate struct{ Mean, Low, High float64 }

var _ table.Estimate = Estimate{}

// HalfWidth is the distance from the mean to either end of the interval.
func (e Estimate) HalfWidth() float64 { return (e.High - e.Low) / 2 }

// Covers reports whether the value lies in the interval, or within rounding of it.
func (e Estimate) Covers(value float64) bool {
	rounding := 1e-12 * math.Abs(e.Mean)
	return e.Low-rounding <= value && value <= e.High+rounding
}

// Interval returns the fields, which is how tables, figures and claims read an estimate.
func (e Estimate) Interval() (mean, low, high float64) { return e.Mean, e.Low, e.High }

// String gives the half-width to two digits, and the mean to the same place.
// An interval that is far from symmetric is given by its ends.
func (e Estimate) String() string {
	if confidence.Lopsided(e.Mean, e.Low, e.High) {
		return fmt.Sprintf("%.4g (%.4g to %.4g)", e.Mean, e.Low, e.High)
	}
	half := e.HalfWidth()
	if !(half > 1e-12*math.Abs(e.Mean)) {
		return fmt.Sprintf("%.6g", e.Mean)
	}
	if half < 1e-9 || half > 1e9 {
		return fmt.Sprintf("%.6g ± %.2g", e.Mean, half)
	}
	decimals := max(0, 1-int(math.Floor(math.Log10(half))))
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Mean, decimals, half)
}

// Tally keeps the mean and variance of a series without storing it, by
// Welford's update. The zero value is empty.
type Tally struct {
	count         int
	mean, squares float64
}

// Add takes one observation.
func (t *Tally) Add(value float64) {
	t.count++
	step := value - t.mean
	t.mean += step / float64(t.count)
	t.squares += step * (value - t.mean)
}

// Count is the number of observations.
func (t Tally) Count() int { return t.count }

// Mean is NaN when there are no observations.
func (t Tally) Mean() float64 {
	if t.count == 0 {
		return math.NaN()
	}
	return t.mean
}

// Variance is the unbiased sample variance, and NaN for fewer than two observations.
func (t Tally) Variance() float64 {
	if t.count < 2 {
		return math.NaN()
	}
	return t.squares / float64(t.count-1)
}

// Estimate is the Student-t interval for the mean of independent observations,
// at a confidence such as 0.95. Its ends are NaN unless that is between 0 and 1.
func (t Tally) Estimate(confidence float64) Estimate {
	return t.estimate(studentT(confidence, t.count-1))
}

func (t Tally) estimate(quantile float64) Estimate {
	half := math.Inf(1)
	if t.count > 1 {
		half = quantile * math.Sqrt(t.Variance()/float64(t.count))
	}
	mean := t.Mean()
	return Estimate{mean, mean - half, mean + half}
}

// studentT is the t for which |T| < t has the given probability.
func studentT(confidence float64, freedom int) float64 {
	if freedom < 1 || !(confidence > 0 && confidence < 1) {
		return math.NaN()
	}
	x := mathext.InvRegIncBeta(float64(freedom)/2, 0.5, 1-confidence)
	return math.Sqrt(float64(freedom) * (1 - x) / x)
}

// BatchMeans is the interval for the mean of one correlated series. It cuts the
// series into batches, 10 to 30 as a rule, and treats their means as
// independent. What does not fill a batch is left off the start.
func BatchMeans(series []float64, batches int, confidence float64) Estimate {
	var tally Tally
	if batches = min(batches, len(series)); batches > 0 {
		size := len(series) / batches
		for _, mean := range batchMeans(series[len(series)-size*batches:], size) {
			tally.Add(mean)
		}
	}
	return tally.Estimate(confidence)
}

func batchMeans(series []float64, size int) []float64 {
	means := make([]float64, len(series)/size)
	for i := range means {
		for _, value := range series[i*size : (i+1)*size] {
			means[i] += value
		}
		means[i] /= float64(size)
	}
	return means
}

// MSER5 is the number of leading observations to drop as warm-up: the multiple
// of five, up to half the series, that leaves the means of five with the least
// marginal standard error. If the best cut is the last one allowed, the series
// is still drifting and settled is false.
func MSER5(series []float64) (warmUp int, settled bool) {
	const size = 5
	cut, settled := mser(batchMeans(series, size))
	return cut * size, settled
}

func mser(means []float64) (cut int, settled bool) {
	var tail Tally
	least, half := math.Inf(1), len(means)/2
	for i, mean := range slices.Backward(means) {
		if !math.IsNaN(mean) {
			tail.Add(mean)
		}
		kept := float64(tail.count)
		if spread := tail.squares / (kept * kept); i <= half && spread <= least {
			least, cut = spread, i
		}
	}
	return cut, cut < half
}
