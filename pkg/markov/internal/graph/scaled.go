package graph

import "math"

// scaled is frac × 2^exp, because the probabilities of one chain may span far more than a
// float64 does. Unlike wide.Number it shows its exponent, and does not normalise after each step.
type scaled struct {
	frac float64
	exp  int
}

// nothing is 0, with an exponent that loses every comparison.
var nothing = scaled{0, math.MinInt / 4}

// split has a frac from 1 up to 2. The value must be finite and above 0.
func split(value float64) scaled {
	const fraction, bias, subnormal = 1<<52 - 1, 1023, 0x1p-1022
	shift := bias
	if value < subnormal {
		value, shift = value*0x1p64, bias+64
	}
	bits := math.Float64bits(value)
	return scaled{math.Float64frombits(bits&fraction | bias<<52), int(bits>>52) - shift}
}

// twoTo is 2^k, kept well inside the range of a float64.
func twoTo(k int) float64 { return math.Float64frombits(uint64(1023+min(max(k, -900), 900)) << 52) }

func (a scaled) normalised() scaled {
	if a.frac == 0 {
		return nothing
	}
	b := split(a.frac)
	return scaled{b.frac, a.exp + b.exp}
}

func (a scaled) times(b scaled) scaled { return scaled{a.frac * b.frac, a.exp + b.exp} }

func (a scaled) over(b scaled) scaled { return scaled{a.frac / b.frac, a.exp - b.exp} }

func (a scaled) plus(b scaled) scaled {
	exp := max(a.exp, b.exp)
	return scaled{a.frac*twoTo(a.exp-exp) + b.frac*twoTo(b.exp-exp), exp}
}

// float is the nearest float64, which may be 0 or +Inf.
func (a scaled) float() float64 { return math.Ldexp(a.frac, a.exp) }

// shareOf is a/whole for a part of that whole, or 0 if that is negligible.
func (a scaled) shareOf(whole scaled) float32 {
	if share := a.frac / whole.frac * twoTo(a.exp-whole.exp); share > 1e-30 {
		return float32(share)
	}
	return 0
}

// sumOf adds in pairs, so that rounding does not grow with the number of terms.
func sumOf(terms []scaled) scaled {
	if half := len(terms) / 2; half > 4 {
		return sumOf(terms[:half]).plus(sumOf(terms[half:]))
	}
	sum := nothing
	for _, term := range terms {
		sum = sum.plus(term)
	}
	return sum
}
