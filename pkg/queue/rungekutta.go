package queue

import "gonum.org/v1/gonum/floats"

// rungeKutta takes classical steps of the fourth order. Its slope is told how many half steps it is from the start.
type rungeKutta struct {
	slope            func(halves int, y, dy []float64)
	sum, trial, rate []float64
}

func newRungeKutta(size int, slope func(halves int, y, dy []float64)) *rungeKutta {
	return &rungeKutta{slope, make([]float64, size), make([]float64, size), make([]float64, size)}
}

func (r *rungeKutta) step(y []float64, length float64) {
	copy(r.sum, y)
	copy(r.trial, y)
	for stage, weight := range [4]float64{1, 2, 2, 1} {
		clear(r.rate)
		r.slope((stage+1)/2, r.trial, r.rate)
		floats.AddScaled(r.sum, length*weight/6, r.rate)
		floats.AddScaledTo(r.trial, y, length*float64((stage+2)/2)/2, r.rate)
	}
	copy(y, r.sum)
}
