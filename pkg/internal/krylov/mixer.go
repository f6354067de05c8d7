package krylov

import "math"

// Mixer speeds up an iteration x ← g(x) by Anderson's method: it takes the combination of the
// latest results whose steps g(x) - x cancel best. For a linear g that is GMRES with a short memory.
type Mixer struct {
	result, step []float64 // the latest
	// The differences between successive results and steps. They only choose a direction, so single precision will do.
	results, steps [][]float32
	products       [][]float64 // of the steps with each other
	calls          int
}

// NewMixer remembers depth differences of vectors of a size.
func NewMixer(size, depth int) *Mixer {
	m := &Mixer{result: make([]float64, size), step: make([]float64, size)}
	for range depth {
		m.results, m.steps = append(m.results, make([]float32, size)), append(m.steps, make([]float32, size))
		m.products = append(m.products, make([]float64, depth))
	}
	return m
}

// Forget starts a new iteration.
func (m *Mixer) Forget() { m.calls = 0 }

// Mix replaces x by the next point to try, given result = g(x).
func (m *Mixer) Mix(x, result []float64) {
	known, newest := min(m.calls, len(m.steps)), max(m.calls-1, 0)%len(m.steps)
	m.calls++
	results, steps := m.results[newest], m.steps[newest]
	for i, r := range result {
		step := r - x[i]
		results[i], steps[i] = float32(r-m.result[i]), float32(step-m.step[i])
		m.result[i], m.step[i], x[i] = r, step, r
	}
	weights := make([]float64, known)
	for k := range known {
		var product, along float64
		for i, v := range m.steps[k] {
			product, along = product+float64(v)*float64(steps[i]), along+float64(v)*m.step[i]
		}
		m.products[k][newest], m.products[newest][k], weights[k] = product, product, along
	}
	m.fit(weights)
	for k, weight := range weights {
		if usable(weight) {
			for i, v := range m.results[k] {
				x[i] -= weight * float64(v)
			}
		}
	}
}

// fit solves the normal equations in place, and gives no weight to a step that the others nearly repeat.
func (m *Mixer) fit(b []float64) {
	a := make([][]float64, len(b))
	for k := range a {
		a[k] = append(a[k], m.products[k][:len(b)]...)
	}
	for k, pivot := range a {
		if !(pivot[k] > 1e-10*m.products[k][k]) {
			pivot[k] = math.Inf(1)
		}
		for i := k + 1; i < len(a); i++ {
			factor := a[i][k] / pivot[k]
			for j := k + 1; j < len(a); j++ {
				a[i][j] -= factor * pivot[j]
			}
			b[i] -= factor * b[k]
		}
	}
	for k := len(b) - 1; k >= 0; k-- {
		b[k] = (b[k] - dot(a[k][k+1:], b[k+1:])) / a[k][k]
	}
}
