package graph

import (
	"context"
	"errors"
	"math"
)

// Method says how an irreducible chain is solved.
type Method int

const (
	// Cheapest is elimination unless iteration is much cheaper. Each stands in if the other fails.
	Cheapest Method = iota
	// Elimination never iterates, and may take far more time and memory.
	Elimination
)

// Solution is a distribution over the states.
type Solution struct {
	P        []float64
	Iterated bool    // some part came from the iteration
	Bound    float64 // on the relative error that the iteration left in any number
}

// LongRun is the share of time spent in each state, starting from state 0, which must reach them all.
func (g Graph) LongRun(ctx context.Context, classes Classes, method Method) (Solution, error) {
	if len(classes.Closed[0]) == len(g) {
		return g.distribution(ctx, method)
	}
	all := Solution{P: make([]float64, len(g))}
	weights := []float64{1}
	if len(classes.Closed) > 1 {
		absorbed, err := g.absorb(ctx, classes, method)
		if err != nil {
			return Solution{}, err
		}
		all.Iterated, all.Bound, weights = absorbed.Iterated, absorbed.Bound, make([]float64, len(classes.Closed))
		for i, class := range classes.Of {
			if class != Transient {
				weights[class] += absorbed.P[i]
			}
		}
	}
	number, ofWeights := make([]int32, len(g)), all.Bound
	for class, members := range classes.Closed {
		if len(members) == 1 {
			all.P[members[0]] = weights[class]
			continue
		}
		for k, i := range members {
			number[i] = int32(k)
		}
		within, err := g.project(members, number).Graph.distribution(ctx, method)
		if err != nil {
			return Solution{}, err
		}
		all.Iterated, all.Bound = all.Iterated || within.Iterated, max(all.Bound, ofWeights+within.Bound+ofWeights*within.Bound)
		for k, i := range members {
			all.P[i] = weights[class] * within.P[k]
		}
	}
	return all, nil
}

func (g Graph) distribution(ctx context.Context, method Method) (Solution, error) {
	w, err := g.stationary(ctx, method, noState)
	if err != nil {
		return Solution{}, err
	}
	p, total := make([]float64, len(g)), sumOf(w.x)
	for i, x := range w.x {
		p[i] = x.over(total).float()
	}
	return Solution{p, w.iterated, w.bound}, nil
}

// Absorption says how the chain leaves its transient states. P is where it first enters a closed class.
type Absorption struct {
	Solution
	Time []float64 // the mean time spent in each state until then
}

// Absorb follows the chain from state 0, which must reach all states.
func (g Graph) Absorb(ctx context.Context, classes Classes, method Method) (Absorption, error) {
	a, err := g.absorb(ctx, classes, method)
	switch total := (Row{Rate: a.Time}).Total(); {
	case err != nil || classes.Of[0] != Transient:
	case total > 1e280:
		return Absorption{}, errors.New("the mean time to get there is beyond 1e280; choose a nearer target, or a longer unit of time")
	case total < 1e-310:
		return Absorption{}, errors.New("the mean time to get there is below 1e-310; use a shorter unit of time")
	}
	return a, err
}

// absorb gives the right chances even where the times are beyond a float64.
//
// It sends the absorbed chain back to its start, through one extra
// state. The steady state of that loop is proportional to the times wanted,
// so they are as accurate as any steady state, however rare absorption is.
func (g Graph) absorb(ctx context.Context, classes Classes, method Method) (Absorption, error) {
	a := Absorption{Solution{P: make([]float64, len(g))}, make([]float64, len(g))}
	if classes.Of[0] != Transient {
		a.P[0] = 1
		return a, nil
	}
	var transient []int32
	number := make([]int32, len(g))
	for i, class := range classes.Of {
		if class == Transient {
			number[i], transient = int32(len(transient)), append(transient, int32(i))
		}
	}
	extra := int32(len(transient))
	for i, class := range classes.Of {
		if class != Transient {
			number[i] = extra
		}
	}
	b := g.project(transient, number)
	restart := g[0].Total() // any rate would do; this one keeps the chain's unit of time
	b.Add(0, restart)
	b.EndRow()
	loop, err := b.Graph.stationary(ctx, method, extra)
	if err != nil {
		return Absorption{}, err
	}
	a.Iterated, a.Bound = loop.iterated, loop.bound
	rounds := loop.x[extra].times(split(restart))
	for k, i := range transient {
		time := loop.x[k].over(rounds)
		a.Time[i] = time.float()
		for e, to := range g[i].To {
			if number[to] == extra {
				a.P[to] += time.times(split(g[i].Rate[e])).float()
			}
		}
	}
	return a, nil
}

// Residual is the share of the flow between states that x leaves unbalanced.
func (g Graph) Residual(x []float64) float64 {
	totals, largest := g.totals(), 0.0
	for i, p := range x {
		largest = max(largest, p*totals[i])
	}
	if largest < tiny {
		return 0
	}
	net, flow := make([]float64, len(g)), 0.0
	for i, row := range g {
		p := x[i] / largest // so that no sum overflows
		net[i], flow = net[i]-p*totals[i], flow+p*totals[i]
		for k, to := range row.To {
			net[to] += p * row.Rate[k]
		}
	}
	sum := 0.0
	for _, v := range net {
		sum += math.Abs(v)
	}
	return sum / flow
}
