package queue

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
)

// serviceLaw is that of a queue in which nobody waits.
func (q General) serviceLaw(_ context.Context, which span) (timeLaw, error) {
	mean, variance := q.Service.Moments()
	service, err := phasesOf(q.Service)
	if which == waitTime || err != nil && variance == 0 {
		return closedForm(mean, func(t float64) absorb.Split {
			if t < which.chance()*mean {
				return absorb.Split{Above: 1}
			}
			return absorb.Split{Below: 1}
		}), nil
	}
	if err != nil {
		return timeLaw{}, fmt.Errorf("queue.General: no exact solution: as Service, %w; use SimulateTails", err)
	}
	return timeLaw{at: service.law(), scale: mean}, nil
}

// tagged follows one customer through the queue. Later arrivals cannot affect
// it, so its state is the crowd ahead of it and the phase of its own patience.
// Each list has an entry for 0, 1, … customers waiting ahead.
type tagged struct {
	*phaseModel
	prompt float64     // the rate of arrivals that do not wait
	met    [][]float64 // the rate of arrivals that meet each crowd
	served [][]float64 // the chance of being served from each state; nil if all are
}

// moves lists those from the states with so many ahead. One that is not within
// has one fewer ahead, or with none ahead starts the service.
func (c *tagged) moves(ahead int, visit func(within bool, from, to int, rate float64)) {
	own := c.patience.count()
	c.changes(c.servers+ahead, func(kind change, from, to int, rate float64) {
		for phase := range own {
			visit(kind == phaseChanged, from*own+phase, to*own+phase, rate)
		}
	})
	for from := range len(c.met[ahead]) * own {
		for _, move := range c.patience.moves[from%own] {
			visit(true, from, from-from%own+move.to, move.weight)
		}
	}
}

func (c *tagged) starts(ahead int, visit func(state int, rate float64)) {
	for crowd, rate := range c.met[ahead] {
		for _, first := range c.patience.start {
			visit(crowd*c.patience.count()+first.to, rate*first.weight)
		}
	}
}

// solve finds the chances of being served, and gives the mean number waiting who will be.
func (c *tagged) solve(ctx context.Context) (waiting float64) {
	var lastWaits []float64
	for ahead := 0; ahead < len(c.met) && ctx.Err() == nil; ahead++ {
		exits := slices.Repeat(c.patience.exits, len(c.met[ahead]))
		rates, served, waits := absorb.NewMatrix(len(exits), len(exits)), make([]float64, len(exits)), make([]float64, len(exits))
		c.moves(ahead, func(within bool, from, to int, rate float64) {
			if within {
				rates[from][to] += rate
				return
			}
			exits[from] += rate
			served[from] += rate * c.chanceServed(ahead-1, to)
			if ahead > 0 {
				waits[from] += rate * lastWaits[to]
			}
		})
		sojourn := absorb.Factor(ctx, rates, exits)
		c.served = append(c.served, sojourn.Earned(served))
		floats.Add(waits, served)
		lastWaits = sojourn.Earned(waits) // a wait counts only if it ends in service
		c.starts(ahead, func(state int, rate float64) { waiting += rate * waits[state] })
	}
	return waiting
}

func (c *tagged) chanceServed(ahead, state int) float64 {
	if ahead < 0 || c.served == nil {
		return 1
	}
	return c.served[ahead][state]
}

// chain is that of a customer who will be served: each move is weighted by how it changes the chance of that.
func (c *tagged) chain(which span) *absorb.Chain {
	chain := new(absorb.Chain)
	begin, first := c.service.appendTo(chain, which)
	for _, b := range begin {
		chain.Start(b.to, c.prompt*b.weight)
	}
	before := 0 // the first state with one fewer ahead
	for ahead, met := range c.met {
		c.starts(ahead, func(state int, rate float64) { chain.Start(first+state, rate*c.chanceServed(ahead, state)) })
		c.moves(ahead, func(within bool, from, to int, rate float64) {
			switch now := c.chanceServed(ahead, from); {
			case now == 0: // so it is never entered
			case within:
				chain.Move(first+from, first+to, rate*(c.chanceServed(ahead, to)/now))
			case ahead > 0:
				chain.Move(first+from, before+to, rate*(c.chanceServed(ahead-1, to)/now))
			default:
				for _, b := range begin {
					chain.Move(first+from, b.to, rate*b.weight/now)
				}
			}
		})
		before, first = first, first+len(met)*c.patience.count()
	}
	return chain
}

// busyRates are those among the spreads while a queue keeps every server busy: without a completion, and with one.
func (m *phaseModel) busyRates() (quiet, completing absorb.Matrix) {
	spreads := m.crowds(m.servers)
	quiet, completing = absorb.NewMatrix(spreads, spreads), absorb.NewMatrix(spreads, spreads)
	m.changes(m.servers+1, func(kind change, from, to int, rate float64) {
		if kind == phaseChanged {
			quiet[from][to] += rate
		} else {
			completing[from][to] += rate
		}
	})
	return quiet, completing
}

// ageChain gives the wait in an unbounded queue, with a state for each spread.
//
// While all servers are busy, let x be the time since the last customer to start
// service arrived. The density of x and the spread is filling·exp(Tx), and waits
// of x begin at that density times the row sums of Z. Here T is Z plus the
// generator of the spreads without completions, and Z is the arrivals that find
// no queue, before a server falls idle, times the rates of completion.
//
// See B. Sengupta, "Markov processes whose steady state distribution is
// matrix-exponential with an application to the GI/PH/1 queue" (1989).
func (m *phaseModel) ageChain(ctx context.Context, which span, full absorb.Sojourn, filling []float64, prompt float64) *absorb.Chain {
	rates, completing := m.busyRates()
	phases, begins, lacks := m.arrival.count(), make([]float64, len(rates)), completing.Sums()
	for i := 0; i < len(rates) && ctx.Err() == nil; i++ {
		start := make([]float64, len(filling))
		for _, first := range m.arrival.start {
			start[i*phases+first.to] = first.weight
		}
		z := completing.After(m.found(full.From(start)))
		floats.Add(rates[i], z)
		begins[i] = floats.Sum(z)
		lacks[i] -= begins[i]
	}
	// Scaling each spread by the waits that are still to begin makes T the generator of a chain.
	toCome := absorb.Factor(ctx, rates.Clone(), lacks).Earned(slices.Clone(begins))
	chain := new(absorb.Chain)
	begin, first := m.service.appendTo(chain, which)
	for _, b := range begin {
		chain.Start(b.to, prompt*b.weight)
	}
	for i, row := range rates {
		if toCome[i] == 0 {
			continue
		}
		chain.Start(first+i, floats.Sum(filling[i*phases:(i+1)*phases])*toCome[i])
		for j, rate := range row {
			chain.Move(first+i, first+j, rate*(toCome[j]/toCome[i]))
		}
		for _, b := range begin {
			chain.Move(first+i, b.to, begins[i]/toCome[i]*b.weight)
		}
	}
	return chain
}
