package sim

// Process is one thread of a [Model], such as a customer or a machine. Its
// methods are for its own body to call. When it ends, it releases what it holds.
type Process struct {
	// Priority orders the requests that the process makes from now on: the
	// highest first, and equal ones in order of arrival.
	Priority int
	// Preempts lets those requests take a unit from a holder of lower priority.
	// That process stands still, even in the middle of a Wait, until it has a unit again.
	Preempts bool

	*state
}

// state is kept apart so that it can be used again, which spares the garbage
// collector, while the model may still hold a Process that has ended.
type state struct {
	waiting bool // in Wait
	due     bool // would run, but is pre-empted
	gaveUp  bool // its last request timed out

	env       *Env
	kind      *kind
	body      func(*Process)
	coroutine *coroutine
	born      float64

	timer     Ticket  // ends its wait or its patience
	wakeAt    float64 // when the timer of a wait is due
	left      float64 // of a wait whose timer was stopped
	asking    *request
	held      *request  // a list, the latest first
	preempted int       // how many of those it must get back
	losing    *Resource // in WaitOrLose
}

// Wait lets time pass, and returns 0. If [Process.Interrupt] ends it early, it
// returns the time that was left. With +Inf it waits for that alone.
func (p *Process) Wait(duration float64) (left float64) {
	p.enter()
	p.checkTime("duration", duration)
	if p.env.skipTo(p.env.now + duration) {
		return 0
	}
	p.waiting, p.left = true, duration
	p.startTimer()
	p.block()
	return p.left
}

// Interrupt ends the Wait of another process, and reports whether it was in one.
// A process that waits for a resource or a store is left there.
func (p *Process) Interrupt(other *Process) bool {
	p.enter()
	if other == nil || other.env != p.env {
		p.env.fail("the process to interrupt is nil, or belongs to another run")
	}
	if !other.waiting {
		return false
	}
	other.stopTimer()
	other.wake()
	return true
}

// enter starts each operation of a process.
func (p *Process) enter() {
	e := p.env
	if e.closing {
		p.unwind()
	}
	if e.running != p {
		e.fail("it calls a method of another process, %q; a body must use the *sim.Process that it is given", p.kind.name)
	}
	if e.err != nil { // the process has recovered from abort
		p.block()
	}
	e.tick()
}

func (p *Process) checkTime(what string, time float64) {
	if !(time >= 0) {
		p.env.fail("the %s is %g; it must be at least 0", what, time)
	}
}

func (p *Process) startTimer() {
	p.wakeAt, p.timer = p.env.now+p.left, p.env.schedule(p.left, event{process: p})
}

func (p *Process) stopTimer() {
	if p.timer != 0 {
		p.env.calendar.Cancel(p.timer)
		p.timer, p.left = 0, p.wakeAt-p.env.now
	}
}

// expire is the event of the process's timer.
func (p *Process) expire() {
	p.timer, p.left = 0, 0
	if p.asking != nil {
		p.asking.withdraw()
		p.gaveUp = true
	}
	p.wake()
}

// wake ends whatever the process waits for.
func (p *Process) wake() {
	p.stopTimer()
	p.waiting, p.asking = false, nil
	p.env.ready.Push(p)
}

// await blocks until a request is met, or else for the patience, and reports which.
func (p *Process) await(q *request, patience float64) (met bool) {
	p.asking, p.gaveUp = q, false
	if patience == 0 {
		q.withdraw()
		p.asking = nil
		return false
	}
	p.timer = p.env.schedule(patience, event{process: p})
	p.block()
	return !p.gaveUp
}

// suspend stops the process's own time, for a unit that was taken from it.
func (p *Process) suspend() {
	if p.preempted++; p.waiting {
		p.stopTimer()
	}
}

// restore undoes suspend.
func (p *Process) restore() {
	switch p.preempted--; {
	case p.preempted > 0:
	case p.waiting:
		p.startTimer()
	case p.due:
		p.due = false
		p.env.ready.Push(p)
	}
}

func (p *Process) end() {
	for p.held != nil {
		p.release(p.held.resource)
	}
	p.kind.present.add(-1, p.env.now)
	p.kind.lifetimes.Add(p.env.now-p.born, 1)
	p.env.spareStates, p.state = append(p.env.spareStates, p.state), &p.kind.ended
}
