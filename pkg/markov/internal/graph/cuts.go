package graph

import (
	"slices"
	"sync"
)

// forest describes nested sets of states. Its first nodes are the states. The set of a
// node is itself, if it is a state, and the sets of its children.
type forest struct {
	parent []int32 // noParent for a root
	// unit must be, for each node, at least half of any one flow into or out of its set.
	unit []scaled
}

const noParent = -1

// netInflows gives the flow into each node's set less the flow out of it, in that node's unit.
//
// Across a barrier this may be 1e-100 of the flows inside the set, so floating point would
// give noise. Instead it walks the forest with one exact running sum, in which the flows
// inside a set cancel digit for digit, and reads the sum on entering and on leaving each node.
// The error is below netError, and the rounding of the result.
func (e *estimate) netInflows(f forest, net []float64) {
	order := f.preorder()
	if len(e.in.from) < worthSharing {
		w := e.newWalk(f, net)
		w.visit(order)
		w.leaveUntil(noParent)
		return
	}
	// Two walks take half each. The nodes above the middle are entered by one and left by the other.
	middle := len(order) / 2
	first, second := e.newWalk(f, net), e.newWalk(f, net)
	for node := f.parent[order[middle]]; node != noParent; node = f.parent[node] {
		second.path = append(second.path, visit{node: node})
	}
	slices.Reverse(second.path)
	second.shared = len(second.path)
	var other sync.WaitGroup
	other.Go(func() {
		second.visit(order[middle:])
		second.leaveUntil(noParent)
	})
	first.visit(order[:middle])
	first.leaveUntil(f.parent[order[middle]])
	other.Wait()
	for _, left := range second.left {
		for k, digit := range left.reading {
			first.path[len(first.path)-1].reading[k] -= digit
		}
		first.leaveUntil(f.parent[left.node])
	}
}

// preorder lists the nodes so that each is followed by the rest of its set.
func (f forest) preorder() []int32 {
	child, sibling := slices.Repeat([]int32{noParent}, len(f.parent)+1), make([]int32, len(f.parent))
	for i, parent := range slices.Backward(f.parent) {
		sibling[i], child[parent+1] = child[parent+1], int32(i) // slot 0 holds the roots
	}
	order := make([]int32, 0, len(f.parent))
	for next := []int32{child[0]}; len(next) > 0; {
		node := next[len(next)-1]
		if next = next[:len(next)-1]; node != noParent {
			order, next = append(order, node), append(next, sibling[node], child[node+1])
		}
	}
	return order
}

// walk goes through nodes of a forest in preorder, with a running sum of their flows.
type walk struct {
	*estimate
	forest
	net  []float64
	sum  exactSum
	path []visit // the nodes that it is in, with the readings on entering

	shared int     // how many of those another walk entered
	left   []visit // those that it has left, with the readings then
}

type visit struct {
	node    int32
	reading window
}

// term is the flow x (1 + low) rate.
type term struct {
	x         scaled
	low, rate float64
	from      int32
	sign      int32
}

func (e *estimate) newWalk(f forest, net []float64) *walk {
	return &walk{estimate: e, forest: f, net: net, sum: newExactSum(e.exponents())}
}

// visit fetches the flows of many nodes before it adds any, so that the reads of memory overlap.
func (w *walk) visit(nodes []int32) {
	const batch = 32
	var (
		terms []term
		about [batch]struct {
			out                 []float64
			first, last, parent int32
			unit                scaled
		}
	)
	for nodes := range slices.Chunk(nodes, batch) {
		for n, node := range nodes {
			a := &about[n]
			a.out, a.first, a.last, a.parent, a.unit = nil, 0, 0, w.parent[node], w.unit[node]
			if int(node) < len(w.x) {
				a.out, a.first, a.last = w.out[node].Rate, w.in.start[node], w.in.start[node+1]
			}
		}
		terms = terms[:0]
		for n, node := range nodes {
			for _, rate := range about[n].out {
				terms = append(terms, term{from: node, rate: rate, sign: -1})
			}
			for k := about[n].first; k < about[n].last; k++ {
				terms = append(terms, term{from: w.in.from[k], rate: w.rate(k), sign: 1})
			}
		}
		for k := range terms {
			t := &terms[k]
			t.x, t.low = w.x[t.from], w.low[t.from]
		}
		rest := terms
		for n, node := range nodes {
			a := &about[n]
			w.leaveUntil(a.parent)
			w.path = append(w.path, visit{node, w.sum.read(a.unit)})
			count := len(a.out) + int(a.last-a.first)
			for _, t := range rest[:count] {
				w.sum.addFlow(t.x, t.low, t.rate, int64(t.sign))
			}
			rest = rest[count:]
		}
	}
}

// leaveUntil leaves the nodes below one on the path.
func (w *walk) leaveUntil(node int32) {
	for last := len(w.path) - 1; last >= 0 && w.path[last].node != node; last-- {
		top := w.path[last]
		if last < w.shared {
			w.left, w.shared = append(w.left, visit{top.node, w.sum.read(w.unit[top.node])}), last
		} else {
			w.net[top.node] = w.sum.since(top.reading, w.unit[top.node])
		}
		w.path = w.path[:last]
	}
}
