package graph

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// landscape is an energy on a box of states, with a few wells.
type landscape struct {
	sides  []int
	energy []float64 // about 0 at the lowest
	about  string
}

func logUniform(random *rand.Rand, least, most float64) float64 {
	return least * math.Pow(most/least, random.Float64())
}

// newLandscape has 2 to 16 dimensions, 2 to 5 wells of like depth, and at most so many states.
func newLandscape(random *rand.Rand, most int) landscape {
	sides := slices.Repeat([]int{2}, 2+random.IntN(min(16, int(math.Log2(float64(most))))-1))
	size := 1 << len(sides)
	for d := 0; size/sides[d]*(sides[d]+1) <= most; d = (d + 1) % len(sides) {
		size, sides[d] = size/sides[d]*(sides[d]+1), sides[d]+1
	}
	l := landscape{sides: sides, energy: slices.Repeat([]float64{math.Inf(1)}, size)}
	wells, height, power := 2+random.IntN(4), logUniform(random, 5, 300), 0.5+1.5*random.Float64()
	for range wells {
		centre, floor := random.IntN(size), 3*random.Float64()
		for i := range l.energy {
			squares := 0.0
			l.axes(func(_, stride, side int) {
				offset := float64(i/stride%side-centre/stride%side) / float64(side-1)
				squares += offset * offset
			})
			l.energy[i] = min(l.energy[i], floor+height*math.Pow(4*squares/float64(len(sides)), power/2))
		}
	}
	roughness := []float64{0, 1, 6}[random.IntN(3)]
	for i := range l.energy {
		l.energy[i] = min(l.energy[i], 600) + roughness*random.Float64()
	}
	l.about = fmt.Sprintf("%d states, %d dimensions, %d wells, height %.0f, roughness %g", size, len(sides), wells, height, roughness)
	return l
}

func (l landscape) axes(visit func(d, stride, side int)) {
	stride := 1
	for d, side := range l.sides {
		visit(d, stride, side)
		stride *= side
	}
}

// boltzmann is the steady state of any chain whose flows are in balance at the weights exp(-energy).
func (l landscape) boltzmann() []scaled {
	x := make([]scaled, len(l.energy))
	for i, energy := range l.energy {
		x[i] = split(math.Exp(-energy))
	}
	return x
}

// rates is a chain under construction.
type rates [][]transition

type transition struct {
	to   int
	rate float64
}

func (r rates) add(from, to int, rate float64) { r[from] = append(r[from], transition{to, rate}) }

func (r rates) graph() Graph {
	var b Builder
	for _, row := range r {
		for _, t := range row {
			b.Add(int32(t.to), t.rate)
		}
		b.EndRow()
	}
	return b.Graph
}

// reversible moves between neighbours, by Metropolis's rule or a symmetric one, and sometimes on many time scales.
func (l landscape) reversible(random *rand.Rand) rates {
	r, metropolis, slowest := make(rates, len(l.energy)), random.IntN(2) == 0, []float64{1, 1, 1e-2, 1e-8}[random.IntN(4)]
	l.axes(func(_, stride, side int) {
		speed := logUniform(random, slowest, 1)
		for i := range r {
			if j := i + stride; i/stride%side+1 < side {
				saddle := (l.energy[i] + l.energy[j]) / 2
				if metropolis {
					saddle = max(l.energy[i], l.energy[j])
				}
				r.add(i, j, speed*math.Exp(l.energy[i]-saddle))
				r.add(j, i, speed*math.Exp(l.energy[j]-saddle))
			}
		}
	})
	return r
}

// stirred adds one-way flows round squares, which leave the steady state as it is.
func (l landscape) stirred(random *rand.Rand) rates {
	r, strength := l.reversible(random), logUniform(random, 0.1, 100)
	l.axes(func(d, stride, side int) {
		if d%2 == 1 || d+1 == len(l.sides) {
			return
		}
		across := stride * side
		for i := range r {
			if i/stride%side+1 < side && i/across%l.sides[d+1]+1 < l.sides[d+1] {
				square := [4]int{i, i + stride, i + stride + across, i + across}
				top := max(l.energy[square[0]], l.energy[square[1]], l.energy[square[2]], l.energy[square[3]])
				flow := strength * random.Float64()
				for k, from := range square {
					r.add(from, square[(k+1)%4], flow*math.Exp(l.energy[from]-top))
				}
			}
		}
	})
	return r
}

// driven changes each rate at random, pushes along each axis, and adds rare one-way jumps. Its answer has no formula.
func (l landscape) driven(random *rand.Rand) rates {
	r, push := l.reversible(random), logUniform(random, 1, 3)
	for i, row := range r {
		for k, t := range row {
			if row[k].rate *= logUniform(random, 0.3, 3); t.to > i {
				row[k].rate *= push
			}
		}
	}
	for range random.IntN(20) {
		r.add(random.IntN(len(r)), random.IntN(len(r)), logUniform(random, 1e-30, 1))
	}
	return r
}
