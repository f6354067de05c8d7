package graph

import "slices"

// Classes divides the states into closed classes, which are never left, and the rest.
type Classes struct {
	Closed [][]int32 // the members of each, in increasing order
	Of     []int32   // each state's closed class, or Transient
}

// Transient is the class of a state that is in no closed class.
const Transient = -1

// Classes finds the closed classes.
func (g Graph) Classes() Classes {
	if g.plainlyIrreducible() {
		all := make([]int32, len(g))
		for i := range all {
			all[i] = int32(i)
		}
		return Classes{Closed: [][]int32{all}, Of: make([]int32, len(g))}
	}
	component, count := g.components()
	open := make([]bool, count)
	for i, row := range g {
		for _, to := range row.To {
			if component[to] != component[i] {
				open[component[i]] = true
			}
		}
	}
	classes := Classes{Of: component}
	number := make([]int32, count) // one more than each closed component's class
	for i, c := range component {
		if open[c] {
			classes.Of[i] = Transient
			continue
		}
		if number[c] == 0 {
			classes.Closed = append(classes.Closed, nil)
			number[c] = int32(len(classes.Closed))
		}
		class := number[c] - 1
		classes.Of[i], classes.Closed[class] = class, append(classes.Closed[class], int32(i))
	}
	return classes
}

// plainlyIrreducible says whether a few passes show that state 0 leads to every state, and every state back.
// They read the rows in order, which in a large chain is many times quicker than a search in depth.
func (g Graph) plainlyIrreducible() bool {
	const passes = 16
	if len(g) == 0 {
		return false
	}
	reached, returns := make([]bool, len(g)), make([]bool, len(g))
	reached[0], returns[0] = true, true
	left := make([]int32, 0, len(g))
	for i, row := range g {
		if !reached[i] || len(row.To) == 0 {
			return false
		}
		for _, to := range row.To {
			reached[to] = true
		}
		left = append(left, int32(i))
	}
	for range passes {
		left = slices.DeleteFunc(left, func(i int32) bool {
			returns[i] = returns[i] || slices.ContainsFunc(g[i].To, func(to int32) bool { return returns[to] })
			return returns[i]
		})
		slices.Reverse(left)
	}
	return len(left) == 0
}

// components numbers the strongly connected components by Tarjan's method. It keeps its
// own stack, because a path may be millions of states long.
func (g Graph) components() (component []int32, count int32) {
	type frame struct{ state, edge, low int32 }
	var (
		path    []frame
		waiting []int32
		visit   = make([]int32, len(g)) // from 1, in the order of the search
		visited int32
	)
	const unassigned = -1
	component = make([]int32, len(g))
	enter := func(state int32) {
		visited++
		visit[state], component[state] = visited, unassigned
		path, waiting = append(path, frame{state, 0, visited}), append(waiting, state)
	}
	for root := range g {
		if visit[root] == 0 {
			enter(int32(root))
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			if row := g[top.state]; int(top.edge) < len(row.To) {
				to := row.To[top.edge]
				top.edge++
				if visit[to] == 0 {
					enter(to)
				} else if component[to] == unassigned {
					top.low = min(top.low, visit[to])
				}
				continue
			}
			path = path[:len(path)-1]
			if top.low < visit[top.state] {
				parent := &path[len(path)-1]
				parent.low = min(parent.low, top.low)
				continue
			}
			for component[top.state] == unassigned {
				component[waiting[len(waiting)-1]] = count
				waiting = waiting[:len(waiting)-1]
			}
			count++
		}
	}
	return component, count
}

// Period is the least common multiple of the periods of the closed classes of a
// discrete-time chain. Those states stay that can move to themselves.
func (g Graph) Period(classes Classes, stays func(state int32) bool) int {
	// Each cycle's length is the sum of the slacks of its transitions, measured from a
	// breadth-first search that starts inside the class.
	level := make([]int32, len(g))
	all := 1
	for _, members := range classes.Closed {
		period := 0
		level[members[0]] = 1
		for queue := []int32{members[0]}; len(queue) > 0 && period != 1; queue = queue[1:] {
			from := queue[0]
			if stays(from) {
				period = 1
			}
			for _, to := range g[from].To {
				if level[to] == 0 {
					level[to] = level[from] + 1
					queue = append(queue, to)
				}
				period = gcd(period, int(level[from]+1-level[to]))
			}
		}
		period = max(period, 1)
		all *= period / gcd(all, period)
	}
	return all
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
