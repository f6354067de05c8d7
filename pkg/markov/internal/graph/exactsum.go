package graph

import "math"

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
