package queue

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/wide"
)

// With several phases of patience, the states of a queue double or more with each
// place. So an unbounded one is followed by an age instead: while all servers are
// busy, the time since the last customer to start service arrived.
//
// The age rises with time, in the spreads of the busy servers. At a completion it
// falls, through the phases of the later arrivals, until it meets one whose
// patience has lasted that long, or reaches 0 and leaves a server idle. The chances
// of the state in which it first falls back to each age obey a Riccati equation.
type ageModel struct {
	*phaseModel
	quiet      absorb.Matrix // the generator of the rising states
	completing absorb.Matrix // the rates from rising states to falling ones
	joining    []flow        // those back, if the arrival is patient enough
	renewing   []flow        // among the falling states, if it is not
	passing    []flow        // the generator of the falling states between arrivals
	fastest    float64       // a bound on the rates
}

type flow struct {
	from, to int
	rate     float64
}

func (m *phaseModel) ageModel() *ageModel {
	m.listSpreads(m.servers)
	rising, falling, phases := int(m.spreadCount(m.servers)), m.states(m.servers-1), m.arrival.count()
	a := &ageModel{phaseModel: m, quiet: absorb.NewMatrix(rising, rising), completing: absorb.NewMatrix(rising, falling)}
	m.changes(m.servers, func(kind change, from, to int, rate float64) {
		a.quiet[from][from] -= rate
		if kind == phaseChanged {
			a.quiet[from][to] += rate
			return
		}
		for _, first := range m.arrival.start {
			a.completing[from][to*phases+first.to] += rate * first.weight
		}
	})
	m.arrivals(m.servers-1, func(from, to int, rate float64) { a.joining = append(a.joining, flow{from, to / phases, rate}) })
	for crowd := range falling / phases {
		m.renew(crowd, crowd, 1, func(from, to int, rate float64) { a.renewing = append(a.renewing, flow{from, to, rate}) })
		for phase, moves := range m.arrival.moves {
			from := crowd*phases + phase
			a.passing = append(a.passing, flow{from, from, -m.arrival.leaving(phase)})
			for _, move := range moves {
				a.passing = append(a.passing, flow{from, crowd*phases + move.to, move.weight})
			}
		}
	}
	a.fastest = float64(m.servers)*m.service.fastest() + m.arrival.fastest() + m.patience.fastest()
	return a
}

// patienceAt is the chance that patience lasts to an age and that it does not, and the mean of the lesser of the two.
type patienceAt struct{ lasts, ended, waited float64 }

func (a *ageModel) patienceCurve(points int, spacing float64) []patienceAt {
	phases := a.patience.count()
	y, curve := make([]float64, phases+2), make([]patienceAt, points)
	for _, first := range a.patience.start {
		y[first.to] = first.weight
	}
	stepper := newRungeKutta(len(y), func(_ int, y, dy []float64) {
		dy[phases], dy[phases+1] = a.patience.drift(y, dy), floats.Sum(y[:phases])
	})
	for i := range curve {
		curve[i] = patienceAt{floats.Sum(y[:phases]), y[phases], y[phases+1]}
		if stepper.step(y, spacing); curve[i].lasts < 1e-290 {
			clear(y[:phases]) // subnormal numbers are slow
		}
	}
	return curve
}

// meetings are the rates at which each rising state, on its way back, meets arrivals that would lead to each.
func (a *ageModel) meetings(returns, rates []float64) {
	rising, falling := len(a.completing), len(a.completing[0])
	clear(rates)
	for i := range rising {
		for _, f := range a.joining {
			rates[i*rising+f.to] += returns[i*falling+f.from] * f.rate
		}
	}
}

