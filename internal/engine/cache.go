package engine

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/depend"
	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// cellCache is the engine's side of cached cells. The worker makes the keys and uses the store.
type cellCache struct {
	dir   string
	base  string // stands for Tandem and Go
	graph *depend.Document
	units []*program.Unit
}

// wantsCache is false for a cell that only declares functions, types and constants, which takes no time.
func (r *run) wantsCache(cell Cell, p prepared) bool {
	if !cell.Cache || r.config.NoCache || p.unit == nil {
		return false
	}
	c := p.unit.Checked()
	return len(c.Statements)+len(c.Globals) > 0 || c.IsProgram() || slices.ContainsFunc(p.commands, isShell)
}

func isShell(c command) bool { return c.Name == "!" || c.TakesText() && c.Name != "%%writefile" }

// cached says which of the remaining cells want the cache.
func (r *run) cached(plan []prepared) []bool {
	wanted := make([]bool, len(plan))
	for i, p := range plan {
		wanted[i] = r.wantsCache(r.cells[r.next+i], p)
	}
	return wanted
}

func (r *run) refuseCache(plan []prepared, reason string) {
	for i, wanted := range r.cached(plan) {
		if wanted {
			r.results[r.next+i].Uncachable = reason
		}
	}
}

func (r *run) linkWithCache(ctx context.Context, plan []prepared, cells []toolchain.Source, main toolchain.Source) (err error) {
	c := &cellCache{dir: r.config.CacheDir}
	if c.dir == "" {
		if c.dir, err = toolchain.CacheDir(); err != nil {
			return err
		}
		c.dir = filepath.Join(c.dir, "cells")
	}
	if c.dir, err = filepath.Abs(c.dir); err != nil {
		return err
	}
	// This brings internal/testlog, which cannot be asked for by name.
	if err := r.builder.Load(ctx, append(slices.Clip(workerImports), cachePath)...); err != nil {
		return err
	}
	var checked []*check.Result
	for _, p := range plan {
		if p.unit != nil {
			c.units, checked = append(c.units, p.unit), append(checked, p.unit.Checked())
		}
	}
	libraries := depend.Libraries{Builder: r.builder, Import: r.library.Import}
	for _, source := range cells {
		libraries.Imported = append(libraries.Imported, source.Imports...)
	}
	libraries.Imported = slices.DeleteFunc(libraries.Imported, func(path string) bool { return strings.HasPrefix(path, wire.UnitPrefix) })
	if err := r.builder.Load(ctx, libraries.Imported...); err != nil {
		return err
	}
	if c.graph, err = depend.Read(ctx, libraries, checked); err != nil {
		return err
	}
	if err := r.builder.Compile(ctx, withCache(cells, main, c.graph.Variables())...); err != nil {
		return err
	}
	if r.executable, err = r.builder.Link(ctx, main.Path); err != nil {
		return err
	}
	if c.base, err = r.cacheBase(); err == nil {
		r.cache = c
	}
	return err
}

