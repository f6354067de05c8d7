package check

import (
	"context"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

const predeclared = `import "context"

// ctx is cancelled by an interrupt.
var ctx context.Context

// must returns v, or fails the cell with err.
func must[T any](v T, err error) T { return v }

// Display shows v, as richly as it can.
func Display(v any) error { return nil }
`

// Predeclare returns an empty scope with the names added that every cell may use.
func Predeclare(ctx context.Context, empty *scope.Scope) (*scope.Scope, error) {
	cell, err := Parse(ctx, empty, syntax.Source{Code: predeclared, File: "predeclared"})
	if err != nil {
		return nil, err
	}
	r, err := cell.Check(cell.Typed, Options{})
	if err != nil {
		return nil, err
	}
	for _, v := range r.Names {
		v.Predeclared, v.Decl, v.Slot = true, nil, 0
	}
	r.Names["ctx"].Slot = live.ContextSlot
	clear(r.Imports)
	r.Commit()
	return r.Scope, r.Err()
}
