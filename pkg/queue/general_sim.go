package queue

import (
	"context"
	"math/rand/v2"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Simulate estimates the steady state, for any distributions. A step is one arrival.
func (q General) Simulate(ctx context.Context, opts sim.Options) (GeneralResult[sim.Estimate], error) {
	opts, layout, err := q.plan(opts)
	if err != nil {
		return GeneralResult[sim.Estimate]{}, err
	}
	ctx, guard := guardSamples(ctx, "queue.General")
	q = q.guarded(guard)
	result, err := sim.SteadyState(ctx, opts, layout.names(), func(rep sim.Replication) sim.Advance { return newGeneralRun(q, rep, layout).advance })
	if err := guard.end(err); err != nil {
		return GeneralResult[sim.Estimate]{}, err
	}
	q.settling().flag(opts, &result.Summary)
	return GeneralResult[sim.Estimate]{layout.result(result), result.Estimates[atOwn]}, nil
}

// SimulateTails estimates the percentiles of the customers who are served, for any distributions.
func (q General) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	opts, layout, err := q.plan(opts)
	if err != nil {
		return Tails{}, err
	}
	ctx, guard := guardSamples(ctx, "queue.General")
	q = q.guarded(guard)
	tails, err := stationTails(ctx, opts, func(rep sim.Replication) (*meter, sim.Advance) {
		run := newGeneralRun(q, rep, layout)
		return &run.meter, run.advance
	})
	q.settling().flagTails(opts, &tails)
	return tails, guard.end(err)
}

func (q General) guarded(guard *sampleGuard) General {
	q.Interarrival, q.Service, q.Patience = guard.of("Interarrival", q.Interarrival), guard.of("Service", q.Service), guard.of("Patience", q.Patience)
	return q
}

func (q General) plan(opts sim.Options) (sim.Options, layout, error) {
	if err := q.validate(); err != nil {
		return opts, layout{}, err
	}
	size := min(float64(q.Servers), q.offered())
	if err := param.Between("the number of busy servers", int(min(size, 1e18)), 0, mostSimulated); err != nil {
		return opts, layout{}, param.First("queue.General: to simulate", err)
	}
	if q.overloaded() { // the queue has to fill first
		room := float64(q.Capacity)
		if q.Patience != nil {
			if patient := meanOf(q.Patience) / meanOf(q.Interarrival); room == 0 || patient < room {
				room = patient
			}
		}
		size += room
	}
	servers := q.Servers
	if servers == Infinite {
		servers = 1 // so that Utilisation is their number
	}
	return lengthFor(opts, size), layoutFor(servers, q.Capacity, 1), nil
}

type generalEvent struct {
	kind    generalEventKind
	arrived float64
}

type generalEventKind int

const (
	customerArrived generalEventKind = iota
	serviceEnded
	patienceEnded
)

// waiter stays in the line after it has abandoned. Its ticket then cannot be cancelled.
type waiter struct {
	arrived  float64
	patience sim.Ticket
}

type generalRun struct {
	General
	meter                         meter
	calendar                      sim.Calendar[generalEvent]
	arrivals, services, patiences *rand.Rand
	waiting                       sim.Line[waiter]
	horizon                       float64 // of the clock
	mostRounding                  float64
	goal                          Goal
	met                           sim.Average // the share of customers that meets it
}

func newGeneralRun(q General, rep sim.Replication, layout layout) *generalRun {
	r := &generalRun{
		General: q, meter: meter{layout: layout}, horizon: rewindAfter * meanOf(q.Service),
		mostRounding: 1e-6 * min(meanOf(q.Interarrival), meanOf(q.Service)),
		arrivals:     rep.Stream("arrivals"), services: rep.Stream("services"), patiences: rep.Stream("patiences"),
	}
	r.calendar.After(q.Interarrival.Sample(r.arrivals), generalEvent{kind: customerArrived})
	return r
}

func (r *generalRun) advance(steps int, averages []sim.Average) {
	r.meter.open(averages)
	for steps > 0 {
		event, _ := r.calendar.Next()
		r.meter.moveTo(r.calendar.Now())
		if event.kind == customerArrived && r.calendar.NextTime() <= r.meter.now+r.rounding() {
			r.calendar.At(r.calendar.NextTime(), event) // those who leave at the same time go first
			continue
		}
		switch event.kind {
		case customerArrived:
			steps--
			r.arrive()
			r.calendar.After(r.Interarrival.Sample(r.arrivals), event)
		case serviceEnded:
			r.meter.depart(event.arrived)
			r.serveNext()
		case patienceEnded:
			r.meter.present--
			averages[atOwn].Sum++
			r.met.Weight++
		}
	}
	r.meter.close()
	averages[atOwn].Weight = averages[atDelayed].Weight // a share of the arrivals, not a rate
}

// rounding is how far apart two times may be and still be the same. Without it, constant or rounded
// times would tie by chance, and three gaps of 0.1 would not make a service of 0.3.
func (r *generalRun) rounding() float64 { return min(1e-13*r.meter.now, r.mostRounding) }

func (r *generalRun) arrive() {
	if r.meter.present == 0 && r.meter.now > r.horizon {
		r.calendar.Rewind()
		r.meter.now = 0
	}
	switch {
	case r.Capacity > 0 && r.meter.present == r.Capacity:
		r.meter.refuse()
		r.met.Weight++
	case r.meter.busy < r.Servers:
		r.meter.arrive(false)
		r.serve(r.meter.now)
	default:
		r.meter.arrive(true)
		customer := waiter{arrived: r.meter.now}
		if r.Patience != nil {
			customer.patience = r.calendar.After(r.Patience.Sample(r.patiences)+r.rounding(), generalEvent{kind: patienceEnded})
		}
		r.waiting.Push(customer)
	}
}

func (r *generalRun) serveNext() {
	for r.waiting.Len() > 0 {
		if next := r.waiting.Pop(); r.Patience == nil || r.calendar.Cancel(next.patience) {
			r.serve(next.arrived)
			return
		}
	}
}

func (r *generalRun) serve(arrived float64) {
	r.meter.begin(arrived)
	service := r.Service.Sample(r.services)
	r.calendar.After(service, generalEvent{serviceEnded, arrived})
	if r.met.Weight++; r.meter.now-arrived+r.goal.span().chance()*service <= r.goal.Within+r.rounding() {
		r.met.Sum++
	}
}
