package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat/distuv"
)

const confidence = 0.95

// region is the curves whose squared errors are not significantly above the
// least. The range of a quantity over it is that quantity's profile-likelihood
// interval, which respects the law's bounds and can reach to +Inf.
type region struct {
	data levels
	best curve

	limit float64   // on the sum of squares
	axes  [3]curve  // of the ellipsoid that the region would be if the law were linear
	rim   []heading // evenly spread
}

// heading is a direction from the best curve, in the region's axes, and where it leaves the region.
type heading struct {
	direction [3]float64
	end       curve
}

// plausibleRegions gives a region for noise of one size at all loads, and one for noise
// in proportion to throughput, the likelier first. Either alone covers too seldom when the
// other is true, so one is left out only if the measurements speak clearly against it.
func plausibleRegions(data levels, plain curve) []*region {
	const clearly = 2 // in log-likelihood
	relative, fit := slices.Clone(data), plain
	for range 4 {
		for i, l := range relative {
			relative[i].weight = 1 / (fit.at(l.load) * fit.at(l.load))
		}
		fit = relative.leastSquares()
	}
	regions := []*region{{data: data, best: plain}, {data: relative, best: fit}}
	lead := regions[0].logLikelihood() - regions[1].logLikelihood()
	if lead < 0 {
		slices.Reverse(regions)
	}
	if math.Abs(lead) > clearly {
		regions = regions[:1]
	}
	for _, r := range regions {
		r.survey()
	}
	return regions
}

func (r *region) logLikelihood() float64 {
	sum := -r.data.count() / 2 * math.Log(r.data.squares(r.best))
	for _, l := range r.data {
		sum += l.count / 2 * math.Log(l.weight)
	}
	return sum
}

func (r *region) survey() {
	freedom, least := r.data.count()-float64(len(r.best)), r.data.squares(r.best)
	t := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile((1 + confidence) / 2)
	r.limit = least * (1 + t*t/freedom)

	design, _, lengths := r.data.linearised(func(l level) float64 { return r.best.at(l.load) })
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(design, mat.SVDThinV)
	svd.VTo(&v)
	for i, value := range svd.Values(nil) {
		for j := range lengths {
			r.axes[i][j] = math.Sqrt(r.limit-least) / max(value, 1e-16) * v.At(j, i) / lengths[j]
		}
	}

	const headings = 200 // on a Fibonacci spiral
	for i := range headings {
		height := (2*float64(i)+1)/headings - 1
		sin, cos := math.Sincos(2 * math.Pi * math.Phi * float64(i))
		radius := math.Sqrt(1 - height*height)
		direction := [3]float64{radius * cos, radius * sin, height}
		r.rim = append(r.rim, heading{direction, r.leave(direction)})
	}
}

// leave goes in a direction as far as the region reaches, and slides along any bound that it meets.
func (r *region) leave(direction [3]float64) curve {
	at := func(distance float64) (c curve) {
		for j := range c {
			c[j] = max(0, r.best[j]+distance*(direction[0]*r.axes[0][j]+direction[1]*r.axes[1][j]+direction[2]*r.axes[2][j]))
		}
		return c
	}
	inside, outside := 0.0, 1.0
	for outside < 1e12 && r.data.squares(at(outside)) <= r.limit {
		inside, outside = outside, 2*outside
	}
	for range 24 {
		if middle := (inside + outside) / 2; r.data.squares(at(middle)) <= r.limit {
			inside = middle
		} else {
			outside = middle
		}
	}
	return at(inside)
}

// extreme is the greatest value of a quantity in the region, or with the sign -1 the least.
func (r *region) extreme(quantity func(curve) float64, sign float64) float64 {
	farthest, start := sign*quantity(r.best), r.rim[0]
	for _, h := range r.rim {
		if sign*quantity(h.end) > sign*quantity(start.end) {
			start = h
		}
	}
	farthest = max(farthest, sign*quantity(start.end))
	if farthest == 0 || math.IsInf(farthest, 1) || r.limit == 0 {
		return sign * farthest
	}
	// The search only improves on a value that is already known, so how it ends does not matter.
	_, _ = optimize.Minimize(optimize.Problem{Func: func(direction []float64) float64 {
		value := sign * quantity(r.leave([3]float64(direction)))
		farthest = max(farthest, value)
		return -value
	}}, start.direction[:], &optimize.Settings{FuncEvaluations: 120, Converger: optimize.NeverTerminate{}}, &optimize.NelderMead{SimplexSize: 0.2})
	return sign * farthest
}
