package graph

import (
	"context"
	"errors"
	"runtime/debug"
	"slices"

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
	e := eliminator{totals: p.out.totals(), place: make([]int32, len(p.out)), stay: make([]float64, len(p.out))}
	fastest := slices.Max(e.totals)
	for range mostPinned + 1 {
		e.plan = p
		if p.stored > 1e7 {
			debug.FreeOSMemory() // what planning left behind would otherwise add a third to the peak
		}
		e.matrix, e.waiting = reserve(e.matrix, p.largest), reserve(e.waiting, p.mostWaiting)
		e.kept = reserve(e.kept, int(p.stored)+p.smallTree())
		e.dropped = false
		for i, total := range e.totals {
			e.stay[i] = fastest / total
		}
		trap := e.forward(ctx, 0, len(p.fronts), task.Set)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		last, moved := p.pinned[len(p.pinned)-1], 0.0
		if trap == noState && e.dropped {
			e.stay[last] = 0
			// A state loses at most one negligible transition to each other state.
			if moved = 4 * negligible * float64(len(e.stay)) * (Row{Rate: e.stay}).Total(); !(moved <= harmless) {
				trap = int32(slices.Index(e.stay, slices.Max(e.stay)))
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

// eliminator works on the jump chain, whose rows sum to the same whatever the scale of the rates.
type eliminator struct {
	*plan
	totals  []float64
	place   []int32   // one more than each state's row in the current front
	matrix  []float64 // the current front
	waiting []float64 // the matrices that fronts have left for their parents
	kept    []float64 // for each pivot, the flows into it from later states, over its chance of leaving

	// stay is the mean time from entering each state until the next that is still there, in holding
	// times of the fastest state. Once a state is gone, it is the time until a later one.
	stay    []float64
	dropped bool // some transition was negligible
}

// forward eliminates a run of fronts. Without a report of progress it is the second time for them.
func (e *eliminator) forward(ctx context.Context, from, to int, report func(float64)) (trap int32) {
	var orphans [][]int32
	for f := from; f < to && ctx.Err() == nil; f++ {
		front := e.fronts[f]
		first := len(orphans) - front.children
		a := e.assemble(front, orphans[first:])
		orphans = append(orphans[:first], front.later())

		pivots := front.pivots
		if f == len(e.fronts)-1 {
			pivots-- // the last state has nowhere to go
		}
		stuck, dropped := a.eliminate(ctx, pivots)
		if stuck != noState {
			return front.states[stuck]
		}
		e.dropped = e.dropped || dropped
		for k := range pivots {
			for i := k + 1; i < a.size; i++ {
				e.kept = append(e.kept, a.row(i)[k]/a.row(k)[k])
			}
			if report != nil {
				e.passOnStay(front.states[k], front.states[k+1:], a.row(k)[k]/certain)
			}
		}
		for i := front.pivots; i < a.size; i++ {
			e.waiting = append(e.waiting, a.row(i)[front.pivots:]...)
		}
		if report != nil && front.redo > 0 {
			for _, done := range e.fronts[f+1-front.redo : f+1] {
				e.kept = e.kept[:len(e.kept)-done.stored()]
			}
		}
		if report != nil && f%64 == 0 {
			report(float64(f) / float64(to))
		}
	}
	return noState
}

// passOnStay adds the time in the pivot that was kept last to the later states that lead to it.
func (e *eliminator) passOnStay(pivot int32, later []int32, leaving float64) {
	for n, visits := range e.kept[len(e.kept)-len(later):] {
		if visits > 0 {
			e.stay[later[n]] += visits * e.stay[pivot]
		}
	}
	e.stay[pivot] /= leaving
}

// chance is the entry of a front for a transition.
func (e *eliminator) chance(from int32, rate float64) float64 {
	chance := rate / e.totals[from]
	e.dropped = e.dropped || chance < negligible
	return chance * certain
}

// reserve empties a buffer and makes room in it, with some to spare for a second attempt.
func reserve(buffer []float64, size int) []float64 {
	if size <= cap(buffer) {
		return buffer[:0]
	}
	return make([]float64, 0, size+size/8)
}

// assemble adds up the pivots' own transitions and those that the children rerouted.
func (e *eliminator) assemble(front front, children [][]int32) dense {
	size := len(front.states)
	e.matrix = e.matrix[:size*size]
	clear(e.matrix)
	a := dense{e.matrix, size}
	for k, i := range front.states {
		e.place[i] = int32(k + 1)
	}
	for k, i := range front.states[:front.pivots] {
		for n, to := range e.out[i].To {
			if place := e.place[to]; place > 0 {
				a.row(k)[place-1] += e.chance(i, e.out[i].Rate[n])
			}
		}
		for n, from := range e.in[i].To {
			if place := int(e.place[from]); place > front.pivots {
				a.row(place - 1)[k] += e.chance(from, e.in[i].Rate[n])
			}
		}
	}
	for _, states := range slices.Backward(children) {
		start := len(e.waiting) - len(states)*len(states)
		child := dense{e.waiting[start:], len(states)}
		for k, from := range states {
			row := a.row(int(e.place[from] - 1))
			for n, v := range child.row(k) {
				row[e.place[states[n]]-1] += v
			}
		}
		e.waiting = e.waiting[:start]
	}
	for _, i := range front.states {
		e.place[i] = 0
	}
	return a
}

// backward puts the states back in reverse order.
func (e *eliminator) backward(ctx context.Context) ([]scaled, error) {
	x := make([]scaled, len(e.out))
	var local []scaled
	for f, front := range slices.Backward(e.fronts) {
		if front.redo > 0 {
			e.waiting = e.waiting[:0]
			e.forward(ctx, f+1-front.redo, f+1, nil)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		states, pivots := front.states, front.pivots
		if f == len(e.fronts)-1 {
			pivots--
			x[states[pivots]] = split(1)
		}
		local = resized(local, len(states))
		for k := pivots; k < len(states); k++ {
			local[k] = x[states[k]]
		}
		for k := pivots - 1; k >= 0; k-- {
			later, inflow := local[k+1:], nothing
			for n, flow := range e.kept[len(e.kept)-len(later):] {
				if flow > 0 && later[n].frac > 0 {
					inflow = inflow.plus(later[n].times(split(flow)))
				}
			}
			e.kept = e.kept[:len(e.kept)-len(later)]
			local[k] = inflow.normalised()
			x[states[k]] = local[k]
		}
	}
	for i, total := range e.totals { // from visits to time
		x[i] = x[i].over(split(total)).normalised()
	}
	return x, nil
}
