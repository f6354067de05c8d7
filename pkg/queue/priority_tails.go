package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
)

// WaitQuantile is the wait that the share p of a class do not exceed.
func (q Priority) WaitQuantile(ctx context.Context, class int, p float64) (float64, error) {
	return quantile(ctx, q.lawOf(class), waitTime, p)
}

// ResponseQuantile is the response time that the share p of a class do not exceed.
func (q Priority) ResponseQuantile(ctx context.Context, class int, p float64) (float64, error) {
	return quantile(ctx, q.lawOf(class), responseTime, p)
}

// WaitCDF is the share of a class that wait no longer than t.
func (q Priority) WaitCDF(ctx context.Context, class int, t float64) (float64, error) {
	return cdf(ctx, q.lawOf(class), waitTime, t)
}

// ResponseCDF is the share of a class whose response takes no longer than t.
func (q Priority) ResponseCDF(ctx context.Context, class int, t float64) (float64, error) {
	return cdf(ctx, q.lawOf(class), responseTime, t)
}

// delayCycle is a customer's stay: the work that it finds ahead of it, and then
// its own. More urgent arrivals interrupt the first, and with pre-emption both.
type delayCycle struct {
	found         phases  // whose start lacks of 1 the chance of no work
	noneFound     float64 // that chance
	own           phases
	preemptive    bool
	interruptions float64 // their rate
	urgent        phases  // the service of one
}

func (q Priority) lawOf(class int) lawOf {
	return func(ctx context.Context, which span) (timeLaw, error) {
		err := q.validate()
		if err == nil {
			err = param.First("queue.Priority", param.Between("class", class, 0, len(q.Classes)-1))
		}
		if err != nil {
			return timeLaw{}, err
		}
		if q.Preemptive {
			q.Classes = q.Classes[:class+1] // the others are never felt
		}
		if len(q.Classes) == 1 {
			if q.Preemptive = false; q.Servers == 1 {
				return MG1{q.Classes[0].ArrivalRate, q.Classes[0].Service}.law(ctx, which)
			}
		}
		build := q.cycleAtOneServer
		if q.Servers > 1 {
			build = q.cycleAtSeveralServers
		}
		cycle, err := build(ctx, class)
		if err != nil {
			return timeLaw{}, err
		}
		chain, err := cycle.chain(ctx, which)
		if err != nil {
			return timeLaw{}, lawFailure(ctx, err)
		}
		return timeLaw{at: chain.Law(), scale: meanOf(q.Classes[class].Service) / float64(q.Servers)}, nil
	}
}

// cycleAtSeveralServers rests on busy servers working like one fast one.
func (q Priority) cycleAtSeveralServers(ctx context.Context, class int) (delayCycle, error) {
	all, err := q.pooled()
	if err == nil && q.Preemptive {
		err = errors.New("queue.Priority: with several Servers and pre-emption, only the first class has exact percentiles; use SimulateTails")
	}
	if err != nil {
		return delayCycle{}, err
	}
	r, err := all.Solve(ctx)
	if err != nil {
		return delayCycle{}, err
	}
	fullRate := float64(q.Servers) * all.ServiceRate
	cycle := delayCycle{
		found: onePhase(fullRate * (1 - q.loadOfFirst(class+1))), noneFound: floats.Sum(r.Distribution[:q.Servers]),
		own: onePhase(all.ServiceRate), interruptions: q.loadOfFirst(class) * fullRate, urgent: onePhase(fullRate),
	}
	cycle.found.start[0].weight = r.Delayed
	return cycle, nil
}

// cycleAtOneServer rests on the work found being a series of remainders of
// services, each of a class drawn by its load. An idle server, or a less urgent class, ends it.
func (q Priority) cycleAtOneServer(ctx context.Context, class int) (delayCycle, error) {
	cycle := delayCycle{preemptive: q.Preemptive, noneFound: 1 - q.loadOfFirst(len(q.Classes))}
	for _, c := range q.Classes[:class] {
		cycle.interruptions += c.ArrivalRate
	}
	continuing := 0 // the phases after which the series goes on
	for r, c := range q.Classes {
		service, err := phasesOf(c.Service)
		if err != nil {
			return cycle, fmt.Errorf("queue.Priority: no exact percentiles: as Classes[%d].Service, %w; use SimulateTails", r, err)
		}
		if r < class && c.ArrivalRate > 0 {
			cycle.urgent.include(service, c.ArrivalRate/cycle.interruptions)
		}
		remainder := service
		remainder.start = nil
		for phase, share := range service.remainder(ctx) {
			remainder.start = append(remainder.start, weighted{phase, share})
		}
		if cycle.found.include(remainder, c.load()); r == class {
			cycle.own, continuing = service, cycle.found.count()
		}
	}
	for phase, exit := range cycle.found.exits[:continuing] {
		for _, next := range cycle.found.start {
			cycle.found.moves[phase] = append(cycle.found.moves[phase], weighted{next.to, exit * next.weight})
		}
		cycle.found.exits[phase] *= cycle.noneFound
	}
	return cycle, nil
}

