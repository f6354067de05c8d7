package queue

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/wide"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// The chain of a phaseModel moves one level at a time, so it is solved by
// eliminating the levels from the top down. See G. Latouche and V. Ramaswami,
// "Introduction to matrix analytic methods in stochastic modeling" (1999).

// A solution may take under a minute and a gigabyte.
const (
	mostLevelWork  = 1e11
	mostLevelBytes = 1e9
	cheapWork      = 1e9
	// reductionWork is that of firstReturns, in eliminations of one level.
	reductionWork = 40
)

// levelCost counts the multiplications up to a level, or gives +Inf if they or the memory are too many.
func (m *phaseModel) levelCost(top int, repeats bool) (work float64) {
	var states, bytes float64
	for level := 0; level <= top; level++ {
		states = m.crowdCount(level) * float64(m.arrival.count())
		work += 1.5*states*states*states + 100*states*states + 5000
		if bytes += 8*states*states + 40*states + 100; work > mostLevelWork || bytes > mostLevelBytes {
			return math.Inf(1)
		}
	}
	if repeats {
		work += reductionWork * 1.5 * states * states * states
	}
	if work > mostLevelWork {
		return math.Inf(1)
	}
	return work
}

func (m *phaseModel) tooLarge(top int) error {
	return fmt.Errorf("the phases make %.7g states with %d present, and the levels up to there are too much to solve",
		min(m.crowdCount(top)*float64(m.arrival.count()), math.MaxFloat64), top)
}

// blocks has the rates within a level, and down from it.
func (m *phaseModel) blocks(level int) (within, down absorb.Matrix) {
	phases, states := m.arrival.count(), m.states(level)
	within, down = absorb.NewMatrix(states, states), absorb.NewMatrix(states, m.states(max(0, level-1)))
	m.changes(level, func(kind change, from, to int, rate float64) {
		block := down
		if kind == phaseChanged {
			block = within
		}
		for phase := range phases {
			block[from*phases+phase][to*phases+phase] += rate
		}
	})
	for from, row := range within {
		for _, move := range m.arrival.moves[from%phases] {
			row[from-from%phases+move.to] += move.weight
		}
	}
	return within, down
}

func (m *phaseModel) upBlock(level int) absorb.Matrix {
	up := absorb.NewMatrix(m.states(level), m.states(level+1))
	m.arrivals(level, func(from, to int, rate float64) { up[from][to] += rate })
	return up
}

// levels is a steady state, up to a constant factor.
type levels struct {
	shares  [][]float64   // of the states within each level
	weights []wide.Number // of each level
	top     absorb.Sojourn
}

// solveLevels eliminates from the top level down. An arrival there comes back
// as returns says, or with nil is turned away.
func (m *phaseModel) solveLevels(ctx context.Context, top int, returns absorb.Matrix) (levels, error) {
	task := progress.Start(ctx, "Solving")
	defer task.Done()
	sojourns := make([]absorb.Sojourn, top+1)
	solved := levels{shares: make([][]float64, top+1), weights: make([]wide.Number, top+1)}
	for level := top; level >= 0; level-- {
		within, down := m.blocks(level)
		if returns == nil {
			for crowd := range m.crowds(level) {
				m.renew(crowd, crowd, 1, func(from, to int, rate float64) { within[from][to] += rate })
			}
		} else {
			m.arrivals(level, func(from, to int, rate float64) { floats.AddScaled(within[from], rate, returns[to]) })
		}
		if level == 0 {
			solved.shares[0], solved.weights[0] = absorb.Steady(ctx, within), wide.Of(1)
		} else {
			sojourns[level] = absorb.Factor(ctx, within, down.Sums())
			returns = sojourns[level].EarnedEach(ctx, down)
		}
		if err := ctx.Err(); err != nil {
			return levels{}, err
		}
		task.Set(1 - float64(level)/float64(top+1))
	}
	for level := 1; level <= top; level++ {
		times := sojourns[level].From(m.inflow(level, solved.shares[level-1]))
		total := floats.Sum(times)
		if !(total > 0 && total <= math.MaxFloat64) {
			return levels{}, errors.New("the rates are too far apart for a float64")
		}
		floats.Scale(1/total, times)
		solved.shares[level], solved.weights[level] = times, solved.weights[level-1].Times(wide.Of(total))
	}
	solved.top = sojourns[top]
	return solved, nil
}

