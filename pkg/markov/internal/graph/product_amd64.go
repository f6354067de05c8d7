//go:build !purego

package graph

import "golang.org/x/sys/cpu"

// addProduct adds left × right to dst, which has tileRows rows and whole tiles of columns. Left has depth columns.
// No number is negative, and in all three the rows start a stride apart.
//
// It is most of the work of elimination. Go's compiler uses no vectors, and gonum's Dgemm keeps no tile in registers.
func addProduct(dst, left, right []float64, stride, depth, width int) {
	switch {
	case depth == 0:
	case cpu.X86.HasAVX2 && cpu.X86.HasFMA:
		last := (tileRows - 1) * stride
		_, _, _ = dst[last+width-1], left[last+depth-1], right[(depth-1)*stride+width-1] // assembly checks no bounds
		addProductAVX2(&dst[0], &left[0], &right[0], stride, depth, width/tileColumns)
	default:
		addProductInGo(dst, left, right, stride, depth, width)
	}
}

//go:noescape
func addProductAVX2(dst, left, right *float64, stride, depth, tiles int)
