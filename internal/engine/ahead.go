package engine

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// While a cell runs, those that are queued behind it are built. That only fills the cache:
// each is translated again in its turn, and if it then means something else, it is built again.

// queue is the code of the cells that are expected. It is safe for concurrent use.
type queue struct {
	mu    sync.Mutex
	cells []string
	grown chan struct{}
	delay time.Duration // a cell that ends sooner has nothing built beside it
}

func newQueue() *queue { return &queue{grown: make(chan struct{}, 1), delay: 20 * time.Millisecond} }

// Expect says that a cell is queued to run, so that it can be built meanwhile. It returns at once.
func (s *Session) Expect(code string) {
	const most = 1000
	q := s.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.cells) < most {
		q.cells = append(q.cells, code)
	}
	select {
	case q.grown <- struct{}{}:
	default:
	}
}

// take removes a cell whose turn has come, and those before it, which were cancelled.
func (q *queue) take(code string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.cells = q.cells[slices.Index(q.cells, code)+1:]
}

func (q *queue) at(i int) (code string, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if i >= len(q.cells) {
		return "", false
	}
	return q.cells[i], true
}

// ahead is a goroutine that has the use of the session's program and builder until it is halted.
type ahead struct {
	cancel context.CancelFunc
	halted chan struct{} // it starts no other cell
	done   chan struct{}

	mu       sync.Mutex
	building string
}

// startAhead builds the queue, and cells as they join it. If it is empty, it first builds the likely code.
func (s *Session) startAhead(likely string) {
	ctx, cancel := context.WithCancel(s.life)
	a := &ahead{cancel: cancel, halted: make(chan struct{}), done: make(chan struct{})}
	s.ahead = a
	go func() {
		defer close(a.done)
		select {
		case <-a.halted:
			return
		case <-time.After(s.queue.delay):
		}
		if _, queued := s.queue.at(0); !queued && likely != "" {
			s.buildAhead(ctx, a, s.program.Fork(), s.plugins.Fork(), likely, "In[again]")
		}
		fork, plugins := s.program.Fork(), s.plugins.Fork()
		for i := 0; ; {
			if code, ok := s.queue.at(i); ok {
				if i++; !s.buildAhead(ctx, a, fork, plugins, code, "In[+"+strconv.Itoa(i)+"]") {
					return
				}
				continue
			}
			select {
			case <-a.halted:
				return
			case <-s.queue.grown:
			}
		}
	}()
}

// buildAhead reports whether the next cell can be built too.
func (s *Session) buildAhead(ctx context.Context, a *ahead, fork *program.Program, plugins *toolchain.Plugins, code, file string) bool {
	a.mu.Lock()
	halted := closed(a.halted)
	if !halted {
		a.building = code
	}
	a.mu.Unlock()
	if halted {
		return false
	}
	sc := s.split(Cell{Code: code, File: file})
	if len(sc.commands)+len(sc.wrappers) > 0 { // which may change what an import or a name means
		return false
	}
	if strings.TrimSpace(sc.source.Code) == "" {
		return true
	}
	unit, err := fork.Translate(ctx, sc.source.ListValues())
	if err == nil && !unit.Repeats {
		_, err = plugins.Build(ctx, sourcesOf(unit.Unit))
	}
	if err != nil || !unit.SparesEarlier() {
		return false
	}
	fork.Commit(unit)
	return true
}

// haltAhead takes back the program and the builder. If the given code is being built, that is finished first.
func (s *Session) haltAhead(ctx context.Context, wanted string) {
	a := s.ahead
	if a == nil {
		return
	}
	a.mu.Lock()
	close(a.halted)
	building := a.building
	a.mu.Unlock()
	if building != wanted {
		a.cancel()
	}
	select {
	case <-ctx.Done():
	case <-a.done:
	}
	a.cancel()
	<-a.done
	s.ahead = nil
	if building != "" && slices.ContainsFunc(s.builder.Closure(s.library.imported()...), func(p *toolchain.Package) bool { return len(p.LocalFiles()) > 0 }) {
		s.library.forget(s.loaded) // the running cell may have added a file to one of the user's packages
	}
}