// inflow is the rate of arrivals into each state of a level.
func (m *phaseModel) inflow(level int, below []float64) []float64 {
	flows := make([]float64, m.states(level))
	m.arrivals(level-1, func(from, to int, rate float64) { flows[to] += below[from] * rate })
	return flows
}

// firstReturns gives the state in which the chain first comes down from a level
// with a queue, where all such levels are alike. This is logarithmic reduction:
// each round watches only every other level of the round before.
func (m *phaseModel) firstReturns(ctx context.Context) (absorb.Matrix, error) {
	within, down := m.blocks(m.servers + 1)
	up := m.upBlock(m.servers + 1)
	var returns, notYet absorb.Matrix
	for range 64 {
		exits := up.Sums()
		floats.Add(exits, down.Sums())
		sojourn := absorb.Factor(ctx, within, exits)
		up, down = sojourn.EarnedEach(ctx, up), sojourn.EarnedEach(ctx, down)
		if returns == nil {
			returns, notYet = down.Clone(), up
		} else {
			returns, notYet = returns.AddProduct(ctx, notYet, down), notYet.Times(ctx, up)
		}
		if ctx.Err() != nil || slices.Max(notYet.Sums()) < 1e-30 {
			return returns, ctx.Err()
		}
		within, up, down = up.Times(ctx, down).AddProduct(ctx, down, up), up.Times(ctx, up), down.Times(ctx, down)
	}
	return nil, errTooNearSaturation
}

var errTooNearSaturation = errors.New("the load is so near 1 that rounding would spoil the answer")

func sumWide(weights []wide.Number) (total wide.Number) {
	for _, weight := range weights {
		total = total.Plus(weight)
	}
	return total
}

// reachesFarEnough is whether levels that stop short of the capacity leave out too little to matter.
func (m *phaseModel) reachesFarEnough(solved levels) bool {
	top := len(solved.weights) - 1
	from, negligible := 0, 1e-22 // which leaves six digits in a tail of 1e-16
	switch {
	case top > m.servers:
		from = m.servers + 1
	case m.servers != Infinite:
		negligible = 1e-300 // so that the chance of waiting is 0 in a float64
	}
	return solved.weights[top].Over(sumWide(solved.weights[from:])).Float() < negligible
}

// solveEnough solves as many levels as matter. With repeats, the last stands for all above it.
func (m *phaseModel) solveEnough(ctx context.Context, q General) (solved levels, repeats bool, err error) {
	last := q.Capacity
	switch {
	case q.lossless():
		last = q.Servers
	case last == 0:
		last = Infinite
	}
	top := int(min(q.offered()+12*math.Sqrt(q.offered())+32, 1e12))
	if m.levelCost(min(last, cheapWork/5000), false) < cheapWork {
		top = last
	} else if top >= q.Servers {
		top = q.Servers + 32
	}
	for {
		top = min(top, last)
		if repeats = q.lossless() && top == last; math.IsInf(m.levelCost(top, repeats), 1) {
			return levels{}, false, m.tooLarge(top)
		}
		m.listSpreads(top)
		var returns absorb.Matrix
		if repeats {
			if returns, err = m.firstReturns(ctx); err != nil {
				return levels{}, false, err
			}
		}
		if solved, err = m.solveLevels(ctx, top, returns); err != nil || top == last || m.reachesFarEnough(solved) {
			return solved, repeats, err
		}
		if top > q.Servers {
			top += top - q.Servers
		} else {
			top = min(top+top/2, min(q.Servers, Infinite-32)+32)
		}
	}
}
