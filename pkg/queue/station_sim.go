package queue

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// stationRules describe any station with Poisson arrivals and one queue.
type stationRules struct {
	arrivalRate       float64
	servers, capacity int
	work              sim.Distribution
	// If there are speeds, a service lasts transfer + work/speed, and the policy chooses its server.
	speeds   []float64
	transfer float64
	policy   Policy
}

func (s stationRules) simulable() error {
	mean, _ := s.work.Moments()
	err := cmp.Or(param.Simulable("ArrivalRate", s.arrivalRate), param.Simulable("the mean time of service", mean))
	if s.speeds != nil {
		err = cmp.Or(err, param.Each("ServiceRates", s.speeds, param.Simulable))
	}
	return param.First("queue", err)
}

func (s stationRules) simulate(ctx context.Context, opts sim.Options) (UnequalResult[sim.Estimate], error) {
	if err := s.simulable(); err != nil {
		return UnequalResult[sim.Estimate]{}, err
	}
	ctx, guard := guardSamples(ctx, "queue")
	s.work = guard.of("the distribution of service", s.work)
	layout := layoutFor(s.servers, s.capacity, len(s.speeds))
	opts = lengthFor(opts, float64(s.servers))
	result, err := sim.SteadyState(ctx, opts, layout.names(), func(rep sim.Replication) sim.Advance {
		return s.start(rep, layout).advance
	})
	if err := guard.end(err); err != nil {
		return UnequalResult[sim.Estimate]{}, err
	}
	s.settling().flag(opts, &result.Summary)
	return UnequalResult[sim.Estimate]{layout.result(result), slices.Clip(result.Estimates[atOwn : atOwn+len(s.speeds)])}, nil
}

// tails serves several models, each of which words its own refusal.
func (s stationRules) tails(ctx context.Context, opts sim.Options, refusal error) (Tails, error) {
	if refusal == nil {
		refusal = s.simulable()
	}
	if refusal != nil {
		return Tails{}, refusal
	}
	ctx, guard := guardSamples(ctx, "queue")
	s.work = guard.of("the distribution of service", s.work)
	opts = lengthFor(opts, float64(s.servers))
	tails, err := stationTails(ctx, opts, func(rep sim.Replication) (*meter, sim.Advance) {
		run := s.start(rep, layoutFor(s.servers, s.capacity, len(s.speeds)))
		return &run.meter, run.advance
	})
	s.settling().flagTails(opts, &tails)
	return tails, guard.end(err)
}

type stationEvent struct {
	arrival bool
	server  int
	arrived float64
}

type stationRun struct {
	stationRules
	meter                       meter
	calendar                    sim.Calendar[stationEvent]
	arrivals, services, choices *rand.Rand
	waiting                     sim.Line[float64] // times of arrival
	idle                        []int             // slowest first under Fastest
	busySince                   []float64         // of each server, and -1 while it is idle
	horizon                     float64           // of the clock
}

func (s stationRules) start(rep sim.Replication, layout layout) *stationRun {
	r := &stationRun{
		stationRules: s, meter: meter{layout: layout},
		arrivals: rep.Stream("arrivals"), services: rep.Stream("services"), choices: rep.Stream("choices"),
	}
	shortest, _ := s.work.Moments()
	if s.speeds != nil {
		shortest /= slices.Max(s.speeds)
	}
	r.horizon = rewindAfter * shortest
	for server := range s.speeds {
		r.busySince = append(r.busySince, -1)
		r.rest(server)
	}
	r.scheduleArrival()
	return r
}

func (r *stationRun) scheduleArrival() {
	r.calendar.After(r.arrivals.ExpFloat64()/r.arrivalRate, stationEvent{arrival: true})
}

func (r *stationRun) advance(steps int, averages []sim.Average) {
	r.meter.open(averages)
	for steps > 0 {
		event, _ := r.calendar.Next()
		r.meter.moveTo(r.calendar.Now())
		if event.arrival {
			steps--
			r.arrive()
		} else {
			r.meter.depart(event.arrived)
			r.release(event.server)
		}
		if r.waiting.Len() > 0 && r.meter.busy < r.servers {
			r.serve(r.waiting.Pop())
		}
	}
	for server := range r.speeds {
		r.countBusyTime(server)
	}
	r.meter.close()
}

func (r *stationRun) arrive() {
	if r.meter.present == 0 && r.meter.now > r.horizon {
		r.calendar.Rewind()
		r.meter.now = 0
	}
	r.scheduleArrival()
	if r.meter.present == r.capacity && r.capacity > 0 {
		r.meter.refuse()
		return
	}
	r.meter.arrive(r.meter.busy == r.servers)
	r.waiting.Push(r.meter.now)
}

func (r *stationRun) serve(arrived float64) {
	r.meter.begin(arrived)
	server, duration := 0, r.work.Sample(r.services)
	if r.speeds != nil {
		server = r.choose()
		r.busySince[server] = r.meter.now
		duration = r.transfer + duration/r.speeds[server]
	}
	r.calendar.After(duration, stationEvent{server: server, arrived: arrived})
}

// choose takes an idle server at random: any, or one of the fastest.
func (r *stationRun) choose() int {
	first, last := 0, len(r.idle)-1
	if r.policy == Fastest {
		first = r.slowerThan(r.idle[last])
	}
	i := first + r.choices.IntN(last-first+1)
	server := r.idle[i]
	r.idle[i], r.idle = r.idle[last], r.idle[:last]
	return server
}

// slowerThan counts the idle servers that are slower than the given one.
func (r *stationRun) slowerThan(server int) int {
	return sort.Search(len(r.idle), func(i int) bool { return r.speeds[r.idle[i]] >= r.speeds[server] })
}

func (r *stationRun) release(server int) {
	if r.speeds != nil {
		r.countBusyTime(server)
		r.busySince[server] = -1
		r.rest(server)
	}
}

func (r *stationRun) rest(server int) {
	place := len(r.idle)
	if r.policy == Fastest {
		place = r.slowerThan(server)
	}
	r.idle = slices.Insert(r.idle, place, server)
}

func (r *stationRun) countBusyTime(server int) {
	if since := r.busySince[server]; since >= 0 {
		r.meter.averages[atOwn+server].Sum += r.meter.now - since
		r.busySince[server] = r.meter.now
	}
}
