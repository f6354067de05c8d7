package graph

import "math"

// bound proves how wrong the estimate can be: the ratio of any two weights is right to
// this relative error. It is +Inf if nothing can be proved. It trusts no part of the iteration.
//
// Take a spanning tree of the transitions. Each of its transitions cuts the states in two, and
// changing its rate by the net flow across that cut balances every state. So the estimate is the exact
// steady state of a chain whose rates differ by known shares δ. By the Markov chain tree theorem a
// weight is a sum of products of distinct rates, so it moves by a factor between ∏(1-δ) and ∏(1+δ).
// The height of a barrier does not enter: a wrong weight of a regime is a large δ on the way to it.
func (e *estimate) bound() float64 {
	tree := e.heaviestTree()
	shares := make([]float64, len(e.x))
	e.netInflows(tree, shares)
	sum := 0.0
	for i, share := range shares {
		if tree.parent[i] != noParent {
			sum += math.Abs(share) + netError
		}
	}
	if !(sum < 0.5) {
		return math.Inf(1)
	}
	const rounding = 1e-14 // of the weights to float64, and of their sum
	return math.Expm1(2*sum/(1-sum))*(1+1e-6) + rounding
}

// heaviestTree is a spanning tree, ignoring direction, in which each transition carries more than half the
// flow of any other across its cut. That flow is the unit. This is Prim's method with a queue for each
// power of two, which also keeps the tree shallow where flows are alike.
func (e *estimate) heaviestTree() forest {
	n := len(e.x)
	tree := forest{make([]int32, n), make([]scaled, n)}
	least, most := e.exponents()
	queues, top := make([][]int32, most-least+1), 0
	const joined = math.MaxInt32
	best := make([]int32, n) // one more than the highest queue that each state is in
	offer := func(state, parent int32, flow scaled) {
		if rank := flow.exp - least; rank >= int(best[state]) {
			best[state], tree.parent[state], tree.unit[state] = int32(rank+1), parent, flow
			queues[rank], top = append(queues[rank], state), max(top, rank)
		}
	}
	root := int32(0)
	for i, x := range e.x {
		if x.exp > e.x[root].exp {
			root = int32(i)
		}
	}
	offer(root, noParent, e.x[root])
	for left := n; left > 0; {
		if len(queues[top]) == 0 {
			queues[top] = nil
			top--
			continue
		}
		i := queues[top][0]
		if queues[top] = queues[top][1:]; best[i] == joined {
			continue
		}
		best[i] = joined
		left--
		for k, to := range e.out[i].To {
			if best[to] != joined {
				offer(to, i, e.x[i].times(split(e.out[i].Rate[k])).normalised())
			}
		}
		for k := e.in.start[i]; k < e.in.start[i+1]; k++ {
			if from := e.in.from[k]; best[from] != joined {
				offer(from, i, e.x[from].times(split(e.rate(k))).normalised())
			}
		}
	}
	return tree
}
