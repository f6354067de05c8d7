package sim

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"slices"
	"strings"
)

// coroutine runs one process after another, because to make one costs more than a whole customer does.
type coroutine struct {
	process *Process
	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	unwinds int
}

// unwind is the panic that ends a process when its run is over.
type unwind struct{}

// mostUnwinds is how often a process may recover from unwind before it is given up.
const mostUnwinds = 1000

// resume runs a process until it waits or ends.
func (e *Env) resume(p *Process) {
	if p.coroutine == nil {
		if last := len(e.idle) - 1; last >= 0 {
			p.coroutine, e.idle = e.idle[last], e.idle[:last]
		} else if p.coroutine = e.newCoroutine(); p.coroutine == nil {
			return
		}
		p.coroutine.process = p
	}
	e.running = p
	p.coroutine.next()
	e.running = nil
}

func (e *Env) newCoroutine() *coroutine {
	if len(e.coroutines) == mostProcesses {
		most := slices.MaxFunc(e.kinds, func(a, b *kind) int { return cmp.Compare(a.present.level, b.present.level) })
		e.err = fmt.Errorf("sim.Model: at time %g there are more than %d processes, mostly %q, which is the limit; is the model overloaded?",
			e.now, mostProcesses, most.name)
		return nil
	}
	c := &coroutine{}
	// Env.close lets each run to its end, so none needs stopping.
	c.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		defer func() { e.recovered(recover()) }()
		c.yield = yield
		for !e.closing {
			c.process.body(c.process)
			if e.closing {
				return
			}
			c.process.end()
			c.process, e.idle = nil, append(e.idle, c)
			yield(struct{}{})
		}
	})
	e.coroutines = append(e.coroutines, c)
	return c
}

// block hands control back until the process is resumed.
func (p *Process) block() {
	p.coroutine.yield(struct{}{})
	if p.env.closing {
		p.unwind()
	}
}

func (p *Process) unwind() {
	e := p.env
	if c := e.running.coroutine; c.unwinds < mostUnwinds {
		c.unwinds++
	} else {
		e.err = e.located(errors.New("it recovers from the panic that ends its run, and goes on; let that panic pass"))
		c.yield(struct{}{})
	}
	panic(unwind{})
}

// close ends every coroutine, running the deferred calls of its process.
func (e *Env) close() {
	e.closing = true
	defer func() {
		if len(e.coroutines) > 0 { // one called runtime.Goexit, as a notebook's interrupt does
			e.close()
		}
	}()
	for len(e.coroutines) > 0 {
		c := e.coroutines[0]
		e.coroutines, e.running = e.coroutines[1:], c.process
		c.next()
	}
}

// fail ends the run for a mistake in the model's code.
func (e *Env) fail(format string, args ...any) { e.abort(e.located(fmt.Errorf(format, args...))) }

func (e *Env) abort(err error) {
	if e.err == nil {
		e.err = err
	}
	panic(unwind{})
}

// recovered turns the model's own panic into the run's error, while its line is still on the stack.
func (e *Env) recovered(value any) {
	if value == nil || value == (unwind{}) || e.err != nil {
		return
	}
	err, ok := value.(error)
	if !ok {
		err = fmt.Errorf("%v", value)
	}
	e.err = e.located(fmt.Errorf("panic: %w", err))
}

// located adds the line of the model that is running, the process and the time.
func (e *Env) located(err error) error {
	if e.running != nil {
		err = fmt.Errorf("process %q at time %g: %w", e.running.kind.name, e.now, err)
	}
	var callers [64]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(1, callers[:])])
	self, more := frames.Next()
	own, _, _ := strings.Cut(self.Function, "(*Env)")
	for more {
		var frame runtime.Frame
		frame, more = frames.Next()
		if frame.Function == own+"(*Env).arrive" {
			break // what lies below only started the run
		}
		if !strings.HasPrefix(frame.Function, own) && !strings.HasPrefix(frame.Function, "runtime.") && !strings.HasPrefix(frame.Function, "internal/") {
			return fmt.Errorf("%s:%d: sim.Model: %w", frame.File, frame.Line, err)
		}
	}
	return fmt.Errorf("sim.Model: %w", err)
}
