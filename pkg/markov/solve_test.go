package markov_test

import (
	"context"
	"math"
	"math/big"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestMain(m *testing.M) { check.Main(m) }

// queue is M/M/1 with room for last customers.
func queue(load float64, last int) markov.Chain[int] {
	return markov.Continuous(0, func(n int, to func(int, float64)) {
		if n < last {
			to(n+1, load)
		}
		if n > 0 {
			to(n-1, 1)
		}
	})
}

// gambler bets 1 until the purse is 0 or goal.
func gambler(purse, goal int, win float64) markov.Chain[int] {
	return markov.Discrete(purse, func(n int, to func(int, float64)) {
		if 0 < n && n < goal {
			to(n+1, win)
			to(n-1, 1-win)
		}
	})
}

func value(n int) float64 { return float64(n) }

func TestLongQueuesKeepTheirTails(t *testing.T) {
	const last = 50_000
	light, heavy := check.Must(queue(0.5, last).Solve(t.Context())), check.Must(queue(2, last).Solve(t.Context()))
	for _, n := range []int{0, 1, 100, 900} {
		check.Near(t, "a light queue", light.Prob(n), math.Pow(0.5, value(n+1)), 1e-12)
		check.Near(t, "a heavy queue", heavy.Prob(last-n), math.Pow(0.5, value(n+1)), 1e-12)
	}
}

func TestTwoDeepWellsInALine(t *testing.T) {
	const half = 2000 // the middle is 1e-954 times as likely as the ends
	wells := markov.Continuous(0, func(n int, to func(int, float64)) {
		for _, next := range []int{n - 1, n + 1} {
			if next*next <= half*half {
				to(next, map[bool]float64{true: 3, false: 1}[next*next > n*n])
			}
		}
	})
	steady := check.Must(wells.Solve(t.Context()))
	check.Near(t, "the left end", steady.Prob(-half), 1.0/3, 1e-11)
	check.Near(t, "the right end", steady.Prob(half), 1.0/3, 1e-11)
}

func TestLargeChainIsIterated(t *testing.T) {
	const parts = 15
	steady := check.Must(markov.Continuous(0, func(down int, to func(int, float64)) {
		for i := range parts {
			to(down^1<<i, []float64{value(i+1) / 10, 1}[down>>i&1])
		}
	}).Solve(t.Context()))
	if !steady.Iterated || !(steady.ErrorBound > 0 && steady.ErrorBound <= 1e-8) || !strings.Contains(steady.String(), "proved") {
		t.Errorf("iterated %v, to a bound of %g", steady.Iterated, steady.ErrorBound)
	}
	for i := range parts {
		check.Near(t, "a part's time down", steady.Chance(func(down int) bool { return down>>i&1 == 1 }), value(i+1)/value(i+11), 1e-10)
	}
}

func TestPeriodicChain(t *testing.T) {
	ring := markov.Discrete(0, func(n int, to func(int, float64)) { to((n+1)%30_000, 1) })
	steady := check.Must(ring.Solve(t.Context()))
	check.Near(t, "a state of the ring", steady.Prob(17), 1.0/30_000, 1e-12)
	if steady.Period != 30_000 || steady.Classes != 1 {
		t.Errorf("period %d and %d classes, want 30000 and 1", steady.Period, steady.Classes)
	}
	flip := markov.DiscreteMatrix([][]float64{{0, 1}, {1, 0}})
	check.Near(t, "after an odd number of flips", check.Must(flip.Transient(t.Context(), 1e15+1)).Prob(1), 1, 0)
}

func TestReducibleChainDependsOnItsStart(t *testing.T) {
	chain := markov.DiscreteMatrix([][]float64{{0.2, 0.2, 0.6, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}, {0, 0, 1, 0}})
	for start, want := range map[int][]float64{0: {0, 0.25, 0.375, 0.375}, 1: {0, 1, 0, 0}, 3: {0, 0, 0.5, 0.5}} {
		steady := check.Must(chain.From(start).Solve(t.Context()))
		for state, p := range want {
			check.Near(t, "a probability", steady.Prob(state), p, 1e-15)
		}
	}
	if steady := check.Must(chain.Solve(t.Context())); steady.Classes != 2 || steady.Period != 2 {
		t.Errorf("%d classes and period %d, want 2 and 2", steady.Classes, steady.Period)
	}
}

// randomRates draws a sparse generator, which is often reducible.
func randomRates(t *rapid.T) [][]float64 {
	n := rapid.IntRange(1, 14).Draw(t, "states")
	rates := make([][]float64, n)
	for i := range rates {
		rates[i] = make([]float64, n)
		for range rapid.IntRange(0, 4).Draw(t, "transitions") {
			rates[i][rapid.IntRange(0, n-1).Draw(t, "to")] = value(rapid.IntRange(1, 20).Draw(t, "sevenths")) / 7
		}
		rates[i][i] = 0
	}
	return rates
}

func TestSolveAgreesWithFractionsAndTheDistantFuture(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		chain := markov.ContinuousMatrix(randomRates(t))
		steady, exact, late := check.Must(chain.Solve(t.Context())), check.Must(chain.Fractions(t.Context())), check.Must(chain.Transient(t.Context(), 1e30))
		total := new(big.Rat)
		for state, p := range exact.All() {
			want, _ := p.Float64()
			total.Add(total, p)
			check.Near(t, "Solve", steady.Prob(state), want, 1e-13)
			check.Near(t, "Transient", 1+late.Prob(state), 1+want, 1e-12)
		}
		if total.RatString() != "1" {
			t.Errorf("the fractions sum to %v", total)
		}
	})
}

