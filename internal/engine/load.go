package engine

import (
	"context"
	"errors"
	"go/token"

	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// loading is the code that a worker needs for a unit. The zero value is for one that it has.
type loading struct {
	toolchain.Built
	sources []toolchain.Source
}

// load builds a notebook's unit, unless the cache or the worker has it, and then commits and runs it.
func (s *Session) load(ctx context.Context, cell Cell, sc script, unit *program.Unit) *Failure {
	s.tracer.files.Store(unit.OwnFile(cell.File), cell.File)
	code, err := s.build(ctx, unit)
	if refused, ok := errors.AsType[*toolchain.CompileError](err); ok {
		return s.tracer.refusal(refused.Output, cell.start())
	} else if err != nil {
		return setback(ctx, err, cell.start())
	}
	defer code.Remove()
	s.commit(unit)
	s.waits.quiet()
	if unit.Repeats {
		s.startAhead("")
	} else {
		s.startAhead(cell.Code) // run again, it may be other code: it then finds its types and variables declared
	}
	return s.perform(ctx, cell, sc, unit, code)
}

func (s *Session) build(ctx context.Context, unit *program.Unit) (code loading, err error) {
	if err := s.start(ctx); err != nil || unit.Repeats {
		return code, err
	}
	if err := s.openPlugins(ctx); err != nil {
		return code, err
	}
	code.sources = sourcesOf(unit.Unit)
	code.Built, err = s.plugins.Build(ctx, code.sources)
	return code, err
}

// requestRun has the worker load a unit and run it. A thin plugin that does not load has changed nothing, so a full one can follow it.
func (s *Session) requestRun(ctx context.Context, request wire.Request, code loading, place token.Position) (wire.Event, *Failure) {
	request.Plugins = code.Files
	done, failure := s.request(ctx, request, place)
	if !code.Thin || done.Fault == nil || done.Fault.Cause != wire.NotLoaded {
		return done, failure
	}
	s.haltAhead(ctx, "")
	full, err := s.plugins.Relink(ctx, code.sources, errors.New(done.Fault.Message))
	if err != nil {
		return done, setback(ctx, err, place)
	}
	defer full.Remove()
	request.Plugins = full.Files
	return s.request(ctx, request, place)
}
