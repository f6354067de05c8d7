// Package scopetest gives the passes' tests a notebook that needs no compiler.
package scopetest

import (
	"context"
	"go/importer"
	"go/types"
	"sync"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Library has the standard library, of which a few packages import themselves.
type Library struct{}

var (
	importing sync.Mutex
	standard  = importer.Default()
)

// Import implements scope.Library.
func (Library) Import(_ context.Context, path string) (*types.Package, error) {
	importing.Lock()
	defer importing.Unlock()
	return standard.Import(path)
}

// Automatic implements scope.Library.
func (Library) Automatic() map[string]string {
	return map[string]string{"fmt": "fmt", "gob": "encoding/gob", "strings": "strings"}
}

// Synopsis implements scope.Library.
func (Library) Synopsis(path string) string { return "About " + path + "." }

// Source implements scope.Library.
func (Library) Source(string) string { return "" }

// New returns the scope before a notebook's first cell.
func New(tb testing.TB) *scope.Scope {
	tb.Helper()
	s, err := check.Predeclare(tb.Context(), scope.New(syntax.NewSet(), Library{}))
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// Check checks a cell alone, with none of the earlier declarations, and commits it if it has no error.
func Check(tb testing.TB, before *scope.Scope, file, code string) (*check.Result, error) {
	tb.Helper()
	cell, err := check.Parse(tb.Context(), before, syntax.Source{Code: code, File: file})
	if err != nil {
		return nil, err
	}
	result, err := cell.Check(cell.Typed, check.Options{Assign: true})
	if err != nil {
		tb.Fatal(err)
	}
	if result.Err() == nil {
		result.Commit()
	}
	return result, result.Err()
}

// Must is Check for a cell that must have no error.
func Must(tb testing.TB, before *scope.Scope, code string) *check.Result {
	tb.Helper()
	result, err := Check(tb, before, "In[1]", code)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}
