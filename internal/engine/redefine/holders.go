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
	variable  *scope.Def
	needs     scope.Uses
	instances []*scope.Def // the types in the type arguments of its generic functions
}

// followHolders notes the variables whose functions the cell leaves behind, and finds its own.
func (s *Settled) followHolders(e *Effects, holders []holder) {
	overwritten := s.overwritten()
	for _, h := range holders {
		name := h.variable.Name
		if now := s.Names[name]; now == nil || now.Slot != h.variable.Slot || overwritten[now.Slot] {
			continue
		}
		changed := s.Changed(h.needs)
		for _, t := range h.instances {
			if s.Replaced[t] != nil && !slices.Contains(changed, t.Name) {
				changed = append(changed, t.Name)
			}
		}
		if len(changed) > 0 {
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
	instances := s.genericValues(s.Facts, stmt)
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
				instances = append(instances, s.genericValues(f.Decl.Facts, f.Func())...)
				if syntax.Contains[*ast.FuncLit](f.Func()) {
					maps.Copy(captured, f.Decl.Needs)
				}
			}
		}
		return true
	})
	for _, v := range variables {
		if len(captured)+len(instances) > 0 {
			holders = append(holders, holder{v, captured, instances})
		}
	}
	return holders
}

// genericValues lists the types for which some code takes a generic function or
// method as a value. At run time such a value does not tell its type arguments.
func (s *Settled) genericValues(facts *scope.Facts, root ast.Node) (found []*scope.Def) {
	called := map[*ast.Ident]bool{}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.CallExpr:
			called[syntax.CalleeName(n)] = true
		case *ast.Ident:
			f, ok := facts.Uses[n].(*types.Func)
			if !ok || called[n] {
				continue
			}
			arguments := slices.Collect(facts.Instances[n].TypeArgs.Types())
			if receiver := f.Signature().Recv(); receiver != nil && !types.IsInterface(receiver.Type()) {
				arguments = append(arguments, gotype.Parts(gotype.Deref(receiver.Type()))...)
			}
			for _, t := range arguments {
				found = append(found, s.TopLevelTypes(t)...)
			}
		}
	}
	return found
}

func holdsFunction(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] || types.IsInterface(t) {
		return false
	}
	seen[t] = true
	_, isFunc := t.Underlying().(*types.Signature)
	return isFunc || slices.ContainsFunc(gotype.Parts(t.Underlying()), func(part types.Type) bool { return holdsFunction(part, seen) })
}
