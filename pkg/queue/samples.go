package queue

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
)

// samples are the values of a smooth density at 0, step, 2 step, …, after which it is 0.
type samples struct {
	values []float64
	step   float64
}

// at interpolates through the six nearest values, at a place counted in steps.
func (s samples) at(place float64) (value float64) {
	const points = 6
	first := min(max(int(place)-2, 0), len(s.values)-points)
	for i, divisor := range [points]float64{-120, 24, -12, 12, -24, 120} {
		term := s.values[first+i] / divisor
		for j := range points {
			if j != i {
				term *= place - float64(first+j)
			}
		}
		value += term
	}
	return max(value, 0)
}

// gauss is Gauss's rule of three points, for the integral of f over a short stretch.
func gauss(f func(float64) float64, from, length float64) float64 {
	const offset = 0.3872983346207417 // √0.15
	return length * (5*f(from+length*(0.5-offset)) + 8*f(from+length/2) + 5*f(from+length*(0.5+offset))) / 18
}

// over is the integral over part of one step.
func (s samples) over(place, length float64) float64 { return s.step * gauss(s.at, place, length) }

func (s samples) integral() (sum float64) {
	for i := range len(s.values) - 1 {
		sum += s.over(float64(i), 1)
	}
	return sum
}

// law is that of a wait with this density, or with the weight prompt none, and for a response of a service after it.
func (s samples) law(prompt float64, service phases, which span) absorb.Law {
	unhindered, waited := closedForm(0, func(float64) absorb.Split { return absorb.Split{Below: 1} }).at, s.sums()
	if which == responseTime {
		unhindered, waited = service.law(), s.thenServed(waited, service)
	}
	total := prompt + s.integral()
	return func(ctx context.Context, t float64) (absorb.Split, error) {
		first, firstErr := unhindered(ctx, t)
		second, secondErr := waited(ctx, t)
		return absorb.Split{}.Plus(prompt/total, first).Plus(1/total, second), cmp.Or(firstErr, secondErr)
	}
}

// sums gives the integrals up to a time and from it.
func (s samples) sums() absorb.Law {
	last := len(s.values) - 1
	sums := make([]absorb.Split, last+1)
	for i := range last {
		sums[i+1].Below = sums[i].Below + s.over(float64(i), 1)
		sums[last-i-1].Above = sums[last-i].Above + s.over(float64(last-i-1), 1)
	}
	return closedForm(0, func(t float64) absorb.Split {
		if t/s.step >= float64(last) {
			return sums[last]
		}
		i, place := int(t/s.step), t/s.step
		return absorb.Split{Below: sums[i].Below + s.over(float64(i), place-float64(i)), Above: sums[i+1].Above + s.over(place, float64(i+1)-place)}
	}).at
}

// thenServed is like sums for the wait and a service. It follows the weight in each phase of service, and last that of those done.
func (s samples) thenServed(sums absorb.Law, service phases) absorb.Law {
	const parts = 4 // of a step
	last, phases := len(s.values)-1, service.count()
	var place, part float64
	stepper := newRungeKutta(phases+1, func(halves int, y, dy []float64) {
		dy[phases] = service.drift(y, dy)
		starting := s.at(place + part*float64(halves)/2)
		for _, first := range service.start {
			dy[first.to] += starting * first.weight
		}
	})
	serving := [][]float64{make([]float64, phases+1)}
	after := func(i int, length float64) []float64 {
		y := slices.Clone(serving[i])
		for k := range parts {
			part, place = length/parts, float64(i)+float64(k)*length/parts
			stepper.step(y, part*s.step)
		}
		return y
	}
	for i := range last {
		serving = append(serving, after(i, 1))
	}
	left := service
	left.start = nil
	for phase, weight := range serving[last][:phases] {
		left.start = append(left.start, weighted{phase, max(weight, 1e-300)})
	}
	whole, finishing := service.law(), left.law()
	return func(ctx context.Context, t float64) (absorb.Split, error) {
		if beyond := t - float64(last)*s.step; beyond >= 0 {
			rest, err := finishing(ctx, beyond)
			return absorb.Split{Below: serving[last][phases]}.Plus(floats.Sum(serving[last][:phases]), rest), err
		}
		end := t / s.step
		y := after(int(end), end-math.Floor(end))
		waiting, err := sums(ctx, t)
		split := absorb.Split{Below: y[phases], Above: waiting.Above + floats.Sum(y[:phases])}
		if end > 1000 || split.Below > 1e-3*split.Above {
			return split, err
		}
		// A few steps miss the high powers with which many phases in a row begin to end.
		const pieces = 256
		split.Below = 0
		for k := range pieces {
			split.Below += s.step * gauss(func(place float64) float64 {
				served, failure := whole(ctx, (end-place)*s.step)
				err = cmp.Or(err, failure)
				return s.at(place) * served.Below
			}, end*float64(k)/pieces, end/pieces)
		}
		return split, err
	}
}
