package graph

import (
	"context"
	"slices"
)

// eliminator works on the jump chain, whose rows sum to the same whatever the scale of the rates.
type eliminator struct {
	*plan
	totals  []float64
	place   []int32   // one more than each state's row in the current front
	matrix  []float64 // the current front
	waiting []float64 // the matrices that fronts have left for their parents
	orphans [][]int32 // the states of each of those
	kept    []float64 // the flows from each state into earlier pivots, over their chances of leaving

	// stay is the mean time from leaving each state until the next that is still there, in holding
	// times of the fastest state. Once a state is gone, it is the time from entering it until a later one.
	stay    []float64
	fastest float64
	dropped bool // some transition was negligible

	leaving, pivotStay []float64 // for each pivot of the current front
	places             []int32   // in the current front, of a child's states
}

// start makes room for a plan, of whose numbers it will keep so many.
func (e *eliminator) start(p *plan, totals []float64, stored int) {
	e.plan, e.totals, e.fastest, e.dropped, e.orphans = p, totals, slices.Max(totals), false, nil
	e.matrix, e.waiting = reserve(e.matrix, p.largest), reserve(e.waiting, p.mostWaiting)
	e.kept = reserve(e.kept, stored+p.smallTree())
	e.place, e.stay = resized(e.place, len(totals)), resized(e.stay, len(totals))
	clear(e.stay)
}

// takeOver goes on from the fronts of another eliminator, which come right after its own.
func (e *eliminator) takeOver(other *eliminator) {
	e.waiting, e.orphans = append(e.waiting, other.waiting...), append(e.orphans, other.orphans...)
	e.dropped = e.dropped || other.dropped
	addScaled(e.stay, 1, other.stay)
}

// forward eliminates a run of fronts. Without a report of progress it is the second time for them.
func (e *eliminator) forward(ctx context.Context, from, to int, report func(front int)) (trap int32) {
	for f := from; f < to && ctx.Err() == nil; f++ {
		front := e.fronts[f]
		first := len(e.orphans) - front.children
		a := e.assemble(front, e.orphans[first:])
		e.orphans = append(e.orphans[:first], front.later())

		pivots := front.pivots
		if f == len(e.fronts)-1 {
			pivots-- // the last state has nowhere to go
		}
		stuck, dropped := a.eliminate(ctx, pivots)
		if stuck != noState {
			return front.states[stuck]
		}
		e.dropped = e.dropped || dropped
		e.keep(a, front.states, pivots, report != nil)
		for i := front.pivots; i < a.size; i++ {
			e.waiting = append(e.waiting, a.row(i)[front.pivots:]...)
		}
		if report != nil && front.redo > 0 {
			for _, done := range e.fronts[f+1-front.redo : f+1] {
				e.kept = e.kept[:len(e.kept)-done.stored()]
			}
		}
		if report != nil && f%64 == 0 {
			report(f)
		}
	}
	return noState
}

// keep stores the flows into a front's pivots, by the state that they come from. The first
// time, it also adds the time in each pivot to the later states that lead to it.
func (e *eliminator) keep(a dense, states []int32, pivots int, firstTime bool) {
	e.leaving, e.pivotStay = resized(e.leaving, pivots), resized(e.pivotStay, pivots)
	for i, state := range states {
		flows, start := a.row(i)[:min(i, pivots)], len(e.kept)
		e.kept = slices.Grow(e.kept, len(flows))[:start+len(flows)]
		kept, stay := e.kept[start:], e.stay[state]
		for k, flow := range flows {
			if kept[k] = flow / e.leaving[k]; kept[k] > 0 {
				stay += kept[k] * e.pivotStay[k]
			}
		}
		if i < pivots {
			stay += e.fastest / e.totals[state]
			e.leaving[i], e.pivotStay[i] = a.row(i)[i], stay
			stay /= e.leaving[i] / certain
		}
		if firstTime {
			e.stay[state] = stay
		}
	}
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
	buffer = make([]float64, 0, size+size/8)
	preferLargePages(buffer)
	return buffer
}

// assemble adds up the pivots' own transitions and those that the children rerouted.
func (e *eliminator) assemble(front front, children [][]int32) dense {
	a := tiled(e.matrix, len(front.states))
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
		child, places := dense{e.waiting[start:], len(states), len(states)}, resized(e.places, len(states))
		for k, i := range states {
			places[k] = e.place[i] - 1
		}
		for k, place := range places {
			scatter(a.row(int(place)), places, child.row(k))
		}
		e.places = places
		e.waiting = e.waiting[:start]
	}
	for _, i := range front.states {
		e.place[i] = 0
	}
	return a
}

//go:noinline
func scatter(dst []float64, places []int32, src []float64) { // inlined, its loop runs out of registers
	for n, v := range src[:len(places)] {
		dst[places[n]] += v
	}
}

// backward finds the visits to the pivots of a run of fronts, given those to all later states.
func (e *eliminator) backward(ctx context.Context, from, to int, x []scaled) {
	var inflows []scaled
	for f := to - 1; f >= from; f-- {
		front := e.fronts[f]
		if front.redo > 0 {
			e.waiting, e.orphans = e.waiting[:0], e.orphans[:0]
			e.forward(ctx, f+1-front.redo, f+1, nil)
		}
		if ctx.Err() != nil {
			return
		}
		states, pivots := front.states, front.pivots
		if f == len(e.fronts)-1 {
			pivots--
			x[states[pivots]] = split(1)
		}
		inflows = resized(inflows, pivots)
		for k := range inflows {
			inflows[k] = nothing
		}
		for i, state := range slices.Backward(states) {
			if i < pivots {
				x[state] = inflows[i].normalised()
			}
			start := len(e.kept) - min(i, pivots)
			addFlows(inflows, x[state], e.kept[start:])
			e.kept = e.kept[:start]
		}
	}
}

func addFlows(inflows []scaled, weight scaled, flows []float64) {
	if weight.frac == 0 {
		return
	}
	for k, flow := range flows {
		if flow > 0 {
			inflows[k] = inflows[k].plus(weight.times(split(flow)))
		}
	}
}
