package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Env is one run of a [Model]: its clock, its random streams, and all that is declared in it.
type Env struct {
	ctx    context.Context
	rep    Replication
	until  float64
	layout *layout // nil during Setup
	err    error   // ends the run

	calendar Calendar[event]
	now      float64
	instant  int            // operations since the clock last moved
	ready    Line[*Process] // to run before the next event
	running  *Process
	requests uint64 // so far, which orders those of equal priority
	steps    int    // that may still be taken before the statistics are collected

	spare       []*request
	spareStates []*state

	coroutines, idle []*coroutine
	closing          bool

	streams   map[string]*rand.Rand
	kinds     []*kind
	kindNamed map[string]*kind
	names     names
	measures  []measure
	resources []*Resource
	stores    []*shelf
	collected float64 // the time up to which the statistics have been handed in

	rankedName string // the measure whose values go to ranked
	ranked     *Histogram
}

// event is the end of a process's wait or of its patience, or else an arrival.
type event struct {
	process *Process
	source  *source
}

type source struct {
	kind *kind
	gap  func() float64
	body func(*Process)
}

// Limits that turn a runaway model into an error before it takes all the memory or time.
const (
	mostProcesses    = 250_000
	mostItems        = 10_000_000
	mostAtOneInstant = 20_000_000
)

func newEnv(ctx context.Context, rep Replication, until float64) *Env {
	return &Env{ctx: ctx, rep: rep, until: until, streams: map[string]*rand.Rand{}, kindNamed: map[string]*kind{}}
}

// Now is the simulated time, from 0.
func (e *Env) Now() float64 { return e.now }

// Stream is this run's random stream of that name. Each call with the name gives the same generator.
func (e *Env) Stream(name string) *rand.Rand {
	if e.streams[name] == nil {
		e.streams[name] = e.rep.Stream(name)
	}
	return e.streams[name]
}

// Sampler checks a distribution, and returns a function that draws from it with the stream of that name.
func (e *Env) Sampler(name string, d Distribution) func() float64 {
	if d == nil {
		e.fail("the distribution of %q is nil", name)
	}
	if err := d.Validate(); err != nil {
		e.fail("the distribution of %q: %w", name, err)
	}
	stream := e.Stream(name)
	return func() float64 { return d.Sample(stream) }
}

// Start begins a process at the present time, as soon as the caller waits or ends.
// Statistics are kept by name, so processes of one kind should share theirs.
func (e *Env) Start(name string, body func(p *Process)) *Process {
	e.tick()
	return e.start(e.kind(name, body), body)
}

// Arrivals starts a process after each of an endless series of gaps.
func (e *Env) Arrivals(name string, gap Distribution, body func(p *Process)) {
	if math.IsInf(e.until, 1) {
		e.fail("the arrivals of %q never end, but Until is +Inf; give it a time, or Start each process from a loop that ends", name)
	}
	e.nextArrival(&source{e.kind(name, body), e.Sampler("arrivals of "+name, gap), body})
}

func (e *Env) nextArrival(s *source) {
	if gap := s.gap(); gap >= 0 {
		e.schedule(gap, event{source: s})
	} else {
		e.fail("a gap between arrivals of %q is %g; it must be at least 0", s.kind.name, gap)
	}
}

// schedule gives the ticket 0 to what never happens.
func (e *Env) schedule(delay float64, what event) Ticket {
	if math.IsInf(e.now+delay, 1) {
		return 0
	}
	return e.calendar.At(e.now+delay, what)
}

func (e *Env) start(k *kind, body func(*Process)) *Process {
	p := &Process{state: reuse(&e.spareStates)}
	*p.state = state{env: e, kind: k, body: body, born: e.now}
	k.present.add(1, e.now)
	e.ready.Push(p)
	return p
}

// reuse takes a spare value, or makes one.
func reuse[T any](spare *[]*T) (value *T) {
	last := len(*spare) - 1
	if last < 0 {
		return new(T)
	}
	value, *spare = (*spare)[last], (*spare)[:last]
	return value
}

func (e *Env) kind(name string, body func(*Process)) *kind {
	if body == nil {
		e.fail("the body of the process %q is nil", name)
	}
	k := e.kindNamed[name]
	if k != nil {
		return k
	}
	k = &kind{name: name, index: len(e.kinds)}
	k.ended = state{env: e, kind: k}
	if e.layout == nil {
		e.kinds = append(e.kinds, k)
	} else {
		if k.index = e.layout.lateKind(name); k.index < 0 {
			e.fail("%q is one name too many: at most %d may first appear after Setup; give processes of one kind the same name", name, mostLateKinds)
		}
		e.kinds[k.index] = k
	}
	e.kindNamed[name] = k
	return k
}

