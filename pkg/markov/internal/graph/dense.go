package graph

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// dense is a square matrix, by rows.
type dense struct {
	values []float64
	size   int
}

func newDense(size int) dense { return dense{make([]float64, size*size), size} }

func (a dense) row(i int) []float64 { return a.values[i*a.size:][:a.size] }

const (
	panel        = 32  // pivots whose rows stay in the cache together
	parallelRows = 192 // from here on a panel is worth sharing among cores
)

// Arithmetic on subnormal numbers is a hundred times slower, and long chains are full of tiny chances. So
// a front holds chances times certain, a pivot's row holds them plain, and both drop the
// negligible ones. Then no product of the two is subnormal.
const (
	certain    = 0x1p1000
	negligible = 1 / certain
)

// eliminate takes out the first states. It leaves each one's chance of leaving on the diagonal, and the flows
// into it below that. It returns the first trap that it meets, and whether it dropped a transition.
func (a dense) eliminate(ctx context.Context, pivots int) (trap int, dropped bool) {
	for first := 0; first < pivots && ctx.Err() == nil; first += panel {
		end := min(first+panel, pivots)
		for k := first; k < end; k++ {
			row := a.row(k)
			dropped = a.reroute(row, first, k) || dropped
			row[k] = Row{Rate: row[k+1:]}.Total()
			if row[k] < tiny*certain {
				return k, dropped
			}
			for j := k + 1; j < a.size; j++ {
				row[j] = flushed(row[j], row[k]*negligible, &dropped) / row[k]
			}
		}
		if a.size-end < parallelRows {
			dropped = a.rerouteRows(end, a.size, first, end) || dropped
			continue
		}
		var (
			workers sync.WaitGroup
			byAny   atomic.Bool
		)
		share := (a.size-end)/runtime.GOMAXPROCS(0) + 1
		for from := end; from < a.size; from += share {
			workers.Go(func() {
				if a.rerouteRows(from, min(from+share, a.size), first, end) {
					byAny.Store(true)
				}
			})
		}
		workers.Wait()
		dropped = dropped || byAny.Load()
	}
	return noState, dropped
}

// flushed is 0 in place of an entry below the least.
func flushed(entry, least float64, dropped *bool) float64 {
	if entry < least && entry > 0 {
		*dropped = true
		return 0
	}
	return entry
}

func (a dense) rerouteRows(from, to, first, end int) (dropped bool) {
	for i := from; i < to; i++ {
		dropped = a.reroute(a.row(i), first, end) || dropped
	}
	return dropped
}

// reroute passes what row sends to the pivots from first to end on to where they lead.
func (a dense) reroute(row []float64, first, end int) (dropped bool) {
	const least = negligible * certain
	k := first
	for ; k+4 <= end; k += 4 { // four at a time, to pass over the row less often
		u0, u1, u2, u3 := a.row(k), a.row(k+1), a.row(k+2), a.row(k+3)
		f0 := flushed(row[k], least, &dropped)
		f1 := flushed(row[k+1]+f0*u0[k+1], least, &dropped)
		f2 := flushed(row[k+2]+f0*u0[k+2]+f1*u1[k+2], least, &dropped)
		f3 := flushed(row[k+3]+f0*u0[k+3]+f1*u1[k+3]+f2*u2[k+3], least, &dropped)
		row[k], row[k+1], row[k+2], row[k+3] = f0, f1, f2, f3
		if f0+f1+f2+f3 > 0 {
			addFour(row[k+4:], u0[k+4:], u1[k+4:], u2[k+4:], u3[k+4:], f0, f1, f2, f3)
		}
	}
	for ; k < end; k++ {
		row[k] = flushed(row[k], least, &dropped)
		addScaled(row[k+1:], row[k], a.row(k)[k+1:])
	}
	return dropped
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
