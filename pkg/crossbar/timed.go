package crossbar

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Timed is a crossbar with no common clock, whose times have any distribution. A module
// serves requests in order, and is held for the access and then the rewrite. The processor
// leaves after the access, thinks, and asks a module chosen uniformly at random.
//
// Constant times with Think equal to Rewrite give [System]. Bhandarkar and Fuller's Table 3
// has constant Access and Rewrite of 1, and exponential Think of mean 1. In general there
// is no exact solution, so Timed has only Simulate.
type Timed struct {
	Processors int
	Modules    int
	Access     sim.Distribution
	Rewrite    sim.Distribution // nil takes no time
	Think      sim.Distribution // nil takes no time
}

// Simulate plays the rules event by event. A step of opts.Length is one access.
func (t Timed) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	return t.simulate(ctx, opts, "Timed")
}

// Simulate plays the rules event by event. A step of opts.Length is one access.
func (s Continuous) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	return Timed{Processors: s.Processors, Modules: s.Modules, Access: sim.Exponential{Rate: 1}}.simulate(ctx, opts, "Continuous")
}

// Simulate plays the system that Solve approximates, with a gamma-distributed memory
// cycle, so the two differ by the error of the approximation. A step of opts.Length is one access.
func (d Diffusion) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if _, err := d.check(); err != nil {
		return Result[sim.Estimate]{}, err
	}
	const mostCV = 1000 // beyond that, a run may see no cycle that takes any time
	if d.CV > mostCV {
		return Result[sim.Estimate]{}, fmt.Errorf("crossbar.Diffusion: CV is %g; to simulate, it must be at most %d", d.CV, mostCV)
	}
	return Timed{Processors: d.Processors, Modules: d.Modules, Access: sim.Gamma{Mean: 1, CV: d.CV}}.simulate(ctx, opts, "Diffusion")
}

func (t Timed) simulate(ctx context.Context, opts sim.Options, model string) (Result[sim.Estimate], error) {
	s := System{t.Processors, t.Modules}
	if err := s.checkUpTo(model, maxSize); err != nil {
		return Result[sim.Estimate]{}, err
	}
	access, accessErr := meanTime("Access", t.Access)
	rewrite, rewriteErr := meanTime("Rewrite", t.Rewrite)
	_, thinkErr := meanTime("Think", t.Think)
	if t.Access == nil {
		accessErr = errors.New("the time for Access is nil; it must be a distribution, such as sim.Constant{Value: 1}")
	}
	if err := param.First("crossbar."+model, accessErr, rewriteErr, thinkErr, param.Positive("the mean of Access", access)); err != nil {
		return Result[sim.Estimate]{}, err
	}
	opts.Length = cmp.Or(opts.Length, max(sim.DefaultLength, 2000*t.Processors))
	r, err := sim.SteadyState(ctx, opts, measures(), func(rep sim.Replication) sim.Advance {
		run := &timedRun{
			Timed: t, cycle: access + rewrite, queues: make([]int, t.Modules), held: make([]bool, t.Modules),
			requests: rep.Stream("requests"), memory: rep.Stream("memory"), thinking: rep.Stream("thinking"),
		}
		for range t.Processors {
			run.calendar.After(0, request)
		}
		return run.advance
	})
	return estimated(r), err
}

func meanTime(field string, d sim.Distribution) (float64, error) {
	if d == nil {
		return 0, nil
	}
	if err := d.Validate(); err != nil {
		return 0, fmt.Errorf("%s: %w", field, err)
	}
	mean, variance := d.Moments()
	if mean == 0 {
		return 0, nil
	}
	return mean, cmp.Or(param.Simulable("the mean of "+field, mean), param.NonNegative("the variance of "+field, variance))
}

// request is the event of a processor that asks for a module. Any other event is the number of a module that comes free.
const request = -1

type timedRun struct {
	Timed
	cycle                      float64 // the mean, which is the unit of Wait
	requests, memory, thinking *rand.Rand
	calendar                   sim.Calendar[int]
	queues                     []int
	held                       []bool
	busy, waiting              int
}

func (r *timedRun) advance(accesses int, averages []sim.Average) {
	s := System{r.Processors, r.Modules}
	for accesses > 0 {
		before := r.calendar.Now()
		event, _ := r.calendar.Next()
		s.record(averages, r.busy, r.waiting, 0, (r.calendar.Now()-before)/r.cycle)

		module := event
		if event == request {
			module = r.requests.IntN(r.Modules)
			r.queues[module]++
			r.waiting++
		} else {
			r.held[module] = false
			r.busy--
		}
		if !r.held[module] && r.queues[module] > 0 {
			r.start(module)
			s.record(averages, 0, 0, 1, 0)
			accesses--
		}
	}
}

func (r *timedRun) start(module int) {
	r.queues[module]--
	r.held[module], r.busy, r.waiting = true, r.busy+1, r.waiting-1
	access := r.Access.Sample(r.memory)
	r.calendar.After(access+sample(r.Rewrite, r.memory), module)
	r.calendar.After(access+sample(r.Think, r.thinking), request)
}

func sample(d sim.Distribution, stream *rand.Rand) float64 {
	if d == nil {
		return 0
	}
	return d.Sample(stream)
}
