// Package markov solves Markov chains that are given by their rules.
//
// A chain is a start state, of any comparable type, and a function that lists the
// transitions out of a state. The package finds the states that can be reached,
// and gives the steady state, transients, absorption and first passage. Small
// chains can be solved in fractions, and show as a matrix, as balance equations and
// as a diagram.
package markov

import (
	"context"
	"math/big"

	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Every cell that touches a generic type compiles all its methods again. So the generic
// code of this package only passes calls on to the type rules, which numbers its states.

// Weight is the type of a probability or a rate.
type Weight interface{ float64 | *big.Rat }

// Chain is a Markov chain in discrete or continuous time. It holds only its rules:
// each method finds the states afresh. Make one with [Discrete] or [Continuous].
type Chain[S comparable] struct{ rules *rules }

// Discrete is a chain that moves once in each step. For a state s, next calls to with
// each state that can follow and its probability. These must sum to 1, unless there
// are none: then s is absorbing. Repeated states add up, and a probability of 0 is no transition.
func Discrete[S comparable, W Weight](start S, next func(s S, to func(S, W))) Chain[S] {
	return Chain[S]{newRules(false, start, next)}
}

// Continuous is a chain that moves at exponential times. For a state s, next calls to
// with each state that can follow and the rate of going there. Repeated states add
// up, and a rate of 0 is no transition.
func Continuous[S comparable, W Weight](start S, next func(s S, to func(S, W))) Chain[S] {
	return Chain[S]{newRules(true, start, next)}
}

// From is the same chain with another start.
func (c Chain[S]) From(start S) Chain[S] { return Chain[S]{c.rules.from(start)} }

// Until is the same chain, but stopped in the states where stop holds. Its
// [Chain.Transient] gives the distribution of the time to reach them.
func (c Chain[S]) Until(stop func(S) bool) Chain[S] { return Chain[S]{c.rules.until(numbered(stop))} }

// ByElimination is the same chain, but [Chain.Solve], [Chain.Absorption] and [Chain.FirstPassage] never iterate.
// They may then take about an hour and 8 GB, and refuse a chain that needs more.
func (c Chain[S]) ByElimination() Chain[S] { return Chain[S]{c.rules.byElimination()} }

// Solve finds the steady state, right to 1e-8 in the 1-norm or else an error. It uses GTH elimination where
// that is cheap, and otherwise an iteration whose error it bounds.
func (c Chain[S]) Solve(ctx context.Context) (Steady[S], error) {
	s, err := c.rules.solve(ctx)
	return Steady[S]{Distribution[S]{s.weights}, s.residual, s.iterated, s.classes, s.period, s.bound, s.unreached}, err
}

// Fractions is [Chain.Solve] in exact arithmetic, for up to 200 states. If the rule gives
// floats, each is read as the simple fraction that it stands for: 0.1 as 1/10, and 1.0/3 as 1/3.
func (c Chain[S]) Fractions(ctx context.Context) (Fractions[S], error) {
	f, err := c.rules.fractions(ctx)
	return Fractions[S]{f}, err
}

// Transient is the distribution at time t, which in discrete time is a whole number of steps.
func (c Chain[S]) Transient(ctx context.Context, t float64) (Distribution[S], error) {
	w, err := c.rules.transient(ctx, t)
	return Distribution[S]{w}, err
}

// Absorption follows the chain until it enters a state, or a set of states, that it never leaves.
func (c Chain[S]) Absorption(ctx context.Context) (Passage[S], error) {
	p, err := c.rules.passage(ctx, nil)
	return Passage[S]{p.probability, p.time, Distribution[S]{p.entry}, p.iterated, p.bound, p.unreached, p.spent}, err
}

// FirstPassage follows the chain until target holds, which takes no time if it holds at
// the start. The chain may be infinite beyond the target.
func (c Chain[S]) FirstPassage(ctx context.Context, target func(S) bool) (Passage[S], error) {
	reached := numbered(target)
	p, err := c.rules.until(reached).passage(ctx, reached)
	return Passage[S]{p.probability, p.time, Distribution[S]{p.entry}, p.iterated, p.bound, p.unreached, p.spent}, err
}

// Simulate estimates the long-run mean of a measure by following the rule. It stores no
// states, so the chain may be huge or infinite. A step of opts.Length is one transition.
// The rule and the measure are called from several goroutines at once.
func (c Chain[S]) Simulate(ctx context.Context, opts sim.Options, measure func(S) float64) (Simulated, error) {
	return c.rules.simulate(ctx, opts, numbered(measure))
}

// Matrix is the transition matrix, or in continuous time the generator, with a row for each state that is left.
// Like [Chain.Equations] and [Chain.Diagram], it takes up to 100 states.
func (c Chain[S]) Matrix() (*table.Table, error) { return c.rules.matrix() }

// Equations gives the equations that the steady state solves.
func (c Chain[S]) Equations() (Equations, error) { return c.rules.equations() }

// Diagram draws the states and the transitions. A state is labelled as fmt.Sprint
// gives it, so a String method names it.
func (c Chain[S]) Diagram() (Diagram, error) { return c.rules.diagram() }

// HTML shows a chain of up to 24 states as its diagram, matrix and equations. Of a larger or faulty one it says so.
func (c Chain[S]) HTML() string { return c.rules.html() }

// String is the matrix and the equations as text.
func (c Chain[S]) String() string { return c.rules.text() }
