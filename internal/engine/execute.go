package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/token"
	"slices"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Execute runs a cell, and returns nil if it succeeds. Cancelling ctx interrupts it.
func (s *Session) Execute(ctx context.Context, cell Cell, client Client) *Failure {
	start := cell.start()
	s.waits.report(client.Progress)
	defer s.waits.quiet()
	acquired := s.acquireFor(ctx, cell.Code)
	if s.queue.take(cell.Code); !acquired {
		return setback(ctx, ctx.Err(), start)
	}
	defer s.release()
	s.relay.attach(client)
	if strings.TrimSpace(cell.Code) == "%help" { // which needs no toolchain
		s.relay.text(Stdout, help)
		return nil
	}
	if err := s.open(ctx); err != nil {
		return setback(ctx, err, token.Position{})
	}
	if !s.warned && Caveat() != "" {
		s.warned = true
		s.relay.notice("%s", Caveat())
	}
	if s.process != nil && s.process.dead() {
		s.relay.notice("since the last cell, %v", s.bury(token.Position{}))
	}

	sc := s.split(cell)
	for _, c := range sc.commands {
		effect, err := s.plan(ctx, c)
		if err != nil {
			return setback(ctx, err, c.pos)
		}
		if failure := effect(ctx); failure != nil {
			return failure
		}
	}
	if err := s.expand(ctx, &sc); err != nil {
		return setback(ctx, err, start)
	}
	if strings.TrimSpace(sc.source.Code) == "" {
		return nil
	}
	if err := s.takeUpEdits(ctx); err != nil {
		return setback(ctx, err, start)
	}
	unit, err := s.translate(ctx, sc.source, s.relay.notice)
	if err != nil {
		return setback(ctx, err, start)
	}
	return s.load(ctx, cell, sc, unit)
}

// setback is the failure for an error before the cell's code ran.
func setback(ctx context.Context, err error, pos token.Position) *Failure {
	if ctx.Err() != nil {
		return newFailure(interrupted, pos, "interrupted")
	}
	refused, ok := errors.AsType[*check.Error](err)
	if !ok {
		return newFailure(failed, pos, err.Error())
	}
	failure := &Failure{Name: compileError}
	for _, problem := range refused.Problems {
		failure.Problems = append(failure.Problems, Problem{problem.Pos, problem.Msg})
	}
	return failure
}

func (s *Session) translate(ctx context.Context, source syntax.Source, notice func(string, ...any)) (*program.Unit, error) {
	s.tracer.know(source.File)
	s.library.fetch = func(ctx context.Context, path string) error {
		added, err := s.workspace.Get(ctx, path)
		if err == nil {
			s.builder.Refresh()
			notice("using %[1]s; %%get %[1]s keeps to that version", strings.Join(added, " "))
		}
		return err
	}
	defer func() { s.library.fetch = nil }()
	return s.program.Translate(ctx, source)
}

// sourcesOf arranges units into packages, the last of which loads them all.
// Their entries share it, so the generic code that they use is compiled once.
func sourcesOf(units ...*emit.Unit) (sources []toolchain.Source) {
	entries := toolchain.Source{Path: emit.EntryPath(units[0].ID)}
	for _, unit := range units {
		if p := unit.Package; p != nil {
			sources = append(sources, toolchain.Source{Path: emit.UnitPath(unit.ID), Files: []string{p.Text}, Imports: p.Imports})
		}
		entries.Files, entries.Imports = append(entries.Files, unit.Entry.Text), append(entries.Imports, unit.Entry.Imports...)
	}
	entries.Imports = slices.Compact(slices.Sorted(slices.Values(entries.Imports)))
	return append(sources, entries)
}

func (s *Session) commit(unit *program.Unit) {
	s.program.Commit(unit)
	for _, path := range cmp.Or(unit.Package, &unit.Entry).Imports {
		if !slices.Contains(s.loaded, path) {
			s.loaded = append(slices.Clip(s.loaded), path)
		}
	}
}

// perform runs a committed unit.
func (s *Session) perform(ctx context.Context, cell Cell, sc script, unit *program.Unit, code loading) *Failure {
	began := time.Now()
	done, failure := s.requestRun(ctx, wire.Request{
		Action: wire.Run, Unit: unit.ID, Unattended: s.unattended, AllowInput: s.relay.current().Input != nil,
		FigureWidth: cell.FigureWidth, FigureHeight: cell.FigureHeight, ForPrint: s.config.ForPrint,
		Notes: unit.Notes, Stale: unit.Stale, Unchanged: unit.Unchanged, Args: sc.args, Cell: cell.File,
	}, code, cell.start())
	if done.Fault != nil {
		s.haltAhead(ctx, "")
	}
	if done.Fault != nil && done.Fault.Cause == wire.Failed {
		failure.Problems[0].Pos = unit.ValuePos
	}
	if done.Fault != nil {
		failure.Problems[0].Message += unit.Explain(done.Fault)
	}
	if done.Fault != nil && s.mode == toolchain.Plugin {
		unit.Retract(done.Reached)
	}
	if sc.timed {
		s.relay.text(Stderr, fmt.Sprintf("wall time: %v\n", cmp.Or(done.Took, time.Since(began)).Round(time.Microsecond)))
	}
	return failure
}

// request has the worker do something, and waits until it is done.
func (s *Session) request(ctx context.Context, request wire.Request, place token.Position) (wire.Event, *Failure) {
	if err := s.start(ctx); err != nil {
		return wire.Event{}, setback(ctx, err, place)
	}
	p := s.process
	p.send(request)
	var tooLate <-chan time.Time
	for interrupt := ctx.Done(); ; {
		select {
		case <-interrupt:
			p.send(wire.Request{Action: wire.Interrupt})
			if interrupt = nil; s.unattended {
				tooLate = time.After(2 * time.Second)
			}
		case <-tooLate:
			p.kill()
		case <-s.life.Done():
			return wire.Event{}, setback(s.life, nil, place)
		case <-p.exited:
			return wire.Event{}, s.bury(place)
		case done := <-p.done:
			if done.Fault != nil {
				return done, s.tracer.failure(done.Fault, place)
			}
			return done, nil
		}
	}
}

// bury clears up after a worker that died.
func (s *Session) bury(place token.Position) *Failure {
	failure := s.tracer.death(s.process, place)
	s.stop()
	s.forget()
	if s.mode == toolchain.Plugin {
		_ = s.start(s.life) // at once, since it is what cleans up after a killed kernel
	}
	return failure
}
