package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Small whole numbers have exact sums in any order.
func TestProducts(t *testing.T) {
	const stride = 5 * tileColumns
	random := rand.New(rand.NewPCG(1, 3))
	matrix := func(rows int) []float64 {
		values := make([]float64, rows*stride)
		for i := range values {
			values[i] = float64(random.IntN(2) * random.IntN(100))
		}
		return values
	}
	for depth := range panel + 1 {
		for width := tileColumns; width <= stride; width += tileColumns {
			before, left, right := matrix(tileRows+1), matrix(tileRows), matrix(depth)
			want := slices.Clone(before)
			for i := range tileRows {
				for j := range width {
					for k := range depth {
						want[i*stride+j] += left[i*stride+k] * right[k*stride+j]
					}
				}
			}
			quick, plain := slices.Clone(before), slices.Clone(before)
			addProduct(quick, left, right, stride, depth, width)
			addProductInGo(plain, left, right, stride, depth, width)
			if !slices.Equal(quick, want) || !slices.Equal(plain, want) {
				t.Fatalf("depth %d, width %d: got %v, and in Go %v; want %v", depth, width, quick, plain, want)
			}
		}
	}
}
