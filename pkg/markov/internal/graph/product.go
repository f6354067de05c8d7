package graph

// A tile is the part of a matrix that addProduct holds in registers.
const tileRows, tileColumns = 4, 8

// addProductInGo is addProduct for any processor.
func addProductInGo(dst, left, right []float64, stride, depth, width int) {
	for i := range tileRows {
		row, f, k := dst[i*stride:][:width], left[i*stride:][:depth], 0
		for ; k+4 <= depth; k += 4 { // four at a time, to pass over the row less often
			if u := right[k*stride:]; f[k]+f[k+1]+f[k+2]+f[k+3] > 0 {
				addFour(row, u, u[stride:], u[2*stride:], u[3*stride:], f[k], f[k+1], f[k+2], f[k+3])
			}
		}
		for ; k < depth; k++ {
			addScaled(row, f[k], right[k*stride:])
		}
	}
}

//go:noinline
func addFour(dst, u0, u1, u2, u3 []float64, f0, f1, f2, f3 float64) { // inlined, its loop runs out of registers
	u0, u1, u2, u3 = u0[:len(dst)], u1[:len(dst)], u2[:len(dst)], u3[:len(dst)]
	for j := range dst {
		dst[j] += (f0*u0[j] + f1*u1[j]) + (f2*u2[j] + f3*u3[j])
	}
}

func addScaled(dst []float64, factor float64, src []float64) {
	if factor == 0 {
		return
	}
	for j, v := range src[:len(dst)] {
		dst[j] += factor * v
	}
}
