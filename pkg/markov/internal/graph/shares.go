package graph

import (
	"context"
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/krylov"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// SharesOfSteps is the mean of the distributions after 0 to steps-1 steps from state 0. Stay holds the diagonal.
func (g Graph) SharesOfSteps(ctx context.Context, stay []float64, steps float64) ([]float64, error) {
	s := stepper{g, 1, stay}
	squaring, err := g.chooseSquaring(steps)
	if err != nil {
		return nil, err
	}
	if squaring {
		return s.repeat(ctx, []float64{0, 1}, []float64{1}, steps)
	}
	return s.spread(ctx, int(steps), nil)
}

// SharesOfTime is the mean share of the time up to a positive one that is spent in each state, from state 0.
// The state after k steps of the uniformised chain counts by the chance that more than k come in that time.
func (g Graph) SharesOfTime(ctx context.Context, time float64) ([]float64, error) {
	s := g.uniformised()
	mean := s.rate * time
	if mean == 0 {
		return []float64{1}, nil
	}
	squaring, err := g.chooseSquaring(mean)
	if err != nil {
		return nil, err
	}
	if squaring && mean > 1 {
		pieces := piecesOf(mean)
		first, weights := poisson(mean / pieces)
		weights = append(make([]float64, first), weights...)
		return s.repeat(ctx, weights, chancesOfMore(weights), pieces)
	}
	first, weights := poisson(mean)
	return s.spread(ctx, first, chancesOfMore(weights))
}

// chancesOfMore sums the later weights for each. If there are none, all the time goes to the first.
func chancesOfMore(weights []float64) []float64 {
	more := make([]float64, len(weights))
	for k := len(weights) - 1; k > 0; k-- {
		more[k-1] = more[k] + weights[k]
	}
	if len(more) == 1 {
		more[0] = 1
	}
	return more
}

// spread is the weighted mean of the distributions after 0, 1, … steps: so many of weight 1, and then the rest.
func (s stepper) spread(ctx context.Context, whole int, rest []float64) ([]float64, error) {
	task := progress.Start(ctx, "Following the chain")
	defer task.Done()
	n, steps := len(s.Graph), whole+len(rest)
	sum, x, next := make([]float64, n), make([]float64, n), make([]float64, n)
	x[0] = 1
	for k := 0; k < steps && ctx.Err() == nil; k++ {
		weight := 1.0
		if k >= whole {
			weight = rest[k-whole]
		}
		addScaled(sum, weight, x)
		s.step(next, x)
		if x, next = next, x; k%16 == 0 {
			task.Set(float64(k) / float64(steps))
		}
	}
	krylov.Normalize(sum)
	return sum, ctx.Err()
}

// repeat gives the shares over a whole number of pieces, by repeated squaring. One
// piece takes k steps with the chance steps[k], and has the weight shares[k] after k.
func (s stepper) repeat(ctx context.Context, steps, shares []float64, pieces float64) ([]float64, error) {
	task := progress.Start(ctx, "Following the chain")
	defer task.Done()
	n, quiet := len(s.Graph), progress.With(ctx, nil)
	across, square := newDense(n), newDense(n)
	for i := range n {
		row, err := s.mix(quiet, i, 0, steps)
		if err != nil {
			return nil, err
		}
		copy(across.row(i), row)
	}
	span, err := s.spread(quiet, 0, shares)
	if err != nil {
		return nil, err
	}
	// A span is a power of two of pieces. Powers of one matrix commute, so each can go before the pieces done.
	total, later, done := make([]float64, n), make([]float64, n), 0.0
	for left, length := pieces, 1.0; left >= 1; left, length = math.Floor(left/2), 2*length {
		if math.Mod(left, 2) == 1 {
			if done > 0 {
				across.advance(later, total)
			}
			for i := range total {
				total[i] = span[i]*(length/(length+done)) + later[i]*(done/(length+done))
			}
			done += length
		}
		across.advance(later, span)
		addScaled(span, 1, later)
		krylov.Normalize(span)
		for i := 0; i < n && left >= 2; i++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			across.advance(square.row(i), across.row(i))
		}
		across, square = square, across
		task.Set(math.Log(2*length) / math.Log(2*pieces))
	}
	return total, nil
}
