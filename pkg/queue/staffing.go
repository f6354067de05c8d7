package queue

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Goal is a level of service. With times in seconds, "99% within 200 ms" is
// Goal{Share: 0.99, Within: 0.2}.
type Goal struct {
	// Share is of all arrivals. One that is turned away or abandons misses the goal.
	Share float64
	// Within bounds the response time, or with WaitOnly the wait.
	Within   float64
	WaitOnly bool
}

func (g Goal) span() span { return span(!g.WaitOnly) }

// FewestServers is the least number of servers that meets the goal. It ignores q.Servers.
func (q MMc) FewestServers(ctx context.Context, goal Goal) (int, error) {
	if err := param.First("queue.MMc", param.Positive("ArrivalRate", q.ArrivalRate), param.Positive("ServiceRate", q.ServiceRate)); err != nil {
		return 0, err
	}
	return General{Interarrival: sim.Exponential{Rate: q.ArrivalRate}, Service: sim.Exponential{Rate: q.ServiceRate}}.FewestServers(ctx, goal)
}

// FewestServers is the least number of servers that meets the goal, where the
// queue has an exact solution. It ignores q.Servers, and keeps q.Capacity.
func (q General) FewestServers(ctx context.Context, goal Goal) (int, error) {
	if err := q.validateGoal(goal); err != nil {
		return 0, err
	}
	if law, err := q.serviceLaw(ctx, goal.span()); err == nil {
		if split, err := law.at(ctx, goal.Within); err == nil && split.Above >= 1-goal.Share {
			return 0, errServiceTooSlow(goal, split.Below)
		}
	}
	return q.search(goal, func(q General) (bool, error) {
		law, err := q.law(ctx, goal.span())
		if err != nil {
			return false, cmp.Or(ctx.Err(), fmt.Errorf("with Servers at %d: %w; to find the fewest servers, use SimulateFewestServers", q.Servers, err))
		}
		split, err := law.at(ctx, goal.Within)
		return law.lost+(1-law.lost)*split.Above <= 1-goal.Share, lawFailure(ctx, err)
	})
}

// SimulateFewestServers is [General.FewestServers] for any distributions. Enough
// is the fewest servers whose interval lies wholly within the goal, and maybe the
// fewest whose interval reaches it. Where they differ, a greater Length may decide.
func (q General) SimulateFewestServers(ctx context.Context, goal Goal, opts sim.Options) (enough, maybe int, err error) {
	if err := q.validateGoal(goal); err != nil {
		return 0, 0, err
	}
	shares := map[int]sim.Estimate{}
	share := func(q General) (sim.Estimate, error) {
		if known, ok := shares[q.Servers]; ok {
			return known, nil
		}
		e, err := q.simulateGoal(ctx, goal, opts)
		shares[q.Servers] = e
		return e, err
	}
	unhindered := General{Interarrival: q.Interarrival, Service: q.Service, Servers: Infinite}
	best, err := share(unhindered)
	switch {
	case err != nil:
		return 0, 0, err
	case best.High < goal.Share:
		return 0, 0, errServiceTooSlow(goal, best.Mean)
	case !(best.Low > goal.Share):
		return 0, 0, fmt.Errorf("queue.General: with no wait at all, %v of the responses are within %g, which is too near the Share %g to tell; raise Length", best, goal.Within, goal.Share)
	}
	enough, err = q.search(goal, func(q General) (bool, error) {
		e, err := share(q)
		return e.Low >= goal.Share, err
	})
	if err != nil {
		return 0, 0, err
	}
	maybe, err = q.search(goal, func(q General) (bool, error) {
		if q.Servers >= enough {
			return true, nil
		}
		e, err := share(q)
		return e.High >= goal.Share, err
	})
	return enough, maybe, err
}

// simulateGoal estimates the share of arrivals that meets a goal.
func (q General) simulateGoal(ctx context.Context, goal Goal, opts sim.Options) (sim.Estimate, error) {
	opts, layout, err := q.plan(opts)
	if err != nil {
		return sim.Estimate{}, err
	}
	const fewestMisses = 10
	if arrivals := float64(opts.Length) * float64(cmp.Or(opts.Replications, 10)); arrivals*(1-goal.Share) < fewestMisses {
		return sim.Estimate{}, fmt.Errorf("queue.General: %.0f arrivals are too few to test a Share of %g; raise Length", arrivals, goal.Share)
	}
	if needed := 4 * float64(q.settling()); q.Servers == Infinite && needed > float64(opts.Length) {
		return sim.Estimate{}, fmt.Errorf("queue.General: these times vary too much for runs of %d arrivals; raise Length to at least %.2g", opts.Length, 1.1*needed)
	}
	ctx, guard := guardSamples(ctx, "queue.General")
	q = q.guarded(guard)
	// The number present comes first, to find the warm-up.
	result, err := sim.SteadyState(ctx, opts, []string{"present", "met"}, func(rep sim.Replication) sim.Advance {
		run, all := newGeneralRun(q, rep, layout), make([]sim.Average, len(layout.names()))
		run.goal = goal
		return func(steps int, averages []sim.Average) {
			all[atInSystem], run.met = averages[0], averages[1]
			run.advance(steps, all)
			averages[0], averages[1] = all[atInSystem], run.met
		}
	})
	if err := guard.end(err); err != nil {
		return sim.Estimate{}, err
	}
	e := result.Estimates[1]
	if q.settling().exceeds(opts) && q.Servers != Infinite {
		e.Low = 0 // runs that start empty and are too short can only flatter the queue
	}
	if result.Unsettled && e.Low >= goal.Share && q.Servers != Infinite {
		return e, fmt.Errorf("queue.General: the runs with %d servers had not settled; raise Length", q.Servers)
	}
	return e, nil
}

func (q General) validateGoal(goal Goal) error {
	return cmp.Or(q.validateTimes(), param.First("queue.Goal", validShare("Share", goal.Share), param.NonNegative("Within", goal.Within)))
}

func errServiceTooSlow(goal Goal, share float64) error {
	return fmt.Errorf("queue: no number of servers meets the goal: even with no wait, only %.6g of the responses are within %g, and Share is %g; it needs a faster service",
		share, goal.Within, goal.Share)
}

// search takes doubling strides from the servers that the work needs, and then bisects.
func (q General) search(goal Goal, meets func(General) (bool, error)) (int, error) {
	const mostServers = 100_000_000
	needed, most := q.offered()*(1+2e-14), cmp.Or(q.Capacity, mostServers)
	if !q.lossless() {
		needed = math.Ceil(needed*goal.Share*(1-1e-14)) - 1
	}
	tooFew, enough := int(min(needed, float64(most))), 0
	for stride := 1; enough != tooFew+1; stride *= 2 {
		if q.Servers = min(tooFew+stride, most); enough > 0 {
			q.Servers = (tooFew + enough) / 2
		}
		if q.Servers == tooFew && q.Capacity > 0 {
			return 0, fmt.Errorf("queue: no number of servers meets the goal: a Capacity of %d turns too many away", q.Capacity)
		}
		if q.Servers == tooFew {
			return 0, fmt.Errorf("queue: the goal needs more than %d servers", most)
		}
		met, err := meets(q)
		switch {
		case err != nil:
			return 0, err
		case met:
			enough = q.Servers
		default:
			tooFew = q.Servers
		}
	}
	return enough, nil
}
