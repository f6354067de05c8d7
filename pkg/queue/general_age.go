package queue

import (
	"context"
	"errors"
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

// ageProfile is the steady state, with densities at evenly spaced ages from 0.
type ageProfile struct {
	step     float64
	busy     []float64 // of the time, up to a constant factor
	offered  []float64 // of the arrivals in unit time that would have to wait so long
	patience []patienceAt
	idle     levels // the chances of the states with a server idle
}

// profile solves up to the age of so many steps.
func (a *ageModel) profile(ctx context.Context, steps int, step float64) (ageProfile, error) {
	rising, falling, phases := len(a.completing), len(a.completing[0]), a.arrival.count()
	size := float64(rising * rising)
	work := 8*float64(rising)*float64((rising+8)*falling+4*(len(a.joining)+len(a.renewing)+len(a.passing))) + float64(100*a.patience.count()) + 2000
	if float64(steps)*work > mostLevelWork/2 || float64(steps)*(16*size+250) > mostLevelBytes {
		return ageProfile{}, errAgesTooMany
	}
	curve := a.patienceCurve(4*steps+1, step/4)
	meetings, returns := a.descend(ctx, curve, step/4)
	var back absorb.Matrix
	for row := range slices.Chunk(returns, falling) {
		back = append(back, slices.Repeat([][]float64{row}, phases)...)
	}
	idle, err := a.solveLevels(ctx, a.servers-1, back)
	if err != nil {
		return ageProfile{}, err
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
	p := ageProfile{step: step, busy: make([]float64, steps+1), offered: make([]float64, steps+1), idle: idle}
	weights, weight := make([]wide.Number, steps+1), idle.weights[a.servers-1]
	for ; point <= steps && ctx.Err() == nil; point++ {
		total := floats.Sum(density)
		floats.Scale(1/total, density)
		weight = weight.Times(wide.Of(total))
		weights[point], p.patience = weight, append(p.patience, curve[4*point])
		for i, share := range density {
			p.offered[point] += share * floats.Sum(meetings[2*point][i*rising:][:rising])
		}
		if point < steps {
			stepper.step(density, step)
		}
	}
	if err := ctx.Err(); err != nil {
		return ageProfile{}, err
	}
	// Scaled by its own sum, busy neither overflows nor vanishes.
	scale := sumWide(weights)
	for i, weight := range weights {
		p.busy[i] = weight.Over(scale).Float()
	}
	allBusy := scale.Times(wide.Of(samples{p.busy, step}.integral()))
	total := sumWide(idle.weights).Plus(allBusy)
	idle.normalise(allBusy.Over(idle.weights[a.servers-1]))
	floats.Mul(p.offered, p.busy)
	floats.Scale(scale.Over(total).Float(), p.offered)
	return p, nil
}

var errAgesTooMany = errors.New("with several phases of Patience, these rates and servers are too much to solve")

// solveByAge lengthens the ages until the rest is negligible, and then halves the step until the measures stay put.
func (m *phaseModel) solveByAge(ctx context.Context, q General) (phaseSolution, error) {
	if m.spreadCount(m.servers) > 200 || math.IsInf(m.levelCost(m.servers, false), 1) {
		return phaseSolution{}, errAgesTooMany
	}
	a := m.ageModel()
	steps, step := 128, 0.5/a.fastest
	p, err := a.profile(ctx, steps, step)
	for ; err == nil && p.busy[steps] > 1e-28*slices.Max(p.busy); p, err = a.profile(ctx, steps, step) {
		steps += steps / 2
	}
	for before := (GeneralResult[float64]{}); err == nil; p, err = a.profile(ctx, steps, step) {
		solved := a.measure(q, p)
		if settled(before, solved.result) {
			return solved, nil
		}
		before, steps, step = solved.result, 2*steps, step/2
	}
	return phaseSolution{}, err
}

// settled compares the results of one step and of its half, whose error is a fifteenth of the difference.
func settled(a, b GeneralResult[float64]) bool {
	near := func(x, y, tolerance float64) bool { return math.Abs(x-y) <= tolerance*y+1e-290 }
	return near(a.Wait, b.Wait, 1e-8) && near(a.InQueue, b.InQueue, 1e-8) && near(a.Abandoned, b.Abandoned, 1e-8) &&
		near(a.Delayed, b.Delayed, 1e-8) && near(a.Throughput, b.Throughput, 1e-8) && near(a.Empty, b.Empty, 1e-6)
}

func (a *ageModel) measure(q General, p ageProfile) phaseSolution {
	weighted := func(by func(age float64, patience patienceAt) float64) samples {
		values := make([]float64, len(p.offered))
		for i, rate := range p.offered {
			values[i] = rate * by(float64(i)*p.step, p.patience[i])
		}
		return samples{values, p.step}
	}
	prompt, gap, service := 0.0, meanOf(q.Interarrival), meanOf(q.Service)
	for _, chances := range p.idle.shares {
		prompt += floats.Sum(a.found(chances))
	}
	waits := weighted(func(_ float64, patience patienceAt) float64 { return patience.lasts })
	var r GeneralResult[float64]
	r.Throughput = prompt + waits.integral()
	r.Wait = weighted(func(age float64, patience patienceAt) float64 { return age * patience.lasts }).integral() / r.Throughput
	r.InQueue = weighted(func(_ float64, patience patienceAt) float64 { return patience.waited }).integral()
	r.Abandoned = weighted(func(_ float64, patience patienceAt) float64 { return patience.ended }).integral() * gap
	r.Response, r.InSystem, r.Utilisation = r.Wait+service, r.InQueue+r.Throughput*service, min(1, r.Throughput*service/float64(q.Servers))
	r.Empty, r.Delayed = floats.Sum(p.idle.shares[0]), min(1, samples{p.offered, p.step}.integral()*gap)
	return phaseSolution{r, func(_ context.Context, which span) (timeLaw, error) {
		return timeLaw{at: waits.law(prompt, a.service, which), scale: scaleOf(r.Result, which)}, nil
	}}
}
