package redefine

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// function is compiled code that a goroutine may be running, or a closure may hold.
type function struct {
	place wire.Code
	needs scope.Uses
	// boxes are the types that it puts in interfaces or looks for there. Other code
	// cannot tell a type from its successor with more methods.
	boxes          []*scope.Def
	boxesParameter bool
}

// followFunctions finds the code that the cell leaves behind, and adds its own to the history.
func (s *Settled) followFunctions(e *Effects, before History) {
	for _, f := range before.functions {
		if kept := s.keptBy(f, before); len(kept) > 0 {
			f.place.Keeps = inWords(kept)
			e.Stale = append(e.Stale, f.place)
		} else {
			e.History.functions = append(e.History.functions, f)
		}
	}
	// A literal inside a stale one is listed too, so that it is not taken for that.
	stale := slices.Clip(e.Stale)
	for _, f := range e.History.functions {
		if p := f.place; p.Literal && slices.ContainsFunc(stale, func(outer wire.Code) bool { return outer.Covers(p.File, p.From) }) {
			e.Stale = append(e.Stale, p)
		}
	}

	for _, c := range s.Decls {
		e.History.functions = append(e.History.functions, s.functionsIn(c.Node, c)...)
	}
	for _, stmt := range slices.Concat(syntax.AsNodes(s.Globals), syntax.AsNodes(s.Statements)) {
		e.History.functions = append(e.History.functions, s.functionsIn(stmt, nil)...)
	}
}

// keptBy lists the names whose earlier meaning a function keeps.
func (s *Settled) keptBy(f function, before History) []string {
	kept, boxes := s.Changed(f.needs), f.boxes
	if f.boxesParameter && len(s.Replaced) > 0 {
		for _, t := range before.boxed { // which holds every type argument
			boxes = append(slices.Clip(boxes), s.TopLevelTypes(t)...)
		}
	}
	for _, t := range boxes {
		if s.Replaced[t] != nil {
			kept = append(kept, t.Name)
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

func (s *Settled) functionsIn(root ast.Node, c *scope.Decl) (found []function) {
	for n := range ast.Preorder(root) {
		_, literal := n.(*ast.FuncLit)
		if _, declared := n.(*ast.FuncDecl); !declared && !literal {
			continue
		}
		from, to := s.Files.Position(n.Pos()), s.Files.Position(n.End())
		f := function{place: wire.Code{File: from.Filename, From: from.Line, To: to.Line, Literal: literal}, needs: s.UsesIn(s.Facts, n)}
		for name, use := range f.needs {
			f.needs[name] = scope.Use{Def: use.Def, Direct: s.CallsDirectly(c, use.Def)}
		}
		if !literal && c.Def != nil && (syntax.Contains[*ast.ForStmt](n) || syntax.Contains[*ast.RangeStmt](n)) {
			f.needs[c.Def.Name] = scope.Use{Def: c.Def, Direct: true} // a goroutine may stay in this very body
		}
		s.addBoxes(&f, s.Facts, n, f.needs, map[*scope.Def]bool{})
		found = append(found, f)
	}
	return found
}

// addBoxes follows the calls that bypass slots, since those keep their bodies.
func (s *Settled) addBoxes(f *function, facts *scope.Facts, n ast.Node, needs scope.Uses, seen map[*scope.Def]bool) {
	for _, t := range boxedTypes(facts, n) {
		f.boxes = append(f.boxes, s.TopLevelTypes(t)...)
		f.boxesParameter = f.boxesParameter || len(seen) == 0 && gotype.AnyPart(t, isTypeParameter)
	}
	for _, use := range needs {
		if callee := use.Def; callee.Func() != nil && (use.Direct || callee.Slot == 0) && !seen[callee] {
			seen[callee] = true
			s.addBoxes(f, callee.Decl.Facts, callee.Func(), callee.Decl.Needs, seen)
		}
	}
}

func isTypeParameter(t types.Type) bool {
	_, ok := t.(*types.TypeParam)
	return ok
}

// boxedTypes lists the types whose identity matters to some code as it runs: those that
// go into interfaces or come out of them, and type arguments, for which that is not known.
func boxedTypes(facts *scope.Facts, root ast.Node) (boxed []types.Type) {
	check.Conversions(facts, root, func(value ast.Expr, to types.Type, _ bool) {
		from := facts.TypeOf(value)
		if !types.IsInterface(to) || types.Identical(from, to) || facts.Types[value].IsNil() {
			return
		}
		boxed = append(boxed, to)
		if results, ok := from.(*types.Tuple); ok {
			for v := range results.Variables() {
				boxed = append(boxed, v.Type())
			}
		} else {
			boxed = append(boxed, from)
		}
	})
	asserted := func(from ast.Expr, to ...ast.Expr) {
		for _, expr := range append(to, from) {
			if t := facts.TypeOf(expr); t != nil {
				boxed = append(boxed, t)
			}
		}
	}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.TypeAssertExpr:
			asserted(n.X, n.Type)
		case *ast.SwitchStmt:
			if n.Tag != nil && types.IsInterface(facts.TypeOf(n.Tag)) {
				asserted(n.Tag, cases(n.Body)...)
			}
		case *ast.TypeSwitchStmt:
			asserted(nil, cases(n.Body)...)
		case *ast.Ident:
			boxed = slices.AppendSeq(boxed, facts.Instances[n].TypeArgs.Types())
		case *ast.SelectorExpr:
			if selection := facts.Selections[n]; selection != nil && selection.Kind() != types.FieldVal {
				if generic, ok := types.Unalias(gotype.Deref(selection.Recv())).(*types.Named); ok {
					boxed = slices.AppendSeq(boxed, generic.TypeArgs().Types())
				}
			}
		}
	}
	return boxed
}

func cases(clauses *ast.BlockStmt) (all []ast.Expr) {
	for _, clause := range clauses.List {
		all = append(all, clause.(*ast.CaseClause).List...)
	}
	return all
}
