package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// PriorityClass is one kind of customer at a [Priority] station. Its arrivals are Poisson.
type PriorityClass struct {
	Name        string // for tables; the default is the class's index
	ArrivalRate float64
	Service     sim.Distribution
}

func (c PriorityClass) load() float64 { return c.ArrivalRate * meanOf(c.Service) }

// Priority is one station that serves its most urgent class first, and each class in order of arrival.
type Priority struct {
	Classes []PriorityClass // the most urgent first
	Servers int
	// Preemptive lets an arrival take the server of the latest customer of the least
	// urgent class below its own. That one later resumes, and its Wait includes the pause.
	Preemptive bool
}

// PriorityResult is the steady state of a [Priority] station.
type PriorityResult[T sim.Number] struct {
	Classes     []StationResult[T] // each class's part of the station
	sim.Summary `table:"-"`
}

// Table has a row for each class.
func (r PriorityResult[T]) Table() *table.Table {
	t := table.New(append([]string{"Class"}, stationColumns[1:]...)...)
	for _, c := range r.Classes {
		t.Add(c.Name, c.InSystem, c.InQueue, c.Throughput, c.Response, c.Wait, c.Utilisation)
	}
	return t.Noted(r.Note())
}

// HTML shows the result in a cell.
func (r PriorityResult[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r PriorityResult[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r PriorityResult[T]) String() string { return r.Table().String() }

func (q Priority) validate() error {
	const mostServers = 1_000_000
	err := param.Between("Servers", q.Servers, 1, mostServers)
	if len(q.Classes) == 0 {
		err = errors.New("the list of Classes is empty; it needs at least one")
	}
	for r, class := range q.Classes {
		field := fmt.Sprintf("Classes[%d].", r)
		err = cmp.Or(err, param.Demand(field+"ArrivalRate", class.ArrivalRate), moderate(field+"Service", class.Service))
	}
	for r := 0; r < len(q.Classes) && err == nil; r++ {
		if load := q.loadOfFirst(r + 1); load >= 1-1e-14 {
			err = fmt.Errorf("the Classes up to index %d bring work for %.6g servers, and Servers is %d, so that class's queue grows for ever", r, load*float64(q.Servers), q.Servers)
		}
	}
	return param.First("queue.Priority", err)
}

// loadOfFirst is the share of the servers that the most urgent classes keep busy.
func (q Priority) loadOfFirst(classes int) (load float64) {
	for _, class := range q.Classes[:classes] {
		load += class.load() / float64(q.Servers)
	}
	return load
}

// pooled is the station without its priorities, if all classes have the same exponential service.
func (q Priority) pooled() (MMc, error) {
	mean := meanOf(q.Classes[0].Service)
	all := MMc{ServiceRate: 1 / mean, Servers: q.Servers}
	for _, class := range q.Classes {
		if !isExponential(class.Service) || math.Abs(meanOf(class.Service)/mean-1) > 1e-15 {
			return all, errors.New("queue.Priority: several Servers have an exact solution only if all Classes have the same exponential Service; use Simulate or SimulateTails")
		}
		all.ArrivalRate += class.ArrivalRate
	}
	return all, nil
}

// Solve gives the exact means, by Cobham's formula and its pre-emptive form. One
// server takes any Service. Several need the same exponential Service for all classes.
func (q Priority) Solve(ctx context.Context) (PriorityResult[float64], error) {
	var result PriorityResult[float64]
	if err := q.validate(); err != nil {
		return result, err
	}
	waits, err := q.waits(ctx)
	if err != nil {
		return result, err
	}
	for r, class := range q.Classes {
		measures := byWait(class.ArrivalRate, waits[r], meanOf(class.Service))
		result.Classes = append(result.Classes, StationResult[float64]{nameOr(class.Name, r), measures, class.load() / float64(q.Servers)})
	}
	return result, nil
}

func (q Priority) waits(ctx context.Context) ([]float64, error) {
	// remaining[r] is the mean time until the end of a service in progress of the classes up to r.
	remaining, last := make([]float64, len(q.Classes)), len(q.Classes)-1
	for r, class := range q.Classes {
		mean, variance := class.Service.Moments()
		remaining[r] = remaining[max(r-1, 0)] + class.load()*(mean+variance/mean)/2
	}
	if q.Servers > 1 {
		all, err := q.pooled()
		if err != nil {
			return nil, err
		}
		if q.Preemptive {
			return q.preemptedWaits(ctx, all.ServiceRate)
		}
		r, err := all.Solve(ctx)
		if err != nil {
			return nil, err
		}
		remaining[last] = r.Delayed / (float64(q.Servers) * all.ServiceRate)
	}
	waits := make([]float64, len(q.Classes))
	for r, class := range q.Classes {
		above, through := q.loadOfFirst(r), q.loadOfFirst(r+1)
		if waits[r] = remaining[last] / ((1 - above) * (1 - through)); q.Preemptive {
			waits[r] = (remaining[r]/(1-through) + meanOf(class.Service)*above) / (1 - above)
		}
	}
	return waits, nil
}

// preemptedWaits rests on the first classes being an M/M/c queue by themselves. A
// class's queue is the difference of two such, which needs more digits if it is rare.
func (q Priority) preemptedWaits(ctx context.Context, serviceRate float64) ([]float64, error) {
	// A class with no arrivals has the wait of a very rare one.
	rates := table.Map(q.Classes, func(c PriorityClass) float64 { return cmp.Or(c.ArrivalRate, 1e-250*serviceRate) })
	bits := 192 + math.Log2(float64(q.Servers)*serviceRate) - math.Log2(slices.Min(rates))
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(uint(bits)).SetFloat64(x) }
	load, before, one, term := number(0), number(0), number(1), number(0)
	var waits []float64
	for _, rate := range rates {
		load.Add(load, term.Quo(number(rate), number(serviceRate)))
		below := number(0) // the weight of fewer than n present, over that of n
		for n := 1; n <= q.Servers && below.MantExp(nil) < 1<<20; n++ {
			if n%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			below.Quo(below.Mul(below.Add(below, one), term.SetInt64(int64(n))), load)
		}
		spare := number(float64(q.Servers))
		spare.Sub(spare, load)
		beyond := number(0).Quo(number(float64(q.Servers)), spare) // the weight of all being busy
		queue := number(0).Quo(beyond, below.Add(below, beyond))
		queue.Quo(queue.Mul(queue, load), spare)
		wait, _ := term.Quo(term.Sub(queue, before), number(rate)).Float64()
		waits, before = append(waits, max(wait, 0)), queue
	}
	return waits, nil
}