func TestTransientAgreesWithTheMatrixExponential(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates, time := randomRates(t), rapid.Float64Range(0, 30).Draw(t, "time")
		q := mat.NewDense(len(rates), len(rates), nil)
		for i, row := range rates {
			for j, rate := range row {
				q.Set(i, j, q.At(i, j)+rate*time)
				q.Set(i, i, q.At(i, i)-rate*time)
			}
		}
		var want mat.Dense
		want.Exp(q)
		got := check.Must(markov.ContinuousMatrix(rates).Transient(t.Context(), time))
		for state := range rates {
			if p := got.Prob(state); p < 0 || math.Abs(p-want.At(0, state)) > 1e-11 {
				t.Errorf("state %d has %g, want %g", state, p, want.At(0, state))
			}
		}
	})
}

func TestTransientsOfCounters(t *testing.T) {
	arrivals := markov.Continuous(0, func(n int, to func(int, float64)) { to(n+1, 2) }).Until(func(n int) bool { return n == 3000 })
	check.Near(t, "Poisson", check.Must(arrivals.Transient(t.Context(), 1000)).Prob(2050), distuv.Poisson{Lambda: 2000}.Prob(2050), 1e-10)

	heads := markov.Discrete(0, func(n int, to func(int, float64)) { to(n+1, 0.3); to(n, 0.7) }).Until(func(n int) bool { return n == 100 })
	check.Near(t, "binomial", check.Must(heads.Transient(t.Context(), 50)).Prob(12), distuv.Binomial{N: 50, P: 0.3}.Prob(12), 1e-12)
	check.Near(t, "at the start", check.Must(heads.Transient(t.Context(), 0)).Prob(0), 1, 0)
}

func TestGamblersRuin(t *testing.T) {
	fair := check.Must(gambler(300, 1000, 0.5).Absorption(t.Context()))
	check.Near(t, "the length of a fair game", fair.Time, 300*700, 1e-12)
	check.Near(t, "the chance of winning it", fair.Entry.Prob(1000), 0.3, 1e-12)
	check.Near(t, "visits to the start", fair.TimeIn(300), 2*300*700/1000, 1e-12)

	unfair := check.Must(gambler(10, 400, 0.25).FirstPassage(t.Context(), func(n int) bool { return n == 400 }))
	check.Near(t, "the chance of winning an unfair game", unfair.Probability, (math.Pow(3, 10)-1)/(math.Pow(3, 400)-1), 1e-12)
	if !math.IsInf(unfair.Time, 1) || unfair.Entry.Prob(0) != 0 {
		t.Errorf("a target that may be missed has the mean time %g, and ruin counts %g", unfair.Time, unfair.Entry.Prob(0))
	}
}

func TestFirstPassageInAnInfiniteQueue(t *testing.T) {
	for _, level := range []int{0, 1, 5, 200} {
		passage := check.Must(queue(0.5, math.MaxInt).FirstPassage(t.Context(), func(n int) bool { return n >= level }))
		// Going up from k takes 2(2^(k+1) - 1) on average.
		check.Near(t, "the time to overflow", passage.Time, math.Pow(2, value(level+2))-4-2*value(level), 1e-12)
		check.Near(t, "its chance", passage.Probability, 1, 0)
	}
}

func TestFractionsReadFloatsAsMeant(t *testing.T) {
	reliable := 0.999
	exact := check.Must(markov.DiscreteMatrix([][]float64{{reliable, 1 - reliable}, {1.0 / 3, 2.0 / 3}}).Fractions(t.Context()))
	if got := exact.Prob(1).RatString(); got != "3/1003" {
		t.Errorf("got %s, want 3/1003", got)
	}
}

