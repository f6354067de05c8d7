package redefine

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// Migration says which types a cell replaces.
type Migration struct {
	Replaced []*scope.Def
	// Local are the types inside functions that are compiled again, which makes them new types.
	Local []LocalType
	// Types has the replaced ones, and the types made from them that may be inside interfaces.
	Types []Succession
	// Slots are those of the variables that have names, and Overwritten those that the cell never reads.
	Slots, Overwritten []int
}

// LocalType is a type that a function of some unit declares.
type LocalType struct {
	Unit int
	Name string
}

// Succession is a type and the one that takes its place, which is nil if the layout has changed.
type Succession struct{ Old, New types.Type }

// registration is a call such as gob.Register(T{}). Such a library keeps no
// value but the type itself, which in memory looks like any harmless cache.
type registration struct {
	function string
	types    []*scope.Def
}

func (s *Settled) followTypes(e *Effects, before History) {
	e.History.boxed = slices.Clip(before.boxed)
	if local := s.localTypes(); len(s.Replaced)+len(local) > 0 {
		s.migrate(e, before.boxed)
		e.Migration.Local = local
	}
	for _, root := range s.Nodes() {
		for _, t := range boxedTypes(s.Facts, root) {
			s.remember(e, t)
		}
	}
	for _, instance := range s.Facts.Types {
		if named, ok := gotype.Deref(instance.Type).(*types.Named); ok && named.TypeArgs().Len() > 0 {
			s.remember(e, named) // generic code may box it
		}
	}

	own := s.findRegistrations()
	for _, r := range before.registered {
		i := slices.IndexFunc(r.types, func(t *scope.Def) bool { return s.Replaced[t] != nil })
		if i < 0 {
			own = append(own, r)
		} else if !slices.ContainsFunc(own, func(again registration) bool { return slices.Contains(again.types, s.Replaced[r.types[i]]) }) {
			e.note("%s was given the earlier type %s; %%reset lets it have the new one", r.function, r.types[i].Name)
		}
	}
	e.History.registered = own
}

func (s *Settled) localTypes() (local []LocalType) {
	for _, c := range s.Decls {
		if f, ok := c.Node.(*ast.FuncDecl); ok && c.From != nil {
			for n := range ast.Preorder(f) {
				if spec, ok := n.(*ast.TypeSpec); ok {
					local = append(local, LocalType{c.From.Def.Unit, spec.Name.Name})
				}
			}
		}
	}
	return local
}

func (s *Settled) remember(e *Effects, t types.Type) {
	if len(s.TopLevelTypes(t)) > 0 && s.IsClosed(t) && !containsType(e.History.boxed, t) {
		e.History.boxed = append(e.History.boxed, t)
	}
}

func containsType(list []types.Type, t types.Type) bool {
	return slices.ContainsFunc(list, func(known types.Type) bool { return types.Identical(known, t) })
}

func (s *Settled) migrate(e *Effects, boxed []types.Type) {
	m := &Migration{Replaced: slices.SortedFunc(maps.Keys(s.Replaced), func(a, b *scope.Def) int { return a.Version - b.Version })}
	e.Migration, e.History.boxed = m, nil
	isReplaced := func(t *scope.Def) bool { return s.Replaced[t] != nil }
	follow := func(old types.Type) types.Type {
		next := s.Successor(old)
		if slices.ContainsFunc(s.TopLevelTypes(next), isReplaced) {
			next = nil
		}
		constraint, isInterface := old.Underlying().(*types.Interface)
		if (!isInterface || constraint.IsMethodSet()) && !slices.ContainsFunc(m.Types, func(known Succession) bool { return types.Identical(known.Old, old) }) {
			m.Types = append(m.Types, Succession{old, next})
		}
		return next
	}
	for _, old := range m.Replaced {
		if named, ok := old.Obj.Type().(*types.Named); ok && named.TypeParams().Len() == 0 {
			follow(named)
		}
	}
	for _, t := range boxed {
		if slices.ContainsFunc(s.TopLevelTypes(t), isReplaced) {
			t = follow(t)
		}
		if t != nil {
			e.History.boxed = append(e.History.boxed, t)
		}
	}

	overwritten := s.overwritten()
	for _, name := range slices.Sorted(maps.Keys(s.Before.Names)) {
		v := s.Before.Names[name]
		if !v.IsVariable() && name != "ctx" || v.Slot == 0 {
			continue
		}
		m.Slots = append(m.Slots, v.Slot)
		if now := s.Names[name]; overwritten[v.Slot] || now.Slot != v.Slot && overwritten[now.Slot] {
			m.Overwritten = append(m.Overwritten, v.Slot)
		}
	}
}

// findRegistrations looks in the code that the cell is sure to run.
func (s *Settled) findRegistrations() (found []registration) {
	for _, root := range s.Nodes() {
		if f, ok := root.(*ast.FuncDecl); ok && f.Name.Name != "init" && f.Name.Name != "main" {
			continue
		}
		for n := range ast.Preorder(root) {
			call, ok := n.(*ast.CallExpr)
			if !ok {
				continue
			}
			f := s.Facts.Callee(call)
			if f == nil || f.Pkg() == s.Pkg || f.Signature().Recv() != nil || !strings.HasPrefix(f.Name(), "Register") {
				continue
			}
			r := registration{function: f.Pkg().Name() + "." + f.Name()}
			for _, t := range boxedTypes(s.Facts, call) {
				r.types = append(r.types, s.TopLevelTypes(t)...)
			}
			found = append(found, r)
		}
	}
	return found
}
