package markov_test

import (
	"math"
	"strings"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

type jobs [4]int

func (j jobs) total() int { return j[0] + j[1] + j[2] + j[3] }

const (
	users, thinking = 10, 0.001
	thrashesAbove   = 14
)

func speed(present int, slow float64) float64 {
	if present > thrashesAbove {
		return slow
	}
	return 1
}

// thrashing is four groups of users at a time-sliced server. Its total is a birth-death chain.
func thrashing(slow float64) markov.Chain[jobs] {
	return markov.Continuous(jobs{}, func(s jobs, to func(jobs, float64)) {
		for i := range s {
			next := s
			next[i]++
			to(next, value(users-s[i])*thinking)
			if s[i] > 0 {
				next[i] -= 2
				to(next, speed(s.total(), slow)*value(s[i])/value(s.total()))
			}
		}
	})
}

func TestTwoRegimes(t *testing.T) {
	for _, chain := range []markov.Chain[jobs]{thrashing(0.0018), thrashing(0.0018).ByElimination()} {
		steady := check.Must(chain.Solve(t.Context()))
		check.Near(t, "the jobs present", steady.Mean(func(s jobs) float64 { return value(s.total()) }), 19.96767119, 1e-9)
	}
}

func TestPassageOverABarrier(t *testing.T) {
	const slow, level = 0.0018, 36
	want, up := 0.0, 0.0 // up is the mean time from n to n+1
	for n := range level {
		up = (1 + speed(n, slow)*up) / (value(4*users-n) * thinking)
		want += up
	}
	got := check.Must(thrashing(slow).FirstPassage(t.Context(), func(s jobs) bool { return s.total() >= level }))
	if !got.Iterated || got.ErrorBound > 1e-8 || !strings.Contains(got.String(), "proved") {
		t.Errorf("iterated %v, to a bound of %g", got.Iterated, got.ErrorBound)
	}
	check.Near(t, "the time to thrash", got.Time, want, got.ErrorBound+1e-13)
	check.Near(t, "the chances of the entries", got.Entry.Chance(func(jobs) bool { return true }), 1, 1e-8)
}

func TestEliminationOnRequest(t *testing.T) {
	cube := func(parts int) markov.Chain[int] {
		return markov.Continuous(0, func(down int, to func(int, float64)) {
			for i := range parts {
				to(down^1<<i, 1)
			}
		})
	}
	steady := check.Must(cube(12).ByElimination().Solve(t.Context()))
	if check.Near(t, "a corner", steady.Prob(5), 1.0/(1<<12), 1e-13); steady.Iterated || steady.ErrorBound != 0 {
		t.Errorf("iterated %v, to a bound of %g", steady.Iterated, steady.ErrorBound)
	}
	if !testing.Short() {
		check.Refused(t, check.Err(cube(18).ByElimination().Solve(t.Context())), "leave out ByElimination")
	}
}

func TestAChanceOfStayingThatRoundsBelowZero(t *testing.T) {
	a, b := 0.9, 0.1
	for _, chain := range []markov.Chain[int]{
		markov.Discrete(0, func(s int, to func(int, float64)) { to((s+1)%3, a); to((s+2)%3, b); to(s, 1-a-b) }),
		markov.Discrete(0, func(s int, to func(int, float64)) { to((s+1)%3, a); to((s+2)%3, b); to(99, 1-a-b) }),
		markov.DiscreteMatrix([][]float64{{1 - a - b, a, b}, {b, 1 - a - b, a}, {a, b, 1 - a - b}}),
	} {
		steady := check.Must(chain.Solve(t.Context()))
		check.Near(t, "a state", steady.Prob(1), 1.0/3, 1e-15)
		if exact := check.Must(chain.Fractions(t.Context())).Prob(1).RatString(); steady.Len() != 3 || exact != "1/3" {
			t.Errorf("%d states, of which one has %s", steady.Len(), exact)
		}
	}
	check.Refused(t, check.Err(markov.DiscreteMatrix([][]float64{{-1e-10, 1}, {1, 0}}).Solve(t.Context())), "is -1e-10")
}

func TestStatesThatTheStartNeverReaches(t *testing.T) {
	ruin := markov.DiscreteMatrix([][]float64{{1, 0, 0, 0}, {.5, 0, .5, 0}, {0, .5, 0, .5}, {0, 0, 0, 1}})
	steady, passage := check.Must(ruin.Solve(t.Context())), check.Must(ruin.Absorption(t.Context()))
	for _, text := range []string{steady.String(), passage.String()} {
		if steady.Unreached != 3 || passage.Unreached != 3 || !strings.Contains(text, "never leads to 3") {
			t.Errorf("%d and %d states are left out, and it says:\n%s", steady.Unreached, passage.Unreached, text)
		}
	}
	if middle := check.Must(ruin.From(1).Absorption(t.Context())); middle.Unreached != 0 {
		t.Errorf("from the middle, %d states are left out", middle.Unreached)
	}
}

func TestExtremeRates(t *testing.T) {
	for _, up := range check.Extremes[1:] {
		for _, down := range check.Extremes[1:] {
			chain := markov.ContinuousMatrix([][]float64{{0, up}, {down, 0}})
			steady := check.Must(chain.Solve(t.Context()))
			if check.Near(t, "the steady state", steady.Prob(1), 1/(1+down/up), 1e-14); math.IsNaN(steady.Residual) {
				t.Errorf("with rates of %g and %g the residual is NaN", up, down)
			}
			if passage, err := chain.FirstPassage(t.Context(), func(s int) bool { return s == 1 }); err != nil {
				check.Refused(t, err, "unit of time")
			} else {
				check.Near(t, "the passage time, times the rate", passage.Time*up, 1, 1e-14)
			}
			got, want := check.Must(chain.Transient(t.Context(), 1)).Prob(1), -math.Expm1(-up-down)/(1+down/up)
			if !(math.Abs(got-want) <= 1e-13*want+1e-30) {
				t.Errorf("with rates of %g and %g the transient is %g, want %g", up, down, got, want)
			}
		}
	}
	slow := markov.ContinuousMatrix([][]float64{{0, 1e-300}, {3e-300, 0}})
	check.Near(t, "a tiny transient, over its right value", check.Must(slow.Transient(t.Context(), 1)).Prob(1)/1e-300, 1, 1e-14)
}
