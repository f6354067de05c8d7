package markov

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// DiscreteMatrix is the chain that goes from state i to state j with probability p[i][j]. It starts in state 0.
func DiscreteMatrix(p [][]float64) Chain[int] { return fromMatrix(p, false) }

// ContinuousMatrix is the chain that goes from state i to state j at rate q[i][j]. It starts in
// state 0. A diagonal entry is either 0 or, as in a generator, minus the sum of the rest of its row.
func ContinuousMatrix(q [][]float64) Chain[int] { return fromMatrix(q, true) }

func fromMatrix(matrix [][]float64, continuous bool) Chain[int] {
	rows := make([][]float64, len(matrix))
	c := Discrete(0, func(i int, to func(int, float64)) {
		for j, weight := range rows[i] {
			if weight != 0 {
				to(j, weight)
			}
		}
	})
	r := c.rules
	r.continuous, r.rows = continuous, len(matrix)
	if len(matrix) == 0 {
		r.err = errors.New("markov: the matrix has no rows; it needs at least 1")
	}
	for i := 0; i < len(matrix) && r.err == nil; i++ {
		rows[i] = slices.Clone(matrix[i])
		r.err = checkRow(rows[i], i, len(matrix), continuous)
	}
	return c
}

// checkRow also clears the diagonal of a generator.
func checkRow(row []float64, i, size int, continuous bool) error {
	if len(row) != size {
		return fmt.Errorf("markov: row %d of the matrix has %d entries; it must have %d, one for each row", i, len(row), size)
	}
	diagonal, sum := row[i], 0.0
	if continuous {
		row[i] = 0
	}
	for j, weight := range row {
		if !validWeight(weight) && !(leastWeight(continuous) <= weight && weight < 0) {
			return weightError(continuous, i, j, weight)
		}
		sum += weight
	}
	if continuous && diagonal != 0 && !(math.Abs(sum+diagonal) <= slack*sum) {
		return fmt.Errorf("markov: the diagonal entry of row %d is %v; it must be 0 or %v, minus the sum of the other rates", i, diagonal, -sum)
	}
	if !continuous && math.Abs(sum-1) > slack {
		return sumError(i, sum)
	}
	return nil
}
