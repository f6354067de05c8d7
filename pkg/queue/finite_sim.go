package queue

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// mostSimulated bounds the customers and queues that a simulation keeps one by one.
const mostSimulated = 10_000_000

// Simulate estimates the steady state. A step is one access: to the shared
// memory, to a source's own memory, or by I/O.
func (q FiniteSource) Simulate(ctx context.Context, opts sim.Options) (FiniteSourceResult[sim.Estimate], error) {
	if err := q.validateSimulated(); err != nil {
		return FiniteSourceResult[sim.Estimate]{}, err
	}
	layout := layoutFor(q.Servers, q.Sources, 1)
	result, err := sim.SteadyState(ctx, q.lengthFor(opts), layout.names(),
		func(rep sim.Replication) sim.Advance { return newFiniteRun(q, rep, layout).advance })
	if err != nil {
		return FiniteSourceResult[sim.Estimate]{}, err
	}
	station, running := layout.result(result), result.Estimates[atOwn]
	return FiniteSourceResult[sim.Estimate]{
		Measures:            station.Measures,
		ProcessingPower:     running,
		ProcessorEfficiency: scaled(running, 1/float64(q.Sources)),
		MemoryEfficiency:    station.Utilisation,
		Stretching:          scaled(station.Response, q.ServiceRate),
		Empty:               station.Empty,
		Distribution:        station.Distribution,
		Summary:             station.Summary,
	}, nil
}

// SimulateTails estimates the percentiles of the requests to the shared memory.
func (q FiniteSource) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	if err := q.validateSimulated(); err != nil {
		return Tails{}, err
	}
	return stationTails(ctx, q.lengthFor(opts), func(rep sim.Replication) (*meter, sim.Advance) {
		run := newFiniteRun(q, rep, layoutFor(q.Servers, q.Sources, 1))
		return &run.meter, run.advance
	})
}

func (q FiniteSource) validateSimulated() error {
	if err := cmp.Or(q.validate(), param.First("queue.FiniteSource", param.Simulable("RequestRate", q.RequestRate), param.Simulable("ServiceRate", q.ServiceRate))); err != nil {
		return err
	}
	return param.First("queue.FiniteSource.Simulate",
		param.Between("Sources", q.Sources, 1, mostSimulated), param.Between("Servers", q.Servers, 1, mostSimulated))
}

func (q FiniteSource) lengthFor(opts sim.Options) sim.Options {
	stepsPerRequest := 1/(1-(q.LocalHits+q.ROMHits)) + q.IOShare/(1-q.IOShare)
	return lengthFor(opts, float64(q.Sources)*stepsPerRequest)
}

func scaled(e sim.Estimate, factor float64) sim.Estimate {
	return sim.Estimate{Mean: e.Mean * factor, Low: e.Low * factor, High: e.High * factor}
}

type memoryEvent struct {
	kind    memoryEventKind
	bank    int32
	arrived float64
}

type memoryEventKind int32

const (
	referenceMade memoryEventKind = iota
	accessEnded
	ioCycleEnded
)

// bank is the units behind one queue.
type bank struct {
	free    int
	waiting sim.Line[float64] // times of arrival
}

type finiteRun struct {
	FiniteSource
	meter                      meter
	calendar                   sim.Calendar[memoryEvent]
	computing, access, choices *rand.Rand
	computeTime, accessTime    float64 // means
	banks                      []bank
}

func newFiniteRun(q FiniteSource, rep sim.Replication, layout layout) *finiteRun {
	r := &finiteRun{
		FiniteSource: q, meter: meter{layout: layout},
		computing: rep.Stream("computing"), access: rep.Stream("access"), choices: rep.Stream("choices"),
		computeTime: 1 / q.RequestRate, accessTime: 1 / q.ServiceRate,
		banks: []bank{{free: q.Servers}},
	}
	if q.Addressed {
		r.banks = make([]bank, q.Servers)
		for i := range r.banks {
			r.banks[i].free = 1
		}
	}
	for range q.Sources {
		r.compute()
	}
	return r
}

func (r *finiteRun) advance(steps int, averages []sim.Average) {
	r.meter.open(averages)
	for steps > 0 {
		event, _ := r.calendar.Next()
		averages[atOwn].Sum += float64(r.Sources-r.meter.present) * (r.calendar.Now() - r.meter.now)
		r.meter.moveTo(r.calendar.Now())
		switch event.kind {
		case referenceMade:
			steps--
			r.reference()
		case ioCycleEnded:
			steps--
			r.startCycle(event.bank, event.arrived)
		case accessEnded:
			r.endAccess(event)
		}
	}
	r.meter.close()
}

func (r *finiteRun) compute() {
	r.calendar.After(r.computing.ExpFloat64()*r.computeTime, memoryEvent{kind: referenceMade})
}

func (r *finiteRun) reference() {
	if hits := r.LocalHits + r.ROMHits; hits > 0 && r.choices.Float64() < hits {
		r.compute()
		return
	}
	if r.meter.now > rewindAfter*r.accessTime && r.meter.present == 0 {
		r.calendar.Rewind()
		r.meter.now = 0
	}
	var target int32
	if r.Addressed {
		target = r.choices.Int32N(int32(len(r.banks)))
	}
	bank := &r.banks[target]
	r.meter.arrive(bank.free == 0)
	if bank.free == 0 {
		bank.waiting.Push(r.meter.now)
		return
	}
	bank.free--
	r.startCycle(target, r.meter.now)
}

// startCycle gives a unit's next cycle to the request that holds it, unless I/O takes it.
func (r *finiteRun) startCycle(bank int32, arrived float64) {
	kind := ioCycleEnded
	if r.IOShare == 0 || r.choices.Float64() >= r.IOShare {
		kind = accessEnded
		r.meter.begin(arrived)
	}
	r.calendar.After(r.access.ExpFloat64()*r.accessTime, memoryEvent{kind, bank, arrived})
}

func (r *finiteRun) endAccess(event memoryEvent) {
	r.meter.depart(event.arrived)
	r.compute()
	if bank := &r.banks[event.bank]; bank.waiting.Len() > 0 {
		r.startCycle(event.bank, bank.waiting.Pop())
	} else {
		bank.free++
	}
}
