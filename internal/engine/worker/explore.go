package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// view shows what belongs to a position.
type view = func(ctx context.Context, position []int) error

type explorer struct {
	show  view
	cell  string  // that made it
	entry uintptr // of the user's function
	keeps string  // the names whose earlier meaning that keeps, in words
}

// explorers are the functions behind a notebook's sliders.
type explorers struct {
	mu       sync.Mutex
	byID     map[string]*explorer
	made     int
	outdated int // the latest move that a newer one has replaced
	moving   int // the move that cancel belongs to
	cancel   context.CancelFunc
}

// Explore implements host.Frontend. The engine tells the views' outputs apart by the events between them.
func (f Frontend) Explore(controls []wire.Control, freeAxes bool, show view, entry uintptr) (err error) {
	w := f.Worker
	j, ctx := w.job.Load(), *w.ctx
	request := j.request
	if request.Action == wire.Move || !j.exploring.CompareAndSwap(false, true) {
		return errors.New("sliders cannot be inside the function of others, or be made at the same time; give one function all the parameters")
	}
	defer j.exploring.Store(false)

	e := wire.Explorer{Controls: controls, FreeAxes: freeAxes}
	if !request.Unattended {
		e.ID = w.explorers.keep(&explorer{show: show, cell: request.Cell, entry: entry})
	}
	if _, err := f.drawn(wire.Event{Topic: wire.BeginViews, Explorer: &e, ForPrint: request.ForPrint}); err != nil {
		return err
	}
	end := wire.Event{Topic: wire.AbortViews}
	defer func() {
		_, refusal := f.drawn(end)
		err = errors.Join(err, refusal)
	}()
	if err := show(ctx, e.Start()); err != nil {
		return err
	}
	for index := 0; request.Unattended && index < e.Positions(); index++ {
		position := e.Position(index)
		if slices.Equal(position, e.Start()) {
			continue
		}
		if _, err := f.drawn(wire.Event{Topic: wire.NextView, Position: position}); err != nil {
			return err
		}
		if err := errors.Join(show(ctx, position), ctx.Err()); err != nil {
			return err
		}
	}
	end.Topic = wire.EndViews
	return nil
}

func (e *explorers) keep(kept *explorer) (id string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.byID == nil {
		e.byID = map[string]*explorer{}
	}
	e.made++
	id = fmt.Sprintf("%x-%d", time.Now().UnixNano(), e.made) // no later worker has the same
	e.byID[id] = kept
	return id
}

func (e *explorers) forget(id string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.byID, id)
}

// markStale finds the functions that a cell leaves behind, so that their views can say so.
func (e *explorers) markStale(j *job) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, kept := range e.byID {
		if frame, ok := frameAt(kept.entry); ok && kept.keeps == "" {
			kept.keeps = j.keptAt(frame)
		}
	}
}

// outdate cancels the moves up to a number, even one whose request has yet to come.
func (e *explorers) outdate(number int) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.outdated = max(e.outdated, number); e.cancel != nil && e.moving <= e.outdated {
		e.cancel()
	}
}

// beginMove gives a job that is a move its context, which an interrupt or a newer move cancels.
// That is the predeclared ctx too, unless cells have left goroutines: a move must not stop them.
func (w *Worker) beginMove(j *job) (end func()) {
	if j.request.Action != wire.Move {
		return func() {}
	}
	cells := *w.ctx
	ctx, cancel := context.WithCancel(context.WithoutCancel(cells))
	stop := context.AfterFunc(cells, cancel)
	e := &w.explorers
	e.mu.Lock()
	var moved explorer
	if found := e.byID[j.request.Text]; found != nil {
		moved = *found
	}
	e.moving, e.cancel = j.request.Move, cancel
	e.mu.Unlock()
	e.outdate(0)
	j.origin = moved.cell

	j.move = func() (answer string, err error) {
		if moved.show == nil {
			return wire.Gone, nil
		}
		if moved.keeps != "" {
			j.notes.say("this view keeps the earlier " + moved.keeps + "; run its cell again")
		}
		return "", moved.show(ctx, j.request.Position)
	}
	if !cellsHaveGoroutines() {
		*w.ctx = ctx
	}
	return func() {
		stop()
		if *w.ctx == ctx {
			*w.ctx = cells
		}
		e.mu.Lock()
		defer e.mu.Unlock()
		e.cancel = nil
	}
}

func cellsHaveGoroutines() bool {
	stacks := allStacks()
	return stacks == nil || slices.ContainsFunc(stacks, func(stack string) bool {
		return strings.Contains(stack, wire.UnitPrefix) && !isParked(wire.Frames(stack))
	})
}
