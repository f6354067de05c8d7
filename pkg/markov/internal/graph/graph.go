// Package graph does the numerical work of package markov, on numbered states.
//
// It knows only the rates between different states. A discrete-time chain P has
// the steady state, absorption probabilities and mean passage times of the
// generator P - I, so one set of solvers serves both kinds of chain.
package graph

// Graph has one row for each state.
type Graph []Row

// Row holds the transitions out of one state, with those to lower numbers first.
// No state appears twice, or in its own row.
type Row struct {
	To   []int32
	Rate []float64
}

// Total is the rate at which the state is left.
func (r Row) Total() (sum float64) {
	for _, rate := range r.Rate {
		sum += rate
	}
	return sum
}

// Builder makes a graph one row after another.
type Builder struct {
	Graph Graph
	Edges int

	pending Row
	slot    []int32 // one more than each state's place in pending
	free    Row     // rows are cut from chunks, because growing one slice would triple the peak memory
}

// Add adds rate to the current row's transition to a state.
func (b *Builder) Add(to int32, rate float64) {
	if int(to) == len(b.Graph) || rate == 0 {
		return
	}
	for int(to) >= len(b.slot) {
		b.slot = append(b.slot, 0)
	}
	if place := b.slot[to]; place > 0 {
		b.pending.Rate[place-1] += rate
		return
	}
	b.pending.To, b.pending.Rate = append(b.pending.To, to), append(b.pending.Rate, rate)
	b.slot[to] = int32(len(b.pending.To))
}

// EndRow finishes the current row.
func (b *Builder) EndRow() {
	size := len(b.pending.To)
	if size > len(b.free.To) {
		chunk := max(size, min(b.Edges, 1<<18))
		b.free = Row{make([]int32, chunk), make([]float64, chunk)}
	}
	row := Row{b.free.To[:size:size], b.free.Rate[:size:size]}
	b.free = Row{b.free.To[size:], b.free.Rate[size:]}

	low, high := 0, size-1
	for k, to := range b.pending.To {
		b.slot[to] = 0
		if int(to) < len(b.Graph) {
			row.To[low], row.Rate[low] = to, b.pending.Rate[k]
			low++
		} else {
			row.To[high], row.Rate[high] = to, b.pending.Rate[k]
			high--
		}
	}
	b.pending = Row{b.pending.To[:0], b.pending.Rate[:0]}
	if len(b.Graph) == cap(b.Graph) {
		b.Graph = append(make(Graph, 0, 2*len(b.Graph)+16), b.Graph...)
	}
	b.Graph = append(b.Graph, row)
	b.Edges += size
}

func (g Graph) edges() (count int) {
	for _, row := range g {
		count += len(row.To)
	}
	return count
}

func (g Graph) totals() []float64 {
	totals := make([]float64, len(g))
	for i, row := range g {
		totals[i] = row.Total()
	}
	return totals
}

// project starts a graph from the rows of states, in which state i is numbered number[i].
func (g Graph) project(states, number []int32) *Builder {
	b := &Builder{Graph: make(Graph, 0, len(states)+1)}
	for _, i := range states {
		for k, to := range g[i].To {
			b.Add(number[to], g[i].Rate[k])
		}
		b.EndRow()
	}
	return b
}

// entering counts the transitions into each state.
func (g Graph) entering() []int32 {
	counts := make([]int32, len(g))
	for _, row := range g {
		for _, to := range row.To {
			counts[to]++
		}
	}
	return counts
}

// reversed turns every transition round.
func (g Graph) reversed() Graph {
	edges := g.edges()
	free := Row{make([]int32, edges), make([]float64, edges)}
	reversed := make(Graph, len(g))
	for i, size := range g.entering() {
		reversed[i] = Row{free.To[:0:size], free.Rate[:0:size]}
		free = Row{free.To[size:], free.Rate[size:]}
	}
	for i, row := range g {
		for k, to := range row.To {
			back := &reversed[to]
			back.To, back.Rate = append(back.To, int32(i)), append(back.Rate, row.Rate[k])
		}
	}
	return reversed
}

// outwards lists the states by their least number of steps from state 0, which must reach them all.
// It also counts the states at each distance.
func (g Graph) outwards() (order []int32, widths []int) {
	seen := make([]bool, len(g))
	seen[0], order = true, append(make([]int32, 0, len(g)), 0)
	for head := 0; head < len(order); {
		widths = append(widths, len(order)-head)
		for end := len(order); head < end; head++ {
			for _, to := range g[order[head]].To {
				if !seen[to] {
					seen[to], order = true, append(order, to)
				}
			}
		}
	}
	return order, widths
}
