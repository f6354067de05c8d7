package queue

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/wide"
	"github.com/tandem-notebook/tandem/pkg/progress"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// ageDensities is the steady state of an ageModel, up to a constant factor.
type ageDensities struct {
	idle   levels     // the states with a server idle
	points []agePoint // at the ages 0, step, 2 step, …
	step   float64
}

type agePoint struct {
	patienceAt
	weight wide.Number
	// The rates, for each unit of weight, of the arrivals that would have to wait so long, and of those turned away.
	offered, blocked float64
}

func (d ageDensities) totalWeight() wide.Number {
	return sumWide(table.Map(d.points, func(p agePoint) wide.Number { return p.weight }))
}

// density is that of a quantity, with the weights divided by a scale.
func (d ageDensities) density(scale wide.Number, of func(age float64, p agePoint) float64) samples {
	values := make([]float64, len(d.points))
	for i, p := range d.points {
		values[i] = p.weight.Over(scale).Float() * of(float64(i)*d.step, p)
	}
	return samples{values, d.step}
}

var errAgesTooMany = errors.New("with several phases of Patience, these rates and servers are too much to solve")

// affordable takes the multiplications and the memory that one step needs beyond the usual.
func (a *ageModel) affordable(steps int, work, bytes float64) error {
	if float64(steps)*(work+float64(100*a.patience.count())+2000) > mostLevelWork/3 || float64(steps)*(bytes+400) > mostLevelBytes {
		return errAgesTooMany
	}
	return nil
}

// solveByAge lengthens the ages until the rest is negligible, and then halves the step until the measures stay put.
func (m *phaseModel) solveByAge(ctx context.Context, q General) (phaseSolution, error) {
	const mostSpreads = 200
	if m.spreadCount(m.servers) > mostSpreads || math.IsInf(m.levelCost(m.servers, false), 1) {
		return phaseSolution{}, errAgesTooMany
	}
	task := progress.Start(ctx, "Solving")
	defer task.Done()
	a := m.ageModel()
	steps, step := 128, 0.5/a.fastest
	solve := func() (ageDensities, error) {
		if q.Capacity > 0 {
			return a.boundedDensities(progress.With(ctx, nil), q.Capacity-q.Servers, steps, step)
		}
		return a.densities(progress.With(ctx, nil), steps, step)
	}
	d, err := solve()
	for ; err == nil && d.points[steps].weight.Over(d.totalWeight()).Float() > 1e-29; d, err = solve() {
		steps += steps / 2
	}
	for before := (GeneralResult[float64]{}); err == nil; d, err = solve() {
		solved := a.measure(q, d)
		if settled(before, solved.result) {
			return solved, nil
		}
		task.Set(1 - math.Sqrt(step*a.fastest))
		before, steps, step = solved.result, 2*steps, step/2
	}
	return phaseSolution{}, err
}

// settled compares the results of one step and of its half, whose error is a fifteenth of the difference.
func settled(a, b GeneralResult[float64]) bool {
	near := func(x, y, tolerance float64) bool { return math.Abs(x-y) <= tolerance*y+1e-290 }
	return near(a.Wait, b.Wait, 1e-8) && near(a.InQueue, b.InQueue, 1e-8) && near(a.Abandoned, b.Abandoned, 1e-8) &&
		near(a.Delayed, b.Delayed, 1e-8) && near(a.Throughput, b.Throughput, 1e-8) && near(a.Blocking, b.Blocking, 1e-8) && near(a.Empty, b.Empty, 1e-6)
}

func (a *ageModel) measure(q General, d ageDensities) phaseSolution {
	scale := d.totalWeight()
	allBusy := scale.Times(wide.Of(d.density(scale, func(float64, agePoint) float64 { return 1 }).integral()))
	total := sumWide(d.idle.weights).Plus(allBusy)
	mean := func(of func(age float64, p agePoint) float64) float64 { return d.density(total, of).integral() }
	prompt, gap, service := 0.0, meanOf(q.Interarrival), meanOf(q.Service)
	var r GeneralResult[float64]
	r.Empty = d.idle.normalise(allBusy.Over(d.idle.weights[q.Servers-1]))[0]
	for _, chances := range d.idle.shares {
		prompt += floats.Sum(a.found(chances))
	}
	waits := d.density(total, func(_ float64, p agePoint) float64 { return p.offered * p.lasts })
	r.Throughput = prompt + waits.integral()
	r.Wait = mean(func(age float64, p agePoint) float64 { return p.offered * p.lasts * age }) / r.Throughput
	r.InQueue = mean(func(_ float64, p agePoint) float64 { return p.offered * p.waited })
	r.Abandoned = mean(func(_ float64, p agePoint) float64 { return p.offered * p.ended * gap })
	r.Delayed = min(1, mean(func(_ float64, p agePoint) float64 { return p.offered * gap }))
	r.Blocking = mean(func(_ float64, p agePoint) float64 { return p.blocked * gap })
	r.Response, r.InSystem, r.Utilisation = r.Wait+service, r.InQueue+r.Throughput*service, min(1, r.Throughput*service/float64(q.Servers))
	return phaseSolution{r, func(_ context.Context, which span) (timeLaw, error) {
		return timeLaw{at: waits.law(prompt, a.service, which), scale: scaleOf(r.Result, which)}, nil
	}}
}
