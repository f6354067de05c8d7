package graph

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/krylov"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// mostTransientWork bounds the multiplications of one transient.
const mostTransientWork = 1e12

// stepper moves a distribution by one step of the chain I + Q/rate.
type stepper struct {
	Graph
	rate float64
	stay []float64
}

// uniformised steps at the rate of the fastest state. If that is 0, it cannot step.
func (g Graph) uniformised() stepper {
	stay := g.totals()
	rate := slices.Max(stay)
	for i, total := range stay {
		stay[i] = (rate - total) / rate
	}
	return stepper{g, rate, stay}
}

func (s stepper) step(dst, x []float64) {
	for i, p := range x {
		dst[i] = p * s.stay[i]
	}
	root := 1 / math.Sqrt(s.rate) // 1/rate itself may overflow or be subnormal
	for i, row := range s.Graph {
		if p := x[i]; p > tiny { // smaller ones would soon be subnormal, which is slow
			for k, to := range row.To {
				dst[to] += p * (row.Rate[k] * root * root)
			}
		}
	}
}

// AfterSteps is the distribution of a discrete-time chain that started in state 0. Stay holds the diagonal.
func (g Graph) AfterSteps(ctx context.Context, stay []float64, steps float64) ([]float64, error) {
	s := stepper{g, 1, stay}
	squaring, err := g.chooseSquaring(steps)
	if err != nil {
		return nil, err
	}
	if squaring {
		return s.power(ctx, 1, []float64{1}, steps)
	}
	return s.mix(ctx, 0, int(steps), []float64{1})
}

// AfterTime is the distribution of a continuous-time chain that started in state 0, by
// uniformisation: the number of steps at the fastest state's rate is Poisson.
func (g Graph) AfterTime(ctx context.Context, time float64) ([]float64, error) {
	s := g.uniformised()
	mean := s.rate * time
	if s.rate == 0 {
		return []float64{1}, nil
	}
	squaring, err := g.chooseSquaring(mean)
	if err != nil {
		return nil, err
	}
	if squaring {
		pieces := piecesOf(mean)
		first, weights := poisson(mean / pieces)
		return s.power(ctx, first, weights, pieces)
	}
	first, weights := poisson(mean)
	return s.mix(ctx, 0, first, weights)
}

// piecesOf is a power of two that leaves each piece of so many steps about one.
func piecesOf(steps float64) float64 { return math.Exp2(min(math.Ceil(math.Log2(steps)), 1023)) }

// chooseSquaring says whether squaring the matrix is cheaper than taking each step.
func (g Graph) chooseSquaring(steps float64) (bool, error) {
	n, perStep := float64(len(g)), float64(g.edges()+len(g))
	stepping, squaring := steps*perStep, n*n*n*math.Log2(steps+2)+40*n*perStep
	if !(min(stepping, squaring) <= mostTransientWork) {
		return false, fmt.Errorf("%.3g steps of a chain of %d states would take hours; ask for an earlier time, or use Solve for the long run", steps, len(g))
	}
	return squaring < stepping, nil
}

// poisson gives the probabilities of first, first+1, … events, leaving out less than 1e-30.
// It works outwards from the mode, because exp(-mean) underflows.
func poisson(mean float64) (first int, weights []float64) {
	const negligible = 1e-35
	mode := int(mean)
	first = mode
	for w := 1.0; first > 0 && w > negligible; first-- {
		w *= float64(first) / mean
		weights = append(weights, w)
	}
	slices.Reverse(weights)
	for k, w := mode, 1.0; w > negligible || k == 1 && w > 0; k++ {
		weights = append(weights, w)
		w *= mean / float64(k+1)
	}
	krylov.Normalize(weights)
	return first, weights
}

// mix is the weighted sum of the distributions after first, first+1, … steps from a state.
func (s stepper) mix(ctx context.Context, from, first int, weights []float64) ([]float64, error) {
	task := progress.Start(ctx, "Following the chain")
	defer task.Done()
	n, last := len(s.Graph), first+len(weights)-1
	sum, x, next := make([]float64, n), make([]float64, n), make([]float64, n)
	x[from] = 1
	for k := 0; ctx.Err() == nil; k++ {
		if k >= first {
			addScaled(sum, weights[k-first], x)
		}
		if k == last {
			break
		}
		s.step(next, x)
		x, next = next, x
		if k%16 == 0 {
			task.Set(float64(k) / float64(last))
		}
	}
	krylov.Normalize(sum)
	return sum, ctx.Err()
}

// power applies the mixture of steps a whole number of times, by repeated squaring.
func (s stepper) power(ctx context.Context, first int, weights []float64, times float64) ([]float64, error) {
	task := progress.Start(ctx, "Following the chain")
	defer task.Done()
	n, quiet := len(s.Graph), progress.With(ctx, nil)
	a, square := newDense(n), newDense(n)
	for i := range n {
		row, err := s.mix(quiet, i, first, weights)
		if err != nil {
			return nil, err
		}
		copy(a.row(i), row)
	}
	x, next := make([]float64, n), make([]float64, n)
	x[0] = 1
	for left := times; left >= 1; left = math.Floor(left / 2) {
		if math.Mod(left, 2) == 1 {
			a.advance(next, x)
			x, next = next, x
		}
		for i := 0; i < n && left >= 2; i++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			a.advance(square.row(i), a.row(i))
		}
		a, square = square, a
		task.Set(1 - math.Log(left)/math.Log(times))
	}
	return x, nil
}

// advance sets dst to the distribution x a, rescaled so that rounding cannot compound.
func (a dense) advance(dst, x []float64) {
	clear(dst)
	for k, p := range x {
		if p > tiny {
			addScaled(dst, p, a.row(k))
		}
	}
	krylov.Normalize(dst)
}
