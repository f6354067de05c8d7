package fit

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// mostBranchStages keeps a fit small enough for a queue to solve, and keeps a branch from closing in on one sample.
const mostBranchStages = 20

// mixture is a choice between two gamma distributions, the quicker first.
type mixture [2]branch

type branch struct{ chance, shape, mean float64 }

func (b branch) gamma() distuv.Gamma { return distuv.Gamma{Alpha: b.shape, Beta: b.shape / b.mean} }

func (m mixture) LogProb(x float64) float64 {
	return floats.LogSumExp([]float64{math.Log(m[0].chance) + m[0].gamma().LogProb(x), math.Log(m[1].chance) + m[1].gamma().LogProb(x)})
}

func (m mixture) CDF(x float64) float64 {
	return m[0].chance*m[0].gamma().CDF(x) + m[1].chance*m[1].gamma().CDF(x)
}

func (m mixture) Survival(x float64) float64 {
	return m[0].chance*m[0].gamma().Survival(x) + m[1].chance*m[1].gamma().Survival(x)
}

func fitHyperexponential(sorted []float64) fitted {
	m := bestMixture(bin(sorted), 1)
	d := sim.Hyperexponential{Probabilities: []float64{m[0].chance, m[1].chance}, Rates: []float64{1 / m[0].mean, 1 / m[1].mean}}
	return fitted{d, m, fmt.Sprintf("%.3g%% of mean %.4g, else %.4g", 100*m[0].chance, m[0].mean, m[1].mean)}
}

// fitTwoErlangs lets the shapes be any numbers first, because whole ones would stick at their first values.
func fitTwoErlangs(sorted []float64) fitted {
	bins := bin(sorted)
	free := bestMixture(bins, mostBranchStages)
	var starts []mixture
	for first := math.Floor(free[0].shape); first <= math.Ceil(free[0].shape); first++ {
		for second := math.Floor(free[1].shape); second <= math.Ceil(free[1].shape); second++ {
			start := free
			start[0].shape, start[1].shape = first, second
			starts = append(starts, start)
		}
	}
	m := climbFrom(starts, bins, 1)
	return fitted{m.phaseType(), m, fmt.Sprintf("%.3g%% of mean %.4g, else %.4g; %g and %g stages", 100*m[0].chance, m[0].mean, m[1].mean, m[0].shape, m[1].shape)}
}

func (m mixture) phaseType() (d sim.PhaseType) {
	phases := int(m[0].shape + m[1].shape)
	d.Start = make([]float64, phases)
	for _, b := range m {
		d.Start[len(d.Generator)] = b.chance
		for stage := range int(b.shape) {
			row, phase := make([]float64, phases), len(d.Generator)
			if row[phase] = -b.shape / b.mean; stage+1 < int(b.shape) {
				row[phase+1] = -row[phase]
			}
			d.Generator = append(d.Generator, row)
		}
	}
	return d
}

// group is some samples, by the sums that decide their gamma distribution.
type group struct{ count, sum, sumOfLogs float64 }

func (g *group) add(other group, share float64) {
	g.count, g.sum, g.sumOfLogs = g.count+share*other.count, g.sum+share*other.sum, g.sumOfLogs+share*other.sumOfLogs
}

// bin groups samples that are within 2% of each other, far closer than a branch
// can tell apart. A step of the fit then takes the same time for any number of samples.
func bin(sorted []float64) (bins []group) {
	end := 0.0
	for _, x := range sorted {
		if x > end {
			bins, end = append(bins, group{}), 1.02*x
		}
		bins[len(bins)-1].add(group{1, x, math.Log(x)}, 1)
	}
	return bins
}

// bestMixture starts from several cuts of the samples into a quick and a slow part.
func bestMixture(bins []group, mostShape float64) mixture {
	var all group
	for _, b := range bins {
		all.add(b, 1)
	}
	var starts []mixture
	for _, cut := range []float64{0.1, 0.5, 0.9} {
		parts, before := [2]group{}, 0.0
		for _, b := range bins {
			quick := min(max((cut*all.count-before)/b.count, 0), 1)
			parts[0].add(b, quick)
			parts[1].add(b, 1-quick)
			before += b.count
		}
		starts = append(starts, mixture{{shape: 1}, {shape: 1}}.refit(parts, mostShape))
	}
	return climbFrom(starts, bins, mostShape)
}

// climbFrom is the likeliest mixture that expectation-maximisation reaches from the starts.
func climbFrom(starts []mixture, bins []group, mostShape float64) mixture {
	const mostSteps, enough = 500, 1e-3
	best, highest := starts[0], math.Inf(-1)
	for _, m := range starts {
		previous := math.Inf(-1)
		for range mostSteps {
			parts, logLikelihood := m.share(bins)
			if logLikelihood > highest {
				best, highest = m, logLikelihood
			}
			if !(logLikelihood > previous+enough) || min(parts[0].count, parts[1].count) < 1e-6 {
				break
			}
			m, previous = m.refit(parts, mostShape), logLikelihood
		}
	}
	if best[0].mean > best[1].mean {
		best[0], best[1] = best[1], best[0]
	}
	return best
}

// share deals the samples to the branches, by the chance that each came from them.
func (m mixture) share(bins []group) (parts [2]group, logLikelihood float64) {
	var constant, rate [2]float64
	for i, b := range m {
		logGamma, _ := math.Lgamma(b.shape)
		rate[i] = b.shape / b.mean
		constant[i] = math.Log(b.chance) + b.shape*math.Log(rate[i]) - logGamma
	}
	for _, g := range bins {
		var logs [2]float64
		for i, b := range m {
			logs[i] = constant[i] + ((b.shape-1)*g.sumOfLogs-rate[i]*g.sum)/g.count
		}
		likelier := 0
		if logs[1] > logs[0] {
			likelier = 1
		}
		odds := math.Exp(logs[1-likelier] - logs[likelier])
		parts[likelier].add(g, 1/(1+odds))
		parts[1-likelier].add(g, odds/(1+odds))
		logLikelihood += g.count * (logs[likelier] + math.Log1p(odds))
	}
	return parts, logLikelihood
}

// refit fits each branch to its part. With a mostShape of 1 the shapes stay as they are.
func (m mixture) refit(parts [2]group, mostShape float64) mixture {
	for i, g := range parts {
		m[i].chance, m[i].mean = g.count/(parts[0].count+parts[1].count), g.sum/g.count
		if mostShape > 1 {
			spread := max(math.Log(m[i].mean)-g.sumOfLogs/g.count, 1e-9)
			m[i].shape = min(max(gammaShape(spread), 1), mostShape)
		}
	}
	return m
}
