package queue

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// phases is a phase-type time, in the form that chains are built from.
type phases struct {
	start []weighted   // the chances
	moves [][]weighted // the rates from each phase
	exits []float64
}

// weighted is a phase or a state, with the chance or the rate of going there.
type weighted struct {
	to     int
	weight float64
}

func phasesOf(d sim.Distribution) (phases, error) {
	full, err := sim.AsPhaseType(d)
	if err != nil {
		return phases{}, err
	}
	// Phases that are never reached would make a chain reducible, so they get no number.
	var reached []int
	positive := func(weights []float64, scale float64) (list []weighted) {
		for phase, weight := range weights {
			if weight > 0 {
				if !slices.Contains(reached, phase) {
					reached = append(reached, phase)
				}
				list = append(list, weighted{slices.Index(reached, phase), weight / scale})
			}
		}
		return list
	}
	p, exits := phases{start: positive(full.Start, floats.Sum(full.Start))}, full.Exits()
	for p.count() < len(reached) {
		phase := reached[p.count()]
		p.moves, p.exits = append(p.moves, positive(full.Generator[phase], 1)), append(p.exits, exits[phase])
	}
	return p, nil
}

func (p phases) count() int { return len(p.exits) }

func onePhase(rate float64) phases {
	return phases{start: []weighted{{0, 1}}, moves: make([][]weighted, 1), exits: []float64{rate}}
}

// include adds the phases of a time that is taken with some chance.
func (p *phases) include(other phases, chance float64) {
	offset := p.count()
	for _, first := range other.start {
		p.start = append(p.start, weighted{offset + first.to, chance * first.weight})
	}
	for _, moves := range other.moves {
		p.moves = append(p.moves, table.Map(moves, func(m weighted) weighted { return weighted{offset + m.to, m.weight} }))
	}
	p.exits = append(p.exits, other.exits...)
}

// dense has the rates between the phases, and the chance of starting in each.
func (p phases) dense() (rates absorb.Matrix, start []float64) {
	rates, start = absorb.NewMatrix(p.count(), p.count()), make([]float64, p.count())
	for i, moves := range p.moves {
		for _, m := range moves {
			rates[i][m.to] = m.weight
		}
	}
	for _, s := range p.start {
		start[s.to] = s.weight
	}
	return rates, start
}

// remainder is the share of the time that is spent in each phase.
func (p phases) remainder(ctx context.Context) []float64 {
	rates, times := p.dense()
	absorb.Factor(ctx, rates, slices.Clone(p.exits)).From(times)
	floats.Scale(1/floats.Sum(times), times)
	return times
}

// appendTo makes a service the last part of a response, in the first states of
// a chain. It gives the states that follow a wait, and the first that is free.
func (p phases) appendTo(chain *absorb.Chain, which span) (begin []weighted, free int) {
	if which == waitTime {
		return []weighted{{absorb.End, 1}}, 1
	}
	for i, moves := range p.moves {
		chain.Move(1+i, absorb.End, p.exits[i])
		for _, m := range moves {
			chain.Move(1+i, 1+m.to, m.weight)
		}
	}
	for _, s := range p.start {
		begin = append(begin, weighted{1 + s.to, s.weight})
	}
	return begin, 1 + p.count()
}

func (p phases) law() absorb.Law {
	var chain absorb.Chain
	begin, _ := p.appendTo(&chain, responseTime)
	for _, b := range begin {
		chain.Start(b.to, b.weight)
	}
	return chain.Law()
}

// leaving is the whole rate out of a phase.
func (p phases) leaving(phase int) float64 {
	rate := p.exits[phase]
	for _, m := range p.moves[phase] {
		rate += m.weight
	}
	return rate
}

func (p phases) fastest() (rate float64) {
	for phase := range p.exits {
		rate = max(rate, p.leaving(phase))
	}
	return rate
}

// drift adds how fast the weights of the phases change, and gives how fast they end.
func (p phases) drift(weights, change []float64) (ending float64) {
	for phase, exit := range p.exits {
		change[phase] -= weights[phase] * exit
		ending += weights[phase] * exit
		for _, m := range p.moves[phase] {
			change[phase] -= weights[phase] * m.weight
			change[m.to] += weights[phase] * m.weight
		}
	}
	return ending
}
