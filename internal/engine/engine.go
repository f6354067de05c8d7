// Package engine evaluates cells with the real Go toolchain and keeps their
// variables alive. It is the one evaluator behind the kernel and the report.
package engine

import (
	"fmt"
	"go/token"
	"io/fs"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Config says where cells run.
type Config struct {
	// Source holds Tandem's go.mod, go.sum, pkg/ and the engine's worker.
	Source fs.FS
	// Dir is the cells' working folder, and where an enclosing go.mod is looked for.
	Dir string

	link     toolchain.Link // in place of TANDEM_LINK
	selfTest bool           // of thin plugins, which must not start another
	rebuilt  bool           // this engine was built by the cells' own Go

	// The rest applies to Run alone. Zero means no limit.

	TimeLimit   time.Duration // for each cell
	OutputLimit int           // bytes, for each cell
	// ForPrint makes the cells give [Output.Parts], which a page has no use for.
	ForPrint bool
	// NoCache runs every cell and stores none, whatever [Cell.Cache] says.
	NoCache bool
	// CacheDir holds the cached cells. The default is "cells" in Tandem's cache.
	CacheDir string
	// OnCell and OnProgress, if set, hear that a cell starts and how its long work goes.
	// OnProgress also hears of a long wait before the first cell, and of Warm.
	OnCell     func(index int)
	OnProgress func(progress.Update)
}

// Cell is code and the place where the user typed it.
type Cell struct {
	Code string
	// File names the cell in messages: "In[3]" or "paper.md".
	File string
	// Line and Column locate the first byte of Code; zero means 1. Later lines
	// start in the same column, as they do in an indented fence.
	Line, Column int
	// MayFail lets Run go on after this cell fails.
	MayFail bool
	// Cache lets Run take the cell's variables and outputs from an earlier run, if nothing that it depends on has changed.
	Cache bool
	// FigureWidth and FigureHeight, in inches, size the figures that set no size.
	FigureWidth, FigureHeight float64
}

func (c Cell) source() syntax.Source {
	return syntax.Source{Code: c.Code, File: c.File, Line: c.Line, Column: c.Column}
}

// start is the place of a failure that has no better one.
func (c Cell) start() token.Position { return c.source().Position(0) }

// Kind tells outputs apart.
type Kind int

// The kinds of output. Run applies Update and Clear itself, and returns neither.
const (
	Stdout  Kind = iota
	Stderr       // also the engine's notices
	Display      // from Display(v)
	Value        // the trailing expression
	Update       // replaces the Display with the same ID
	Clear        // removes the cell's output so far
)

// Output is one thing that a cell printed or showed.
type Output struct {
	Kind Kind
	Text string // of Stdout and Stderr; valid UTF-8
	// Data has a string for each text form, []byte for each binary one, and
	// json.RawMessage for application/json and any "+json" type.
	Data display.Data
	ID   string
	// Cell is the File of the earlier cell whose goroutine made the output. It is empty for the latest cell, and where that is not known.
	Cell string
}

// Problem is one fault and its place.
type Problem struct {
	Pos     token.Position
	Message string
}

func (p Problem) String() string {
	if p.Pos.Filename == "" {
		return p.Message
	}
	return fmt.Sprintf("%s: %s", p.Pos, p.Message)
}

// Frame is a call in the user's code, or in a library that it called.
type Frame struct {
	Pos      token.Position
	Function string // empty at a cell's top level
}

func (f Frame) String() string {
	if f.Function == "" {
		return f.Pos.String()
	}
	return fmt.Sprintf("%s in %s", f.Pos, f.Function)
}

// Failure says why a cell failed.
type Failure struct {
	// Name is the kind of failure in a word or two, such as "compile error" or "panic".
	Name string
	// Problems has at least one entry. Only a compile error has more.
	Problems []Problem
	// Trace holds the calls that led to a panic, innermost first.
	Trace []Frame
}

// Error gives each problem as file:line:col: message, and then the trace.
func (f *Failure) Error() string {
	var lines []string
	for _, p := range f.Problems {
		lines = append(lines, p.String())
	}
	for _, frame := range f.Trace {
		lines = append(lines, "\tat "+frame.String())
	}
	return strings.Join(lines, "\n")
}

// Result is what one cell of a document did.
type Result struct {
	Outputs []Output // adjacent text of one stream is joined
	Failure *Failure
	// Cached is set if the result came from the cache. Uncachable says why it cannot, for a cell that asked.
	Cached     bool
	Uncachable string
}

// Module is a Go module that cells used.
type Module struct{ Path, Version string }

// Execution is what a document's cells did.
type Execution struct {
	Results   []Result // one for each cell; empty for those that never ran
	GoVersion string
	Modules   []Module // sorted by path
	// LocalFiles are the source files of the user's own imported packages.
	LocalFiles []string
}
