package queue

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Simulate estimates the steady state, for any Service. A step is one arrival.
// The least urgent class's response decides the warm-up and the precision.
func (q Priority) Simulate(ctx context.Context, opts sim.Options) (PriorityResult[sim.Estimate], error) {
	if err := q.validateRun(); err != nil {
		return PriorityResult[sim.Estimate]{}, err
	}
	ctx, guard := guardSamples(ctx, "queue.Priority")
	q = q.guarded(guard)
	opts = lengthFor(opts, float64(q.Servers))
	result, err := sim.SteadyState(ctx, opts, make([]string, q.measures()),
		func(rep sim.Replication) sim.Advance { return newPriorityRun(q, rep).advance })
	if err := guard.end(err); err != nil {
		return PriorityResult[sim.Estimate]{}, err
	}
	q.settling().flag(opts, &result.Summary)
	var classes []StationResult[sim.Estimate]
	for r, class := range q.Classes {
		e := result.Estimates[1+r*gaugeMeasures:]
		classes = append(classes, StationResult[sim.Estimate]{nameOr(class.Name, r), measuresIn(e), scaled(e[atUtilisation], 1/float64(q.Servers))})
	}
	return PriorityResult[sim.Estimate]{classes, result.Summary}, nil
}

// SimulateTails estimates each class's percentiles, for any Service.
func (q Priority) SimulateTails(ctx context.Context, opts sim.Options) (ClassTails, error) {
	if err := q.validateRun(); err != nil {
		return ClassTails{}, err
	}
	ctx, guard := guardSamples(ctx, "queue.Priority")
	q = q.guarded(guard)
	opts = lengthFor(opts, float64(q.Servers))
	classes, err := simulateTails(ctx, opts, len(q.Classes), func(rep sim.Replication) func(int, []sim.Histogram) {
		run, unread := newPriorityRun(q, rep), make([]sim.Average, q.measures())
		return func(steps int, times []sim.Histogram) {
			for r := range slices.Backward(run.classes) { // the least urgent first
				run.classes[r].times, times = times[:timesInPair], times[timesInPair:]
			}
			run.advance(steps, unread)
		}
	})
	slices.Reverse(classes)
	for r := range classes {
		classes[r].Name = nameOr(q.Classes[r].Name, r)
	}
	if len(classes) > 0 { // the slow drift is in the least urgent class
		q.settling().flagTails(opts, &classes[len(classes)-1])
	}
	return ClassTails{classes}, guard.end(err)
}

func (q Priority) validateRun() error {
	err := q.validate()
	for r, class := range q.Classes {
		err = cmp.Or(err, param.First("queue.Priority", param.Simulable(fmt.Sprintf("Classes[%d].ArrivalRate", r), class.ArrivalRate)))
	}
	return err
}

func (q Priority) guarded(guard *sampleGuard) Priority {
	q.Classes = slices.Clone(q.Classes)
	for r, class := range q.Classes {
		q.Classes[r].Service = guard.of(fmt.Sprintf("Classes[%d].Service", r), class.Service)
	}
	return q
}

func (q Priority) measures() int { return 1 + len(q.Classes)*gaugeMeasures }

type priorityCustomer struct {
	class           int
	arrived, waited float64
	left, since     float64 // the work still to do, as of the last change between waiting and service
	ticket          sim.Ticket
	earlier, later  *priorityCustomer
}

// priorityLine is one class. Those in service came before those paused, who came before those waiting.
type priorityLine struct {
	gauge
	arrivals, services *rand.Rand
	latest             *priorityCustomer   // in service, in a list by time of arrival
	paused             []*priorityCustomer // the earliest last
	waiting            sim.Line[*priorityCustomer]
}

// priorityEvent is the end of a customer's service, or without one an arrival.
type priorityEvent struct {
	class    int
	customer *priorityCustomer
}

type priorityRun struct {
	Priority
	calendar sim.Calendar[priorityEvent]
	classes  []priorityLine
	busy     int
	horizon  float64 // of the clock
}

func newPriorityRun(q Priority, rep sim.Replication) *priorityRun {
	r := &priorityRun{Priority: q, horizon: rewindAfter * meanOf(q.Classes[0].Service)}
	for class := range q.Classes {
		r.classes = append(r.classes, priorityLine{arrivals: rep.Stream("arrivals", class), services: rep.Stream("services", class)})
		r.horizon = min(r.horizon, rewindAfter*meanOf(q.Classes[class].Service))
		r.scheduleArrival(class)
	}
	return r
}

func (r *priorityRun) scheduleArrival(class int) {
	r.calendar.After(r.classes[class].arrivals.ExpFloat64()/r.Classes[class].ArrivalRate, priorityEvent{class: class})
}

func (r *priorityRun) advance(steps int, averages []sim.Average) {
	for class := range r.classes {
		r.classes[class].averages = averages[1+class*gaugeMeasures:][:gaugeMeasures]
	}
	for steps > 0 {
		if event, _ := r.calendar.Next(); event.customer == nil {
			steps--
			r.arrive(event.class)
		} else {
			r.depart(event.customer)
		}
		r.serveNext()
	}
	r.readGauges()
	averages[0] = r.classes[len(r.classes)-1].averages[atResponse]
}

func (r *priorityRun) readGauges() {
	for class := range r.classes {
		r.classes[class].change(r.calendar.Now(), 0, 0)
	}
}

func (r *priorityRun) arrive(class int) {
	if r.busy == 0 && r.calendar.Now() > r.horizon {
		r.readGauges()
		r.calendar.Rewind()
		for class := range r.classes {
			r.classes[class].since = 0
		}
	}
	r.scheduleArrival(class)
	now, line := r.calendar.Now(), &r.classes[class]
	line.change(now, 1, 0)
	line.waiting.Push(&priorityCustomer{class: class, arrived: now, since: now, left: r.Classes[class].Service.Sample(line.services)})
	for lower := len(r.classes) - 1; r.Preemptive && r.busy == r.Servers && lower > class; lower-- {
		if c := r.classes[lower].latest; c != nil {
			r.calendar.Cancel(c.ticket)
			r.release(c)
			c.left, c.since = max(0, c.left-(now-c.since)), now
			r.classes[lower].paused = append(r.classes[lower].paused, c)
		}
	}
}

func (r *priorityRun) depart(c *priorityCustomer) {
	now, line := r.calendar.Now(), &r.classes[c.class]
	r.release(c)
	line.change(now, -1, 0)
	line.complete(now-c.arrived, c.waited)
}

func (r *priorityRun) release(c *priorityCustomer) {
	line := &r.classes[c.class]
	if c.earlier != nil {
		c.earlier.later = c.later
	}
	if c.later != nil {
		c.later.earlier = c.earlier
	} else {
		line.latest = c.earlier
	}
	r.busy--
	line.change(r.calendar.Now(), 0, -1)
}

func (r *priorityRun) serveNext() {
	for class := 0; class < len(r.classes) && r.busy < r.Servers; class++ {
		var c *priorityCustomer
		now, line := r.calendar.Now(), &r.classes[class]
		switch last := len(line.paused) - 1; {
		case last >= 0:
			c, line.paused = line.paused[last], line.paused[:last]
		case line.waiting.Len() > 0:
			c = line.waiting.Pop()
		default:
			continue
		}
		if c.earlier, c.later = line.latest, nil; c.earlier != nil {
			c.earlier.later = c
		}
		line.latest, c.waited, c.since = c, c.waited+(now-c.since), now
		c.ticket = r.calendar.After(c.left, priorityEvent{class, c})
		r.busy++
		line.change(now, 0, 1)
	}
}
