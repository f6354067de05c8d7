package engine

import (
	"context"
	"os"
	"path/filepath"

	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// Session runs cells one at a time, each as a plugin of one worker process.
type Session struct {
	config Config
	mode   toolchain.Mode
	life   context.Context
	cancel context.CancelFunc
	turn   chan struct{} // held by whoever uses the fields below
	relay  *relay
	tracer *tracer
	moves  moves
	waits  *waits
	queue  *queue

	temp      string
	workspace *toolchain.Workspace
	builder   *toolchain.Builder
	plugins   *toolchain.Plugins // once a cell has needed them
	ahead     *ahead             // if set, it has the builder, the library and the program
	library   *library
	program   *program.Program
	loaded    []string // the packages in the worker, which keep their versions

	executable string
	process    *process
	dir        string   // after %cd
	env        []string // after %env
	unattended bool     // nobody is there to restart a worker that ignores an interrupt
	warned     bool     // of the Caveat
}

func newSession(config Config, mode toolchain.Mode) *Session {
	if dir, err := filepath.Abs(config.Dir); err == nil {
		config.Dir = dir
	}
	t := new(tracer)
	life, cancel := context.WithCancel(context.Background())
	return &Session{
		config: config, mode: mode, dir: config.Dir, turn: make(chan struct{}, 1), life: life, cancel: cancel,
		tracer: t, relay: &relay{tracer: t}, waits: new(waits), queue: newQueue(),
	}
}

// NewSession returns at once, and gets ready in the background. Whatever is
// missing for that, each cell will explain.
func NewSession(config Config) *Session {
	s := newSession(config, toolchain.Plugin)
	s.turn <- struct{}{}
	go func() {
		defer s.release()
		if s.open(s.life) == nil && s.start(s.life) == nil {
			_ = s.openPlugins(s.life)
		}
	}()
	return s
}

func (s *Session) acquire(ctx context.Context) bool { return s.acquireFor(ctx, "") }

// acquireFor takes the turn in order to run a cell.
func (s *Session) acquireFor(ctx context.Context, code string) bool {
	select {
	case s.turn <- struct{}{}:
		s.haltAhead(ctx, code)
		return true
	case <-ctx.Done():
		return false
	}
}

func (s *Session) release() { <-s.turn }

// Kill ends a running cell at once, along with the worker. Only Close may follow.
func (s *Session) Kill() { s.cancel() }

// Close ends the worker and removes its files.
func (s *Session) Close() {
	s.cancel()
	s.waits.quiet()
	s.acquire(context.Background())
	defer s.release()
	s.stop()
	s.closeToolchain()
}

// open finds the toolchain, unless that is done.
func (s *Session) open(ctx context.Context) error { return s.openWith(ctx, nil) }

// openWith also compiles some packages that are likely to be needed. Their faults show if they are.
func (s *Session) openWith(ctx context.Context, likely func() []string) (err error) {
	if s.program != nil {
		return nil
	}
	defer func() {
		if err != nil {
			s.closeToolchain()
		}
	}()
	if err := s.openToolchain(ctx); err != nil {
		return err
	}
	files := syntax.NewSet()
	if s.library, err = newLibrary(ctx, files.FileSet, s.builder, s.workspace.Go); err != nil {
		return err
	}
	needed := []string{emit.LivePath, "context"}
	if likely != nil {
		_ = s.builder.Load(ctx, append(likely(), needed...)...)
	}
	if err := s.builder.Load(ctx, needed...); err != nil {
		return err
	}
	if s.program, err = program.New(ctx, files, s.library); err == nil && s.mode == toolchain.Plugin {
		s.program.NameByContent()
	}
	s.loaded = workerImports
	return err
}

// start makes sure that a worker runs.
func (s *Session) start(ctx context.Context) (err error) {
	if s.process != nil {
		return nil
	}
	if s.lacksWorker() {
		if s.executable, err = pluginHost(ctx, s.workspace); err != nil {
			return err
		}
	}
	if _, err := os.Stat(s.dir); err != nil {
		s.dir = s.config.Dir
	}
	s.process, err = startProcess(s.executable, s.dir, s.env, s.temp, s.relay)
	return err
}

func (s *Session) stop() {
	if s.process != nil {
		if !s.process.dead() {
			s.process.kill()
		}
		<-s.process.exited
		s.process = nil
	}
}

// forget drops what cells declared, for a worker that is gone or about to go.
func (s *Session) forget() {
	s.haltAhead(s.life, "")
	s.program.Reset()
	if s.plugins != nil {
		s.plugins.Reset()
	}
	if s.mode == toolchain.Plugin {
		s.loaded = workerImports
		s.library.forget(s.loaded)
	}
}
