package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/scanner"
	"slices"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// Run executes a document's cells in order, in a new process.
//
// If cells without MayFail do not compile, nothing runs and each of them has a
// Failure. Otherwise Run stops after the first such cell that fails. The error
// is for what is no cell's fault, such as a missing toolchain or a cancelled ctx.
func Run(ctx context.Context, config Config, cells []Cell) (*Execution, error) {
	r := &run{Session: newSession(config, toolchain.Executable), cells: cells, results: make([]Result, len(cells))}
	defer func() { r.Close() }()
	r.waits.report(config.OnProgress)
	if err := r.openFor(ctx, cells); err != nil {
		return runAfter(ctx, err, config, cells)
	}
	for r.next < len(cells) && !r.stopped {
		if err := r.stretch(ctx); err != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
	}
	r.stop() // nothing more may arrive in the results
	return r.execution(), ctx.Err()
}

// run is a document's execution. All its cells go into one executable, which
// is quicker than plugins and needs no C compiler.
type run struct {
	*Session
	cells   []Cell
	results []Result
	next    int // the first cell that has not run
	stopped bool
	cache   *cellCache // nil unless a cell of this stretch uses it
}

// prepared is a cell that has been translated ahead of its turn.
type prepared struct {
	script
	effects []effect
	unit    *program.Unit
	failure *Failure
}

// stretch runs the remaining cells, until one of them ends the process.
func (r *run) stretch(ctx context.Context) error {
	plan := r.prepareAll(ctx)
	if r.stopped || ctx.Err() != nil {
		return ctx.Err()
	}
	if i := failureThatMatters(r.cells[r.next:], plan); r.next == 0 && i >= 0 && r.workspace.PluginFault() == nil {
		r.refuseCache(plan, fmt.Sprintf("the cell at %s:%d may fail and declares what later cells use, so the document is compiled cell by cell", r.cells[i].File, r.cells[i].Line))
		r.runLive(ctx)
		return nil
	}
	if err := r.link(ctx, plan); err != nil || r.stopped {
		return err
	}
	for _, p := range plan {
		cell := r.cells[r.next]
		r.record(ctx, func(ctx context.Context, client Client) *Failure {
			r.relay.attach(client)
			for _, effect := range p.effects {
				if failure := effect(ctx); failure != nil {
					return failure
				}
			}
			if p.unit == nil {
				return p.failure
			}
			if r.cache != nil && r.wantsCache(cell, p) {
				return r.performCached(ctx, cell, p, client)
			}
			return r.perform(ctx, cell, p.script, p.unit, loading{})
		})
		if failure := r.results[r.next-1].Failure; r.stopped || failure != nil && failure.Name == crashed {
			break
		}
	}
	return nil
}

func (r *run) prepareAll(ctx context.Context) []prepared {
	var plan []prepared
	undeclared := map[string]bool{} // by cells that did not compile
	for i := r.next; i < len(r.cells) && ctx.Err() == nil; i++ {
		p, err := r.prepare(ctx, r.cells[i])
		plan = append(plan, p)
		if p.failure == nil || r.cells[i].MayFail {
			continue
		}
		r.stopped = true
		if refused, ok := errors.AsType[*check.Error](err); ok {
			refused.Problems = slices.DeleteFunc(refused.Problems, func(e scanner.Error) bool {
				return undeclared[strings.TrimPrefix(e.Msg, "undefined: ")]
			})
			for _, name := range refused.Declares {
				undeclared[name] = true
			}
			if len(refused.Problems) == 0 {
				continue
			}
			p.failure = setback(ctx, refused, r.cells[i].start())
		}
		r.results[i].Failure = p.failure
	}
	return plan
}

func (r *run) prepare(ctx context.Context, cell Cell) (p prepared, err error) {
	p.script = r.split(cell)
	for _, c := range p.commands {
		effect, err := r.plan(ctx, c)
		if err != nil {
			p.failure = setback(ctx, err, c.pos)
			return p, err
		}
		p.effects = append(p.effects, effect)
	}
	if err = r.expand(ctx, &p.script); err == nil {
		p.unit, err = r.translate(ctx, p.source, func(string, ...any) {}) // the page records versions
	}
	if err != nil {
		p.failure = setback(ctx, err, cell.start())
		return p, err
	}
	r.commit(p.unit)
	return p, nil
}

// failureThatMatters finds a cell that may fail, and on whose progress the meaning of later cells
// depends, or gives -1. Only compiling them after it has run can respect that.
func failureThatMatters(cells []Cell, plan []prepared) int {
	for i, p := range plan {
		if cells[i].MayFail && p.unit != nil && slices.ContainsFunc(plan[i+1:], func(later prepared) bool {
			return p.effects != nil && p.unit.Declares() || p.unit.MayAffect(later.unit)
		}) {
			return i
		}
	}
	return -1
}

