package graph

import "math"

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
	child, sibling := make([]int32, len(f.parent)+1), make([]int32, len(f.parent))
	for i := range child {
		child[i] = noParent
	}
	for i := len(f.parent) - 1; i >= 0; i-- {
		slot := f.parent[i] + 1 // slot 0 holds the roots
		sibling[i], child[slot] = child[slot], int32(i)
	}
	type visit struct {
		node   int32
		before window
	}
	var path []visit
	sum := newExactSum(e.exponents())
	for node := child[0]; node != noParent || len(path) > 0; {
		if node == noParent {
			top := path[len(path)-1]
			unit := f.unit[top.node]
			net[top.node] = sum.since(top.before, unit)
			node, path = sibling[top.node], path[:len(path)-1]
			continue
		}
		path = append(path, visit{node, sum.read(f.unit[node])})
		if int(node) < len(e.x) {
			for _, rate := range e.out[node].Rate {
				sum.addFlow(e.x[node], e.low[node], rate, -1)
			}
			for k := e.in.start[node]; k < e.in.start[node+1]; k++ {
				from := e.in.from[k]
				sum.addFlow(e.x[from], e.low[from], e.rate(k), 1)
			}
		}
		node = child[node+1]
	}
}

// exactSum is a fixed-point number in base 2^32 that never carries. A digit has room for
// 2^31 terms, which is more than four for each transition.
type exactSum struct {
	digits []int64
	least  int // the exponent of the first digit
}

// window is the digits of a sum around one magnitude.
type window [5]int64

// netError covers up to 2^27 flows that are each wrong by 2^-100 of a unit.
const netError = 0x1p-72

func newExactSum(least, most int) exactSum {
	const margin = 256
	return exactSum{make([]int64, (most-least+2*margin)/32), least - margin}
}

// addFlow adds or subtracts x (1 + low) rate, to 100 bits, and always as the same digits.
func (s exactSum) addFlow(x scaled, low, rate float64, sign int64) {
	r := split(rate)
	high := float64(x.frac * r.frac) // the conversion keeps the compiler from fusing it
	rest := math.FMA(x.frac, r.frac, -high) + high*low
	s.add(int64(high*0x1p52), x.exp+r.exp-52, sign)
	s.add(int64(rest*0x1p108), x.exp+r.exp-108, sign)
}

func (s exactSum) add(value int64, exp int, sign int64) {
	place := uint(exp - s.least)
	digits, shift := s.digits[place/32:][:3], place%32
	upper := value >> (32 - shift)
	digits[0] += sign * int64(uint32(value<<shift))
	digits[1] += sign * int64(uint32(upper))
	digits[2] += sign * (upper >> 32)
}

// first is the lowest digit of the window whose highest holds the top of any flow of two units.
func (s exactSum) first(unit scaled) int {
	return (unit.exp+12-s.least)/32 - (len(window{}) - 1)
}

func (s exactSum) read(unit scaled) window { return window(s.digits[s.first(unit):]) }

// since is what has been added after a reading, in units.
func (s exactSum) since(before window, unit scaled) float64 {
	// The carries come first, leaving digits of either sign, so that nothing cancels in floating point.
	total, carry, weight := 0.0, int64(0), 1.0
	for k, digit := range s.read(unit) {
		digit += carry - before[k]
		carry = (digit + 1<<31) >> 32
		total, weight = total+float64(digit-carry<<32)*weight, weight*0x1p32
	}
	total += float64(carry) * weight
	return total * twoTo(32*s.first(unit)+s.least-unit.exp) / unit.frac
}
