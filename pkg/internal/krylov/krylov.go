// Package krylov solves the large linear systems behind Markov chains without
// forming their matrices.
package krylov

import (
	"context"
	"math"
)

// Problem is a system A x = b, which may be singular if it is consistent.
type Problem struct {
	// Apply sets dst to A x.
	Apply func(dst, x []float64)
	// Residual sets dst to b - A x, and returns the size that x must have
	// for that residual to count as 1. It may first adjust x.
	Residual func(dst, x []float64) (scale float64)
	// Tolerance is the relative residual, in the 1-norm, at which to stop.
	Tolerance float64
	// Steps caps the number of steps, each of which applies A twice.
	Steps int
	// Progress is told what fraction of the wanted digits has been found.
	Progress func(fraction float64)
}

// Solve improves x in place by van der Vorst's BiCGSTAB, and returns the relative
// residual that it reached. That exceeds the tolerance if the steps ran out or
// rounding stopped the progress. The only error is that of ctx.
func (p Problem) Solve(ctx context.Context, x []float64) (float64, error) {
	w := newWork(len(x))
	first, best, stalls := 0.0, math.Inf(1), 0
	for steps := 0; ; {
		// The recurrence drifts from the true residual, so each run starts from a fresh one.
		scale := p.Residual(w.r, x)
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		residual := norm(w.r) / scale
		if first == 0 {
			first = residual
		}
		if residual < best/2 {
			best, stalls = residual, 0
		} else {
			stalls++
		}
		if !(residual > p.Tolerance) || steps >= p.Steps || stalls == maxStalls {
			return residual, nil
		}
		w.restart()
		for steps < p.Steps && ctx.Err() == nil {
			steps++
			size, ok := w.step(p, x, p.Tolerance*scale/2)
			p.Progress(math.Log(first*scale/size) / math.Log(first/p.Tolerance))
			if !ok {
				break
			}
		}
	}
}

// maxStalls is how many runs in a row may fail to halve the residual.
const maxStalls = 4

// work holds the vectors and scalars of one run, under their textbook names.
type work struct {
	r, shadow, p, v, t []float64
	rho                float64
}

func newWork(n int) *work {
	vector := func() []float64 { return make([]float64, n) }
	return &work{r: vector(), shadow: vector(), p: vector(), v: vector(), t: vector()}
}

func (w *work) restart() {
	copy(w.shadow, w.r)
	copy(w.p, w.r)
	w.rho = dot(w.r, w.r)
}

// step returns the size of the new residual, and whether the run can and need go on.
func (w *work) step(p Problem, x []float64, enough float64) (size float64, more bool) {
	p.Apply(w.v, w.p)
	alpha := w.rho / dot(w.shadow, w.v)
	if !usable(alpha) {
		return norm(w.r), false
	}
	if size = advance(x, w.r, alpha, w.p, w.v); size <= enough {
		return size, false
	}

	p.Apply(w.t, w.r)
	omega := dot(w.t, w.r) / dot(w.t, w.t)
	if !usable(omega) {
		return size, false
	}
	if size = advance(x, w.r, omega, w.r, w.t); size <= enough {
		return size, false
	}

	rho := dot(w.shadow, w.r)
	beta := rho / w.rho * alpha / omega
	w.rho = rho
	for i, r := range w.r {
		w.p[i] = r + beta*(w.p[i]-omega*w.v[i])
	}
	return size, usable(beta)
}

// advance moves x along direction and r along its image, and returns the size of r.
func advance(x, r []float64, length float64, direction, image []float64) (size float64) {
	r, direction, image = r[:len(x)], direction[:len(x)], image[:len(x)]
	for i := range x {
		x[i] += length * direction[i]
		r[i] -= length * image[i]
		size += math.Abs(r[i])
	}
	return size
}

func usable(v float64) bool { return v != 0 && !math.IsNaN(v) && !math.IsInf(v, 0) }

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func norm(a []float64) (sum float64) {
	for _, v := range a {
		sum += math.Abs(v)
	}
	return sum
}

// Normalize turns x into a distribution: it drops what rounding made negative, and scales the rest to sum to 1.
func Normalize(x []float64) {
	sum := 0.0
	for i, v := range x {
		x[i] = max(v, 0)
		sum += x[i]
	}
	for i := range x {
		x[i] /= sum
	}
}
