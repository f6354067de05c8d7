package cli

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/progress"
	reports "github.com/tandem-notebook/tandem/report"
)

// runFlags are shared by the commands that run documents.
type runFlags struct {
	profileFlag
	Params  []string      `short:"P" name:"param" sep:"none" placeholder:"NAME=VALUE" help:"Set a parameter of the front matter. Repeat it for more."`
	Timeout time.Duration `placeholder:"10m" help:"The longest that one cell may run, such as 30s or 2h."`
	NoCache bool          `help:"Run every cell, even those with cache: true. The command check always does."`
}

// params reads NAME=VALUE, and Quarto's NAME:VALUE.
func (f *runFlags) params() (map[string]string, error) {
	if f.Timeout < 0 {
		return nil, usagef("--timeout %v is negative", f.Timeout)
	}
	params := map[string]string{}
	for _, setting := range f.Params {
		i := strings.IndexAny(setting, "=:")
		if i < 1 {
			return nil, usagef("-P %s has no name and value; write -P NAME=VALUE", setting)
		}
		params[setting[:i]] = setting[i+1:]
	}
	return params, nil
}

// setParams gives each document the parameters that it has. Each must be of use to one of them.
func (f *runFlags) setParams(documents ...*reports.Document) error {
	for _, document := range documents {
		document.SetEdition(f.profiles())
	}
	params, err := f.params()
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(params)) {
		lacking := 0
		for _, document := range documents {
			err := document.SetParam(name, params[name])
			if errors.Is(err, reports.ErrNoParam) {
				if lacking++; lacking < len(documents) {
					continue
				}
			}
			if err != nil {
				return usagef("-P %s: %w", name, err)
			}
		}
	}
	return nil
}

// load gives way to Ctrl-C, which a file that is slow to read or parse would not.
func (env *environment) load(path string, load func(string) (*reports.Document, error)) (*reports.Document, error) {
	var document *reports.Document
	loaded := make(chan error, 1)
	go func() {
		var err error
		document, err = load(path)
		loaded <- err
	}()
	select {
	case err := <-loaded:
		return document, err
	case <-env.ctx.Done():
		return nil, fmt.Errorf("%s: interrupted", path)
	}
}

// each loads the documents and does the same with each. One that fails does not stop the others.
func (f *runFlags) each(env *environment, paths []string, load func(string) (*reports.Document, error), do func(path string, document *reports.Document) error) error {
	var faults []error
	var loaded []string
	var documents []*reports.Document
	for _, path := range paths {
		if slices.Contains(loaded, path) {
			continue
		}
		document, err := env.load(path, load)
		if faults = append(faults, err); env.ctx.Err() != nil {
			return errors.Join(faults...)
		}
		if err == nil {
			loaded, documents = append(loaded, path), append(documents, document)
		}
	}
	if err := f.setParams(documents...); err != nil {
		return errors.Join(append(faults, err)...)
	}
	env.preload(documents)
	for i, document := range documents {
		if faults = append(faults, do(loaded[i], document)); env.ctx.Err() != nil {
			break
		}
		documents[i] = nil
	}
	return errors.Join(faults...)
}

// preload compiles at once what several documents import.
func (env *environment) preload(documents []*reports.Document) {
	var cells [][]engine.Cell
	for _, document := range documents {
		if own := document.Cells(); len(own) > 0 {
			cells = append(cells, own)
		}
	}
	if len(cells) > 1 {
		bar := env.progressBar()
		defer bar(progress.Update{Done: true})
		engine.Preload(env.ctx, engine.Config{Source: env.source, Dir: filepath.Dir(cells[0][0].File), OnProgress: bar}, cells)
	}
}

// execute runs a document's cells under a progress bar.
func (f *runFlags) execute(env *environment, path string, document *reports.Document) (*engine.Execution, error) {
	cells := document.Cells()
	bar := env.progressBar()
	var running atomic.Int64
	running.Store(-1)
	show := func(task progress.Update) {
		i := max(0, int(running.Load()))
		label := strings.TrimSpace(fmt.Sprintf("%s:%d %s", cells[i].File, cells[i].Line, task.Label))
		bar(progress.Update{Label: label, Fraction: (float64(i) + task.Fraction) / float64(len(cells))})
	}
	if len(cells) > 0 {
		bar(progress.Update{Label: path + ": compiling"})
		defer bar(progress.Update{Done: true})
	}
	execution, err := document.Execute(env.ctx, engine.Config{
		Source: env.source, TimeLimit: f.Timeout, NoCache: f.NoCache, OnProgress: show,
		OnCell: func(index int) {
			running.Store(int64(index))
			show(progress.Update{})
		},
	})
	switch i := running.Load(); {
	case env.ctx.Err() != nil && i >= 0:
		return nil, fmt.Errorf("%s:%d:%d: interrupted in this cell; its page was not written", cells[i].File, cells[i].Line, max(1, cells[i].Column))
	case env.ctx.Err() != nil:
		return nil, fmt.Errorf("%s: interrupted; its page was not written", path)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return execution, nil
}

// page sets a document's page, and gives its notices.
func (env *environment) page(document *reports.Document, execution *engine.Execution) (*reports.Page, error) {
	page, err := document.Page(execution, version)
	env.notify(document.Notices())
	return page, err
}

func (env *environment) notify(notices []string) {
	for _, notice := range notices {
		fmt.Fprintln(env.stderr, notice)
	}
}
