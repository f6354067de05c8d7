package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
)

// Distribution is the law of a duration or a size. It holds no generator, so
// one value serves all replications.
type Distribution interface {
	// Sample draws one value.
	Sample(stream *rand.Rand) float64
	// Moments are the mean and the variance.
	Moments() (mean, variance float64)
	// Validate names a parameter that is out of bounds.
	Validate() error
}

// Constant is always the same value.
type Constant struct{ Value float64 }

// Sample implements [Distribution].
func (d Constant) Sample(*rand.Rand) float64 { return d.Value }

// Moments implements [Distribution].
func (d Constant) Moments() (mean, variance float64) { return d.Value, 0 }

// Validate implements [Distribution].
func (d Constant) Validate() error {
	return param.First("sim.Constant", param.NonNegative("Value", d.Value))
}

// Exponential has the mean 1/Rate and no memory.
type Exponential struct{ Rate float64 }

// Sample implements [Distribution].
func (d Exponential) Sample(stream *rand.Rand) float64 { return stream.ExpFloat64() / d.Rate }

// Moments implements [Distribution].
func (d Exponential) Moments() (mean, variance float64) { return 1 / d.Rate, 1 / (d.Rate * d.Rate) }

// Validate implements [Distribution].
func (d Exponential) Validate() error {
	return param.First("sim.Exponential", param.Positive("Rate", d.Rate))
}

// Uniform is equally likely anywhere from Min to Max.
type Uniform struct{ Min, Max float64 }

// Sample implements [Distribution].
func (d Uniform) Sample(stream *rand.Rand) float64 { return d.Min + (d.Max-d.Min)*stream.Float64() }

// Moments implements [Distribution].
func (d Uniform) Moments() (mean, variance float64) {
	width := d.Max - d.Min
	return d.Min + width/2, width * width / 12
}

// Validate implements [Distribution].
func (d Uniform) Validate() error {
	if d.Max < d.Min {
		return fmt.Errorf("sim.Uniform: Max is %g; it must be at least Min, %g", d.Max, d.Min)
	}
	return param.First("sim.Uniform", param.NonNegative("Min", d.Min), param.NonNegative("Max", d.Max))
}

// Gamma has any mean and coefficient of variation CV, the standard deviation
// over the mean. CV = 0 is constant, 1 is exponential, and 1/√k is Erlang with k stages.
type Gamma struct{ Mean, CV float64 }

// Sample implements [Distribution], by Marsaglia and Tsang's rejection method.
func (d Gamma) Sample(stream *rand.Rand) float64 {
	shape := 1 / (d.CV * d.CV)
	if !(shape < 1e30) { // any spread is below rounding
		return d.Mean
	}
	scale := d.Mean / shape
	if shape < 1 {
		scale *= math.Exp(-stream.ExpFloat64() / shape)
		shape++
	}
	centre := shape - 1.0/3
	spread := 1 / math.Sqrt(9*centre)
	for {
		normal := stream.NormFloat64()
		root := 1 + spread*normal
		cube := root * root * root
		if root > 0 && -stream.ExpFloat64() < normal*normal/2+centre*(1-cube+math.Log(cube)) {
			return scale * centre * cube
		}
	}
}

// Moments implements [Distribution].
func (d Gamma) Moments() (mean, variance float64) { return d.Mean, d.Mean * d.Mean * d.CV * d.CV }

// Validate implements [Distribution].
func (d Gamma) Validate() error {
	return param.First("sim.Gamma", param.Positive("Mean", d.Mean), param.NonNegative("CV", d.CV))
}

// LogNormal has a normal logarithm. Mean and the coefficient of variation CV
// are those of the value itself.
type LogNormal struct{ Mean, CV float64 }

// Sample implements [Distribution].
func (d LogNormal) Sample(stream *rand.Rand) float64 {
	logVariance := math.Log1p(d.CV * d.CV)
	return d.Mean * math.Exp(math.Sqrt(logVariance)*stream.NormFloat64()-logVariance/2)
}

// Moments implements [Distribution].
func (d LogNormal) Moments() (mean, variance float64) { return Gamma(d).Moments() }

// Validate implements [Distribution].
func (d LogNormal) Validate() error {
	return param.First("sim.LogNormal", param.Positive("Mean", d.Mean), param.NonNegative("CV", d.CV))
}

// Weibull exceeds x with the chance exp(-(x/Scale)^Shape). A Shape of 1 is
// exponential, and a smaller one has a longer tail.
type Weibull struct{ Shape, Scale float64 }

// Sample implements [Distribution].
func (d Weibull) Sample(stream *rand.Rand) float64 {
	return d.Scale * math.Pow(stream.ExpFloat64(), 1/d.Shape)
}

// Moments implements [Distribution].
func (d Weibull) Moments() (mean, variance float64) {
	mean = d.Scale * math.Gamma(1+1/d.Shape)
	return mean, max(0, d.Scale*d.Scale*math.Gamma(1+2/d.Shape)-mean*mean)
}

// Validate implements [Distribution].
func (d Weibull) Validate() error {
	return param.First("sim.Weibull", param.Positive("Shape", d.Shape), param.Positive("Scale", d.Scale))
}

// Empirical draws from measured values, each equally likely.
type Empirical struct{ Values []float64 }

// Sample implements [Distribution].
func (d Empirical) Sample(stream *rand.Rand) float64 { return d.Values[stream.IntN(len(d.Values))] }

// Moments implements [Distribution].
func (d Empirical) Moments() (mean, variance float64) {
	var tally Tally
	for _, value := range d.Values {
		tally.Add(value)
	}
	return tally.Mean(), tally.squares / float64(tally.count)
}

// Validate implements [Distribution].
func (d Empirical) Validate() error {
	return param.First("sim.Empirical", param.Each("Values", d.Values, param.NonNegative))
}

// Choice picks an index with a chance in proportion to its weight.
type Choice struct{ cumulative []float64 }

// NewChoice refuses weights that are negative, not finite, or all 0.
func NewChoice(weights []float64) (Choice, error) {
	cumulative, total := make([]float64, len(weights)), 0.0
	for i, weight := range weights {
		total += weight
		cumulative[i] = total
	}
	err := param.First("sim.NewChoice", param.Each("weights", weights, param.NonNegative), param.Positive("the sum of the weights", total))
	if err != nil {
		return Choice{}, err
	}
	for i := range cumulative {
		cumulative[i] /= total
	}
	return Choice{cumulative}, nil
}

// Pick draws one index.
func (c Choice) Pick(stream *rand.Rand) int {
	point := stream.Float64()
	return sort.Search(len(c.cumulative), func(i int) bool { return c.cumulative[i] > point })
}
