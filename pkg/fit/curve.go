package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// curve is Gunther's law in the form N / throughput = c[0] + c[1]·N + c[2]·N·(N-1).
// The law's bounds on its parameters then say only that no coefficient is negative.
type curve [3]float64

func terms(load float64) curve { return curve{1, load, load * (load - 1)} }

func (c curve) at(load float64) float64 { return load / (c[0] + load*(c[1]+c[2]*(load-1))) }

func (c curve) single() float64     { return 1 / (c[0] + c[1]) }
func (c curve) contention() float64 { return c[1] / max(c[0]+c[1], math.SmallestNonzeroFloat64) }
func (c curve) coherence() float64  { return c[2] * c.single() }

func (c curve) peakLoad() float64 {
	if c[2] == 0 {
		return math.Inf(1)
	}
	return max(1, math.Sqrt(c[0]/c[2]))
}

func (c curve) peakThroughput() float64 {
	if c[2] == 0 {
		return 1 / c[1]
	}
	return c.at(c.peakLoad())
}

// squares is the weighted sum of squared errors.
func (data levels) squares(c curve) (sum float64) {
	for _, l := range data {
		fit := c.at(l.load)
		if !(fit > 0) { // below the load 1, the law has a pole
			return math.Inf(1)
		}
		sum += l.weight * (l.scatter + l.count*(l.mean-fit)*(l.mean-fit))
	}
	return sum
}

// linearised is the least-squares problem for the coefficients, to first order about the
// given throughputs. Its columns are divided by their lengths, which differ by powers of the load.
func (data levels) linearised(about func(level) float64) (design *mat.Dense, target *mat.VecDense, lengths curve) {
	design, target = mat.NewDense(len(data), len(lengths), nil), mat.NewVecDense(len(data), nil)
	for i, l := range data {
		fit, root := about(l), math.Sqrt(l.weight*l.count)
		target.SetVec(i, root*(2*fit-l.mean))
		for j, term := range terms(l.load) {
			design.Set(i, j, root*fit*fit/l.load*term)
			lengths[j] = math.Hypot(lengths[j], design.At(i, j))
		}
	}
	design.Apply(func(_, j int, value float64) float64 { return value / lengths[j] }, design)
	return design, target, lengths
}

// solveLinearised keeps the coefficients from being negative by trying each set of them that may be above 0.
func (data levels) solveLinearised(about func(level) float64) (best curve) {
	design, target, lengths := data.linearised(about)
	least := math.Inf(1)
	for _, free := range [][]int{{0, 1, 2}, {0, 1}, {0, 2}, {1, 2}, {0}, {1}} {
		columns := mat.NewDense(len(data), len(free), nil)
		for k, j := range free {
			columns.SetCol(k, mat.Col(nil, j, design))
		}
		var solution, residual mat.VecDense
		if solution.SolveVec(columns, target) != nil || floats.Min(solution.RawVector().Data) < 0 {
			continue
		}
		residual.MulVec(columns, &solution)
		residual.SubVec(&residual, target)
		if norm := residual.Norm(2); norm < least {
			least, best = norm, curve{}
			for k, j := range free {
				best[j] = solution.AtVec(k) / lengths[j]
			}
		}
		if len(free) == len(best) {
			break
		}
	}
	return best
}

// leastSquares takes Gauss-Newton steps from three starts: the linear fit to the
// measurements, and the straight and the flat line through the highest of them.
func (data levels) leastSquares() curve {
	top := data[0]
	for _, l := range data {
		if l.mean > top.mean {
			top = l
		}
	}
	best := data.descend(curve{0, 1 / top.mean, 0})
	for _, start := range []curve{{top.load / top.mean, 0, 0}, data.solveLinearised(func(l level) float64 { return l.mean })} {
		if c := data.descend(start); data.squares(c) < data.squares(best) {
			best = c
		}
	}
	// A coefficient that is only rounding would put a peak where there is none.
	first, last := data[0].load, data[len(data)-1].load
	for j := range best {
		if share := func(load float64) float64 { return math.Abs(best[j]*terms(load)[j]) * best.at(load) / load }; max(share(first), share(last)) < 1e-11 {
			best[j] = 0
		}
	}
	return best
}

func (data levels) descend(c curve) curve {
	squares := data.squares(c)
	for step := 0; step < 200 && !math.IsInf(squares, 1); step++ {
		next := data.solveLinearised(func(l level) float64 { return c.at(l.load) })
		for halvings := 0; halvings < 30 && !(data.squares(next) < squares); halvings++ {
			for j := range next {
				next[j] = (next[j] + c[j]) / 2
			}
		}
		lower := data.squares(next)
		if !(lower < squares) {
			break
		}
		if c = next; lower > squares*(1-1e-14) {
			break
		}
		squares = lower
	}
	return c
}