// descend solves the Riccati equation from the greatest age down. It gives the
// meetings at every other point of the curve, and the returns to the age 0.
func (a *ageModel) descend(ctx context.Context, curve []patienceAt, spacing float64) (meetings absorb.Matrix, returns []float64) {
	rising, falling, point := len(a.completing), len(a.completing[0]), len(curve)-1
	meetings, returns = absorb.NewMatrix(point/2+1, rising*rising), slices.Repeat([]float64{1}, rising*falling)
	met := make([]float64, rising*rising)
	stepper := newRungeKutta(len(returns), func(halves int, y, dy []float64) {
		patience := curve[point-halves]
		a.meetings(y, met)
		for i := range rising {
			row, change := y[i*falling:][:falling], dy[i*falling:][:falling]
			copy(change, a.completing[i])
			for j, rate := range a.quiet[i] {
				floats.AddScaled(change, rate+patience.lasts*met[i*rising+j], y[j*falling:][:falling])
			}
			for _, f := range a.passing {
				change[f.to] += row[f.from] * f.rate
			}
			for _, f := range a.renewing {
				change[f.to] += row[f.from] * f.rate * patience.ended
			}
		}
	})
	for ; ctx.Err() == nil; point -= 2 {
		for row := range slices.Chunk(returns, falling) {
			floats.Scale(1/floats.Sum(row), row) // the age always returns, but in overload rounding would soon deny it
		}
		if a.meetings(returns, meetings[point/2]); point == 0 {
			break
		}
		stepper.step(returns, 2*spacing)
	}
	return meetings, returns
}

// densities follows the rising states up from the age 0.
func (a *ageModel) densities(ctx context.Context, steps int, step float64) (ageDensities, error) {
	rising, falling, phases := len(a.completing), len(a.completing[0]), a.arrival.count()
	work := 8 * float64(rising) * float64((rising+8)*falling+4*(len(a.joining)+len(a.renewing)+len(a.passing)))
	if err := a.affordable(steps, work, 16*float64(rising*rising)); err != nil {
		return ageDensities{}, err
	}
	curve := a.patienceCurve(4*steps+1, step/4)
	meetings, returns := a.descend(ctx, curve, step/4)
	var back absorb.Matrix
	for row := range slices.Chunk(returns, falling) {
		back = append(back, slices.Repeat([][]float64{row}, phases)...)
	}
	idle, err := a.solveLevels(ctx, a.servers-1, back)
	if err != nil {
		return ageDensities{}, err
	}
	density, point := make([]float64, rising), 0
	for state, rate := range a.inflow(a.servers, idle.shares[a.servers-1]) {
		density[state/phases] += rate
	}
	stepper := newRungeKutta(rising, func(halves int, y, dy []float64) {
		for i, weight := range y {
			floats.AddScaled(dy, weight, a.quiet[i])
			floats.AddScaled(dy, weight*curve[2*(2*point+halves)].lasts, meetings[2*point+halves][i*rising:][:rising])
		}
	})
	d, weight := ageDensities{step: step, idle: idle}, idle.weights[a.servers-1]
	for ; point <= steps && ctx.Err() == nil; point++ {
		total, offered := floats.Sum(density), 0.0
		floats.Scale(1/total, density)
		weight = weight.Times(wide.Of(total))
		for i, share := range density {
			offered += share * floats.Sum(meetings[2*point][i*rising:][:rising])
		}
		d.points = append(d.points, agePoint{patienceAt: curve[4*point], weight: weight, offered: offered})
		if point < steps {
			stepper.step(density, step)
		}
	}
	return d, ctx.Err()
}

// boundedDensities serves exponential arrivals and services with a capacity. An
// arrival finds j waiting and is offered the wait x with a density in proportion to
// exp(-x × the full rate) × (λ × the mean of the lesser of x and a patience)^j / j!.
func (a *ageModel) boundedDensities(ctx context.Context, places, steps int, step float64) (ageDensities, error) {
	if err := a.affordable(steps, 60*float64(places), 0); err != nil {
		return ageDensities{}, err
	}
	idle, err := a.solveLevels(ctx, a.servers-1, absorb.Matrix{{1}})
	if err != nil {
		return ageDensities{}, err
	}
	rate, curve := a.arrival.exits[0], a.patienceCurve(4*steps+1, step/4)
	d, noneWaiting := ageDensities{step: step, idle: idle}, idle.weights[a.servers-1].Times(wide.Of(rate))
	for point := 0; point <= steps && ctx.Err() == nil; point++ {
		admitted, found := wide.Number{}, noneWaiting
		for j := range places {
			admitted, found = admitted.Plus(found), found.Times(wide.Of(rate*curve[4*point].waited/float64(j+1)))
		}
		weight := admitted.Plus(found)
		d.points = append(d.points, agePoint{curve[4*point], weight, rate * admitted.Over(weight).Float(), rate * found.Over(weight).Float()})
		noneWaiting = noneWaiting.Times(wide.Of(math.Exp(a.quiet[0][0] * step)))
	}
	return d, ctx.Err()
}