// mostPending is a number of interruptions that is too rarely reached to matter. It follows M/PH/1 up its levels.
func (d delayCycle) mostPending(ctx context.Context, limit int) (pending int) {
	if d.interruptions == 0 {
		return 0
	}
	rates, chances := d.urgent.dense()
	for _, row := range rates {
		floats.AddScaled(row, d.interruptions, chances)
	}
	sojourn := absorb.Factor(ctx, rates, slices.Clone(d.urgent.exits))
	for pending = 1; floats.Sum(chances) > 1e-28 && pending <= limit; pending++ {
		floats.Scale(d.interruptions, sojourn.From(chances))
	}
	return pending
}

// chain has a state for each phase of the customer's own service and of the
// work found, and for each of those with some interruptions pending.
func (d delayCycle) chain(ctx context.Context, which span) (*absorb.Chain, error) {
	const mostMoves = 5_000_000
	bases := d.own.count() + d.found.count()
	limit := mostMoves / (bases*d.urgent.count()*(2+len(d.urgent.start)) + 1)
	most := d.mostPending(ctx, limit)
	if most > limit {
		return nil, absorb.ErrTooLong
	}
	// With pre-emption a wait skips the time in service, and goes on from the next interruption.
	skipping := d.preemptive && which == waitTime
	chain := new(absorb.Chain)
	interrupted := func(base, pending, phase int) int {
		return 1 + bases + ((pending-1)*bases+base)*d.urgent.count() + phase
	}
	begin, _ := d.own.appendTo(chain, which)
	resume := func(base int) []weighted { return []weighted{{1 + base, 1}} }
	if skipping {
		rates, start := d.own.dense()
		exits := slices.Clone(d.own.exits)
		floats.AddConst(d.interruptions, exits)
		sojourn := absorb.Factor(ctx, rates, exits)
		skip := func(start []float64) []weighted {
			next := []weighted{{absorb.End, floats.Dot(sojourn.From(start), d.own.exits)}}
			for base, time := range start {
				for _, first := range d.urgent.start {
					next = append(next, weighted{interrupted(base, 1, first.to), time * d.interruptions * first.weight})
				}
			}
			return next
		}
		begin, resume = skip(start), func(base int) []weighted {
			if base >= d.own.count() {
				return []weighted{{1 + base, 1}}
			}
			start := make([]float64, d.own.count())
			start[base] = 1
			return skip(start)
		}
	}
	moveTo := func(from int, targets []weighted, offset int, rate float64) {
		for _, next := range targets {
			chain.Move(from, offset+next.to, rate*next.weight)
		}
	}
	firstFound := 1 + d.own.count()
	for _, b := range begin {
		chain.Start(b.to, d.noneFound*b.weight)
	}
	for _, first := range d.found.start {
		chain.Start(firstFound+first.to, first.weight)
	}
	for phase, moves := range d.found.moves {
		moveTo(firstFound+phase, moves, firstFound, 1)
		moveTo(firstFound+phase, begin, 0, d.found.exits[phase])
	}
	for base := 0; base < bases && most > 0; base++ {
		if base < d.own.count() && !d.preemptive {
			continue
		}
		moveTo(1+base, d.urgent.start, interrupted(base, 1, 0), d.interruptions)
		resumed := resume(base)
		for pending := 1; pending <= most; pending++ {
			for phase, exit := range d.urgent.exits {
				from := interrupted(base, pending, phase)
				moveTo(from, d.urgent.moves[phase], from-phase, 1)
				if pending < most {
					chain.Move(from, interrupted(base, pending+1, phase), d.interruptions)
				}
				if pending > 1 {
					moveTo(from, d.urgent.start, interrupted(base, pending-1, 0), exit)
				} else {
					moveTo(from, resumed, 0, exit)
				}
			}
		}
	}
	return chain, ctx.Err()
}