// declare checks and records the name of a resource, a store or a measure.
func (e *Env) declare(what, name string, taken *[]string) {
	if e.layout != nil {
		e.fail("the %s %q is declared while the model runs; declare it in Setup", what, name)
	}
	if slices.Contains(*taken, name) {
		e.fail("a second %s is named %q; give each its own name", what, name)
	}
	*taken = append(*taken, name)
}

func (e *Env) setUp(setup func(*Env)) {
	defer func() { e.recovered(recover()) }()
	setup(e)
	if len(e.kinds) == 0 {
		e.err = errors.New("sim.Model: Setup starts no process; call Start or Arrivals")
	}
}

// begin sets a run up, and runs its first processes until they wait.
func (e *Env) begin(setup func(*Env), l *layout) {
	if e.setUp(setup); e.err == nil && !l.fits(e) {
		e.err = errors.New("sim.Model: Setup declared other names in one run than in another; they must not depend on chance")
	}
	if e.err != nil {
		return
	}
	e.layout = l
	for range mostLateKinds {
		e.kinds = append(e.kinds, &kind{})
	}
	for _, r := range e.resources {
		r.usages = make([]usage, max(1, l.usageKinds))
	}
	e.runReady()
}

// advance takes so many events, and reports whether the run can go on.
func (e *Env) advance(steps int) bool {
	for e.steps = steps; e.steps > 0 && e.err == nil; {
		if e.calendar.Len() == 0 {
			e.stalled()
			return false
		}
		if e.until != 0 && e.calendar.NextTime() > e.until {
			return false
		}
		e.step()
	}
	return e.err == nil
}

// skipTo moves the clock to the end of the running process's wait, if that
// would be the next event anyway. It saves two switches between coroutines.
func (e *Env) skipTo(time float64) bool {
	if e.steps == 0 || e.ready.Len() > 0 || time == e.now || time >= e.calendar.NextTime() || e.until != 0 && time > e.until {
		return false
	}
	e.steps--
	e.now, e.instant = time, 0
	return true
}

// step takes the next event and runs all that it sets going.
func (e *Env) step() {
	e.steps--
	next, _ := e.calendar.Next()
	if e.calendar.now > e.now {
		e.now, e.instant = e.calendar.now, 0
	}
	if e.instant++; e.instant > mostAtOneInstant {
		e.err = fmt.Errorf("sim.Model: at time %g: "+standsStill, e.now, mostAtOneInstant)
	}
	if next.source != nil {
		e.arrive(next.source)
	} else {
		next.process.expire()
	}
	e.runReady()
}

func (e *Env) arrive(s *source) {
	defer func() { e.recovered(recover()) }()
	e.start(s.kind, s.body)
	e.nextArrival(s)
}

func (e *Env) runReady() {
	for e.ready.Len() > 0 && e.err == nil {
		if p := e.ready.Pop(); p.preempted > 0 {
			p.due = true
		} else {
			e.resume(p)
		}
	}
}

const standsStill = "the clock has stood still for %d operations; a loop must wait for longer than 0"

// tick lets a process that never waits be stopped.
func (e *Env) tick() {
	if e.instant++; e.instant%stepsBetweenChecks == 0 {
		e.checkInstant()
	}
}

func (e *Env) checkInstant() {
	if err := e.ctx.Err(); err != nil {
		e.abort(err)
	}
	if e.instant > mostAtOneInstant {
		e.fail(standsStill, mostAtOneInstant)
	}
}

// stalled judges a run in which nothing is left to happen. To wait for ever at
// a store is how a worker ends, but to wait for a resource is a deadlock.
func (e *Env) stalled() {
	for _, r := range e.resources {
		if len(r.waiting) > 0 {
			e.err = fmt.Errorf("sim.Model: deadlock at time %g: process %q waits for %q, which process %q holds, and nothing is left to happen",
				e.now, r.waiting[0].process.kind.name, r.name, r.holders[0].process.kind.name)
			return
		}
	}
	if e.until == 0 {
		e.err = fmt.Errorf("sim.Model: nothing is left to happen at time %g, because every process has ended or waits for ever; "+
			"for a model that ends by itself, set Until, which may be math.Inf(1)", e.now)
	}
}
