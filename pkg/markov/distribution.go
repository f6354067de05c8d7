package markov

import (
	"iter"
	"math/big"

	"github.com/tandem-notebook/tandem/pkg/table"
)

// Distribution gives each state of a chain its probability.
type Distribution[S comparable] struct{ weights *weights }

// Len is the number of states.
func (d Distribution[S]) Len() int { return d.weights.count() }

// Prob is the probability of s, which is 0 if the chain cannot reach it.
func (d Distribution[S]) Prob(s S) float64 { return d.weights.of(s) }

// Chance is the probability of the states where event holds.
func (d Distribution[S]) Chance(event func(S) bool) float64 { return d.weights.chance(numbered(event)) }

// Mean is the expected value of a measure of the state.
func (d Distribution[S]) Mean(measure func(S) float64) float64 {
	return d.weights.mean(numbered(measure))
}

// All yields each state with its probability, nearest to the start first.
func (d Distribution[S]) All() iter.Seq2[S, float64] { return pairs[S](d.weights.parts()) }

// Table has a row for each state. States made of integers are sorted, and a state that is a number stays one.
func (d Distribution[S]) Table() *table.Table { return d.weights.table() }

// HTML shows the distribution in a cell.
func (d Distribution[S]) HTML() string { return d.weights.table().HTML() }

// CSV has every digit of the table.
func (d Distribution[S]) CSV() string { return d.weights.table().CSV() }

// String is the table as text.
func (d Distribution[S]) String() string { return d.weights.table().String() }

//go:noinline
func pairs[S, V any](states any, values []V) iter.Seq2[S, V] {
	return func(yield func(S, V) bool) {
		for i, v := range values {
			if !yield((*states.(*[]S))[i], v) {
				return
			}
		}
	}
}

// Steady is the share of its time that a chain spends in each state, in the long run.
// Its table has a note of anything that bears on reading it.
type Steady[S comparable] struct {
	Distribution[S]
	// Residual is the share of the flow between states that the answer leaves unbalanced.
	// A small residual does not mean a small error: see ErrorBound.
	Residual float64
	// Iterated is false if the answer came from elimination, which gives even the smallest
	// probabilities to nearly full precision.
	Iterated bool
	// Classes counts the sets of states that the chain may enter and never leave. With more
	// than one, the answer depends on the start, and is a mean over where the chain ends up.
	Classes int
	// Period is 1 unless a discrete-time chain cycles. Then the answer is a mean over
	// time, and the distribution after n steps does not converge to it.
	Period int
	// ErrorBound is a proved bound on the relative error of each iterated probability, and so on the error
	// in the 1-norm. It is at most 1e-8, and 0 if nothing was iterated.
	ErrorBound float64
	// Unreached counts the rows of a matrix that the start never leads to, and that the answer leaves out.
	Unreached int
}

// Passage says whether, when and where a chain reaches a set of states.
type Passage[S comparable] struct {
	// Probability is the chance of ever getting there.
	Probability float64
	// Time is the mean time, or number of steps, that it takes. It is +Inf if the chain may never get there.
	Time float64
	// Entry is the chance that each state is the first one reached there. It sums to Probability.
	Entry Distribution[S]
	// Iterated, ErrorBound and Unreached are as in [Steady]. The bound holds for each time and each chance.
	Iterated   bool
	ErrorBound float64
	Unreached  int

	spent *weights
}

// TimeIn is the mean time spent in s on the way; in discrete time, the mean number of visits.
func (p Passage[S]) TimeIn(s S) float64 { return p.spent.of(s) }

// Table gives the chance, the mean time, and the states where the chain may enter.
func (p Passage[S]) Table() *table.Table { return passageTable(p.Probability, p.Time, p.Entry.weights) }

// HTML shows the passage in a cell.
func (p Passage[S]) HTML() string { return p.Table().HTML() }

// CSV has every digit of the table.
func (p Passage[S]) CSV() string { return p.Table().CSV() }

// String is the table as text.
func (p Passage[S]) String() string { return p.Table().String() }

// Fractions is a steady state in exact arithmetic.
type Fractions[S comparable] struct{ exact *fractions }

// Prob is the probability of s, which is 0 if the chain cannot reach it.
func (f Fractions[S]) Prob(s S) *big.Rat { return f.exact.of(s) }

// Mean is the expected value of a count that depends on the state.
func (f Fractions[S]) Mean(count func(S) int) *big.Rat { return f.exact.mean(numbered(count)) }

// All yields each state with its probability, nearest to the start first.
func (f Fractions[S]) All() iter.Seq2[S, *big.Rat] { return pairs[S](f.exact.parts()) }

// Table has a row for each state.
func (f Fractions[S]) Table() *table.Table { return f.exact.table() }

// HTML shows the fractions in a cell.
func (f Fractions[S]) HTML() string { return f.exact.table().HTML() }

// CSV is the table in decimals.
func (f Fractions[S]) CSV() string { return f.exact.table().CSV() }

// String is the table as text.
func (f Fractions[S]) String() string { return f.exact.table().String() }
