package worker

import (
	"context"
	"errors"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// An interrupt first cancels ctx, then stops the code, then gives up on it.
// Together these stay well under a second.
const (
	timeToObeyContext = 150 * time.Millisecond
	timeToStop        = 450 * time.Millisecond
	timeForGoroutines = 50 * time.Millisecond
)

// job is one request that runs code.
type job struct {
	request   wire.Request
	cell      live.Cell
	input     chan wire.Request
	elders    map[uint64]bool                   // goroutines older than the job, which its interrupt spares
	mark      *noLabels                         // of its goroutines
	origin    string                            // the cell that those belong to
	move      func() (answer string, err error) // what it does, if it is a move
	exploring atomic.Bool                       // it is in Explore

	interruptOnce sync.Once
	interrupted   chan struct{}
	blame         *wire.Fault   // a goroutine's panic, if that is what interrupted it
	stopping      chan struct{} // wakes its blocked channel operations

	goroutine chan uint64
	finished  chan struct{}
	fault     *wire.Fault
	answer    string
	took      atomic.Int64 // nanoseconds in the cell's code
	notes     notes
}

func newJob(request wire.Request) *job {
	return &job{
		request:     request,
		input:       make(chan wire.Request, 1),
		elders:      goroutinesIn(allStacks()),
		mark:        new(noLabels),
		origin:      request.Cell,
		interrupted: make(chan struct{}),
		stopping:    make(chan struct{}),
		goroutine:   make(chan uint64, 1),
		finished:    make(chan struct{}),
	}
}

// interrupt reports whether it was the first to end the job.
func (j *job) interrupt(blame *wire.Fault) (first bool) {
	j.interruptOnce.Do(func() {
		j.blame, first = blame, true
		close(j.interrupted)
	})
	return first
}

func (j *job) finishesWithin(d time.Duration) bool {
	select {
	case <-j.finished:
		return true
	case <-time.After(d):
		return false
	}
}

// supervise runs a job on a goroutine of its own and reports how it ended.
func (w *Worker) supervise(j *job) {
	if w.cancel == nil {
		*w.ctx, w.cancel = context.WithCancel(progress.With(context.Background(), func(u progress.Update) {
			w.send(wire.Event{Topic: wire.Progress, Progress: u})
		}))
	}
	closeInput := w.serveInput(j)
	endMove := w.beginMove(j)
	go cellRoot(func() { w.perform(j) })

	select {
	case <-j.finished:
		closeInput()
		j.awaitLastWords()
	case <-j.interrupted:
	}
	done := wire.Event{Topic: wire.Done}
	if j.interrupt(nil) {
		done.Fault, done.Text = j.fault, j.answer
	} else {
		done.Fault = w.stop(j, closeInput)
	}
	done.Reached, done.Took = int(j.cell.Reached.Load()), time.Duration(j.took.Load())
	endMove()
	w.send(done)
}

// awaitLastWords gives the cell's goroutines a moment: one that panics runs its
// deferred wg.Done, which lets the cell finish, before the panic is reported.
func (j *job) awaitLastWords() {
	const supervisor = 1
	for i := 0; i < 20 && runtime.NumGoroutine() > len(j.elders)+supervisor; i++ {
		time.Sleep(500 * time.Microsecond)
	}
}

func (w *Worker) perform(j *job) {
	j.goroutine <- currentGoroutine()
	w.markGoroutines(j)
	returned := false
	defer close(j.finished)
	defer func() {
		if v := recover(); v != nil {
			j.fault = w.panicFault(v)
		} else if !returned && j.cell.Stop.Load() {
			j.fault = &wire.Fault{Cause: wire.Interrupted, Stack: string(debug.Stack())}
		}
	}()
	var err error
	if j.move != nil {
		j.answer, err = j.move()
	} else if j.request.Action != wire.Run {
		j.answer, err = command(*w.ctx, j.request)
	} else if err = w.load(j.request); err != nil {
		j.fault = &wire.Fault{Cause: wire.NotLoaded, Message: err.Error()}
		return
	} else {
		j.cell.Unchanged = j.request.Unchanged
		j.noteStaleCode()
		w.explorers.markStale(j)
		w.offerCache(j)
		w.flags.begin(j.request.Args)
		defer func(began time.Time) { j.took.Store(int64(time.Since(began))) }(time.Now())
		live.Lookup(j.request.Unit)(&j.cell)
		err = j.cell.Err
	}
	if err != nil {
		j.fault = &wire.Fault{Cause: wire.Failed, Message: w.text(err)}
	}
	returned = true
}

// load brings in the code of a request's unit.
func (w *Worker) load(request wire.Request) error {
	for _, plugin := range request.Plugins {
		if err := w.loader.Load(plugin); err != nil {
			return err
		}
	}
	if live.Lookup(request.Unit) == nil {
		return errors.New("its code has not registered itself")
	}
	return nil
}

// stop ends an interrupted job as gently as it can.
func (w *Worker) stop(j *job, closeInput func()) *wire.Fault {
	w.cancel()
	w.cancel = nil
	if j.blame == nil {
		signalGroup(syscall.SIGINT) // for child processes
	}
	j.finishesWithin(timeToObeyContext)

	j.cell.Stop.Store(true)
	live.SetInterrupting(true)
	close(j.stopping)
	closeInput()
	stopped := j.finishesWithin(timeToStop)
	time.Sleep(timeForGoroutines)
	live.SetInterrupting(false)

	switch {
	case j.blame != nil:
		return j.blame
	case !stopped:
		return &wire.Fault{Cause: wire.Abandoned, Stack: stackOf(<-j.goroutine)}
	case j.fault != nil:
		return &wire.Fault{Cause: wire.Interrupted, Stack: j.fault.Stack}
	}
	return &wire.Fault{Cause: wire.Interrupted}
}

func (j *job) owns(goroutine uint64) bool { return j.elders != nil && !j.elders[goroutine] }
