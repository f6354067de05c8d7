package graph

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// awkward makes chains of about n states that are nothing like a landscape.
var awkward = map[string]func(random *rand.Rand, n int) rates{
	"one-way torus": func(random *rand.Rand, n int) rates {
		side := int(math.Cbrt(float64(n)))
		r, slowest := make(rates, side*side*side), logUniform(random, 1e-6, 1)
		for stride := 1; stride < len(r); stride *= side {
			speed := logUniform(random, slowest, 1)
			for i := range r {
				r.add(i, i+((i/stride+1)%side-i/stride%side)*stride, speed*logUniform(random, 0.1, 1))
			}
		}
		return r
	},
	"shift register": func(random *rand.Rand, n int) rates {
		r, rarest := make(rates, 1<<(bits.Len(uint(n))-1)), logUniform(random, 1e-12, 1)
		for i := range r {
			r.add(i, 2*i%len(r), logUniform(random, rarest, 1))
			r.add(i, (2*i+1)%len(r), logUniform(random, rarest, 1))
		}
		return r
	},
	"voters with a cyclic bias": func(random *rand.Rand, n int) rates {
		count := bits.Len(uint(n)) - 1
		r, pull := make(rates, 1<<count), logUniform(random, 1, 60)
		for i := range r {
			for k := range count {
				own, neighbour := float64(i>>k&1)-0.5, float64(i>>((k+1)%count)&1)-0.5
				majority := float64(bits.OnesCount(uint(i)))/float64(count) - 0.5
				r.add(i, i^1<<k, math.Exp(-own*(pull*majority+float64(k%5)*neighbour+0.1)))
			}
		}
		return r
	},
	"repairs in two steps": func(random *rand.Rand, n int) rates {
		side := int(math.Sqrt(float64(n / 3)))
		r, failing := make(rates, 3*side*side), logUniform(random, 1e-6, 0.1)
		for i := range r {
			for part, stride := range []int{3, 3 * side} {
				broken := i / stride % side
				if broken+1 < side {
					r.add(i, i+stride, failing*float64(side-broken))
				}
				switch {
				case i%3 == 0 && broken > 0:
					r.add(i, i+1+part, 10)
				case i%3 == 1+part:
					r.add(i, i-1-part-min(broken, 1)*stride, 2)
				}
			}
		}
		return r
	},
	"crashes": func(random *rand.Rand, n int) rates {
		r := newLandscape(random, n).driven(random)
		for i, crashing := 0, logUniform(random, 1e-20, 1); i < len(r); i++ {
			r.add(i, 0, crashing)
		}
		return r
	},
	"tree that returns from its leaves": func(random *rand.Rand, n int) rates {
		r := make(rates, n)
		for i := 1; i < n; i++ {
			parent := max(0, i-1-random.IntN(30))
			r.add(parent, i, logUniform(random, 1e-3, 1))
			r.add(i, parent, logUniform(random, 1e-3, 1))
			r.add(i, random.IntN(i), logUniform(random, 1e-30, 1e-3))
		}
		return r
	},
}

// closedPart is a closed class of a chain, numbered as the search from a start would.
func closedPart(g Graph) Graph {
	members, number := g.Classes().Closed[0], make([]int32, len(g))
	for k, i := range members {
		number[i] = int32(k)
	}
	g = g.project(members, number).Graph
	order, _ := g.outwards()
	for k, i := range order {
		number[i] = int32(k)
	}
	return g.project(order, number).Graph
}

func TestAwkwardChains(t *testing.T) {
	for name, chain := range awkward {
		t.Run(name, func(t *testing.T) {
			for seed := range map[bool]uint64{true: 2, false: 12}[testing.Short()] {
				g := closedPart(chain(rand.New(rand.NewPCG(seed, 2)), 800).graph())
				if distance, _ := errorsOf(iterated(t, g).x, eliminated(t, g)); !(distance < 1e-10) {
					t.Errorf("chain %d is %g from the right answer", seed, distance)
				}
			}
		})
	}
}

// The target is often on a peak, and reached once in 1e100 steps.
func TestPassagesOnLandscapes(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for range map[bool]int{true: 6, false: 60}[testing.Short()] {
		l := newLandscape(random, 800)
		r := l.driven(random)
		r[1+random.IntN(len(r)-1)] = []transition{{0, 1}} // as Absorb does
		g := closedPart(r.graph())
		if want := eliminated(t, g); !slices.Contains(want, nothing) {
			checkProved(t, iterated(t, g), want)
		}
	}
}
