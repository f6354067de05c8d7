package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// significance is the level of every test whose failure is reported.
const significance = 0.01

// Candidate is one family of distributions, fitted to the samples. It is a
// [sim.Distribution], and so is the plain value that it embeds.
type Candidate struct {
	Name string
	sim.Distribution
	LogLikelihood float64
	// BIC is Schwarz's criterion, which charges for each parameter. The less the
	// better, and a difference below 2 means little.
	BIC float64
	// AndersonDarling is the distance from the samples, with most weight on the tails.
	AndersonDarling float64
	// P is the chance that samples from this family would be as far from their own fit. It is never below 0.005.
	P float64

	law        law
	parameters string
	sorted     []float64
}

// Rejected reports whether the samples rule the candidate out, at the 1% level.
func (c Candidate) Rejected() bool { return c.P <= significance }

// Unwrap is the embedded distribution, whose type tells a queue whether it can be solved exactly.
func (c Candidate) Unwrap() sim.Distribution { return c.Distribution }

// CDF is the chance of a value up to x.
func (c Candidate) CDF(x float64) float64 {
	if x <= 0 {
		return 0
	}
	if math.IsInf(x, 1) {
		return 1
	}
	return c.law.CDF(x)
}

// Quantile is the value that the share p does not exceed.
func (c Candidate) Quantile(p float64) (float64, error) {
	if !(p > 0 && p < 1) {
		return 0, fmt.Errorf("fit.Candidate: p is %g; it must be greater than 0 and less than 1, such as 0.99", p)
	}
	return quantile(c.law, p), nil
}

// String names the family and its parameters.
func (c Candidate) String() string { return c.Name + ": " + c.parameters }

// Ranking is the candidates for a set of samples.
type Ranking struct {
	// Candidates are in order of BIC, the best first.
	Candidates []Candidate
	// Correlated is set if the samples depend on those before them. A model that
	// draws them independently then misjudges queues, and P cannot be trusted.
	Correlated bool
	// Warnings say in words what speaks against using the fits.
	Warnings []string
}

// Distributions fits each family to samples of a time or a size, by maximum
// likelihood, and tests the fit. Give the samples in the order in which they were
// taken, so that correlation shows. The same samples always give the same result.
func Distributions(samples []float64) (Ranking, error) {
	sorted, step, err := prepare(samples)
	if err != nil {
		return Ranking{}, param.First("fit.Distributions", err)
	}
	var r Ranking
	for _, f := range families {
		if len(sorted) < f.fewestSamples {
			continue
		}
		if c := f.candidate(sorted); c.Validate() == nil && !r.repeats(c) { // a mean may overflow
			c.P = f.bootstrap(c)
			r.Candidates = append(r.Candidates, c)
		}
	}
	slices.SortStableFunc(r.Candidates, func(a, b Candidate) int { return cmp.Compare(a.BIC, b.BIC) })

	if _, err := r.Best(); err != nil {
		r.Warnings = append(r.Warnings, "Nothing fits: the samples reject every family. See where in the Q-Q plot, or draw from the samples themselves with sim.Empirical.")
	}
	if lag, correlation, p := serialCorrelation(samples); p <= significance {
		r.Correlated = true
		r.Warnings = append(r.Warnings, fmt.Sprintf("The samples are correlated, or sorted: their rank correlation at lag %d is %.2f. "+
			"A model that draws them independently will misjudge queues, and P is not reliable.", lag, correlation))
	}
	if step > 0.1*sorted[len(sorted)/2] {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The samples are coarsely rounded, to multiples of %g. Equal ones were spread evenly over that step.", step))
	}
	if len(sorted) < fewestForMixtures {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d samples can hardly tell the families apart, and say little about the tail.", len(sorted)))
	}
	return r, nil
}

// repeats reports whether a simpler family has given the same distribution, as an exponential is an Erlang of one stage.
func (r Ranking) repeats(c Candidate) bool {
	return slices.ContainsFunc(r.Candidates, func(earlier Candidate) bool {
		return math.Abs(earlier.LogLikelihood-c.LogLikelihood) < 0.01 && earlier.BIC < c.BIC-1
	})
}

func (f family) candidate(sorted []float64) Candidate {
	fit := f.fit(sorted)
	c := Candidate{Name: f.name, Distribution: fit.distribution, law: fit.law, parameters: fit.parameters, sorted: sorted}
	for _, x := range sorted {
		c.LogLikelihood += c.law.LogProb(x)
	}
	c.BIC = float64(f.parameters)*math.Log(float64(len(sorted))) - 2*c.LogLikelihood
	c.AndersonDarling = andersonDarling(c.law, sorted)
	return c
}

// Best is the first candidate that is not rejected, and an error if all are.
func (r Ranking) Best() (Candidate, error) {
	return r.first("family", func(Candidate) bool { return true })
}

// BestPhaseType is [Ranking.Best] among the candidates with which a queue can be solved exactly.
func (r Ranking) BestPhaseType() (Candidate, error) {
	return r.first("phase-type family", func(c Candidate) bool {
		_, err := sim.AsPhaseType(c.Distribution)
		return err == nil
	})
}

func (r Ranking) first(what string, eligible func(Candidate) bool) (Candidate, error) {
	nearest := slices.IndexFunc(r.Candidates, eligible)
	if nearest < 0 {
		return Candidate{}, errors.New("fit.Ranking: there are no candidates")
	}
	for _, c := range r.Candidates {
		if eligible(c) && !c.Rejected() {
			return c, nil
		}
	}
	return Candidate{}, fmt.Errorf("fit.Ranking: the samples reject every %s; simulate with sim.Empirical, or take Candidates[%d] (%s) if its Q-Q plot is close enough",
		what, nearest, r.Candidates[nearest].Name)
}
