package bus

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

// Distributed has one global bus, and beside each processor a module of the
// common memory. A local access needs only that module. A remote one needs the
// bus and its module at once, and holds neither while it waits.
//
// A module serves its own processor first, but interrupts no access. A free bus
// goes to a random one of the idle modules that have a remote request, which
// serves a random one of those. An access to a processor's module does not stop
// that processor.
type Distributed struct {
	Processors int
	// Load is the mean access time over the mean active time.
	Load float64
	// Local is the probability that a request is for the processor's own
	// module. The other modules share the rest equally.
	Local float64
}

func (d Distributed) validate() error {
	if d.Processors == 1 && d.Local != 1 {
		return fmt.Errorf("bus.Distributed: Local is %g; it must be 1 for one processor, which has no remote module", d.Local)
	}
	return param.First("bus.Distributed",
		param.Between("Processors", d.Processors, 1, mostParts),
		param.Demand("Load", d.Load),
		param.Demand("Processors × Load", float64(d.Processors)*d.Load),
		param.Probability("Local", d.Local))
}

func (d Distributed) size() size { return size{d.Processors, d.Processors, 1} }

const mostDistributed = 11

// Solve gives the exact steady state, for up to 11 processors.
func (d Distributed) Solve(ctx context.Context) (Result[float64], error) {
	if err := d.validate(); err != nil {
		return Result[float64]{}, err
	}
	if d.Processors > mostDistributed {
		return Result[float64]{}, fmt.Errorf("bus.Distributed: Processors is %d, which makes over %d states; it must be at most %d to solve, so use Simulate",
			d.Processors, mostStates, mostDistributed)
	}
	start := requests{onBus: nobody}
	for p := range start.target {
		start.target[p] = nobody
	}
	return solveChain(ctx, d.size(), markov.Continuous(start, d.transitions))
}

const nobody = -1

// requests is a state of a [Distributed]. A local request is under way unless
// the processor on the bus has its module.
type requests struct {
	target [mostDistributed]int8 // each processor's module, or nobody while it is active
	onBus  int8                  // a processor, or nobody
}

func (r requests) accessing(p int8) bool {
	return p == r.onBus || r.target[p] == p && (r.onBus == nobody || r.target[r.onBus] != p)
}

func (r requests) occupancy(processors int) (o occupancy) {
	for p := range int8(processors) {
		switch {
		case r.target[p] == nobody:
			o.active++
		case r.accessing(p):
			o.accessing++
		default:
			o.waiting++
		}
	}
	if r.onBus != nobody {
		o.onBus = 1
	}
	return o
}

func (d Distributed) transitions(r requests, to func(requests, float64)) {
	for p := range int8(d.Processors) {
		next := r
		if r.accessing(p) {
			next.target[p] = nobody
			if p == r.onBus {
				next.onBus = nobody
			}
			d.arbitrate(next, 1, to)
		}
		if r.target[p] != nobody {
			continue
		}
		for module := range int8(d.Processors) {
			chance := d.Local
			if module != p {
				chance = (1 - d.Local) / float64(d.Processors-1)
			}
			next.target[p] = module
			d.arbitrate(next, d.Load*chance, to)
		}
	}
}

// arbitrate divides a rate among the states in which a free bus has been given away.
func (d Distributed) arbitrate(r requests, rate float64, to func(requests, float64)) {
	targets := r.target[:d.Processors]
	var rivals [mostDistributed]float64 // for each idle module
	modules := 0.0
	for _, module := range targets {
		if r.onBus == nobody && module != nobody && targets[module] != module {
			if rivals[module]++; rivals[module] == 1 {
				modules++
			}
		}
	}
	if modules == 0 {
		to(r.renumbered(d.Processors), rate)
	}
	for p, module := range targets {
		if module != nobody && rivals[module] > 0 {
			r.onBus = int8(p)
			to(r.renumbered(d.Processors), rate/modules/rivals[module])
		}
	}
}

// renumbered sorts the processors by their place in the graph of requests.
// Processors are alike, so any renumbering leaves the answer the same; this one
// gives nearly all equivalent states the same numbers, which shrinks the chain.
func (r requests) renumbered(processors int) requests {
	targets := r.target[:processors]
	var colour [mostDistributed]uint64
	for p, module := range targets {
		switch {
		case int8(p) == r.onBus:
			colour[p] = 1
		case int8(p) == module:
			colour[p] = 2
		case module == nobody:
			colour[p] = 3
		}
	}
	// Each round mixes into a processor's colour those of its neighbours.
	for range processors/2 + 1 {
		var next [mostDistributed]uint64
		for p, module := range targets {
			next[p] += mix(colour[p], 1)
			if module != nobody {
				next[p] += mix(colour[module], 2)
				next[module] += mix(colour[p], 3)
			}
		}
		colour = next
	}
	var order, number [mostDistributed]int8
	for p := range order {
		order[p] = int8(p)
	}
	slices.SortFunc(order[:processors], func(p, q int8) int { return cmp.Compare(colour[p], colour[q]) })
	for place, p := range order {
		number[p] = int8(place)
	}
	renumber := func(p int8) int8 {
		if p == nobody {
			return nobody
		}
		return number[p]
	}
	next := requests{onBus: renumber(r.onBus)}
	for p, module := range r.target {
		next.target[number[p]] = renumber(module)
	}
	return next
}

func mix(colour, role uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	colour = (colour<<2 | role) * odd
	return (colour ^ colour>>29) * odd
}
