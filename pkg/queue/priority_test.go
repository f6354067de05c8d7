package queue_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// oneClass asks a Priority station about one of its classes.
type oneClass struct {
	tailed
	q     queue.Priority
	class int
}

func (c oneClass) WaitQuantile(ctx context.Context, p float64) (float64, error) {
	return c.q.WaitQuantile(ctx, c.class, p)
}

func (c oneClass) ResponseQuantile(ctx context.Context, p float64) (float64, error) {
	return c.q.ResponseQuantile(ctx, c.class, p)
}

func priorityStations() []queue.Priority {
	mixed := []queue.PriorityClass{{ArrivalRate: 0.4, Service: erlang(2, 0.5)}, {ArrivalRate: 0.5, Service: bursty(0.3)}, {ArrivalRate: 0.25, Service: erlang(3, 1)}}
	alike := []queue.PriorityClass{{ArrivalRate: 1, Service: exponential(1)}, {ArrivalRate: 0.5, Service: exponential(1)}, {ArrivalRate: 0.4, Service: exponential(1)}}
	return []queue.Priority{
		{Classes: mixed, Servers: 1}, {Classes: mixed, Servers: 1, Preemptive: true},
		{Classes: alike, Servers: 3}, {Classes: alike, Servers: 3, Preemptive: true},
	}
}

func TestPrioritySimulated(t *testing.T) {
	for _, q := range priorityStations() {
		check.Agrees(t, q)
	}
}

func TestPriorityTailsSimulated(t *testing.T) {
	slow(t)
	for _, q := range priorityStations()[:3] {
		for class, tails := range check.Must(q.SimulateTails(t.Context(), strict)).Classes {
			coversTails(t, fmt.Sprintf("class %d of %+v", class, q), tails, oneClass{q: q, class: class})
		}
	}
}

func TestPriorityTailsHaveCobhamsMeans(t *testing.T) {
	slow(t)
	for _, q := range priorityStations()[:3] {
		q.Classes = slices.Clone(q.Classes)
		for i := range q.Classes {
			q.Classes[i].ArrivalRate /= 3 // for shorter tails
		}
		for class, want := range check.Must(q.Solve(t.Context())).Classes {
			mean := func(cdf func(context.Context, int, float64) (float64, error)) float64 {
				return quad.Fixed(func(u float64) float64 { return 3 * u * u * (1 - check.Must(cdf(t.Context(), class, u*u*u))) }, 0, 4, 32, nil, 0)
			}
			check.Same(t, []float64{mean(q.WaitCDF), mean(q.ResponseCDF)}, []float64{want.Wait, want.Response}, 1e-6)
		}
	}
}

// A class that is very rare adds to the queue of M/M/c by its derivative.
func TestRarePreemptedClass(t *testing.T) {
	const servers, rate, step = 2000, 1950.0, 1e-3
	q := queue.Priority{Servers: servers, Preemptive: true, Classes: []queue.PriorityClass{{ArrivalRate: rate, Service: exponential(1)}, {ArrivalRate: 1e-30, Service: exponential(1)}}}
	inQueue := func(rate float64) float64 {
		return check.Must(queue.MMc{ArrivalRate: rate, ServiceRate: 1, Servers: servers}.Solve(t.Context())).InQueue
	}
	r := check.Must(q.Solve(t.Context()))
	check.Near(t, "the first class's queue", r.Classes[0].InQueue, inQueue(rate), 1e-11)
	check.Near(t, "the rare class's wait", r.Classes[1].Wait, (inQueue(rate+step)-inQueue(rate-step))/(2*step), 1e-8)
}

func TestPriorityRefusals(t *testing.T) {
	class := func(rate float64, service sim.Distribution) []queue.PriorityClass {
		return []queue.PriorityClass{{ArrivalRate: 0.5, Service: exponential(1)}, {ArrivalRate: rate, Service: service}}
	}
	for words, q := range map[string]queue.Priority{
		"Classes is empty":              {Servers: 1},
		"Classes[1].Service is nil":     {Servers: 1, Classes: class(1, nil)},
		"Classes[1].ArrivalRate is NaN": {Servers: 1, Classes: class(math.NaN(), exponential(1))},
		"up to index 1 bring work":      {Servers: 1, Classes: class(0.5, exponential(1))},
		"same exponential Service":      {Servers: 2, Classes: class(0.5, exponential(2))},
	} {
		check.Refused(t, check.Err(q.Solve(t.Context())), words)
		check.Refused(t, check.Err(q.WaitQuantile(t.Context(), 1, 0.5)), words)
	}
	check.Refused(t, check.Err(priorityStations()[0].WaitCDF(t.Context(), 3, 1)), "class is 3")
	check.Refused(t, check.Err(priorityStations()[3].WaitCDF(t.Context(), 1, 1)), "SimulateTails")
}
