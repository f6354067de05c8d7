package queue

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
)

// law rests on the wait being a geometric number of remainders of a service.
func (q MG1) law(ctx context.Context, which span) (timeLaw, error) {
	r, err := q.Solve(ctx)
	if err != nil {
		return timeLaw{}, err
	}
	mean, variance := q.Service.Moments()
	service, err := phasesOf(q.Service)
	if err != nil && variance == 0 {
		return constantServiceLaw(r.Utilisation, r.Empty, mean, which), nil
	}
	if err != nil {
		return timeLaw{}, fmt.Errorf("queue: exact percentiles need a Service that is constant or phase-type: %w; use SimulateTails", err)
	}
	var chain absorb.Chain
	begin, first := service.appendTo(&chain, which)
	remainder := service.remainder(ctx)
	for _, b := range begin {
		chain.Start(b.to, r.Empty*b.weight)
	}
	for i, share := range remainder {
		chain.Start(first+i, r.Utilisation*share)
		for _, m := range service.moves[i] {
			chain.Move(first+i, first+m.to, m.weight)
		}
		for j, next := range remainder {
			chain.Move(first+i, first+j, service.exits[i]*r.Utilisation*next)
		}
		for _, b := range begin {
			chain.Move(first+i, b.to, service.exits[i]*r.Empty*b.weight)
		}
	}
	return timeLaw{at: chain.Law(), scale: mean}, nil
}

// constantServiceLaw is that of M/D/1. Erlang's own sum alternates, and has no
// digits left after some twenty services; Franx's has only positive terms.
//
// See G. J. Franx, "A simple solution for the M/D/c waiting time distribution" (2001).
func constantServiceLaw(load, idle, service float64, which span) timeLaw {
	present := constantServiceCounts(load, idle)
	return closedForm(service, func(t float64) (sum absorb.Split) {
		t -= which.chance() * service
		if t < 0 {
			return absorb.Split{Above: 1}
		}
		whole, part := math.Modf(min(t/service, 1e300))
		first, chances := absorb.Poisson(load*(1-part), 1e-300)
		for i, chance := range chances {
			if arrivals := float64(first + i); arrivals <= whole {
				sum = sum.Plus(chance, present(whole-arrivals+1))
			} else {
				sum.Above += chance
			}
		}
		return sum
	})
}

// constantServiceCounts gives the chances of at most n, and of more, in M/D/1.
func constantServiceCounts(load, idle float64) func(n float64) absorb.Split {
	const last = 400                // from here on, the chances fall in a constant ratio
	more := make([]float64, last+1) // the chance of more than so many arrivals in a service
	_, arrivals := absorb.Poisson(load, 1e-300)
	for k := len(arrivals) - 1; k > 0; k-- {
		more[k-1] = more[k] + arrivals[k]
	}
	p := []float64{idle}
	for n := 1; n <= last; n++ { // what flows up past n-1 flows down from n
		up := p[0] * more[n-1]
		for i := 1; i < n; i++ {
			up += p[i] * more[n-i]
		}
		p = append(p, up/arrivals[0])
	}
	decay := constantServiceDecay(load, idle)
	beyond, below := p[last]/math.Expm1(decay), floats.CumSum(make([]float64, len(p)), p)
	above := make([]float64, len(p))
	above[last] = beyond
	for n := last; n > 0; n-- {
		above[n-1] = above[n] + p[n]
	}
	return func(n float64) absorb.Split {
		if n <= last {
			return absorb.Split{Below: below[int(n)], Above: above[int(n)]}
		}
		return absorb.Split{Below: below[last]}.Plus(beyond, absorb.Exponential(decay, n-last))
	}
}

// constantServiceDecay solves (exp(x) - 1 - x)/x = idle/load, by a series that keeps its digits near 0.
func constantServiceDecay(load, idle float64) float64 {
	low, high := 0.0, 700.0
	for x := high / 2; low < x && x < high; x = (low + high) / 2 {
		sum := 0.0
		for k, term := 2, x/2; term > 1e-18*sum; k++ {
			sum, term = sum+term, term*x/float64(k+1)
		}
		if sum < idle/load {
			low = x
		} else {
			high = x
		}
	}
	return high
}
