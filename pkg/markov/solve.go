package markov

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/markov/internal/graph"
)

// origin says how an answer was found, and what it leaves out.
type origin struct {
	iterated  bool
	bound     float64
	unreached int
}

func (r *rules) origin(sp space, solution graph.Solution) origin {
	o := origin{iterated: solution.Iterated, bound: solution.Bound}
	if r.stop == nil { // what lies beyond a stop is left out on purpose
		o.unreached = max(r.rows-len(sp.graph), 0)
	}
	return o
}

func (o origin) notes() (notes []string) {
	if o.unreached > 0 {
		notes = append(notes, fmt.Sprintf("The start never leads to %d of the matrix's states, which are left out; From sets another start.", o.unreached))
	}
	if o.iterated {
		notes = append(notes, fmt.Sprintf("By iteration, with a relative error proved to be below %.0e.", math.Pow(10, math.Ceil(math.Log10(o.bound)))))
	}
	return notes
}

type steady struct {
	origin
	weights         *weights
	residual        float64
	classes, period int
}

func (s steady) note() string {
	var notes []string
	if s.classes > 1 {
		notes = append(notes, fmt.Sprintf("The chain ends in one of %d closed classes, so the answer depends on the start.", s.classes))
	}
	if s.period > 1 {
		notes = append(notes, fmt.Sprintf("The chain has period %d, so these are means over time.", s.period))
	}
	return strings.Join(append(notes, s.notes()...), " ")
}

func (r *rules) solve(ctx context.Context) (steady, error) {
	sp, err := r.explore(ctx, tooLargeToSolve, 0)
	if err != nil {
		return steady{}, err
	}
	classes := sp.graph.Classes()
	solution, err := sp.graph.LongRun(ctx, classes, r.method)
	if err != nil {
		return steady{}, failure(ctx, err)
	}
	if err := sp.checkRounded(solution); err != nil {
		return steady{}, err
	}
	s := steady{origin: r.origin(sp, solution), residual: sp.graph.Residual(solution.P), classes: len(classes.Closed), period: 1}
	if !r.continuous {
		s.period = sp.graph.Period(classes, func(i int32) bool { return sp.stay[i] > 0 })
	}
	s.weights = &weights{sp.set, solution.P, s.note()}
	return s, nil
}

func (r *rules) transient(ctx context.Context, t float64) (*weights, error) {
	if err := r.checkTime(t); err != nil {
		return nil, err
	}
	sp, err := r.explore(ctx, tooLargeToSolve, 0)
	if err != nil {
		return nil, err
	}
	w := &weights{set: sp.set}
	if r.continuous {
		w.p, err = sp.graph.AfterTime(ctx, t)
	} else {
		w.p, err = sp.graph.AfterSteps(ctx, sp.stay, t)
	}
	if err != nil {
		return nil, failure(ctx, err)
	}
	return w, nil
}

type passage struct {
	origin
	probability, time float64
	entry, spent      *weights
}

// passage takes as its goal the states of closed classes: those where wanted holds, or all if it is nil.
func (r *rules) passage(ctx context.Context, wanted byNumber[bool]) (passage, error) {
	sp, err := r.explore(ctx, tooLargeToSolve, 0)
	if err != nil {
		return passage{}, err
	}
	classes := sp.graph.Classes()
	absorbed, err := sp.graph.Absorb(ctx, classes, r.method)
	if err != nil {
		return passage{}, failure(ctx, err)
	}
	if err := sp.checkRounded(absorbed.Solution); err != nil {
		return passage{}, err
	}
	p := passage{origin: r.origin(sp, absorbed.Solution), spent: &weights{set: sp.set, p: absorbed.Time}}
	p.entry = &weights{sp.set, absorbed.P, strings.Join(p.notes(), " ")}
	for i, class := range classes.Of {
		if class != graph.Transient && wanted != nil && !wanted(sp.set, int32(i)) {
			absorbed.P[i], absorbed.Time[i] = 0, math.Inf(1)
		}
		p.probability += absorbed.P[i]
		p.time += absorbed.Time[i]
	}
	if p.probability > 1 || !math.IsInf(p.time, 1) {
		p.probability = 1
	}
	return p, nil
}

// failure names the package in an error of the solvers, but leaves that of ctx as it is.
func failure(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return fmt.Errorf("markov: %w", err)
}
