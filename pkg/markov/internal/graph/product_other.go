//go:build !amd64 || purego

package graph

func addProduct(dst, left, right []float64, stride, depth, width int) {
	addProductInGo(dst, left, right, stride, depth, width)
}
