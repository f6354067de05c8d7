package graph

import (
	"context"
	"slices"
	"sync/atomic"
)

// dense is a square matrix, by rows that start a stride apart.
type dense struct {
	values       []float64
	size, stride int
}

func newDense(size int) dense { return dense{make([]float64, size*size), size, size} }

// tiled is a matrix of zeros in a buffer, with spare rows and columns that make it whole tiles.
func tiled(buffer []float64, size int) dense {
	rows, stride := tiledShape(size)
	a := dense{buffer[:rows*stride], size, stride}
	clear(a.values)
	return a
}

func tiledShape(size int) (rows, stride int) {
	return (size + tileRows - 1) / tileRows * tileRows, (size + tileColumns - 1) / tileColumns * tileColumns
}

func (a dense) row(i int) []float64 { return a.values[i*a.stride:][:a.size] }

func (a dense) from(i, j int) []float64 { return a.values[i*a.stride+j:] }

const panel = 32 // pivots whose rows stay in the cache together

// Arithmetic on subnormal numbers is a hundred times slower, and long chains are full of tiny chances. So
// a front holds chances times certain, a pivot's row holds them plain, and both drop the
// negligible ones. Then no product of the two is subnormal.
const (
	certain    = 0x1p1000
	negligible = 1 / certain
)

// eliminate takes out the first states of a tiled matrix. It leaves each one's chance of leaving on the diagonal, and
// the flows into it below that. It returns the first trap that it meets, and whether it dropped a transition.
func (a dense) eliminate(ctx context.Context, pivots int) (trap int, dropped bool) {
	for first := 0; first < pivots && ctx.Err() == nil; first += panel {
		end, band := min(first+panel, pivots), first
		for ; band < end; band += tileRows {
			dropped = a.reroute(band, first, band) || dropped
			for k := band; k < min(band+tileRows, end); k++ {
				row := a.row(k)
				row[k] = Row{Rate: row[k+1:]}.Total()
				if row[k] < tiny*certain {
					return k, dropped
				}
				for j := k + 1; j < a.size; j++ {
					row[j] = flushed(row[j], row[k]*negligible, &dropped) / row[k]
				}
				for i := k + 1; i < min(band+tileRows, a.size); i++ {
					later := a.row(i)
					later[k] = flushed(later[k], negligible*certain, &dropped)
					addScaled(later[k+1:], later[k], row[k+1:])
				}
			}
		}
		dropped = a.rerouteRest(band, first, end) || dropped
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

// rerouteRest reroutes all rows from a band on. Bands are independent, so it does not matter which core takes which.
func (a dense) rerouteRest(band, first, end int) (dropped bool) {
	const perStep = 16 // multiplications
	var byAny atomic.Bool
	rows := max(a.size-band, 0)
	inParts((rows+tileRows-1)/tileRows, rows*rows*(end-first)/perStep, func(low, high int) {
		for n := low; n < high; n++ {
			if a.reroute(band+n*tileRows, first, end) {
				byAny.Store(true)
			}
		}
	})
	return byAny.Load()
}

// reroute passes what a band of tileRows rows sends to the pivots from first to end on to where they lead.
func (a dense) reroute(band, first, end int) (dropped bool) {
	for first < end && a.sendsNothing(band, first, min(first+tileColumns, end)) {
		first += tileColumns
	}
	if first >= end {
		return false
	}
	flows, j := a.from(band, first), first
	for ; j < end; j += tileColumns { // the flow into a pivot includes what earlier ones pass on
		addProduct(a.from(band, j), flows, a.from(first, j), a.stride, j-first, tileColumns)
		dropped = a.rerouteInTile(band, j, min(tileColumns, end-j)) || dropped
	}
	if j < a.size {
		addProduct(a.from(band, j), flows, a.from(first, j), a.stride, end-first, a.stride-j)
	}
	return dropped
}

func (a dense) sendsNothing(band, first, end int) bool {
	for i := band; i < band+tileRows; i++ {
		if slices.ContainsFunc(a.from(i, first)[:end-first], func(flow float64) bool { return flow > 0 }) {
			return false
		}
	}
	return true
}

// rerouteInTile is reroute within one tile, whose first columns are pivots.
func (a dense) rerouteInTile(band, first, pivots int) (dropped bool) {
	const least = negligible * certain
	row := func(i int) *[tileColumns]float64 { return (*[tileColumns]float64)(a.from(i, first)) }
	r0, r1, r2, r3 := row(band), row(band+1), row(band+2), row(band+3)
	for k := range r0[:pivots] {
		f0, f1 := flushed(r0[k], least, &dropped), flushed(r1[k], least, &dropped)
		f2, f3 := flushed(r2[k], least, &dropped), flushed(r3[k], least, &dropped)
		r0[k], r1[k], r2[k], r3[k] = f0, f1, f2, f3
		for chances, j := row(first+k), k+1; j < tileColumns; j++ {
			p := chances[j]
			r0[j], r1[j], r2[j], r3[j] = r0[j]+f0*p, r1[j]+f1*p, r2[j]+f2*p, r3[j]+f3*p
		}
	}
	return dropped
}
