package absorb

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Split is the chance that a time does not exceed some bound, and that it does.
// Each is computed by itself, because 1 minus the other may have no digits.
type Split struct{ Below, Above float64 }

// Plus adds a weighted part of a mixture.
func (s Split) Plus(weight float64, part Split) Split {
	return Split{s.Below + weight*part.Below, s.Above + weight*part.Above}
}

// Law is the distribution of a time. It takes a finite t that is not negative.
type Law func(ctx context.Context, t float64) (Split, error)

// Exponential has the mean 1/rate.
func Exponential(rate, t float64) Split { return Split{-math.Expm1(-rate * t), math.Exp(-rate * t)} }

// TwoStages is the sum of two exponential times, whose rates may be close or equal.
func TwoStages(rate1, rate2, t float64) Split {
	slow, fast := min(rate1, rate2)*t, max(rate1, rate2)*t
	if slow > 800 {
		return Split{1, 0}
	}
	if fast < 1 { // the series of the lower tail
		var below float64
		for k, power, mixed, factor := 2, 1.0, 1.0, slow*fast/2; k < 25; k++ {
			below += factor * mixed
			power *= slow
			mixed, factor = mixed*fast+power, -factor/float64(k+1)
		}
		return Split{below, 1 - below}
	}
	inSecond := slow * math.Exp(-slow)
	if gap := fast - slow; gap > 0 {
		inSecond *= -math.Expm1(-gap) / gap
	}
	return Split{-math.Expm1(-slow) - inSecond, math.Exp(-slow) + inSecond}
}

// reach is how far from its mean a Poisson count has chances above 1e-300.
func reach(mean float64) float64 { return 38*math.Sqrt(mean) + 500 }

// Poisson gives the chances of first, first+1, … events, as far as they exceed
// least times the greatest. It works outwards from the mode, because exp(-mean) underflows.
func Poisson(mean, least float64) (first int, chances []float64) {
	mode := int(mean)
	first = mode
	for w := 1.0; first > 0 && w > least; first-- {
		w *= float64(first) / mean
		chances = append(chances, w)
	}
	slices.Reverse(chances)
	for k, w := mode, 1.0; w > least; k++ {
		chances = append(chances, w)
		w *= mean / float64(k+1)
	}
	floats.Scale(1/floats.Sum(chances), chances)
	return first, chances
}

// afterTicks is the law at the time of so many ticks on average, of something that ends at a tick of a Poisson clock.
func afterTicks(mean float64, after func(ticks int) Split) (s Split) {
	first, chances := Poisson(mean, tiny)
	for i, chance := range chances {
		s = s.Plus(chance, after(first+i))
	}
	return s
}

// Stages is the law of k exponential stages at one rate, with a chance in
// proportion to weights[k]. With the chance extra, one more follows at a rate
// that is no higher.
func Stages(weights []float64, rate, extra, extraRate float64) Law {
	for len(weights) > 1 && weights[len(weights)-1] == 0 {
		weights = weights[:len(weights)-1]
	}
	// The extra stage ends at each tick of the others' clock with the chance leave.
	leave, total := min(1, extraRate/rate), floats.Sum(weights)
	last, splits := len(weights)-1, make([]Split, len(weights))
	for k := last; k > 0; k-- {
		splits[k-1].Above = splits[k].Above + weights[k]/total
	}
	var ended, inExtra float64
	for k, weight := range weights {
		ended += inExtra*leave + (1-extra)*weight/total
		inExtra = inExtra*(1-leave) + extra*weight/total
		splits[k] = Split{ended, splits[k].Above + inExtra}
	}
	decay := -math.Log1p(-leave)
	beyond := func(exponent float64) Split { return Split{Below: ended}.Plus(inExtra, Exponential(1, exponent)) }
	return func(ctx context.Context, t float64) (Split, error) {
		ticks := rate * t
		if idle := ticks * (1 - leave); idle-reach(idle) > float64(last) { // only the extra stage can be left
			return beyond(extraRate*t - float64(last)*decay), nil
		}
		if ticks > 4*float64(last)+1e4 {
			return Split{1, 0}, nil
		}
		return afterTicks(ticks, func(k int) Split {
			if k <= last {
				return splits[k]
			}
			return beyond(float64(k-last) * decay)
		}), ctx.Err()
	}
}

var errOutOfRange = errors.New("the rates are beyond the range of a float64; bring them nearer to 1 and to each other")

// Quantile is the least time that the share p does not exceed. The search
// starts at guess, which need only be positive.
func (law Law) Quantile(ctx context.Context, p, guess float64) (float64, error) {
	// excess rises through 0 at the quantile. In logarithms a tail is nearly straight.
	var err error
	excess := func(t float64) float64 {
		var s Split
		if err == nil {
			s, err = law(ctx, t)
		}
		if err == nil && !(math.Abs(s.Below+s.Above-1) < 1e-6) {
			err = errOutOfRange
		}
		switch {
		case err != nil:
			return 0
		case p <= 0.5:
			return math.Log(s.Below / p)
		}
		return math.Log((1 - p) / s.Above)
	}
	const rounding = 1e-15
	low, atLow := 0.0, excess(0)
	if atLow >= -rounding {
		return 0, err
	}
	if !(guess > 0 && guess <= math.MaxFloat64) {
		return 0, errOutOfRange
	}
	high, atHigh := guess, excess(guess)
	for atHigh < 0 {
		if low, atLow, high = high, atHigh, 1.5*high; math.IsInf(high, 1) {
			return 0, errOutOfRange
		}
		atHigh = excess(high)
	}
	// False position, with the Illinois rule and a bisection at every fourth step.
	for step, side := 1, 0; high-low > 4*rounding*high && atHigh != 0; step++ {
		t := low + (high-low)*atLow/(atLow-atHigh)
		switch {
		case low == 0 && (step > 2 || !(t > 0 && t < high)):
			t = high / 16
		case step%4 == 0 || !(t > low && t < high):
			t = low + (high-low)/2
		}
		if t <= low || t >= high {
			break
		}
		switch at := excess(t); {
		case at < 0 && side < 0:
			low, atLow, atHigh = t, at, atHigh/2
		case at < 0:
			low, atLow, side = t, at, -1
		case side > 0:
			high, atHigh, atLow = t, at, atLow/2
		default:
			high, atHigh, side = t, at, 1
		}
	}
	if err != nil {
		return 0, err
	}
	return high, nil
}