func (r *run) runLive(ctx context.Context) {
	r.Close()
	r.Session = newSession(r.config, toolchain.Plugin)
	for r.next < len(r.cells) && !r.stopped {
		cell := r.cells[r.next]
		r.record(ctx, func(ctx context.Context, client Client) *Failure { return r.Execute(ctx, cell, client) })
	}
}

// link builds the executable.
func (r *run) link(ctx context.Context, plan []prepared) error {
	var units []*emit.Unit
	for _, p := range plan {
		if p.unit != nil {
			units = append(units, p.unit.Unit)
		}
	}
	var sources []toolchain.Source
	var entries []string
	if units != nil {
		if err := emit.Document(units, slices.ContainsFunc(r.cells, func(c Cell) bool { return c.MayFail })); err != nil {
			return err
		}
		sources = sourcesOf(units...)
		entries = []string{sources[len(sources)-1].Path}
	}
	main := r.numberFigureTypes(sources, workerMain("worker.Linked{}", entries...))
	if r.cache = nil; slices.Contains(r.cached(plan), true) {
		fault := r.linkWithCache(ctx, plan, sources, main)
		if fault == nil {
			return nil
		}
		r.refuseCache(plan, fmt.Sprintf("the cache cannot be set up: %v", fault))
	}
	return r.linkProgram(ctx, append(sources, main))
}

// linkProgram is link for a document that does without the cache.
func (r *run) linkProgram(ctx context.Context, sources []toolchain.Source) error {
	err := r.builder.Compile(ctx, sources...)
	if refused, ok := errors.AsType[*toolchain.CompileError](err); ok {
		r.blame(r.tracer.refusal(refused.Output, r.cells[r.next].start()))
		return nil
	}
	if err == nil {
		r.executable, err = r.builder.Link(ctx, "main")
	}
	return err
}

// blame stops the run with a failure of the cell that holds its place.
func (r *run) blame(failure *Failure) {
	pos := failure.Problems[0].Pos
	index := slices.IndexFunc(r.cells[r.next:], func(c Cell) bool {
		return c.File == pos.Filename && c.Line <= pos.Line && pos.Line <= max(c.Line, 1)+strings.Count(c.Code, "\n")
	})
	r.results[r.next+max(index, 0)].Failure, r.stopped = failure, true
}

// record runs the next cell within the limits, and keeps its result.
func (r *run) record(ctx context.Context, execute func(context.Context, Client) *Failure) {
	r.waits.quiet()
	index := r.next
	r.next++
	if r.config.OnCell != nil {
		r.config.OnCell(index)
	}
	r.unattended = true
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if limit := r.config.TimeLimit; limit > 0 {
		defer time.AfterFunc(limit, func() { cancel(fmt.Errorf("the cell ran for more than the time limit of %v", limit)) }).Stop()
	}
	size := 0
	failure := execute(ctx, Client{Progress: r.config.OnProgress, Output: func(out Output) {
		if size += sizeOf(out); r.config.OutputLimit > 0 && size > r.config.OutputLimit {
			cancel(fmt.Errorf("the cell wrote more than the limit of %d bytes; print less", r.config.OutputLimit))
		} else {
			collect(r.results, index, out)
		}
	}})
	if cause := context.Cause(ctx); cause != nil {
		failure = cmp.Or(failure, newFailure("", r.cells[index].start(), ""))
		failure.Name, failure.Problems = interrupted, []Problem{{failure.Problems[0].Pos, cause.Error()}}
		r.stopped = true
	}
	r.results[index].Failure = failure
	r.stopped = r.stopped || failure != nil && !r.cells[index].MayFail
}

func (r *run) execution() *Execution {
	e := &Execution{Results: r.results}
	if r.program == nil {
		return e
	}
	e.GoVersion = r.workspace.Version()
	for _, p := range r.builder.Closure(append(r.library.imported(), r.loaded...)...) {
		e.LocalFiles = append(e.LocalFiles, p.LocalFiles()...)
		if m := p.Module; m != nil && m.Path != toolchain.Module {
			e.Modules = append(e.Modules, Module{m.Path, cmp.Or(m.Replace, m).Version})
		}
	}
	slices.SortFunc(e.Modules, func(a, b Module) int { return strings.Compare(a.Path, b.Path) })
	e.Modules = slices.Compact(e.Modules)
	return e
}
