package graph

import (
	"math"
	"slices"
	"sync"
)

// A cycle corrects an estimate on every level: a Gauss–Seidel sweep, a correction to each group
// from the next level, and a sweep back. It comes in two forms. Far from the answer a correction is a
// factor, which keeps the weights positive. Near it a correction is a small relative change, which has
// digits far beyond those of the weights.
//
// In both, the next level is told how each transition between groups has changed, and not each state's
// imbalance: the sum of those over a regime would lose the flow across its barrier in rounding.

// strategy says how bold a cycle is.
type strategy struct {
	sweeps      int     // on each level, before and after its correction
	smallGroups bool    // which make more levels, each closer to the one before
	damping     float64 // the share of a correction that is applied
}

// strategies are tried in turn, and then again from the top. Where flows run one way down a long
// slope, the corrections of bold cycles overshoot, and more sweeps or less correction calm them.
var strategies = []strategy{{2, false, 1}, {8, true, 1}, {8, false, 1}, {3, true, 1}, {16, true, 0.8}, {32, true, 1}, {48, true, 0.6}}

// limited keeps a factor where products of a few cannot overflow. NaN becomes the least.
func limited(factor float64) float64 {
	const most = 1e50
	if factor > most {
		return most
	}
	if factor > 1/most {
		return factor
	}
	return 1 / most
}

// scaleCycle improves value, as factors. A state's term is its surplus, after the shifts of its outflow.
func (l *level) scaleCycle(s strategy) {
	for k := range s.sweeps {
		l.sweep(l.scaleSweep, k%2 == 1)
	}
	if c := l.coarse; c != nil {
		l.passOn(true)
		clear(c.term)
		for k, from := range c.from {
			c.shift[k] = limited(c.shift[k])
			c.term[from] += float64(c.ofOutflow[k]) * c.shift[k]
		}
		for j, outflow := range c.term {
			c.term[j], c.value[j] = c.surplus[j]/outflow, 1
		}
		for range c.visits {
			c.scaleCycle(s)
			// Only ratios matter. Left to drift, all factors could end at the same limit.
			middle := math.Sqrt(slices.Max(c.value) * slices.Min(c.value))
			for g := range c.value {
				c.value[g] /= middle
			}
		}
		if s.damping < 1 {
			for g, factor := range c.value {
				c.value[g] = math.Pow(factor, s.damping)
			}
		}
		for i, g := range l.group {
			l.value[i] = limited(l.value[i] * c.value[g])
		}
	}
	for k := range s.sweeps {
		l.sweep(l.scaleSweep, (s.sweeps-k)%2 == 1)
	}
}

// sweep updates each state in turn. A large level goes in two halves at once, each of which sees
// the other as it was before, so the answer does not depend on the number of cores.
func (l *level) sweep(update func(value []float64, first, end, step int), backward bool) {
	part := func(value []float64, low, high int) {
		if backward {
			update(value, high-1, low-1, -1)
		} else {
			update(value, low, high, 1)
		}
	}
	if len(l.from) <= large {
		part(l.value, 0, l.size())
		return
	}
	middle, _ := slices.BinarySearch(l.start, int32(len(l.from)/2))
	l.second = append(l.second[:0], l.value...)
	var other sync.WaitGroup
	other.Go(func() { part(l.second, middle, l.size()) })
	part(l.value, 0, middle)
	other.Wait()
	copy(l.value[middle:], l.second[middle:])
}

func (l *level) scaleSweep(value []float64, j, end, step int) {
	for ; j != end; j += step {
		first, last := l.start[j], l.start[j+1]
		from, share, inflow := l.from[first:last], l.ofInflow[first:last], 0.0
		if l.shift == nil {
			inflow = gather(from, share, value)
		} else {
			for k, shift := range l.shift[first:last] {
				inflow += float64(share[k]) * shift * value[from[k]]
			}
		}
		value[j] = limited(l.term[j] * inflow)
	}
}

//go:noinline
func gather(from []int32, share []float32, value []float64) (sum float64) { // inlined, its loop runs out of registers
	share = share[:len(from)]
	for k, i := range from {
		sum += float64(share[k]) * value[i]
	}
	return sum
}

// changeCycle improves value, as relative changes. A state's term is its net inflow, after the shifts.
func (l *level) changeCycle(s strategy) {
	for k := range s.sweeps {
		l.sweep(l.changeSweep, k%2 == 1)
	}
	if c := l.coarse; c != nil {
		l.passOn(false)
		copy(c.term, c.net)
		for j := range c.term {
			first, last, inflow := c.start[j], c.start[j+1], 0.0
			from, in, out, term := c.from[first:last], c.ofInflow[first:last], c.ofOutflow[first:last], c.term
			for k, shift := range c.shift[first:last] {
				inflow += float64(in[k]) * shift
				term[from[k]] -= float64(out[k]) * shift
			}
			term[j] += inflow
		}
		clear(c.value)
		c.changeCycle(s)
		if c.visits == 2 {
			c.earlier = append(c.earlier[:0], c.value...)
			c.changeCycle(s)
			c.extrapolate()
		}
		for i, g := range l.group {
			l.value[i] += s.damping * c.value[g]
		}
	}
	for k := range s.sweeps {
		l.sweep(l.changeSweep, (s.sweeps-k)%2 == 1)
	}
}

func (l *level) changeSweep(value []float64, j, end, step int) {
	for ; j != end; j += step {
		first, last := l.start[j], l.start[j+1]
		value[j] = l.term[j] + gather(l.from[first:last], l.ofInflow[first:last], value)
	}
}

// extrapolate goes on, or back, along the second visit's step, to where a third would be shortest.
func (l *level) extrapolate() {
	centre(l.earlier)
	centre(l.value)
	var along, length float64
	for i, first := range l.earlier {
		second := l.value[i] - first
		along, length = along+second*(first-second), length+(first-second)*(first-second)
	}
	if length == 0 {
		return
	}
	further := min(max(along/length, -1), 2)
	for i, first := range l.earlier {
		l.value[i] += further * (l.value[i] - first)
	}
}

// centre subtracts the mean, since the same change to every weight is none.
func centre(values []float64) {
	mean := Row{Rate: values}.Total() / float64(len(values))
	for i := range values {
		values[i] -= mean
	}
}
