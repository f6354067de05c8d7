package graph

import (
	"context"
	"math"
	"slices"
)

// plan is an order in which to eliminate the states so that few new transitions
// appear: George's nested dissection. A cut that splits the graph is eliminated
// after the two sides, which are split in the same way.
type plan struct {
	out, in Graph
	budget  budget
	pinned  []int32 // eliminated last
	fronts  []front // children before their parent

	work, stored float64 // multiplications, and numbers kept for the way back
	largest      int     // numbers in the matrix of one front
	mostWaiting  int     // numbers that children have left for their parents at one time
}

// front is a set of states that are eliminated together, in one dense matrix.
type front struct {
	states   []int32 // first the pivots, then the later states that they touch
	pivots   int
	children int
	redo     int // if not 0, the fronts of the small subtree that ends here
}

const (
	leafSize = 8    // states that are not worth splitting
	thinCut  = 8    // a graph that is nowhere wider is eliminated from one end
	largeCut = 1500 // states of a cut that takes a good part of a small budget
)

type dissector struct {
	*plan
	ctx     context.Context
	part    []int32 // which search may enter each state; see search
	parts   int32
	queue   []int32
	waiting int
	least   budget // what the large cuts so far will cost
}

func newPlan(ctx context.Context, out, in Graph, pinned []int32, most budget) *plan {
	d := dissector{plan: &plan{out: out, in: in, budget: most, pinned: pinned}, ctx: ctx, part: make([]int32, len(out))}
	d.queue, d.fronts = make([]int32, 0, len(out)), make([]front, 0, len(out)/3)
	root, rest := []int32{}, make([]int32, 0, len(out))
	// A state that touches a great many others would make every search shallow and every cut huge.
	crowd := 40 + 16*out.edges()/len(out)
	for i := range int32(len(out)) {
		switch {
		case slices.Contains(pinned, i):
		case len(out) <= leafSize || len(out[i].To)+len(in[i].To) > crowd:
			root = append(root, i)
		default:
			rest = append(rest, i)
		}
	}
	d.add(append(root, pinned...), d.dissect(rest))
	if d.hopeless() {
		d.work = math.Inf(1)
		return d.plan
	}
	d.findNeighbours()
	return d.plan
}

func (p *plan) affordable() bool {
	return p.work <= p.budget.work && p.stored <= p.budget.stored && float64(p.largest+p.mostWaiting) <= 2*p.budget.stored
}

func (d *dissector) add(pivots []int32, children int) {
	d.fronts = append(d.fronts, front{states: pivots, pivots: len(pivots), children: children})
}

func (d *dissector) newPart(states []int32) int32 {
	d.parts++
	for _, i := range states {
		d.part[i] = d.parts
	}
	return d.parts
}

// dissect adds the fronts of the states, which it reorders, and returns how many of them have no parent yet.
func (d *dissector) dissect(states []int32) (trees int) {
	if len(states) == 0 || d.hopeless() || d.ctx.Err() != nil {
		return 0
	}
	if len(states) <= leafSize {
		d.add(states, 0)
		return 1
	}
	part := d.newPart(states)
	var ends []int
	d.queue = d.queue[:0]
	for _, i := range states {
		if d.part[i] == part {
			d.search(i)
			ends = append(ends, len(d.queue))
		}
	}
	copy(states, d.queue)
	start := 0
	for _, end := range ends {
		d.split(states[start:end])
		start = end
	}
	return len(ends)
}

// split adds one tree of fronts for connected states, the last of which is far from the first.
func (d *dissector) split(states []int32) {
	if len(states) <= leafSize {
		d.add(states, 0)
		return
	}
	d.newPart(states)
	d.queue = d.queue[:0]
	levels := d.search(states[len(states)-1])
	copy(states, d.queue)

	cut, widest := 0, 0
	for l := range len(levels) - 1 {
		widest = max(widest, levels[l+1]-levels[l])
		if cutCost(levels, l) < cutCost(levels, cut) {
			cut = l
		}
	}
	switch {
	case widest <= thinCut:
		for start := 0; start < len(states); start += thinCut {
			d.add(states[start:min(start+thinCut, len(states))], min(start, 1))
		}
	case cut == 0 || cut == len(levels)-2:
		d.add(states, 0)
	default:
		d.foresee(states, levels[cut+1]-levels[cut])
		children := d.dissect(states[:levels[cut]]) + d.dissect(states[levels[cut+1]:])
		d.add(states[levels[cut]:levels[cut+1]], children)
	}
}

