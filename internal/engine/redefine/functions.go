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

// function is compiled code that a goroutine may be running, or a closure may hold.
type function struct {
	place wire.Code
	needs scope.Uses
	// boxes are the types that it puts in interfaces or looks for there. Other code
	// cannot tell a type from its successor with more methods.
	boxes []*scope.Def
	// generic names the generic function or type whose type arguments it boxes too, if any.
	generic string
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

	e.History.arguments = s.recordArguments(before.arguments)
	for _, c := range s.Decls {
		e.History.functions = append(e.History.functions, s.functionsIn(c.Node, c)...)
	}
	for _, stmt := range slices.Concat(syntax.AsNodes(s.Globals), syntax.AsNodes(s.Statements)) {
		e.History.functions = append(e.History.functions, s.functionsIn(stmt, nil)...)
	}
}

// keptBy lists the names whose earlier meaning a function keeps.
func (s *Settled) keptBy(f function, before History) []string {
	kept := s.Changed(f.needs)
	for old := range s.Replaced {
		arguments := before.arguments[f.generic]
		if slices.Contains(f.boxes, old) || slices.Contains(arguments, old.Name) || slices.Contains(arguments, anyType) {
			kept = append(kept, old.Name)
		}
	}
	slices.Sort(kept)
	return slices.Compact(kept)
}

// anyType stands for the type arguments of an instance inside other generic code.
const anyType = "*"

// recordArguments adds the user's types with which the cell instantiates the user's generic code.
func (s *Settled) recordArguments(before map[string][]string) map[string][]string {
	after := map[string][]string{}
	maps.Copy(after, before)
	for id, instance := range s.Facts.Instances {
		generic := s.Lookup(s.Facts.Uses[id])
		if generic == nil {
			continue
		}
		add := func(name string) {
			if !slices.Contains(after[generic.Name], name) {
				after[generic.Name] = append(slices.Clip(after[generic.Name]), name)
			}
		}
		for argument := range instance.TypeArgs.Types() {
			for _, t := range s.TopLevelTypes(argument) {
				add(t.Name)
			}
			if gotype.AnyPart(argument, isTypeParameter) && !s.isInside(id, generic) {
				add(anyType)
			}
		}
	}
	return after
}

// isInside reports whether a name stands in the declaration of a type or function, or of its methods.
func (s *Settled) isInside(id *ast.Ident, generic *scope.Def) bool {
	return slices.ContainsFunc(s.Decls, func(c *scope.Decl) bool {
		return cmp.Or(c.Receiver, c.Name) == generic.Name && c.Node.Pos() <= id.Pos() && id.Pos() < c.Node.End()
	})
}

func (s *Settled) functionsIn(root ast.Node, c *scope.Decl) (found []function) {
	for n := range ast.Preorder(root) {
		_, literal := n.(*ast.FuncLit)
		if _, declared := n.(*ast.FuncDecl); !declared && !literal {
			continue
		}
		from, to := s.Files.Position(n.Pos()), s.Files.Position(n.End())
		f := function{place: wire.Code{Pos: int(n.Pos()), File: from.Filename, From: from.Line, To: to.Line, Literal: literal}, needs: s.UsesIn(s.Facts, n)}
		if c != nil && slices.ContainsFunc(boxedTypes(s.Facts, n), func(t types.Type) bool { return gotype.AnyPart(t, isTypeParameter) }) {
			f.generic = cmp.Or(c.Receiver, c.Name)
		}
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
