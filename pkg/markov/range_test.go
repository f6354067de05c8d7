package markov_test

import (
	"math/big"
	"strings"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

// minute is n × 1e-400.
func minute(n int) *big.Rat {
	return new(big.Rat).SetFrac(big.NewInt(int64(n)), new(big.Int).Exp(big.NewInt(10), big.NewInt(400), nil))
}

func TestFractionsTooSmallForAFloat(t *testing.T) {
	ctx := t.Context()
	pair := markov.Continuous(0, func(s int, to func(int, *big.Rat)) { to(1-s, minute(1+2*s)) })
	if got := check.Must(pair.Fractions(ctx)).Prob(0); got.Cmp(big.NewRat(3, 4)) != 0 {
		t.Errorf("in fractions, state 0 has %v, want 3/4", got)
	}
	// Two busy pairs of states, which reach each other at the rates of the pair above.
	wells := markov.Continuous(0, func(s int, to func(int, *big.Rat)) {
		to(s^1, big.NewRat(1, 1))
		to(s^2, minute(1+s&2))
	})
	fork := markov.Continuous(0, func(s int, to func(int, *big.Rat)) {
		if s == 0 {
			to(1, minute(1))
			to(2, minute(3))
		}
	})
	leak := markov.Continuous(0, func(s int, to func(int, *big.Rat)) {
		if s < 2 {
			to(1-s, big.NewRat(1, 1))
			to(2+s, minute(1+2*s))
		}
	})
	for name, chain := range map[string]markov.Chain[int]{"pair": pair, "wells": wells, "fork": fork, "leak": leak} {
		for _, chain := range []markov.Chain[int]{chain, chain.ByElimination()} {
			if steady, err := chain.Solve(ctx); err == nil {
				t.Errorf("%s: no error, and the answer\n%v", name, steady)
			}
		}
	}
	if _, err := pair.Solve(ctx); err == nil || !strings.Contains(err.Error(), "use Fractions") {
		t.Errorf("the error is %v, which does not say what to do", err)
	}

	harmless := markov.Continuous(0, func(s int, to func(int, *big.Rat)) {
		to((s+1)%3, big.NewRat(int64(s+1), 1))
		to((s+2)%3, minute(1))
	})
	check.Near(t, "state 0 of a cycle", check.Must(harmless.Solve(ctx)).Prob(0), 6.0/11, 1e-14)
}

func TestWhereAChainEndsWhateverTheTime(t *testing.T) {
	for _, rate := range []float64{1e-300, 1e-200, 1, 1e300} {
		fork := markov.ContinuousMatrix([][]float64{{0, rate, 3 * rate}, {0, 0, 0}, {0, 0, 0}})
		check.Near(t, "the likelier end", check.Must(fork.Solve(t.Context())).Prob(2), 0.75, 1e-14)
	}
}
