package kernel

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
)

// moves are the changes of controls whose views have yet to be shown. They are computed away from the shell's
// goroutine, because a front end holds back a control's next change until the kernel is idle after the last.
type moves struct {
	wake chan struct{}

	mu      sync.Mutex
	panels  []*panel // the open ones
	waiting []*panel
	running *panel
	number  int // of the latest move to begin
}

// choose records that a control was set, and cancels a move that this makes pointless.
func (k *kernel) choose(r *request, p *panel, control, index int) (valid bool) {
	if index < 0 || index >= len(p.explorer.Controls[control].Values) {
		return false
	}
	m := &k.moves
	m.mu.Lock()
	defer m.mu.Unlock()
	p.position[control], p.asker = index, r
	if !slices.Contains(m.waiting, p) {
		m.waiting = append(m.waiting, p)
	}
	if m.running == p {
		k.session.Outdate(m.number)
	}
	select {
	case m.wake <- struct{}{}:
	default:
	}
	return true
}

// serveMoves takes turns with the cells.
func (k *kernel) serveMoves(ctx context.Context) {
	for {
		select {
		case <-k.moves.wake:
			for more := true; more && ctx.Err() == nil; {
				more = k.moveNext(ctx)
			}
		case <-ctx.Done():
			return
		}
	}
}

// moveNext shows the view of the panel that has waited longest, and reports whether there was one.
func (k *kernel) moveNext(ctx context.Context) bool {
	k.turn.Lock()
	defer k.turn.Unlock()
	m := &k.moves
	m.mu.Lock()
	if len(m.waiting) == 0 {
		m.mu.Unlock()
		return false
	}
	p := m.waiting[0]
	m.waiting, m.running = m.waiting[1:], p
	m.number++
	move, asker := engine.Move{Number: m.number, Explorer: p.explorer, Position: slices.Clone(p.position)}, p.asker
	m.mu.Unlock()

	ctx, cancel := k.interruptible(ctx)
	defer cancel()
	endWait := k.showWait(asker, p)
	result, alive := k.session.Move(ctx, move)

	m.mu.Lock()
	defer m.mu.Unlock()
	m.running = nil
	outdated := slices.Contains(m.waiting, p)
	switch {
	case !alive:
		m.waiting = slices.DeleteFunc(m.waiting, func(other *panel) bool { return other == p })
		for _, control := range p.controls {
			k.updateWidget(asker, control, object{"disabled": true})
		}
		outdated = false
	case ctx.Err() != nil: // an interrupt is for the moves that wait, too
		for _, other := range m.waiting {
			k.show(other.asker, other, engine.Result{Failure: &engine.Failure{Name: "interrupted", Problems: []engine.Problem{{Message: "interrupted"}}}})
		}
		m.waiting, outdated = nil, false
	}
	if !outdated { // or it may be half made
		k.show(asker, p, result)
	}
	endWait(outdated)
	return true
}

func (k *kernel) show(parent *request, p *panel, result engine.Result) {
	k.updateWidget(parent, p.view, object{"outputs": k.liveView(result)})
}

// showWait says that the view is behind the controls, once it has been so for long enough to see.
func (k *kernel) showWait(parent *request, p *panel) (end func(outdated bool)) {
	const noticeable = 250 * time.Millisecond
	// Under the asker's name, a second idle would upset the front end's count of its unanswered changes.
	nobody := &request{header: json.RawMessage("{}")}
	if p.behindSince.IsZero() {
		p.behindSince = time.Now()
	}
	said := make(chan struct{})
	timer := time.AfterFunc(noticeable-time.Since(p.behindSince), func() {
		defer close(said)
		k.publish(nobody, "status", object{"execution_state": "busy"})
		k.updateWidget(parent, p.status, object{"value": hideStill(p.explorer) + "<i>computing…</i>"})
	})
	return func(outdated bool) {
		if !timer.Stop() {
			<-said
			k.publish(nobody, "status", object{"execution_state": "idle"})
		}
		if !outdated {
			if time.Since(p.behindSince) >= noticeable {
				k.updateWidget(parent, p.status, object{"value": hideStill(p.explorer)})
			}
			p.behindSince = time.Time{}
		}
	}
}
