package engine

import (
	"context"
	"go/token"
	"sync"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Move asks a notebook's explorer for another view.
type Move struct {
	// Number is above 0, and higher for each move. Outdate takes it.
	Number   int
	Explorer Explorer
	Position []int
}

// moves lets Outdate reach the worker while Move holds the session.
type moves struct {
	mu       sync.Mutex
	outdated int
	process  *process // of the move under way
}

// Move calls an explorer's function, and compiles nothing. Cancelling ctx interrupts it.
// The explorer is not alive if its function has gone with the variables, and the failure then says so.
func (s *Session) Move(ctx context.Context, move Move) (_ Result, alive bool) {
	if !s.acquire(ctx) {
		return Result{Failure: newFailure(interrupted, token.Position{}, "interrupted")}, true
	}
	defer s.release()
	if s.process == nil || s.process.dead() { // the next cell says why
		return gone(), false
	}
	s.moves.use(s.process)
	defer s.moves.use(nil)

	s.relay.beginMove(move)
	done, failure := s.request(ctx, wire.Request{Action: wire.Move, Move: move.Number, Text: move.Explorer.ID, Position: move.Position}, token.Position{})
	outputs, err := s.relay.endMove()
	switch {
	case done.Text == wire.Gone:
		return gone(), false
	case failure == nil && err != nil:
		return Result{Failure: newFailure(failed, token.Position{}, err.Error())}, true
	}
	return Result{Outputs: outputs, Failure: failure}, failure == nil || failure.Name != crashed
}

func gone() Result {
	return Result{Failure: newFailure(failed, token.Position{}, "the function of these controls was lost with the variables; run its cell again")}
}

func (m *moves) use(p *process) {
	m.mu.Lock()
	m.process = p
	m.mu.Unlock()
	m.outdate(0)
}

func (m *moves) outdate(number int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.outdated = max(m.outdated, number); m.process != nil {
		m.process.send(wire.Request{Action: wire.Outdate, Move: m.outdated})
	}
}

// Outdate cancels the context that the moves up to a number give their functions, now or when they begin. It does not wait.
func (s *Session) Outdate(number int) { s.moves.outdate(number) }

// Forget lets go of an explorer's function.
func (s *Session) Forget(ctx context.Context, id string) {
	if !s.acquire(ctx) {
		return
	}
	defer s.release()
	if s.process != nil {
		s.process.send(wire.Request{Action: wire.Forget, Text: id})
	}
}

func (r *relay) beginMove(move Move) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.views = newViews(move.Explorer, move.Position, r.axesOf(move.Explorer.ID))
	r.views.isMove = true
}

func (r *relay) endMove() ([]Output, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	v := r.views
	r.views = nil
	return v.outputs[v.current], v.checkSize()
}

// Move is [Session.Move].
func (n *Notebook) Move(ctx context.Context, move Move) (_ Result, alive bool) {
	if e := n.ready(); e != nil {
		return e.Move(ctx, move)
	}
	return gone(), false
}

// Outdate is [Session.Outdate].
func (n *Notebook) Outdate(number int) {
	if e := n.ready(); e != nil {
		e.Outdate(number)
	}
}

// Forget is [Session.Forget].
func (n *Notebook) Forget(ctx context.Context, id string) {
	if e := n.ready(); e != nil {
		e.Forget(ctx, id)
	}
}

func (r *remote) Move(ctx context.Context, move Move) (_ Result, alive bool) {
	answer, err := r.call(ctx, call{Verb: verbMove, Move: &move})
	if err != nil {
		return Result{Failure: newFailure(crashed, token.Position{}, err.Error())}, false
	}
	return answer.Execution.Results[0], answer.Alive
}

func (r *remote) Outdate(number int) { r.send(call{Verb: verbOutdate, Number: number}) }

func (r *remote) Forget(ctx context.Context, id string) {
	_, _ = r.call(ctx, call{Verb: verbForget, Text: id}) // an engine that has died has forgotten it too
}