func TestSimulationCoversTheExactMean(t *testing.T) {
	for name, c := range map[string]struct {
		chain markov.Chain[int]
		want  float64
		runs  int
	}{
		"an infinite queue": {queue(0.5, math.MaxInt), 1, 10},
		"discrete time":     {markov.DiscreteMatrix([][]float64{{0.9, 0.1}, {0.3, 0.7}}), 0.25, 10},
		"absorption":        {gambler(3, 10, 0.5), 3, 1000},
	} {
		got := check.Must(c.chain.Simulate(t.Context(), sim.Options{Seed: 1, Replications: c.runs, Length: 1_000_000 / c.runs, Confidence: 0.99}, value))
		if !got.Covers(c.want) || got.HalfWidth() > c.want/4 {
			t.Errorf("%s: simulated %v, exact %g", name, got, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	ctx := t.Context()
	weighing := func(weight float64) func(int, func(int, float64)) {
		return func(n int, to func(int, float64)) { to(1-n, weight) }
	}
	for words, err := range map[string]error{
		"rate from state 0 to 1 is -1; it must be finite and at least 0": check.Err(markov.Continuous(0, weighing(-1)).Solve(ctx)),
		"rate from state 0 to 1 is +Inf":                                 check.Err(markov.Continuous(0, weighing(math.Inf(1))).Absorption(ctx)),
		"probability from state 0 to 1 is NaN":                           check.Err(markov.Discrete(0, weighing(math.NaN())).Simulate(ctx, sim.Options{}, value)),
		"out of state 0 sum to 0.9; they must sum to 1":                  check.Err(markov.Discrete(0, weighing(0.9)).Diagram()),
		"out of state 0 sum to 0;":                                       check.Err(markov.Discrete(0, weighing(0)).Solve(ctx)),
		"no simple fraction":                                             check.Err(markov.Continuous(0, weighing(math.Pi)).Fractions(ctx)),
		"must sum to exactly 1":                                          check.Err(markov.Discrete(0, weighing(0.9999999999)).Fractions(ctx)),
		"holds a NaN":                                                    check.Err(markov.Continuous(0.0, func(_ float64, to func(float64, float64)) { to(math.NaN(), 1) }).Solve(ctx)),
		"no transition function":                                         check.Err(markov.Chain[int]{}.Solve(ctx)),
		"no rows":                                                        check.Err(markov.DiscreteMatrix(nil).Solve(ctx)),
		"row 1 of the matrix has 1 entries":                              check.Err(markov.DiscreteMatrix([][]float64{{1, 0}, {1}}).Solve(ctx)),
		"diagonal entry of row 0 is -3; it must be 0 or -2":              check.Err(markov.ContinuousMatrix([][]float64{{-3, 2}, {1, -1}}).Solve(ctx)),
		"the start is 5":                                                 check.Err(markov.DiscreteMatrix([][]float64{{1}}).From(5).Solve(ctx)),
		"the time is -1":                                                 check.Err(queue(1, 3).Transient(ctx, -1)),
		"whole number of steps":                                          check.Err(gambler(1, 3, 0.5).Transient(ctx, 0.5)),
		"use Solve for the long run":                                     check.Err(queue(1, 20_000).Transient(ctx, 1e12)),
		"more than 200 states; use Solve":                                check.Err(queue(1, 200).Fractions(ctx)),
		"more than 100 states":                                           check.Err(queue(1, math.MaxInt).Matrix()),
		"beyond 1e280":                                                   check.Err(queue(0.5, 2000).FirstPassage(ctx, func(n int) bool { return n == 2000 })),
		"where to stop is nil":                                           check.Err(queue(1, 3).FirstPassage(ctx, nil)),
		"the measure is nil":                                             check.Err(queue(1, 3).Simulate(ctx, sim.Options{}, nil)),
	} {
		check.Refused(t, err, words)
	}
}

func TestInterrupt(t *testing.T) {
	crowded := markov.Continuous(0, func(n int, to func(int, *big.Rat)) {
		for k := range 150 {
			to(k, big.NewRat(1, int64(1+(n*n+7*k*n+k)%97)))
		}
	})
	check.Interrupted(t, func(ctx context.Context) error { return check.Err(queue(1, 4_000_000).Solve(ctx)) })
	check.Interrupted(t, func(ctx context.Context) error { return check.Err(queue(1, 5000).Transient(ctx, 1e7)) })
	check.Interrupted(t, func(ctx context.Context) error { return check.Err(queue(1, 900).Transient(ctx, 1e20)) })
	check.Interrupted(t, func(ctx context.Context) error { return check.Err(crowded.Fractions(ctx)) })
	check.Interrupted(t, func(ctx context.Context) error {
		return check.Err(queue(1, 9).Simulate(ctx, sim.Options{Length: 1e9}, value))
	})
}