// cacheBase hashes Tandem's own code, which translates cells and draws their figures, and the worker as this Go has built it.
func (r *run) cacheBase() (string, error) {
	hash := sha256.New()
	fmt.Fprintln(hash, r.workspace.Version())
	for _, p := range r.builder.Closure(workerImports...) {
		fmt.Fprintln(hash, p.ImportPath, filepath.Base(p.Archive))
	}
	for _, root := range []string{"go.sum", "pkg", "internal/engine"} {
		err := fs.WalkDir(r.config.Source, root, func(name string, entry fs.DirEntry, err error) error {
			switch {
			case err != nil:
				return err
			case path.Base(name) == "testdata":
				return fs.SkipDir
			case entry.IsDir(), strings.HasSuffix(name, "_test.go"):
				return nil
			}
			text, err := fs.ReadFile(r.config.Source, name)
			fmt.Fprintln(hash, name, len(text))
			hash.Write(text)
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return string(hash.Sum(nil)), nil
}

func (r *run) cachePlan(cell Cell, p prepared) *wire.CachePlan {
	plan := r.cache.graph.Plan(slices.Index(r.cache.units, p.unit))
	plan.Dir, plan.Base = r.cache.dir, fmt.Sprint(r.cache.base, r.config.ForPrint, cell.FigureWidth, cell.FigureHeight)
	places := sha256.New()
	for _, c := range r.cells[:r.next] {
		fmt.Fprintf(places, "%q %d %d %q", c.File, c.Line, c.Column, c.Code)
		if file := emit.DirectiveFile(c.File); !slices.Contains(plan.Files, file) {
			plan.Files = append(plan.Files, file)
		}
	}
	plan.Places = hex.EncodeToString(places.Sum(nil))
	if i := slices.IndexFunc(p.commands, isShell); i >= 0 {
		pos := p.commands[i].pos
		plan.Cell.Obstacle = fmt.Sprintf("%s:%d runs another program, whose inputs Tandem cannot see", pos.Filename, pos.Line)
	} else if p.wrappers != nil {
		c := p.wrappers[0]
		plan.Cell.Obstacle = fmt.Sprintf("%s:%d has the command %s", c.pos.Filename, c.pos.Line, c.Name)
	} else if p.timed {
		plan.Cell.Obstacle = "%time asks how long it runs"
	}
	return plan
}

// performCached is perform for the cell whose turn has just begun.
func (r *run) performCached(ctx context.Context, cell Cell, p prepared, client Client) *Failure {
	result := &r.results[r.next-1]
	if _, failure := r.callCache(ctx, cell, wire.CacheCall{Plan: r.cachePlan(cell, p)}); failure != nil {
		return failure
	}
	// Commands and notes come before the statements, and come again when those are skipped.
	var outputs bytes.Buffer
	var encoder *gob.Encoder
	var fault error
	recorder := client
	recorder.began = func() { encoder = gob.NewEncoder(&outputs) }
	recorder.Output = func(out Output) {
		if stored := out; encoder != nil && fault == nil && ctx.Err() == nil {
			packMetadata(&stored)
			fault = encoder.Encode(stored)
		}
		client.Output(out)
	}
	r.relay.attach(recorder)
	failure := r.perform(ctx, cell, p.script, p.unit, loading{})
	if r.relay.attach(client); r.process == nil || ctx.Err() != nil {
		return failure
	}
	outcome, lost := r.callCache(ctx, cell, wire.CacheCall{End: &wire.CacheEnd{Failed: failure != nil || fault != nil, Outputs: outputs.Bytes()}})
	switch {
	case lost != nil:
		return lost
	case failure != nil:
		result.Uncachable = "it fails"
	case fault != nil:
		result.Uncachable = fmt.Sprintf("its output cannot be stored: %v", fault)
	case outcome.Restored:
		result.Cached = true
		return r.replay(cell, bytes.NewBuffer(outcome.Outputs))
	default:
		result.Uncachable = emit.Plain(outcome.Obstacle)
	}
	return failure
}

func (r *run) replay(cell Cell, stored *bytes.Buffer) *Failure {
	for decoder := gob.NewDecoder(stored); stored.Len() > 0; {
		var out Output
		if err := decoder.Decode(&out); err != nil {
			return newFailure(failed, cell.start(), fmt.Sprintf("cannot read the cell's cached output: %v; render with --no-cache", err))
		}
		unpackMetadata(&out)
		r.relay.output(out)
	}
	return nil
}

func (r *run) callCache(ctx context.Context, cell Cell, call wire.CacheCall) (outcome wire.CacheOutcome, _ *Failure) {
	var request bytes.Buffer
	if err := gob.NewEncoder(&request).Encode(call); err != nil {
		return outcome, setback(ctx, err, cell.start())
	}
	done, failure := r.request(ctx, wire.Request{Action: wire.Cache, Bytes: request.Bytes(), Unattended: true}, cell.start())
	if failure != nil {
		return outcome, failure
	}
	return wire.ParseCacheOutcome(done.Text), nil
}