// foresee counts the front of a large cut before the sides are split, to give up early on a plan that costs too much.
// The states are connected, so that front has the cut and all their neighbours.
func (d *dissector) foresee(states []int32, pivots int) {
	if pivots < largeCut || frontStored(pivots, pivots) <= d.smallTree() {
		return // it is cheap, or may not be kept
	}
	part, size := d.newPart(states), pivots
	for _, i := range states {
		for _, side := range [2]Graph{d.out, d.in} {
			for _, to := range side[i].To {
				if d.part[to] != part {
					d.part[to], size = part, size+1
				}
			}
		}
	}
	d.least.work += frontWork(size, pivots)
	d.least.stored += float64(frontStored(size, pivots))
}

func (d *dissector) hopeless() bool {
	return d.least.work > d.budget.work || d.least.stored > d.budget.stored
}

// cutCost prefers a small level that leaves many states on both sides.
func cutCost(levels []int, l int) float64 {
	before, after := float64(levels[l]), float64(levels[len(levels)-1]-levels[l+1])
	return float64(levels[l+1]-levels[l]) / (before * after)
}

// search appends to the queue, breadth first, the states of start's part that it is connected
// to, and takes them out of that part. It returns where each level starts, and the last one ends.
func (d *dissector) search(start int32) (levels []int) {
	part, head := d.part[start], len(d.queue)
	d.part[start], d.queue = 0, append(d.queue, start)
	for head < len(d.queue) {
		levels = append(levels, head)
		for end := len(d.queue); head < end; head++ {
			for _, side := range [2]Graph{d.out, d.in} {
				for _, to := range side[d.queue[head]].To {
					if d.part[to] == part {
						d.part[to], d.queue = 0, append(d.queue, to)
					}
				}
			}
		}
	}
	return append(levels, head)
}

// findNeighbours completes each front with the later states that it touches, directly or
// through its children, and adds up the cost. It gives up once that is too high.
func (d *dissector) findNeighbours() {
	const gone = 1<<31 - 1
	seen := d.part // by which front, counted from 1
	clear(seen)
	var orphans []subtree
	for f := range d.fronts {
		front := &d.fronts[f]
		states := d.queue[:0]
		states = append(states, front.states...)
		for _, i := range states {
			seen[i] = gone
		}
		touch := func(others []int32) {
			for _, i := range others {
				if seen[i] <= int32(f) {
					seen[i], states = int32(f)+1, append(states, i)
				}
			}
		}
		first := len(orphans) - front.children
		for _, child := range orphans[first:] {
			touch(d.fronts[child.root].later())
		}
		for _, i := range front.states {
			touch(d.out[i].To)
			touch(d.in[i].To)
		}
		front.states = slices.Clone(states)
		orphans = append(orphans[:first], d.account(f, orphans[first:]))
		if !d.affordable() {
			return
		}
	}
}

// subtree is the run of fronts that ends with their root.
type subtree struct{ first, root, stored int }

// account adds the cost of a front, and decides which of its children to do twice.
func (d *dissector) account(f int, children []subtree) subtree {
	front := d.fronts[f]
	size, left := len(front.states), len(front.later())
	d.work += frontWork(size, front.pivots)
	d.stored += float64(front.stored())
	d.waiting += left * left

	tree := subtree{f, f, front.stored()}
	for _, child := range children {
		tree.first, tree.stored = min(tree.first, child.first), tree.stored+child.stored
		left := len(d.fronts[child.root].later())
		d.waiting -= left * left
	}
	rows, stride := tiledShape(size)
	d.largest, d.mostWaiting = max(d.largest, rows*stride), max(d.mostWaiting, d.waiting)
	for _, child := range children {
		if child.stored <= d.smallTree() && tree.stored > d.smallTree() {
			d.fronts[child.root].redo = child.root - child.first + 1
			d.stored -= float64(child.stored)
		}
	}
	return tree
}

// smallTree is how many numbers a subtree may keep and still be eliminated again on the way
// back. Such subtrees are little of the work, but would be half of the memory.
func (p *plan) smallTree() int { return len(p.out) / 32 }

func (f front) later() []int32 { return f.states[f.pivots:] }

// stored is the number of rates into the pivots from states after them.
func (f front) stored() int { return frontStored(len(f.states), f.pivots) }

func frontStored(size, pivots int) int { return pivots * (2*size - pivots - 1) / 2 }

func frontWork(size, pivots int) float64 {
	all, left := float64(size), float64(size-pivots)
	return (all*all*all - left*left*left) / 3
}
