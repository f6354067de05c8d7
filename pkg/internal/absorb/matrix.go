// Package absorb computes with Markov chains that end: the time spent in each
// state on the way, and the distribution of the time that the whole way takes.
//
// It avoids subtraction, so small results are as accurate as large ones. That,
// and the time that gonum's mat adds to the linking of a cell, is why it has a
// matrix of its own.
package absorb

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// Matrix is a list of rows.
type Matrix [][]float64

// NewMatrix is all zeros.
func NewMatrix(rows, columns int) Matrix {
	m, store := make(Matrix, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = store[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

// tiny is where a probability is dropped, because subnormal numbers are slow.
const tiny = 1e-300

// After is the row vector x times m.
func (m Matrix) After(x []float64) []float64 {
	product := make([]float64, len(m[0]))
	m.addAfter(product, x)
	return product
}

func (m Matrix) addAfter(sum, x []float64) {
	for k, weight := range x {
		if weight > tiny {
			floats.AddScaled(sum, weight, m[k])
		}
	}
}

// AddProduct adds a × b, which have no negative entries. It stops early when ctx ends.
func (m Matrix) AddProduct(ctx context.Context, a, b Matrix) Matrix {
	for i, row := range a {
		if i%16 == 15 && ctx.Err() != nil {
			break
		}
		b.addAfter(m[i], row)
	}
	return m
}

// Times is m × b, as [Matrix.AddProduct] gives it.
func (m Matrix) Times(ctx context.Context, b Matrix) Matrix {
	return NewMatrix(len(m), len(b[0])).AddProduct(ctx, m, b)
}

// Sums has the sum of each row.
func (m Matrix) Sums() []float64 {
	sums := make([]float64, len(m))
	for i, row := range m {
		sums[i] = floats.Sum(row)
	}
	return sums
}

// Clone shares nothing with m.
func (m Matrix) Clone() Matrix {
	clone := NewMatrix(len(m), len(m[0]))
	for i, row := range m {
		copy(clone[i], row)
	}
	return clone
}

// Sojourn stands for the matrix of the mean times spent in each state from each start.
type Sojourn struct{ factors Matrix }

// Factor takes the rates between states, of which it ignores the diagonal, and
// the rates of ending. It overwrites both, and stops early when ctx ends. Each
// pivot is a sum of rates, as in Grassmann, Taksar and Heyman's elimination.
func Factor(ctx context.Context, rates Matrix, exits []float64) Sojourn {
	for k, pivot := range rates {
		if k%16 == 15 && ctx.Err() != nil {
			break
		}
		pivot[k] = exits[k] + floats.Sum(pivot[k+1:])
		for i := k + 1; i < len(rates); i++ {
			if row := rates[i]; row[k] != 0 {
				row[k] /= pivot[k]
				floats.AddScaled(row[k+1:], row[k], pivot[k+1:])
				exits[i] += row[k] * exits[k]
			}
		}
	}
	return Sojourn{rates}
}

// From overwrites the chances of starting in each state with the mean time spent in each.
func (s Sojourn) From(start []float64) []float64 {
	for k, row := range s.factors {
		start[k] /= row[k]
		floats.AddScaled(start[k+1:], start[k], row[k+1:])
	}
	return s.back(start)
}

func (s Sojourn) back(x []float64) []float64 {
	for k := len(x) - 1; k > 0; k-- {
		floats.AddScaled(x[:k], x[k], s.factors[k][:k])
	}
	return x
}

// Earned overwrites each state's rate of reward with the mean that is earned from a start there.
func (s Sojourn) Earned(rewards []float64) []float64 {
	for k, row := range s.factors {
		rewards[k] += floats.Dot(row[:k], rewards[:k])
	}
	for k := len(rewards) - 1; k >= 0; k-- {
		row := s.factors[k]
		rewards[k] = (rewards[k] + floats.Dot(row[k+1:], rewards[k+1:])) / row[k]
	}
	return rewards
}

// EarnedEach is [Sojourn.Earned] for each column. It stops early when ctx ends.
func (s Sojourn) EarnedEach(ctx context.Context, rewards Matrix) Matrix {
	for k, row := range s.factors {
		if k%16 == 15 && ctx.Err() != nil {
			return rewards
		}
		rewards.addAfter(rewards[k], row[:k])
	}
	for k := len(rewards) - 1; k >= 0 && (k%16 != 15 || ctx.Err() == nil); k-- {
		row := s.factors[k]
		rewards[k+1:].addAfter(rewards[k], row[k+1:])
		floats.Scale(1/row[k], rewards[k])
	}
	return rewards
}

// Steady is the steady state of a chain that never ends, and whose last state
// can be reached from all others. It overwrites the rates.
func Steady(ctx context.Context, rates Matrix) []float64 {
	p := make([]float64, len(rates))
	s := Factor(ctx, rates, make([]float64, len(p)))
	p[len(p)-1] = 1
	floats.Scale(1/floats.Sum(s.back(p)), p)
	return p
}
