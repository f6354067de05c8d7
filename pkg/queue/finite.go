package queue

import (
	"context"
	"fmt"
	"sort"

	"github.com/tandem-notebook/tandem/pkg/internal/birthdeath"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// FiniteSource is processors that share memory. Each computes for an
// exponential time, makes a request, and stands still until that is served.
//
// See M. Naderi, "Modelling and performance evaluation of multi-processors
// organisation with shared memories" (1987). Its waiting time divides the
// queue by RequestRate; Little's law needs the throughput, which is used here.
type FiniteSource struct {
	Sources     int     // N: processors, and I/O units that behave like them
	Servers     int     // memory units
	RequestRate float64 // R: references in unit time by a source that is running
	ServiceRate float64 // S: of one memory unit

	// Addressed sends each request to one unit, at random, and gives each unit
	// its own queue. Otherwise any free unit serves any request.
	Addressed bool
	// LocalHits and ROMHits are the shares of all references that a source's own
	// memory and ROM satisfy, at no delay. The rest go to the shared memory.
	LocalHits, ROMHits float64
	// IOShare is the share of memory cycles that I/O takes for itself. A request
	// is waiting during those.
	IOShare float64
}

// FiniteSourceResult is the steady state of a [FiniteSource]. The system is the shared memory.
type FiniteSourceResult[T sim.Number] struct {
	Measures[T]
	ProcessingPower     T // the mean number of sources that are running, N - L
	ProcessorEfficiency T // the share of its time that a source is running
	MemoryEfficiency    T // the share of its time that a memory unit serves the sources
	Stretching          T // response time over the time of an access that meets no other
	Empty               T // the probability that every source is running
	// Distribution[n] is the probability of n sources at the memory. From a simulation it ends at 255.
	Distribution []T
	sim.Summary  `table:"-"`
}

// Table has a row for each measure.
func (r FiniteSourceResult[T]) Table() *table.Table {
	return r.Measures.Table().
		Add("Processing power", r.ProcessingPower).
		Add("Processor efficiency", r.ProcessorEfficiency).
		Add("Memory efficiency", r.MemoryEfficiency).
		Add("Stretching factor", r.Stretching).
		Add("Probability empty", r.Empty).
		Noted(r.Note())
}

// HTML shows the result in a cell.
func (r FiniteSourceResult[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r FiniteSourceResult[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r FiniteSourceResult[T]) String() string { return r.Table().String() }

func (q FiniteSource) validate() error {
	return param.First("queue.FiniteSource",
		param.AtLeast("Sources", q.Sources, 1),
		param.AtLeast("Servers", q.Servers, 1),
		param.Demand("RequestRate", q.RequestRate),
		param.Positive("ServiceRate", q.ServiceRate),
		param.Fraction("LocalHits", q.LocalHits),
		param.Fraction("ROMHits", q.ROMHits),
		param.Fraction("LocalHits + ROMHits", q.LocalHits+q.ROMHits),
		param.Fraction("IOShare", q.IOShare),
		fits("Sources", q.Sources, "use the Schweitzer approximation of a Closed network"),
		param.Demand("Sources × RequestRate", q.birth(0)),
		param.Positive("Servers × ServiceRate", q.death(q.Sources)))
}

// occupied splits n requests into those that hold a unit and those that do not.
// With addressed units these are means: the network has product form, so every
// way to spread the requests over the units is equally likely.
func (q FiniteSource) occupied(n int) (holding, queued float64) {
	if !q.Addressed || n == 0 {
		return float64(min(n, q.Servers)), float64(max(n-q.Servers, 0))
	}
	share := float64(n) / (float64(n-1) + float64(q.Servers))
	return share * float64(q.Servers), share * float64(n-1)
}

func (q FiniteSource) birth(n int) float64 {
	return float64(q.Sources-n) * q.RequestRate * (1 - (q.LocalHits + q.ROMHits))
}

func (q FiniteSource) death(n int) float64 {
	holding, _ := q.occupied(n)
	return holding * q.ServiceRate * (1 - q.IOShare)
}

// Solve gives the exact steady state, in time and memory in proportion to Sources.
func (q FiniteSource) Solve(ctx context.Context) (FiniteSourceResult[float64], error) {
	if err := q.validate(); err != nil {
		return FiniteSourceResult[float64]{}, err
	}
	p, err := birthdeath.Process{Last: q.Sources, Birth: q.birth, Death: q.death}.Solve(ctx)
	if err != nil {
		return FiniteSourceResult[float64]{}, err
	}
	// Each mean is its own sum: L = N - X/R would cancel at light load.
	var running, inService, inQueue float64
	for n, pn := range p {
		if pn > 0 {
			holding, queued := q.occupied(n)
			running += float64(q.Sources-n) * pn
			inService += holding * (1 - q.IOShare) * pn
			inQueue += (queued + holding*q.IOShare) * pn
		}
	}
	measures, stretching := byLittle(inService, inQueue, inService*q.ServiceRate), 1+inQueue/inService
	if inService < vanishing { // the limit, in which a request meets only I/O
		stretching = 1 / (1 - q.IOShare)
		measures = byWait(q.birth(0), q.IOShare*stretching/q.ServiceRate, 1/q.ServiceRate)
	}
	if err := inRange("RequestRate and ServiceRate", measures); err != nil {
		return FiniteSourceResult[float64]{}, param.First("queue.FiniteSource", err)
	}
	return FiniteSourceResult[float64]{
		Measures:            measures,
		ProcessingPower:     running,
		ProcessorEfficiency: running / float64(q.Sources),
		MemoryEfficiency:    inService / float64(q.Servers),
		Stretching:          stretching,
		Empty:               p[0],
		Distribution:        p,
	}, nil
}

// Optimum is the size of system that does its work most cheaply.
type Optimum struct {
	Sources int
	Cost    float64 // of the whole system, over its processing power
}

// Cheapest finds the number of sources that minimises the cost of the system
// for each unit of processing power, given the costs of one processor and of
// one memory unit. It ignores q.Sources.
func (q FiniteSource) Cheapest(ctx context.Context, processorCost, memoryCost float64) (Optimum, error) {
	err := param.First("queue.FiniteSource.Cheapest", param.Positive("processorCost", processorCost), param.NonNegative("memoryCost", memoryCost),
		param.Positive("RequestRate", q.RequestRate))
	cost := func(sources int) float64 {
		var r FiniteSourceResult[float64]
		if q.Sources = sources; err == nil {
			r, err = q.Solve(ctx)
		}
		return (float64(sources)*processorCost + float64(q.Servers)*memoryCost) / r.ProcessingPower
	}
	// Processing power is concave in the sources, so the cost falls and then
	// rises. A saving within rounding is none.
	farEnough := func(sources int) bool { return cost(sources+1) >= cost(sources)*(1-1e-14) || err != nil }
	high := 1
	for !farEnough(high) {
		high *= 2
	}
	low := high/2 + 1
	best := Optimum{Sources: low + sort.Search(high-low, func(i int) bool { return farEnough(low + i) })}
	best.Cost = cost(best.Sources)
	if err != nil {
		return Optimum{}, err
	}
	return best, nil
}

func (o Optimum) String() string {
	return fmt.Sprintf("%d sources, at a cost of %.6g for each unit of processing power", o.Sources, o.Cost)
}
