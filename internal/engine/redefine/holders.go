package redefine

import (
	"cmp"
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// holder is a variable that has been given a function, whose code cannot be compiled again.
type holder struct {
	variable *scope.Def
	needs    scope.Uses
}

// followHolders notes the variables whose functions the cell leaves behind, and finds its own.
func (s *Settled) followHolders(e *Effects, holders []holder) {
	overwritten := s.overwritten()
	for _, h := range holders {
		name := h.variable.Name
		if now := s.Names[name]; now == nil || now.Slot != h.variable.Slot || overwritten[now.Slot] {
			continue
		}
		if changed := s.Changed(h.needs); len(changed) > 0 {
			e.Notes = append(e.Notes, wire.HoldsNote(name, wire.StaleFunction+inWords(changed)))
		} else {
			e.History.holders = append(e.History.holders, h)
		}
	}
	for _, stmt := range slices.Concat(syntax.AsNodes(s.Globals), syntax.AsNodes(s.Statements)) {
		e.History.holders = append(e.History.holders, s.findHolders(stmt)...)
	}
}

// findHolders pairs the function values that a statement makes with the variables that could keep them.
func (s *Settled) findHolders(stmt ast.Node) (holders []holder) {
	captured, called := scope.Uses{}, map[ast.Expr]bool{}
	var variables []*scope.Def
	ast.Inspect(stmt, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.GoStmt:
			return false
		case *ast.FuncLit:
			maps.Copy(captured, s.UsesIn(s.Facts, n))
			return false
		case *ast.CallExpr:
			called[n.Fun] = true
			if selector, ok := n.Fun.(*ast.SelectorExpr); ok {
				called[selector.Sel] = true
			}
		case *ast.Ident:
			if v := s.Variable(s.Facts, n); v != nil && holdsFunction(v.Obj.Type(), map[types.Type]bool{}) && !called[n] {
				variables = append(variables, v)
			} else if f := s.Lookup(s.Facts.Uses[n]); f.Func() != nil {
				f = cmp.Or(s.Current(f), f)
				if !called[n] {
					captured[f.Name] = scope.Use{Def: f, Direct: f.Decl.Recovers()}
				}
				if syntax.Contains[*ast.FuncLit](f.Func()) {
					maps.Copy(captured, f.Decl.Needs)
				}
			}
		}
		return true
	})
	for _, v := range variables {
		if len(captured) > 0 {
			holders = append(holders, holder{v, captured})
		}
	}
	return holders
}

func holdsFunction(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] || types.IsInterface(t) {
		return false
	}
	seen[t] = true
	_, isFunc := t.Underlying().(*types.Signature)
	return isFunc || slices.ContainsFunc(gotype.Parts(t.Underlying()), func(part types.Type) bool { return holdsFunction(part, seen) })
}
