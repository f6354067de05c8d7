package crossbar

import (
	"context"
	"fmt"
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/krylov"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// solve finds the distribution that a cycle leaves alone. At most paths modules serve at once,
// and served gives the partial states that are left of x when that many have.
func (c *cycler) solve(ctx context.Context, paths int, served func(x []float64, busy int) []float64) (Result[float64], error) {
	s := System{c.n, c.m}
	task := progress.Start(ctx, "Solving the "+s.String())
	defer task.Done()

	x := c.guess(ctx)
	tolerance := 1e-12
	if len(x) < parallelLevel {
		tolerance = 4e-15 // the last digits cost nothing here
	}
	change := func(dst, x []float64) {
		c.cycle(ctx, dst, paths, func(busy int) []float64 { return served(x, busy) })
		addScaled(dst, -1, x)
	}
	residual, err := krylov.Problem{
		// One equation also counts the total. Without that the system is singular,
		// and once only rounding is left, a step may add any multiple of the answer.
		Apply: func(dst, x []float64) {
			change(dst, x)
			total := 0.0
			for _, p := range x {
				total += p
			}
			dst[len(dst)-1] -= total
		},
		Residual: func(dst, x []float64) float64 {
			krylov.Normalize(x)
			change(dst, x)
			for i, v := range dst {
				dst[i] = -v
			}
			return 1
		},
		Tolerance: tolerance,
		Steps:     1000 + 50*c.n,
		Progress:  task.Set,
	}.Solve(ctx, x)
	if err != nil {
		return Result[float64]{}, err
	}
	if !(residual <= 1e-10) {
		return Result[float64]{}, fmt.Errorf("crossbar: the iteration for the %v stopped at a residual of %.1g; use Simulate", s, residual)
	}

	var total, bandwidth, waiting, gained, lost float64
	for first := 1; first <= c.tallest; first++ {
		busy, chance := min(first, paths), 0.0
		for _, p := range c.block(x, c.n, first) {
			chance += p
		}
		total, bandwidth, waiting = total+chance, bandwidth+float64(busy)*chance, waiting+float64(c.n-busy)*chance
		gain, loss := c.squaresDrift(first, busy)
		gained, lost = gained+gain*chance, lost+loss*chance
	}
	discrepancy := math.Abs(gained/lost - 1)
	if !(discrepancy <= 1e-9) {
		return Result[float64]{}, fmt.Errorf("crossbar: the iteration for the %v misses an exact identity by %.1g; use Simulate", s, discrepancy)
	}
	r := s.result(min(bandwidth/total, float64(paths)), waiting/total)
	r.States, r.Residual, r.Discrepancy = len(x), residual, discrepancy
	return r, nil
}

// squaresDrift is what a cycle adds on average to the sum of the squared queue lengths, and what it takes away,
// if so many modules have requests and so many of those serve. In the steady state the two are equal.
//
// A small residual can hide an error only in what changes slowly, which here is how unequal the queues are.
// The identity measures that, and owes nothing to the code of the cycle.
func (c *cycler) squaresDrift(wanted, busy int) (gain, loss float64) {
	n, m, b := float64(c.n), float64(c.m), float64(busy)
	return b * (2 + (2*n-b-1)/m), 2 * n * b / float64(wanted)
}

// guess is the product form of the diffusion approximation, which is already close.
func (c *cycler) guess(ctx context.Context) []float64 {
	x := make([]float64, c.count(c.n, c.m))
	weight := 1.0 // in proportion to C(m, busy) 2^busy
	for busy := 1; busy <= c.tallest && ctx.Err() == nil; busy++ {
		c.placements(c.block(x, c.n, busy), c.n-busy, busy, weight)
		if weight *= 2 * float64(c.m-busy) / float64(busy+1); weight > 1e100 {
			for i := range c.count(c.n, busy) {
				x[i] /= weight
			}
			weight = 1
		}
	}
	return x
}

// placements sets dst to weight times the number of ways to lay each partition of total on limit modules.
func (c *cycler) placements(dst []float64, total, limit int, weight float64) {
	if total == 0 || limit == 1 {
		dst[0] = weight
		return
	}
	for first := 1; first <= min(total, limit); first++ {
		weight *= float64(limit-first+1) / float64(first)
		c.placements(c.block(dst, total, first), total-first, first, weight)
	}
}
