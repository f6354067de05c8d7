package engine

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

// waits tells a user what a cell or a render is waiting for, once that takes long. It is safe for concurrent use.
type waits struct {
	mu     sync.Mutex
	tasks  []*string // innermost last
	waiter *waiter
}

type waiter struct {
	report func(progress.Update)
	timer  *time.Timer
	shown  string
}

const (
	longWait = time.Second
	// waitTask is apart from the numbers of a worker's tasks, which count from 1.
	waitTask = math.MaxUint64
)

// begin records a step, and returns what to call at its end.
func (w *waits) begin(task string) (done func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.tasks = append(w.tasks, &task)
	return func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.tasks = slices.DeleteFunc(w.tasks, func(other *string) bool { return other == &task })
	}
}

// report, if given a function, calls it with the step at hand until quiet.
func (w *waits) report(report func(progress.Update)) {
	w.quiet()
	if report == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	l := &waiter{report: report}
	w.waiter, l.timer = l, time.AfterFunc(longWait, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.waiter != l {
			return
		}
		if n := len(w.tasks); n > 0 && *w.tasks[n-1] != l.shown {
			l.shown = *w.tasks[n-1]
			report(progress.Update{Task: waitTask, Label: l.shown})
		}
		l.timer.Reset(longWait / 4)
	})
}

func (w *waits) quiet() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if l := w.waiter; l != nil {
		if l.timer.Stop(); l.shown != "" {
			l.report(progress.Update{Task: waitTask, Label: l.shown, Done: true})
		}
	}
	w.waiter = nil
}
