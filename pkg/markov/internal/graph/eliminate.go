package graph

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

// This is the elimination of Grassmann, Taksar and Heyman (GTH), one front at a time.
// Taking a state out reroutes what entered it to where it led. Nothing is ever
// subtracted, so every probability has a small relative error and none is negative.
//
// That leaves underflow. Dropping a transition moves the answer by at most its rate times
// the longest mean time to reach the last state, so the elimination bounds that time as it goes.

var errUnderflow = errors.New("parts of the chain reach each other with a chance below 1e-280, too small for elimination to weigh one against the other")

const (
	// tiny is the chance of leaving below which a state is a trap: rerouting through it would underflow.
	tiny = 1e-280
	// harmless is the most that dropped transitions may move the answer.
	harmless = 1e-10
	// mostPinned bounds the traps that are moved to the end of the order.
	mostPinned = 6
	noState    = -1
)

// solve gives the steady state. The weight of the watched state, if any, is relatively accurate however small.
func (p *plan) solve(ctx context.Context, task *progress.Task, watched int32) ([]scaled, error) {
	e := elimination{totals: p.out.totals()}
	for range mostPinned + 1 {
		if p.stored > 1e7 {
			debug.FreeOSMemory() // what planning left behind would otherwise add a third to the peak
		}
		trap := e.forward(ctx, p, task)
		stay := e.main.stay
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		last, moved := p.pinned[len(p.pinned)-1], 0.0
		if trap == noState && e.main.dropped {
			stay[last] = 0
			// A state loses at most one negligible transition to each other state.
			if moved = 4 * negligible * float64(len(stay)) * (Row{Rate: stay}).Total(); !(moved <= harmless) {
				trap = int32(slices.Index(stay, slices.Max(stay)))
			}
		}
		if trap == noState {
			x, err := e.backward(ctx)
			if err == nil && watched != noState && watched != last && moved > harmless*x[watched].over(sumOf(x)).float() {
				return nil, errUnderflow
			}
			return x, err
		}
		if slices.Contains(p.pinned, trap) && trap != p.pinned[0] {
			break // it has been last before
		}
		pinned := append(slices.DeleteFunc(slices.Clone(p.pinned), func(i int32) bool { return i == trap }), trap)
		if p = newPlan(ctx, p.out, p.in, pinned, p.budget); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if !p.affordable() {
			break
		}
	}
	return nil, errUnderflow
}

// elimination shares the fronts between two eliminators, which can work at once. The
// plan alone decides who takes which, so the answer does not depend on the number of cores.
type elimination struct {
	totals     []float64
	main, side eliminator
	from, to   int // the side's run of fronts, which is whole subtrees and may be empty
}

// forward eliminates all states but the last, or returns the first trap.
func (e *elimination) forward(ctx context.Context, p *plan, task *progress.Task) (trap int32) {
	e.from, e.to = p.sideRun()
	aside, all := kept(p.fronts[e.from:e.to]), float64(len(p.fronts))
	e.main.start(p, e.totals, int(p.stored)-aside)
	if e.from < e.to {
		e.side.start(p, e.totals, aside)
		var sideTrap int32
		var side sync.WaitGroup
		side.Go(func() { sideTrap = e.side.forward(ctx, e.from, e.to, func(int) {}) })
		trap = e.main.forward(ctx, 0, e.from, func(f int) { task.Set(float64(f) / float64(e.from) * float64(e.to) / all) })
		if side.Wait(); trap == noState {
			trap = sideTrap
		}
		if trap != noState {
			return trap
		}
		if ctx.Err() != nil {
			return noState
		}
		e.main.takeOver(&e.side)
	}
	return e.main.forward(ctx, e.to, len(p.fronts), func(f int) { task.Set(float64(f) / all) })
}

// backward puts the states back in reverse order.
func (e *elimination) backward(ctx context.Context) ([]scaled, error) {
	x := make([]scaled, len(e.totals))
	e.main.backward(ctx, e.to, len(e.main.fronts), x)
	if e.from < e.to {
		var side sync.WaitGroup
		side.Go(func() { e.side.backward(ctx, e.from, e.to, x) })
		e.main.backward(ctx, 0, e.from, x)
		side.Wait()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for i, total := range e.totals { // from visits to time
		x[i] = x[i].over(split(total)).normalised()
	}
	return x, nil
}

// sideRun finds the last children of some front, such that they and the fronts before
// them take about the same work. It is empty if doing both at once would gain little.
func (p *plan) sideRun() (from, to int) {
	if p.work < 100*float64(worthSharing) {
		return 0, 0
	}
	type place struct {
		front, stored int
		work          float64 // like stored, of the fronts before it
	}
	var (
		here  place
		trees []place // where each tree starts that has no parent yet
	)
	gain := p.work / 8
	for f, front := range p.fronts {
		first := len(trees) - front.children
		for _, tree := range trees[first:] {
			// A small tree is done again in one piece.
			if both := min(tree.work, here.work-tree.work); both > gain && here.stored-tree.stored > p.smallTree() {
				gain, from, to = both, tree.front, f
			}
		}
		trees = append(trees, here)[:first+1]
		here = place{f + 1, here.stored + front.stored(), here.work + frontWork(len(front.states), front.pivots)}
	}
	return from, to
}

// kept is how many numbers whole subtrees keep for the way back.
func kept(fronts []front) (count int) {
	for f := len(fronts) - 1; f >= 0; f -= max(fronts[f].redo, 1) {
		if fronts[f].redo == 0 {
			count += fronts[f].stored()
		}
	}
	return count
}
