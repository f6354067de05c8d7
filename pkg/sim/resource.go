package sim

import "math"

// Resource is some equal units, such as servers, with one line for them. It keeps its own statistics: see [Usage].
type Resource struct {
	env     *Env
	name    string
	units   int
	holders requests // in no order
	waiting requests
	usages  []usage // by kind of process, or one for all
}

// Resource declares a resource, in Setup.
func (e *Env) Resource(name string, units int) *Resource {
	e.declare("resource", name, &e.names.resources)
	if units < 1 {
		e.fail("the resource %q has %d units; it needs at least 1", name, units)
	}
	r := &Resource{env: e, name: name, units: units}
	e.resources = append(e.resources, r)
	return r
}

// Busy is the number of units that are held now.
func (r *Resource) Busy() int { return len(r.holders) }

// Waiting is the number of processes in the line now, pre-empted ones included.
func (r *Resource) Waiting() int { return len(r.waiting) }

// Acquire waits for one unit of a resource, and takes it.
func (p *Process) Acquire(r *Resource) { p.AcquireWithin(r, math.Inf(1)) }

// AcquireWithin is Acquire with a time-out, and reports whether the process got
// the unit. With a patience of 0 it takes only a unit that it can have at once.
func (p *Process) AcquireWithin(r *Resource, patience float64) bool {
	p.enterAt(r)
	p.checkTime("patience", patience)
	if e := p.env; p.Preempts && r.Busy() == r.units && (e.ready.Len() > 0 || e.calendar.NextTime() == e.now) {
		// The rest of this instant comes first, so that a holder which finishes in it is not held up.
		p.timer = e.schedule(0, event{process: p})
		p.block()
	}
	q := p.newRequest()
	q.resource, q.usage = r, &r.usages[min(p.kind.index, len(r.usages)-1)]
	if p.Preempts && r.Busy() == r.units {
		r.preemptFor(q)
	}
	if r.Busy() < r.units {
		r.grant(q)
		return true
	}
	q.join(&r.waiting, &q.usage.queued)
	return p.await(q, patience)
}

// Release gives back a unit that the process holds.
func (p *Process) Release(r *Resource) {
	if p.env.closing { // a deferred call
		return
	}
	p.enterAt(r)
	p.release(r)
}

// Use is Acquire, Wait and Release. It returns what Wait does.
func (p *Process) Use(r *Resource, duration float64) (left float64) {
	p.Acquire(r)
	left = p.Wait(duration)
	p.Release(r)
	return left
}

// WaitOrLose is Wait for work that does not resume by itself. If the process is
// pre-empted at the resource, it no longer holds that unit, and goes on at once
// with lost set. It may then give up, or acquire a unit again and start over.
func (p *Process) WaitOrLose(r *Resource, duration float64) (left float64, lost bool) {
	p.enterAt(r)
	p.holding(r)
	p.losing = r
	left = p.Wait(duration)
	lost, p.losing = p.losing == nil, nil
	return left, lost
}

func (p *Process) enterAt(r *Resource) {
	p.enter()
	if r == nil || r.env != p.env {
		p.env.fail("the resource is nil, or belongs to another run; declare its variable inside Setup")
	}
}

// holding finds the link to the latest unit of r in the process's list.
func (p *Process) holding(r *Resource) **request {
	link := &p.held
	for *link != nil && (*link).resource != r {
		link = &(*link).next
	}
	if *link == nil {
		p.env.fail("it holds no unit of %q; acquire one first", r.name)
	}
	return link
}

func (p *Process) release(r *Resource) {
	link := p.holding(r)
	q := *link
	*link = q.next
	r.vacate(q)
	q.usage.responses.Add(p.env.now-q.asked, 1)
	q.recycle()
	if len(r.waiting) == 0 {
		return
	}
	next := r.waiting[0]
	resumes := next.started
	next.leave()
	r.grant(next)
	if resumes {
		next.process.restore()
	} else {
		next.process.wake()
	}
}

func (r *Resource) grant(q *request) {
	r.holders.Push(q)
	q.usage.busy.add(1, r.env.now)
	if !q.started {
		q.usage.waits.Add(r.env.now-q.asked, 1)
		q.started, q.next, q.process.held = true, q.process.held, q
	}
}

func (r *Resource) vacate(q *request) {
	r.holders.Swap(q.index, len(r.holders)-1)
	r.holders.Pop()
	q.usage.busy.add(-1, r.env.now)
}

// preemptFor frees the unit of the holder that would be last in the line, if its priority is below q's.
func (r *Resource) preemptFor(q *request) {
	var victim *request
	for _, h := range r.holders {
		if h.priority < q.priority && h.process != q.process && (victim == nil || victim.precedes(h)) {
			victim = h
		}
	}
	if victim == nil {
		return
	}
	r.vacate(victim)
	victim.usage.preempted++
	p := victim.process
	if p.losing != r || !p.waiting {
		victim.join(&r.waiting, &victim.usage.queued)
		p.suspend()
		return
	}
	link := &p.held
	for *link != victim {
		link = &(*link).next
	}
	*link, p.losing = victim.next, nil
	victim.recycle()
	p.wake()
}
