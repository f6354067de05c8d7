package fit

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// law is the part of gonum's distributions that judges a fit.
type law interface {
	LogProb(x float64) float64
	CDF(x float64) float64
	Survival(x float64) float64
}

// fitted is one member of a family.
type fitted struct {
	distribution sim.Distribution
	law          law
	parameters   string
}

type family struct {
	name          string
	parameters    int
	fewestSamples int
	fit           func(sorted []float64) fitted
}

// families come before those that contain them.
var families = []family{
	{"Exponential", 1, 0, fitExponential},
	{"Erlang", 2, 0, fitErlang},
	{"Gamma", 2, 0, fitGamma},
	{"LogNormal", 2, 0, fitLogNormal},
	{"Weibull", 2, 0, fitWeibull},
	{"Uniform", 2, 0, fitUniform},
	{"Hyperexponential", 3, fewestForMixtures, fitHyperexponential},
	{"Two Erlangs", 5, fewestForMixtures, fitTwoErlangs},
}

func fitExponential(sorted []float64) fitted {
	mean := stat.Mean(sorted, nil)
	return fitted{sim.Exponential{Rate: 1 / mean}, distuv.Exponential{Rate: 1 / mean}, fmt.Sprintf("mean %.4g", mean)}
}

func fitGamma(sorted []float64) fitted {
	mean, spread := logSpread(sorted)
	shape := gammaShape(spread)
	d := sim.Gamma{Mean: mean, CV: 1 / math.Sqrt(shape)}
	return fitted{d, distuv.Gamma{Alpha: shape, Beta: shape / mean}, fmt.Sprintf("mean %.4g, CV %.3g", mean, d.CV)}
}

func fitErlang(sorted []float64) fitted {
	const mostStages = 1000 // that sim.AsPhaseType takes
	mean, spread := logSpread(sorted)
	stages := min(max(1, math.Floor(gammaShape(spread))), mostStages-1)
	// The log-likelihood of a sample rises by this much with one more stage.
	if (stages+1)*math.Log1p(1/stages)-1-spread > 0 {
		stages++
	}
	return fitted{sim.Gamma{Mean: mean, CV: 1 / math.Sqrt(stages)}, distuv.Gamma{Alpha: stages, Beta: stages / mean},
		fmt.Sprintf("mean %.4g, %g stages", mean, stages)}
}

// logSpread is the logarithm of the mean less the mean of the logarithms, summed so that nothing cancels.
func logSpread(samples []float64) (mean, spread float64) {
	mean = stat.Mean(samples, nil)
	for _, x := range samples {
		spread += x/mean - 1 - math.Log(x/mean)
	}
	return mean, spread / float64(len(samples))
}

// gammaShape solves the likelihood equation log k - ψ(k) = spread. The left side
// is between 1/(2k) and 1/k, so that scaling k by the ratio of the sides converges quickly.
func gammaShape(spread float64) float64 {
	if spread < 1e-4 { // the two terms would cancel, and their series is exact enough
		return 1/(2*spread) + 1.0/6
	}
	shape := 0.5 / spread
	for range 50 {
		ratio := (math.Log(shape) - mathext.Digamma(shape)) / spread
		if shape *= ratio; math.Abs(ratio-1) < 1e-10 {
			break
		}
	}
	return shape
}

func logarithms(samples []float64) []float64 {
	logs := make([]float64, len(samples))
	for i, x := range samples {
		logs[i] = math.Log(x)
	}
	return logs
}

func fitLogNormal(sorted []float64) fitted {
	mu, sigma := stat.PopMeanStdDev(logarithms(sorted), nil)
	d := sim.LogNormal{Mean: math.Exp(mu + sigma*sigma/2), CV: math.Sqrt(math.Expm1(sigma * sigma))}
	return fitted{d, distuv.LogNormal{Mu: mu, Sigma: sigma}, fmt.Sprintf("mean %.4g, CV %.3g", d.Mean, d.CV)}
}

// fitWeibull solves the likelihood equation of the shape, which rises with it, by Newton's method.
func fitWeibull(sorted []float64) fitted {
	logs := logarithms(sorted)
	mean, deviation := stat.PopMeanStdDev(logs, nil)
	top, weights := logs[len(logs)-1], make([]float64, len(logs))
	shape := math.Pi / math.Sqrt(6) / deviation
	for range 100 {
		for i, y := range logs {
			weights[i] = math.Exp(shape * (y - top))
		}
		centre, variance := stat.PopMeanVariance(logs, weights)
		step := (centre - mean - 1/shape) / (variance + 1/(shape*shape))
		if math.Abs(step) < 1e-10*shape {
			break
		}
		shape = max(shape-step, shape/2)
	}
	d := sim.Weibull{Shape: shape, Scale: math.Exp(top + math.Log(stat.Mean(weights, nil))/shape)}
	return fitted{d, distuv.Weibull{K: d.Shape, Lambda: d.Scale}, fmt.Sprintf("shape %.3g, scale %.4g", d.Shape, d.Scale)}
}

// fitUniform reaches one mean gap past the extremes, which are always inside the true ends.
func fitUniform(sorted []float64) fitted {
	least, greatest := sorted[0], sorted[len(sorted)-1]
	gap := (greatest - least) / float64(len(sorted)-1)
	d := sim.Uniform{Min: max(0, least-gap), Max: greatest + gap}
	return fitted{d, distuv.Uniform{Min: d.Min, Max: d.Max}, fmt.Sprintf("from %.4g to %.4g", d.Min, d.Max)}
}

// quantile bisects the logarithm of x, in the tail that keeps the more digits.
func quantile(l law, p float64) float64 {
	low, high := -700.0, 700.0
	for range 64 {
		middle := (low + high) / 2
		if x := math.Exp(middle); p < 0.5 && l.CDF(x) < p || p >= 0.5 && l.Survival(x) > 1-p {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}
