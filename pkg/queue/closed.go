package queue

import (
	"context"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Closed is a network with a fixed number of jobs. Each thinks, makes its
// visits to the stations, and starts again.
type Closed struct {
	Population int
	ThinkTime  float64 // the mean; it may be 0
	Stations   []Station
	Visits     []float64 // the mean number that one job makes to each station; see also [Visits]
}

func asMulticlass(q Closed) (Multiclass, error) {
	class := Class{Population: q.Population, ThinkTime: q.ThinkTime, Visits: q.Visits}
	if err := validStations(q.Stations); err != nil {
		return Multiclass{}, param.First("queue.Closed", err)
	}
	return Multiclass{q.Stations, []Class{class}}, param.First("queue.Closed", class.validateOrEmpty("", q.Stations))
}

// asOneClass applies a method of [Multiclass]. Its callers are not inlined, or every cell that uses a Closed would compile it.
func asOneClass[T sim.Number](ctx context.Context, q Closed, method func(Multiclass, context.Context) (MulticlassResult[T], error)) (NetworkResult[T], error) {
	network, err := asMulticlass(q)
	if err != nil {
		return NetworkResult[T]{}, err
	}
	result, err := method(network, ctx)
	if err != nil {
		return NetworkResult[T]{}, err
	}
	return result.Classes[0].NetworkResult, nil
}

// Solve gives the exact steady state, as [Multiclass.Solve] does.
//
//go:noinline
func (q Closed) Solve(ctx context.Context) (NetworkResult[float64], error) {
	return asOneClass(ctx, q, Multiclass.Solve)
}

// Convolution gives the exact steady state, as [Multiclass.Convolution] does.
//
//go:noinline
func (q Closed) Convolution(ctx context.Context) (NetworkResult[float64], error) {
	return asOneClass(ctx, q, Multiclass.Convolution)
}

// Schweitzer approximates the steady state, as [Multiclass.Schweitzer] does.
//
//go:noinline
func (q Closed) Schweitzer(ctx context.Context) (NetworkResult[float64], error) {
	return asOneClass(ctx, q, Multiclass.Schweitzer)
}

// Simulate estimates the steady state, as [Multiclass.Simulate] does.
//
//go:noinline
func (q Closed) Simulate(ctx context.Context, opts sim.Options) (NetworkResult[sim.Estimate], error) {
	return asOneClass(ctx, q, func(m Multiclass, ctx context.Context) (MulticlassResult[sim.Estimate], error) {
		return m.Simulate(ctx, opts)
	})
}

// SimulateTails estimates the percentiles, as [Network.SimulateTails] does.
//
//go:noinline
func (q Closed) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	network, err := asMulticlass(q)
	if err != nil {
		return Tails{}, err
	}
	return onlyClass(network.SimulateTails(ctx, opts))
}

// Range is the numbers from Low to High.
type Range struct{ Low, High float64 }

// Bounds enclose the measures of a [Closed] network.
type Bounds struct {
	Throughput, Response Range
	// Bottleneck is the index of the station that saturates first, or -1 if all are delays.
	Bottleneck int
	// Saturation is the population that would saturate it if nobody had to wait.
	Saturation float64
}

// Table has a row for each measure.
func (b Bounds) Table() *table.Table {
	return table.New("Measure", "At least", "At most").
		Add("Throughput", b.Throughput.Low, b.Throughput.High).
		Add("Response time", b.Response.Low, b.Response.High)
}

// HTML shows the bounds in a cell.
func (b Bounds) HTML() string { return b.Table().HTML() }

// CSV has every digit of the table.
func (b Bounds) CSV() string { return b.Table().CSV() }

// String is the table as text.
func (b Bounds) String() string { return b.Table().String() }

// Bounds gives the balanced-job bounds, or the looser asymptotic bounds if a
// station has several servers.
func (q Closed) Bounds() (Bounds, error) {
	if _, err := asMulticlass(q); err != nil {
		return Bounds{}, err
	}
	bounds, balanced := Bounds{Bottleneck: -1}, true
	var service, queued, heaviest, queues float64
	for k, s := range q.Stations {
		demand := q.Visits[k] / s.ServiceRate
		service += demand
		if s.Servers == Infinite || demand == 0 {
			continue
		}
		queued += demand
		queues++
		balanced = balanced && s.Servers == 1
		if demand /= float64(s.Servers); demand > heaviest {
			heaviest, bounds.Bottleneck = demand, k
		}
	}
	jobs, cycle := float64(q.Population), service+q.ThinkTime
	wait := Range{0, (jobs - 1) * heaviest} // at worst behind every other job, at the bottleneck
	if balanced && queues > 0 {
		delay := cycle - queued
		wait = Range{(jobs - 1) * queued / queues / (1 + delay/queued), wait.High / (1 + delay/(jobs*queued))}
	}
	wait.Low = max(wait.Low, jobs*heaviest-cycle)
	bounds.Response = Range{service + wait.Low, service + wait.High}
	bounds.Throughput = Range{jobs / (cycle + wait.High), jobs / (cycle + wait.Low)}
	if q.Population == 0 {
		bounds.Response, bounds.Throughput = Range{}, Range{}
	}
	bounds.Saturation = cycle / heaviest
	return bounds, nil
}
