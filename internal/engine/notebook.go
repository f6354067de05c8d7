package engine

import (
	"context"
	"errors"
	"go/token"
	"sync"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Notebook is a Session for whichever Go the user has. If that is newer than
// the one that built this program, the session is in an engine built again with it.
type Notebook struct {
	config Config
	life   context.Context
	cancel context.CancelFunc

	found     chan struct{} // closed once goVersion is set
	goVersion string

	mu     sync.Mutex
	latest *attempt

	expecting sync.Mutex
	expected  []string
}

// evaluator is a session here or in another process.
type evaluator interface {
	Execute(ctx context.Context, cell Cell, client Client) *Failure
	Expect(code string)
	Complete(ctx context.Context, code string, cursor int) (candidates []Candidate, start int)
	Inspect(ctx context.Context, code string, cursor int) string
	Move(ctx context.Context, move Move) (_ Result, alive bool)
	Outdate(number int)
	Forget(ctx context.Context, id string)
	Kill()
	Close()
}

// attempt is the start of an evaluator, which goes on in the background.
type attempt struct {
	building chan string // has what it waits for, if that takes long
	done     chan struct{}

	evaluator evaluator
	err       error
}

// OpenNotebook returns at once, and gets ready in the background. Whatever is
// missing for that, each cell will explain.
func OpenNotebook(config Config) *Notebook {
	n := &Notebook{config: config, found: make(chan struct{})}
	n.life, n.cancel = context.WithCancel(context.Background())
	n.latest = n.begin(func(goVersion string) {
		n.goVersion = goVersion
		close(n.found)
	})
	return n
}

func (n *Notebook) begin(found func(goVersion string)) *attempt {
	a := &attempt{building: make(chan string, 1), done: make(chan struct{})}
	go func() {
		defer close(a.done)
		g, err := findGo(n.life, n.config)
		if g != nil {
			found(g.Version())
		} else {
			found("")
		}
		if _, newer := errors.AsType[*newerGoError](err); !newer {
			a.evaluator = NewSession(n.config)
			return
		}
		r, err := startRemote(n.life, n.config, g, func(task string) { a.building <- task })
		if a.err = err; err == nil {
			r.send(call{Verb: verbOpen})
			a.evaluator = r
		}
	}()
	return a
}

// await returns the evaluator. It tells waiting, if set, of a long wait. After a failure the next call tries again.
func (n *Notebook) await(ctx context.Context, waiting func(task string)) (evaluator, error) {
	n.mu.Lock()
	if n.latest == nil {
		n.latest = n.begin(func(string) {})
	}
	a := n.latest
	n.mu.Unlock()

	building := a.building
	if waiting == nil || closed(a.done) {
		building = nil
	}
	for {
		select {
		case task := <-building:
			waiting(task)
			building <- task // for the next cell, if this one is interrupted
			building = nil
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-a.done:
			if a.err != nil {
				n.discard(a.evaluator)
			}
			return a.evaluator, a.err
		}
	}
}

func (n *Notebook) discard(e evaluator) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if a := n.latest; a != nil && closed(a.done) && a.evaluator == e {
		n.latest = nil
	}
}

// ready returns the evaluator if there is one by now.
func (n *Notebook) ready() evaluator {
	n.mu.Lock()
	defer n.mu.Unlock()
	if a := n.latest; a != nil && closed(a.done) {
		return a.evaluator
	}
	return nil
}

func closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// GoVersion is the release that builds the cells, such as go1.27.3. It is empty if there is no Go, or ctx ends first.
func (n *Notebook) GoVersion(ctx context.Context) string {
	select {
	case <-n.found:
		return n.goVersion
	case <-ctx.Done():
		return ""
	}
}

// Execute runs a cell, and returns nil if it succeeds. Cancelling ctx interrupts it.
func (n *Notebook) Execute(ctx context.Context, cell Cell, client Client) *Failure {
	e, err := n.await(ctx, func(task string) {
		if client.Output != nil {
			client.Output(Output{Kind: Stderr, Text: wire.NoticePrefix + task + "\n"})
		}
	})
	if ctx.Err() != nil {
		return newFailure(interrupted, cell.start(), "interrupted")
	} else if err != nil {
		return newFailure(failed, token.Position{}, err.Error())
	}
	n.expecting.Lock()
	n.passExpected()
	n.expecting.Unlock()
	failure := e.Execute(ctx, cell, client)
	if r, ok := e.(*remote); ok && failure != nil && closed(r.exited) {
		n.discard(e)
	}
	return failure
}

// Expect says that a cell is queued to run, so that it can be built meanwhile. Cells that come before the notebook is ready are passed on later.
func (n *Notebook) Expect(code string) {
	n.expecting.Lock()
	defer n.expecting.Unlock()
	n.expected = append(n.expected, code)
	n.passExpected()
}

func (n *Notebook) passExpected() {
	if e := n.ready(); e != nil {
		for _, code := range n.expected {
			e.Expect(code)
		}
		n.expected = nil
	}
}

// Complete lists what could stand from start up to the cursor. Both are byte offsets.
func (n *Notebook) Complete(ctx context.Context, code string, cursor int) (candidates []Candidate, start int) {
	if e, err := n.await(ctx, nil); err == nil {
		return e.Complete(ctx, code, cursor)
	}
	return nil, cursor
}

// Inspect returns the signature and the doc comment of the name at the cursor, or "".
func (n *Notebook) Inspect(ctx context.Context, code string, cursor int) string {
	if e, err := n.await(ctx, nil); err == nil {
		return e.Inspect(ctx, code, cursor)
	}
	return ""
}

// Ready judges code by the syntax of the cells' Go, and suggests the next line's indent.
func (n *Notebook) Ready(ctx context.Context, code string) (readiness Readiness, indent string) {
	if r, ok := n.ready().(*remote); ok {
		if answer, err := r.call(ctx, call{Verb: verbReady, Text: code}); err == nil {
			return answer.Readiness, answer.Text
		}
	}
	return Ready(code)
}

// Kill ends a running cell at once, along with the worker. Only Close may follow.
func (n *Notebook) Kill() {
	n.cancel()
	if e := n.last(); e != nil {
		e.Kill()
	}
}

// Close ends the notebook's processes and removes their files.
func (n *Notebook) Close() {
	n.cancel()
	if e := n.last(); e != nil {
		e.Close()
	}
}

// last waits for a cancelled attempt to end.
func (n *Notebook) last() evaluator {
	n.mu.Lock()
	a := n.latest
	n.mu.Unlock()
	if a == nil {
		return nil
	}
	<-a.done
	return a.evaluator
}
