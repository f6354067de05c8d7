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

	coarse   *level    // nil for the last
	group    []int32   // each state's number in coarse
	merged   []int32   // each transition's number in coarse, or inside
	ofMerged []float32 // its share of the flow of that
	visits   int       // to this level, for each visit to the one before

	// shift is the correction that the levels before have made to each transition. The first level has none.
	// While the levels are built, the flow of a transition is shift × 2^exp.
	shift []float64
	exp   []int32
	slots []float64 // one for all transitions inside groups, which spares a test, and then shift

	value, term []float64 // each state's correction, and the constant of its equation
	net         []float64 // each state's inflow less its outflow, over its outflow
	second      []float64 // value, for the second half of a sweep
	earlier     []float64 // value after the first visit
}

// inside marks a transition within one group.
const inside = -1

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
		h.first.group, h.first.merged, h.smallGroups = nil, nil, smallGroups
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
		h.weigh(l)
		groups := h.divide(l)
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
		if len(l.from) > large {
			debug.FreeOSMemory()
		}
		h.merge(l, groups)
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
	var flows []scaled
	for j := range n {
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
}

// divide puts a level's states in groups, and counts those.
func (h *hierarchy) divide(l *level) int {
	switch {
	case l != &h.first:
		l.group = groupStates(l.incoming, l.ofOutflow, h.smallGroups)
	case l.group == nil: // where a state leads does not depend on the estimate
		l.ofMerged = resized(l.ofMerged, len(l.from)) // lent until merge fills it
		totals := h.out.totals()
		for k, from := range l.from {
			l.ofMerged[k] = float32(h.rate(int32(k)) / totals[from])
		}
		l.group = groupStates(l.incoming, l.ofMerged, h.smallGroups)
	}
	return int(slices.Max(l.group)) + 1
}

// merge makes the next level, whose flows are the sums of those between groups.
func (h *hierarchy) merge(l *level, groups int) {
	if l.coarse == nil {
		l.coarse = new(level)
	}
	c, members := l.coarse, membersOf(l.group, groups)
	if l != &h.first || l.merged == nil {
		l.link(members)
	}
	l.ofMerged = resized(l.ofMerged, len(l.from))
	c.slots, c.exp = resized(c.slots, 1+len(c.from)), resized(c.exp, len(c.from))
	c.shift = c.slots[1:]
	var sums, flows []scaled
	for g := range groups {
		first, states := c.start[g], members.from[members.start[g]:members.start[g+1]]
		sums, flows = sums[:0], flows[:0]
		for range c.start[g+1] - first {
			sums = append(sums, nothing)
		}
		for _, j := range states {
			for k := l.start[j]; k < l.start[j+1]; k++ {
				if to := l.merged[k]; to != inside {
					flow := h.flow(l, k)
					flows, sums[to-first] = append(flows, flow), sums[to-first].plus(flow)
				}
			}
		}
		rest := flows
		for _, j := range states {
			for k := l.start[j]; k < l.start[j+1]; k++ {
				if to := l.merged[k]; to != inside {
					l.ofMerged[k], rest = rest[0].shareOf(sums[to-first]), rest[1:]
				}
			}
		}
		for k, sum := range sums {
			c.shift[int(first)+k], c.exp[int(first)+k] = sum.frac, int32(sum.exp)
		}
	}
}

// link finds the transitions of the next level.
func (l *level) link(members incoming) {
	c, groups := l.coarse, members.size()
	l.merged, c.start = resized(l.merged, len(l.from)), resized(c.start, groups+1)
	after := make([]int32, groups) // one more than the latest transition from each group
	count := int32(0)
	for g := range groups {
		c.start[g] = count
		for _, j := range members.from[members.start[g]:members.start[g+1]] {
			for k := l.start[j]; k < l.start[j+1]; k++ {
				source := l.group[l.from[k]]
				if int(source) == g {
					l.merged[k] = inside
					continue
				}
				if after[source] <= c.start[g] {
					count++
					after[source] = count
				}
				l.merged[k] = after[source] - 1
			}
		}
	}
	c.start[groups], c.from = count, resized(c.from, int(count))
	for k, to := range l.merged {
		if to != inside {
			c.from[to] = l.group[l.from[k]]
		}
	}
}
