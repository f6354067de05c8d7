package fit_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/tandem-notebook/tandem/pkg/fit"
	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func draw(d sim.Distribution, n int, seed uint64) []float64 {
	stream, samples := sim.Stream(seed, "samples"), make([]float64, n)
	for i := range samples {
		samples[i] = d.Sample(stream)
	}
	return samples
}

func named(r fit.Ranking, name string) fit.Candidate {
	return r.Candidates[slices.IndexFunc(r.Candidates, func(c fit.Candidate) bool { return c.Name == name })]
}

func warns(warnings []string, words string) bool {
	return strings.Contains(strings.Join(warnings, " "), words)
}

var twelve = []float64{3.1, 0.7, 12.4, 5.9, 2.2, 8.3, 1.45, 4.6, 21.7, 6.8, 3.75, 9.9}

// The expected values are from scipy.stats 1.10.
func TestFitsAgainstSciPy(t *testing.T) {
	r := check.Must(fit.Distributions(twelve))
	for name, want := range map[string]float64{
		"Exponential": -34.884843788868594, "Erlang": -34.655921048277776, "Gamma": -34.34032043977956,
		"LogNormal": -34.505085314346175, "Weibull": -34.43029957746147,
	} {
		check.Near(t, name, named(r, name).LogLikelihood, want, 1e-10)
	}
	check.Same(t, named(r, "Gamma").Distribution, sim.Gamma{Mean: 6.733333333333334, CV: 0.8147099550071083}, 1e-8)
	check.Same(t, named(r, "LogNormal").Distribution, sim.LogNormal{Mean: 7.121117756311214, CV: 1.1538173706669466}, 1e-12)
	check.Same(t, named(r, "Weibull").Distribution, sim.Weibull{Shape: 1.2495090181052246, Scale: 7.255051505947833}, 1e-7)
	check.Near(t, "A²", named(r, "Exponential").AndersonDarling, 0.23450950760590317, 1e-10)
	check.Near(t, "Quantile", check.Must(named(r, "LogNormal").Quantile(0.99)), 39.651265414879354, 1e-10)
	check.Near(t, "CDF", named(r, "LogNormal").CDF(39.651265414879354), 0.99, 1e-12)
	check.Refused(t, check.Err(r.Candidates[0].Quantile(99)), "p is 99")
	if !warns(r.Warnings, "12 samples can hardly tell") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

var members = map[string]sim.Distribution{
	"Exponential":      sim.Exponential{Rate: 2e6},
	"Erlang":           sim.Gamma{Mean: 5, CV: 0.5},
	"Gamma":            sim.Gamma{Mean: 3e9, CV: 2},
	"LogNormal":        sim.LogNormal{Mean: 1, CV: 1.5},
	"Weibull":          sim.Weibull{Shape: 3, Scale: 7},
	"Uniform":          sim.Uniform{Min: 2, Max: 3},
	"Hyperexponential": sim.Hyperexponential{Probabilities: []float64{0.9, 0.1}, Rates: []float64{1, 0.05}},
	"Two Erlangs": sim.PhaseType{Start: []float64{0.7, 0, 0, 0.3, 0}, Generator: [][]float64{
		{-3, 3, 0, 0, 0}, {0, -3, 3, 0, 0}, {0, 0, -3, 0, 0}, {0, 0, 0, -0.2, 0.2}, {0, 0, 0, 0, -0.2},
	}},
}

func TestEachFamilyIsRecognised(t *testing.T) {
	for name, truth := range members {
		r := check.Must(fit.Distributions(draw(truth, 4000, 1)))
		best := check.Must(r.Best())
		if name == "Erlang" { // a gamma of any shape is at least as likely
			best = check.Must(r.BestPhaseType())
		}
		if best.Name != name || len(r.Warnings) > 0 {
			t.Errorf("samples of %s give\n%v", name, r)
		}
		mean, variance := best.Moments()
		wantMean, wantVariance := truth.Moments()
		check.Near(t, name+" mean", mean, wantMean, 0.12)
		check.Near(t, name+" variance", variance, wantVariance, 0.3)
		// What each candidate draws is what was judged.
		for _, c := range r.Candidates {
			drawn := slices.Sorted(slices.Values(draw(c, 4000, 2)))
			check.Near(t, c.String(), c.CDF(stat.Quantile(0.7, stat.Empirical, drawn, nil)), 0.7, 0.04)
		}
	}
}

func TestWarnings(t *testing.T) {
	gapped := draw(sim.Uniform{Min: 1, Max: 2}, 600, 1)
	for i, stream := 0, sim.Stream(1, "mode"); i < len(gapped); i++ {
		gapped[i] += 10 * float64(stream.IntN(3))
	}
	r := check.Must(fit.Distributions(gapped))
	check.Refused(t, check.Err(r.Best()), "reject every family")
	if !strings.Contains(r.String(), "Nothing fits") || r.Correlated {
		t.Errorf("three modes give\n%v", r)
	}

	// Each is exponential, but repeats the one before it nearly, a fifth of the time.
	sticky, stream := draw(sim.Exponential{Rate: 1}, 600, 1), sim.Stream(1, "repeat")
	for i := 1; i < len(sticky); i++ {
		if stream.IntN(5) == 0 {
			sticky[i] = sticky[i-1] * 1.001
		}
	}
	if r := check.Must(fit.Distributions(sticky)); !r.Correlated || !warns(r.Warnings, "at lag 1") {
		t.Errorf("correlated samples give\n%v", r)
	}
}

func TestRoundedSamplesWithZeros(t *testing.T) {
	// The gaps between timestamps that are kept to a millisecond.
	gaps, clock := draw(sim.Exponential{Rate: 100}, 2000, 1), 1.7e9
	for i, gap := range gaps {
		gaps[i] = clock + math.Round(gap*1000)/1000 - clock
	}
	r := check.Must(fit.Distributions(gaps))
	if best := check.Must(r.Best()); best.Name != "Exponential" || !warns(r.Warnings, "multiples of 0.001.") {
		t.Errorf("rounded samples give\n%v", r)
	}
}

func TestAwkwardSamplesGiveUsableCandidates(t *testing.T) {
	for name, samples := range map[string][]float64{
		"narrow":  draw(sim.Gamma{Mean: 1e-80, CV: 1e-4}, 60, 1),
		"wide":    draw(sim.Weibull{Shape: 0.05, Scale: 1}, 60, 1),
		"outlier": append(draw(sim.Uniform{Min: 1, Max: 1.001}, 60, 1), 1e90),
		"atom":    append(make([]float64, 60), twelve...),
	} {
		r := check.Must(fit.Distributions(samples))
		for _, c := range r.Candidates {
			if c.Validate() != nil || math.IsNaN(c.BIC+c.AndersonDarling) || !(c.P > 0 && c.P <= 1) {
				t.Errorf("%s: %v in\n%v", name, c, r)
			}
		}
		if _, err := r.QQ().Encode("svg"); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestQQSetsSamplesAgainstQuantiles(t *testing.T) {
	points := named(check.Must(fit.Distributions(twelve)), "Exponential").QQ().Series[0]
	check.Same(t, points.Y, slices.Sorted(slices.Values(twelve)), 0)
	check.Near(t, "the last quantile", points.X[11], 80.8/12*math.Log(24), 1e-10)
}

func TestSampleRefusals(t *testing.T) {
	with := func(value float64) []float64 { return append(slices.Clone(twelve), value) }
	for words, samples := range map[string][]float64{
		"number of samples is 9; it must be at least 10": twelve[:9],
		"samples[12] is -1":       with(-1),
		"samples[12] is NaN":      with(math.NaN()),
		"samples[12] is +Inf":     with(math.Inf(1)),
		"samples[12] is 1e+200":   with(1e200),
		"use sim.Constant":        make([]float64, 20),
		"only 2 different values": slices.Repeat([]float64{1, 2}, 10),
		"exactly 0":               append(draw(sim.Exponential{Rate: 1}, 20, 1), 0),
	} {
		check.Refused(t, check.Err(fit.Distributions(samples)), words)
	}
}

// Two Erlangs of one stage each are a hyperexponential, however near the two climbs stopped.
func TestAMixtureIsListedOnce(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second or two")
	}
	for seed := range uint64(6) {
		stream, samples := rand.New(rand.NewPCG(seed, 0)), make([]float64, 100)
		for i := range samples {
			samples[i] = math.Expm1(stream.ExpFloat64() / 1.5)
		}
		for _, c := range check.Must(fit.Distributions(samples)).Candidates {
			if strings.Contains(c.String(), "; 1 and 1 stages") {
				t.Errorf("seed %d lists %v", seed, c)
			}
		}
	}
}
