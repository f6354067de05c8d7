package graph

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

// weights is the steady state of an irreducible chain, up to a factor.
type weights struct {
	x        []scaled
	iterated bool
	bound    float64 // if iterated, on the relative error in the ratio of any two
}

// budget is what elimination may cost: multiplications, and numbers kept.
type budget struct{ work, stored float64 }

var (
	// askedFor is about an hour and at most 8 GB.
	askedFor    = budget{1e13, 3e8}
	errTooLarge = errors.New("the chain is too large to eliminate")
)

const (
	cheapWork = 1e9 // multiplications that are not worth avoiding
	// iterationWork is a typical cost of the iteration, for each transition and each step of the graph's depth.
	iterationWork = 40
	// The sweeps that the iteration may take if elimination can stand in, and at most if not.
	fewSweeps, manySweeps = 2000, 30_000
)

// stationary solves an irreducible chain. The weight of the watched state, if any, is relatively accurate however small.
func (g Graph) stationary(ctx context.Context, method Method, watched int32) (weights, error) {
	if len(g) == 1 {
		return weights{x: []scaled{split(1)}}, nil
	}
	task := progress.Start(ctx, "Solving the chain")
	defer task.Done()

	if method == Elimination {
		w, err := g.eliminate(ctx, task, watched, askedFor)
		if err != nil {
			return w, fmt.Errorf("%w (%d states); leave out ByElimination, to let it iterate", err, len(g))
		}
		return w, nil
	}
	_, widths := g.outwards()
	widest := float64(slices.Max(widths))
	most := budget{2e11, 4e7 * max(1, float64(len(g))/1e6)}
	cheap := budget{min(max(cheapWork, iterationWork*float64(g.edges())*float64(len(widths))), most.work), most.stored}
	// The states at one distance are a cut, which hints at the cost of elimination without the cost of a plan.
	hint := widest * widest * widest / 10
	direct := errTooLarge
	if hint <= cheap.work {
		var w weights
		if w, direct = g.eliminate(ctx, task, watched, cheap); direct == nil || ctx.Err() != nil {
			return w, direct
		}
	}
	if hint <= most.work && errors.Is(direct, errTooLarge) {
		w, err := g.iterate(ctx, task, fewSweeps)
		if errors.Is(err, errUnproved) {
			w, err = g.eliminate(ctx, task, watched, most)
		}
		if direct = err; err == nil || ctx.Err() != nil {
			return w, err
		}
	}
	w, err := g.iterate(ctx, task, min(manySweeps, max(fewSweeps, int(1e11/float64(g.edges())))))
	if !errors.Is(err, errUnproved) {
		return w, err
	}
	if errors.Is(direct, errTooLarge) {
		return w, fmt.Errorf("%w; try ByElimination, which may take long, or lump or bound the states", err)
	}
	return w, fmt.Errorf("%w, and %w; solve those parts separately", direct, err)
}

func (g Graph) eliminate(ctx context.Context, task *progress.Task, watched int32, most budget) (weights, error) {
	last := watched
	if last == noState {
		last = g.typicalState()
	}
	plan := newPlan(ctx, g, g.reversed(), []int32{last}, most)
	if err := ctx.Err(); err != nil {
		return weights{}, err
	}
	if !plan.affordable() {
		return weights{}, errTooLarge
	}
	x, err := plan.solve(ctx, task, watched)
	return weights{x: x}, err
}

// typicalState is where a walk ends. Elimination has to start again if its last state is very rare.
func (g Graph) typicalState() (state int32) {
	random := rand.New(rand.NewPCG(1, 1))
	for left := 2 * g.edges(); left > 0; {
		row, k := g[state], 0
		for rest := random.Float64()*row.Total() - row.Rate[0]; rest >= 0 && k+1 < len(row.To); rest -= row.Rate[k] {
			k++
		}
		state, left = row.To[k], left-len(row.To)
	}
	return state
}
