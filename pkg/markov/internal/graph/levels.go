package graph

import (
	"context"
	"runtime/debug"
	"slices"
)

// level is the chain itself, or the chain between groups of the states of the level before. It holds
// the flows of an estimate as shares of one another, so nothing in it can overflow, and it
// solves for corrections to that estimate.
type level struct {
	incoming
	ofInflow  []float32 // each transition's share of the flow into its target
	ofOutflow []float32 // and of the flow out of its source; the first level does without
	surplus   []float64 // each state's inflow over its outflow

	coarse *level  // nil for the last
	group  []int32 // each state's number in coarse
	merged merging
	visits int // to this level, for each visit to the one before

	// shift is the correction that the levels before have made to each transition. The first level has none.
	// While the levels are built, the flow of a transition is shift × 2^exp.
	shift []float64
	exp   []int32

	value, term []float64 // each state's correction, and the constant of its equation
	net         []float64 // each state's inflow less its outflow, over its outflow
	second      []float64 // value, for the second half of a sweep
	earlier     []float64 // value after the first visit
}

// large is the number of transitions from which the iteration saves memory and uses two cores. A test lowers it.
var large = 5_000_000

// hierarchy is the levels of an estimate.
type hierarchy struct {
	*estimate
	first       level
	smallGroups bool
	sets        forest    // the states and the groups of all levels, each with its outflow
	net         []float64 // for each of those
}

// resized reuses a slice's memory if it can. The contents are undefined.
func resized[T any](s []T, size int) []T {
	if size > cap(s) {
		return make([]T, size)
	}
	return s[:size]
}

// build makes the levels for the estimate as it now is.
func (h *hierarchy) build(ctx context.Context, smallGroups bool) {
	if smallGroups != h.smallGroups {
		h.first.group, h.smallGroups = nil, smallGroups
	}
	h.first.incoming = h.in
	h.sets.parent, h.sets.unit = slices.Grow(h.sets.parent[:0], len(h.x)+len(h.x)/4), h.sets.unit[:0]
	// A level is visited twice if that keeps its work below its allowance.
	allowance, visits := float64(len(h.in.from)), 1.0
	if len(h.in.from) > large {
		allowance /= 2
		defer debug.FreeOSMemory()
	}
	for l := &h.first; l != nil && ctx.Err() == nil; l = l.coarse {
		isNew := l != &h.first || l.group == nil // where a state leads does not depend on the estimate
		if isNew && l == &h.first {
			h.divideStates()
		}
		if h.weigh(l); l != &h.first {
			l.group = groupStates(l.incoming, l.ofOutflow, h.smallGroups)
		}
		groups := int(slices.Max(l.group)) + 1
		offset := int32(len(h.sets.unit))
		for _, group := range l.group {
			if groups == 1 {
				h.sets.parent = append(h.sets.parent, noParent)
			} else {
				h.sets.parent = append(h.sets.parent, offset+group)
			}
		}
		if groups == 1 {
			l.coarse = nil
			break
		}
		if isNew && len(l.from) > large {
			debug.FreeOSMemory()
		}
		if l.coarse == nil {
			l.coarse = new(level)
		}
		if isNew {
			l.link(groups)
		}
		inParts(groups, len(l.from), func(low, high int) { h.merge(l, low, high) })
		l.coarse.visits = 1
		if allowance *= 0.8; 2*visits*float64(len(l.coarse.from)) <= allowance {
			l.coarse.visits, visits = 2, 2*visits
		}
	}
	h.net = resized(h.net, len(h.sets.unit))
	for l, net := &h.first, h.net; l != nil && ctx.Err() == nil; l = l.coarse {
		l.net, net = net[:l.size()], net[l.size():]
	}
}

func (h *hierarchy) flow(l *level, k int32) scaled {
	if l.exp == nil {
		return h.x[l.from[k]].times(split(h.rate(k)))
	}
	return scaled{l.shift[k], int(l.exp[k])}
}

// weigh turns a level's flows into shares.
func (h *hierarchy) weigh(l *level) {
	n, offset := l.size(), len(h.sets.unit)
	h.sets.unit = slices.Grow(h.sets.unit, n+n/8)[:offset+n]
	outflow := h.sets.unit[offset:]
	if l == &h.first {
		for i, row := range h.out {
			outflow[i] = h.x[i].times(split(row.Total()))
		}
	} else {
		for i := range outflow {
			outflow[i] = nothing
		}
		for k, from := range l.from {
			outflow[from] = outflow[from].plus(h.flow(l, int32(k)))
		}
		l.ofOutflow = resized(l.ofOutflow, len(l.from))
		for k, from := range l.from {
			l.ofOutflow[k] = h.flow(l, int32(k)).shareOf(outflow[from])
		}
	}
	l.ofInflow = resized(l.ofInflow, len(l.from))
	l.surplus, l.value, l.term = resized(l.surplus, n), resized(l.value, n), resized(l.term, n)
	inParts(n, len(l.from), func(low, high int) {
		var flows []scaled
		for j := low; j < high; j++ {
			inflow := nothing
			flows = flows[:0]
			for k := l.start[j]; k < l.start[j+1]; k++ {
				flow := h.flow(l, k)
				flows, inflow = append(flows, flow), inflow.plus(flow)
			}
			for k, flow := range flows {
				l.ofInflow[int(l.start[j])+k] = flow.shareOf(inflow)
			}
			outflow[j] = outflow[j].normalised()
			l.surplus[j] = limited(inflow.frac / outflow[j].frac * twoTo(inflow.exp-outflow[j].exp))
		}
	})
}

// divideStates puts the states of the first level in groups.
func (h *hierarchy) divideStates() {
	l, totals := &h.first, h.out.totals()
	l.ofInflow = resized(l.ofInflow, len(l.from)) // lent until weigh fills it
	for k, from := range l.from {
		l.ofInflow[k] = float32(h.rate(int32(k)) / totals[from])
	}
	l.group = groupStates(l.incoming, l.ofInflow, h.smallGroups)
}
