// Package program is a notebook as the compiler sees it. It takes each new cell
// through the passes, check, redefine and emit, and keeps what they must remember.
package program

import (
	"context"
	"fmt"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/redefine"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Program is the top-level state of a notebook. It is not safe for concurrent use.
type Program struct {
	builtIn, scope *scope.Scope
	history        redefine.History
	first, emitted emit.State
	fromMain       map[string]bool // the names that were declared after a %%
}

// New returns a program that holds only the predeclared names.
func New(ctx context.Context, files *syntax.Set, library scope.Library) (*Program, error) {
	builtIn, err := check.Predeclare(ctx, scope.New(files, library))
	if err != nil {
		return nil, err
	}
	return &Program{builtIn: builtIn, scope: builtIn}, nil
}

// NameByContent gives a cell the same code whenever it means the same; see [emit.ByContent]. It comes before the first cell.
func (p *Program) NameByContent() { p.first, p.emitted = emit.ByContent(), emit.ByContent() }

// Reset forgets all that cells have declared.
func (p *Program) Reset() {
	*p = Program{builtIn: p.builtIn, scope: p.builtIn, first: p.first, emitted: p.first}
}

// Fork returns a program that can go on without p, for as long as p stands still. It may commit only units that [Unit.SparesEarlier].
func (p *Program) Fork() *Program {
	fork := *p
	fork.fromMain = maps.Clone(p.fromMain)
	return &fork
}

// SparesEarlier reports whether committing the unit leaves earlier declarations as they are.
func (u *Unit) SparesEarlier() bool { return !u.cell.Breaks() }

// Scope has the names that the next cell will see.
func (p *Program) Scope() *scope.Scope { return p.scope }

// Unit is a translated cell.
type Unit struct {
	*emit.Unit
	// Notes and Stale are what the cell leaves behind; see [redefine.Effects].
	Notes []string
	Stale []wire.Code
	// Unchanged is that of [redefine.Settled].
	Unchanged []int
	// ValuePos is where the trailing expression starts.
	ValuePos token.Position

	cell    *redefine.Settled
	history redefine.History
}

// Translate checks a cell and writes its package. The program stays as it is
// until Commit. A fault in the cell is a *check.Error.
func (p *Program) Translate(ctx context.Context, source syntax.Source) (unit *Unit, err error) {
	defer func() {
		if v := recover(); v != nil { // a bug here must not cost the user a session
			err = &check.Error{Problems: []scanner.Error{{Pos: source.Position(0), Msg: fmt.Sprint("Tandem cannot translate this cell: ", v)}}}
		}
	}()
	parsed, err := check.Parse(ctx, p.scope, source)
	if err != nil {
		return nil, err
	}
	cell, err := redefine.Settle(parsed)
	if err != nil {
		return nil, err
	}
	if err := cell.Err(); err != nil {
		return nil, err
	}
	effects := cell.Effects(p.history)
	code, err := emit.Cell(cell.Result, effects.Migration, p.emitted)
	if err != nil {
		return nil, err
	}
	unit = &Unit{Unit: code, Notes: effects.Notes, Stale: effects.Stale, Unchanged: cell.Unchanged, cell: cell, history: effects.History}
	for i := range unit.Stale {
		unit.Stale[i].File = code.State.DirectiveFile(unit.Stale[i].File, token.Pos(unit.Stale[i].Pos))
	}
	if trailing := cell.Trailing(); trailing != nil {
		unit.ValuePos = cell.Files.Position(trailing.Pos())
	}
	return unit, nil
}

// Commit adopts the declarations of the latest unit.
func (p *Program) Commit(unit *Unit) {
	unit.cell.Commit()
	p.scope, p.history, p.emitted = unit.cell.Scope, unit.history, unit.State
	p.noteMain(unit.cell.Syntax)
	maps.DeleteFunc(p.scope.Imports, func(name, _ string) bool { return strings.HasPrefix(name, syntax.GeneratedPrefix) })
}

// Retract unbinds the variables whose declarations the latest unit never reached.
func (u *Unit) Retract(reached int) { u.cell.Retract(reached) }

// Checked is the cell as it was type-checked.
func (u *Unit) Checked() *check.Result { return u.cell.Result }

// Declares reports whether the unit declares a constant, a type, a function or a method.
func (u *Unit) Declares() bool { return len(u.cell.Decls) > 0 }

// MayAffect reports whether Retract could change the meaning of a later unit,
// which is nil if it did not compile.
func (u *Unit) MayAffect(later *Unit) bool {
	return slices.ContainsFunc(u.cell.Declared, func(v scope.Variable) bool {
		return v.Hidden != v.Def && (v.Hidden != nil || later != nil && later.cell.Mentioned[v.Def.Name])
	})
}

// Knows reports whether a cell could use the name without declaring it.
func (p *Program) Knows(name string) bool { return p.scope.Names[name] != nil }

// KnowsPackage reports whether a cell could use the package name without importing it.
func (p *Program) KnowsPackage(name string) bool { return p.scope.KnowsPackage(name) }

// Names lists what cells have declared, one line for each name.
func (p *Program) Names() []string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(p.scope.Names)) {
		if v := p.scope.Names[name]; !v.Predeclared && v.Owner == nil {
			lines = append(lines, types.ObjectString(v.Obj, p.scope.Qualifier))
		}
	}
	return lines
}
