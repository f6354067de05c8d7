package graph

import "math"

// incoming lists transitions by the state that they enter: those into j are start[j] up to start[j+1].
type incoming struct {
	start, from []int32
}

func (in incoming) size() int { return len(in.start) - 1 }

// estimate is a steady state in the making. State i has the weight x[i] (1 + low[i]),
// which is about 30 digits.
type estimate struct {
	out Graph
	in  incoming
	// rates has the rate of each transition of in or, if there are codes, each distinct rate.
	rates []float64
	codes []uint16
	x     []scaled
	low   []float64
}

func newEstimate(g Graph) *estimate {
	edges, next := g.edges(), g.entering()
	e := &estimate{out: g, in: incoming{make([]int32, len(g)+1), make([]int32, edges)}, x: make([]scaled, len(g)), low: make([]float64, len(g))}
	for j, count := range next {
		next[j], e.in.start[j+1] = e.in.start[j], e.in.start[j]+count
	}
	var code map[float64]uint16
	if e.rates, code = g.distinctRates(); code != nil {
		e.codes = make([]uint16, edges)
	} else {
		e.rates = make([]float64, edges)
	}
	for i, row := range g {
		for k, to := range row.To {
			if e.in.from[next[to]] = int32(i); code != nil {
				e.codes[next[to]] = code[row.Rate[k]]
			} else {
				e.rates[next[to]] = row.Rate[k]
			}
			next[to]++
		}
	}
	e.spread(false)
	return e
}

// distinctRates numbers the rates, unless there are too many. A rule seldom has many, and their numbers take less memory.
func (g Graph) distinctRates() (rates []float64, code map[float64]uint16) {
	code = map[float64]uint16{}
	for _, row := range g {
		for _, rate := range row.Rate {
			if _, known := code[rate]; known {
				continue
			}
			if len(rates) > math.MaxUint16 {
				return nil, nil
			}
			code[rate], rates = uint16(len(rates)), append(rates, rate)
		}
	}
	return rates, code
}

// rate is that of a transition of in.
func (e *estimate) rate(k int32) float64 {
	if e.codes != nil {
		k = int32(e.codes[k])
	}
	return e.rates[k]
}

// spread makes a first guess, outwards from state 0: each state sends back to the earlier ones what it
// gets from them. That is exact for a reversible chain, and gives long tails about their right slope.
//
// Where flow returns by long jumps, that guess is far too heavy. A low one sends nothing back.
func (e *estimate) spread(low bool) {
	for i := range e.x {
		e.x[i], e.low[i] = nothing, 0
	}
	e.x[0] = split(1)
	order, _ := e.out.outwards()
	for _, j := range order[1:] {
		inflow, back, unmatched := nothing, 0.0, 0
		for k := e.in.start[j]; k < e.in.start[j+1]; k++ {
			if x := e.x[e.in.from[k]]; x.frac > 0 {
				inflow, unmatched = inflow.plus(x.times(split(e.rate(k)))), unmatched+1
			}
		}
		for k, to := range e.out[j].To {
			if e.x[to].frac > 0 {
				back, unmatched = back+e.out[j].Rate[k], unmatched-1
			}
		}
		if low || unmatched > 0 { // some of it goes back by another way
			back = e.out[j].Total()
		}
		e.x[j] = inflow.over(split(back)).normalised()
	}
}

// adjust multiplies a weight by 1 + change, for a small change, and keeps the digits that rounding drops.
func (e *estimate) adjust(i int, change float64) {
	change += e.low[i] + change*e.low[i]
	old := e.x[i].frac
	frac := old + old*change
	e.low[i], e.x[i] = math.FMA(old, change, old-frac)/frac, scaled{frac, e.x[i].exp}.normalised()
}

// exponents gives the range of the binary exponents of all flows.
func (e *estimate) exponents() (least, most int) {
	least, most = math.MaxInt, math.MinInt
	for _, x := range e.x {
		least, most = min(least, x.exp), max(most, x.exp)
	}
	return least - 1074, most + 1024
}
