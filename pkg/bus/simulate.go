package bus

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Simulate estimates the steady state. A step is one request.
func (m Multiple) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if err := cmp.Or(m.validate(), param.First("bus.Multiple", param.Simulable("Load", m.Load))); err != nil {
		return Result[sim.Estimate]{}, err
	}
	return rules{
		size: m.size(), load: m.Load, arbitration: m.Arbitration,
		target: func(_ int, stream *rand.Rand) (int, bool) { return stream.IntN(m.Modules), false },
	}.simulate(ctx, opts)
}

// Simulate estimates the steady state. A step is one request.
func (d Distributed) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if err := cmp.Or(d.validate(), param.First("bus.Distributed", param.Simulable("Load", d.Load))); err != nil {
		return Result[sim.Estimate]{}, err
	}
	return rules{
		size: d.size(), load: d.Load, randomOrder: true,
		target: func(processor int, stream *rand.Rand) (int, bool) {
			if stream.Float64() < d.Local {
				return processor, true
			}
			return (processor + 1 + stream.IntN(d.Processors-1)) % d.Processors, false
		},
	}.simulate(ctx, opts)
}

// rules describe both kinds of machine.
type rules struct {
	size
	load        float64
	arbitration Arbitration
	randomOrder bool // of the requests at one module
	// target draws a request's module. A local request needs no bus, and goes first.
	target func(processor int, stream *rand.Rand) (module int, local bool)
}

func (r rules) simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if opts.Length == 0 {
		opts.Length = min(max(sim.DefaultLength, 100*r.processors), 10_000_000)
	}
	names := []string{"power", "efficiency", "bandwidth", "wait", "bus", "module"}
	result, err := sim.SteadyState(ctx, opts, names, func(rep sim.Replication) sim.Advance { return r.start(rep).advance })
	if err != nil {
		return Result[sim.Estimate]{}, err
	}
	e := result.Estimates
	return Result[sim.Estimate]{e[0], e[1], e[2], e[3], e[4], e[5], result.Summary}, nil
}

type request struct {
	processor, module int
	local             bool
	made              float64
}

type event struct {
	request
	accessEnded bool // or else the processor's active time has
}

type module struct {
	busy, localWaits bool
	local            request
	queue            []request // those that need a bus, oldest first
}

type run struct {
	rules
	calendar                   sim.Calendar[event]
	computing, access, choices *rand.Rand
	memory                     []module
	ready                      []int // idle modules that lack only a bus
	now                        occupancy
	wait                       *sim.Average
}

func (r rules) start(rep sim.Replication) *run {
	started := &run{
		rules: r, memory: make([]module, r.modules),
		computing: rep.Stream("computing"), access: rep.Stream("access"), choices: rep.Stream("choices"),
	}
	for processor := range r.processors {
		started.activate(processor)
	}
	return started
}

func (r *run) advance(steps int, averages []sim.Average) {
	var sum occupancy
	elapsed := 0.0
	r.wait = &averages[3]
	for steps > 0 {
		before := r.calendar.Now()
		next, _ := r.calendar.Next()
		sum.add(r.now, r.calendar.Now()-before)
		elapsed += r.calendar.Now() - before
		if next.accessEnded {
			r.end(next.request)
		} else {
			steps--
			r.ask(next.processor)
		}
		for len(r.ready) > 0 && r.now.onBus < float64(r.buses) {
			r.grantBus()
		}
	}
	averages[0].Count(sum.active, elapsed)
	averages[1].Count(sum.active/float64(r.processors), elapsed)
	averages[2].Count(sum.accessing, elapsed)
	averages[4].Count(sum.onBus/float64(r.buses), elapsed)
	averages[5].Count(sum.accessing/float64(r.modules), elapsed)
}

func (r *run) activate(processor int) {
	r.now.active++
	r.calendar.After(r.computing.ExpFloat64()/r.load, event{request: request{processor: processor}})
}

func (r *run) ask(processor int) {
	if r.calendar.Now() > 1e9 && r.now.active == float64(r.processors) {
		r.calendar.Rewind() // before an access is lost in the clock's rounding
	}
	r.now.active--
	target, local := r.target(processor, r.choices)
	asked, m := request{processor, target, local, r.calendar.Now()}, &r.memory[target]
	switch {
	case !local:
		if m.queue = append(m.queue, asked); len(m.queue) == 1 && !m.busy {
			r.ready = append(r.ready, target)
		}
	case m.busy:
		m.local, m.localWaits = asked, true
	default:
		if len(m.queue) > 0 {
			r.unready(slices.Index(r.ready, target))
		}
		r.begin(asked)
	}
}

func (r *run) unready(place int) {
	last := len(r.ready) - 1
	r.ready[place], r.ready = r.ready[last], r.ready[:last]
}

func (r *run) grantBus() {
	winner := 0
	if r.arbitration == RandomModule {
		winner = r.choices.IntN(len(r.ready))
	} else {
		for place, module := range r.ready {
			if r.memory[module].queue[0].made < r.memory[r.ready[winner]].queue[0].made {
				winner = place
			}
		}
	}
	m, place := &r.memory[r.ready[winner]], 0
	r.unready(winner)
	if r.randomOrder {
		place = r.choices.IntN(len(m.queue))
	}
	r.now.onBus++
	r.begin(m.queue[place])
	m.queue = slices.Delete(m.queue, place, place+1)
}

func (r *run) begin(served request) {
	r.memory[served.module].busy = true
	r.now.accessing++
	r.wait.Add(r.calendar.Now()-served.made, 1)
	r.calendar.After(r.access.ExpFloat64(), event{served, true})
}

func (r *run) end(served request) {
	r.now.accessing--
	if !served.local {
		r.now.onBus--
	}
	r.activate(served.processor)
	m := &r.memory[served.module]
	m.busy = false
	if m.localWaits {
		m.localWaits = false
		r.begin(m.local)
	} else if len(m.queue) > 0 {
		r.ready = append(r.ready, served.module)
	}
}
