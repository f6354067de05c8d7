// Package redefine works out what follows when a cell declares a name again:
// which earlier declarations are compiled again with it, which values move to
// new types, and what the user must be told about the rest.
package redefine

import (
	"go/ast"
	"go/types"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Settled is a cell that has been checked with all that depends on it.
type Settled struct {
	*check.Result
	// Unchanged are the slots of the functions that are declared again just as they were.
	Unchanged []int
	// failed are the earlier declarations that no longer compile, and why.
	failed map[*scope.Decl]string
}

type settler struct {
	Settled
	cell    *check.Cell
	before  *scope.Scope
	options check.Options

	fresh    []*scope.Decl          // the cell's declarations that say something new
	restated map[string]*scope.Decl // those that merely repeat what holds, by key
	dropped  map[string]bool        // earlier methods that go
	again    map[string]bool        // earlier names to compile again
}

// Settle checks a cell. Its faults are in the result; the error is only for a cancelled context.
func Settle(cell *check.Cell) (*Settled, error) {
	s := &settler{cell: cell, before: cell.Before, restated: map[string]*scope.Decl{}, dropped: map[string]bool{}}
	s.findRestated()
	for _, s.options.Assign = range []bool{cell.Syntax.Main == nil, false} { // after %%, := declares all its names, as in a new main
		if err := s.settle(); err != nil {
			return nil, err
		}
		if len(s.Errors) == 0 || !s.Assigned {
			break
		}
	}
	for _, c := range s.Decls {
		if len(s.Errors) == 0 && s.isUnchanged(c) {
			s.Unchanged = append(s.Unchanged, c.Def.Slot)
		}
	}
	return &s.Settled, nil
}

// settle checks the cell with ever more of the earlier declarations, until
// nothing that depends on a changed name is left out.
func (s *settler) settle() (err error) {
	s.failed = map[*scope.Decl]string{}
	for {
		s.again, s.options.NewLayouts = s.neededTypes(), map[string]bool{}
		for grown := true; grown; grown = addAll(s.again, s.NewSignatures) ||
			addAll(s.options.NewLayouts, s.NewLayouts()) || addAll(s.again, s.dependents()) {
			if s.Result, err = s.cell.Check(s.declarations(), s.options); err != nil {
				return err
			}
		}
		if !s.findFailed() {
			return nil
		}
	}
}

func addAll(set map[string]bool, names []string) (grown bool) {
	for _, name := range names {
		grown, set[name] = grown || !set[name], true
	}
	return grown
}

// findRestated spares types, methods and generic functions that are run again
// unchanged, so that values keep their types.
func (s *settler) findRestated() {
	count := map[string]int{}
	for _, c := range s.cell.Typed {
		if c.Receiver != "" {
			chain := s.aliases(c.Receiver)
			c.Receiver = chain[len(chain)-1]
		}
		c.Tokens = c.Directives + s.before.Files.Tokens(c.Node)
		count[c.Key()]++
	}
	// A pasted file is whole, so its types have no methods but those in it.
	loses := map[string]bool{}
	for name := range s.before.Names {
		if m := s.earlier(name); s.cell.Syntax.HasPackage && m != nil && m.Owner != nil && count[m.Owner.Name] > 0 && count[name] == 0 {
			s.dropped[name], loses[m.Owner.Name] = true, true
		}
	}
	for _, c := range s.cell.Typed {
		if count[c.Key()] == 1 && !loses[c.Key()] && s.repeats(c) {
			s.restated[c.Key()] = c
		} else {
			s.fresh = append(s.fresh, c)
		}
	}
}

func (s *settler) repeats(c *scope.Decl) bool {
	old := s.earlier(c.Key())
	f, isFunc := c.Node.(*ast.FuncDecl)
	if old.Declaration() == nil || old.Decl.Tokens != c.Tokens || old.Decl.Stale || isFunc && f.Recv == nil && f.Type.TypeParams == nil {
		return false
	}
	for name, path := range old.Decl.Packages {
		if now, ok := s.before.Imports[name]; ok && now != path {
			return false
		}
	}
	return true
}

// earlier is a name's definition before the cell. A method counts only while its type has its name.
func (s *settler) earlier(name string) *scope.Def {
	old := s.before.Names[name]
	if old != nil && old.Owner != nil && s.before.Names[old.Owner.Name] != old.Owner {
		return nil
	}
	return old
}

// aliases follows a receiver's name to the type that it stands for, which comes last.
func (s *settler) aliases(name string) (chain []string) {
	for name != "" && !slices.Contains(chain, name) {
		chain = append(chain, name)
		declared := s.before.Names[name].Declaration()
		if i := slices.IndexFunc(s.cell.Typed, func(c *scope.Decl) bool { return c.Key() == name }); i >= 0 {
			declared = s.cell.Typed[i]
		}
		if declared != nil {
			if spec, ok := declared.Node.(*ast.TypeSpec); ok && spec.Assign.IsValid() {
				name = syntax.BaseName(spec.Type)
			}
		}
	}
	return chain
}

// neededTypes are the earlier types that the cell's methods must be compiled with.
// A new body for a method with a slot needs none.
func (s *settler) neededTypes() map[string]bool {
	needed, seen := map[string]bool{}, map[string]bool{}
	for _, c := range s.fresh {
		if c.Receiver == "" {
			continue
		}
		if old := s.earlier(c.Key()); old == nil || old.Slot == 0 || c.Recovers() || seen[c.Key()] {
			addAll(needed, s.aliases(syntax.ReceiverName(c.Node.(*ast.FuncDecl))))
		}
		seen[c.Key()] = true
	}
	return needed
}

// dependents are the earlier declarations that use a name whose meaning has changed.
func (s *settler) dependents() (names []string) {
	for name := range s.before.Names {
		old := s.earlier(name)
		if old.Declaration() == nil || s.Names[name] != old || s.failed[old.Decl] != "" {
			continue
		}
		if len(s.Outdated(old.Decl.Needs)) == 0 && !s.hasOldCopies(old) {
			continue
		}
		if names = append(names, name); old.Owner != nil && old.Slot == 0 {
			names = append(names, old.Owner.Name)
		}
	}
	return names
}

// hasOldCopies reports whether a function has inlined one that the cell replaces. It would
// still be right, since it then goes through the slots, but slow. As nothing forces it to be
// compiled again, that is done only where it cannot change what the function means.
func (s *settler) hasOldCopies(f *scope.Def) bool {
	replaced := func(c *scope.Decl) bool {
		return c.Def != nil && slices.Contains(f.Decl.Inlined, c.Def.Slot) && !s.isUnchanged(c)
	}
	if f.Slot == 0 || f.Decl.Stale || !slices.ContainsFunc(s.Decls, replaced) || syntax.Contains[*ast.TypeSpec](f.Decl.Node) {
		return false
	}
	for n := range ast.Preorder(f.Decl.Node) {
		id, ok := n.(*ast.Ident)
		if !ok || f.Decl.Uses[id] == nil {
			continue
		}
		obj := f.Decl.Uses[id]
		if was := s.Lookup(obj); was != nil && (s.Names[was.Name] == nil || s.Names[was.Name].Version != was.Version) ||
			obj.Parent() == types.Universe && s.Names[id.Name] != nil {
			return false
		}
	}
	return true
}

// isUnchanged reports whether a function is declared again just as it was, so that copies of it stay current.
func (s *settler) isUnchanged(c *scope.Decl) bool {
	old := s.before.Names[c.Key()]
	return c.Def != nil && c.Def.Slot != 0 && c.Receiver == "" && s.Names[c.Key()] == c.Def && old.Func() != nil && !old.Decl.Stale &&
		old.Version == c.Def.Version && len(s.Outdated(scope.Uses{c.Key(): {Def: old, Direct: true}})) == 0
}

// findFailed notes the earlier declarations that hold an error, and that the cell can do without.
func (s *settler) findFailed() (found bool) {
	needed := s.neededTypes()
	for _, e := range s.Errors {
		for _, c := range s.Decls {
			if c.From != nil && !needed[c.Key()] && s.failed[c.From] == "" && c.Node.Pos() <= e.Pos && e.Pos < c.Node.End() {
				s.failed[c.From], found = s.Problem(e.Pos, e.Msg).Error(), true
			}
		}
	}
	return found
}

// declarations lists what to check: the cell's own, those to compile again, and the methods of all those types.
func (s *settler) declarations() []*scope.Decl {
	decls := slices.Clone(s.fresh)
	taken, seen := map[string]bool{}, map[*scope.Decl]bool{}
	for _, c := range s.fresh {
		taken[c.Key()] = true
		for _, id := range c.Idents() {
			taken[id.Name] = true
		}
	}
	for _, spec := range s.cell.Globals {
		for _, id := range spec.Names {
			taken[id.Name] = true
		}
	}
	add := func(name string) {
		old := s.earlier(name).Declaration()
		if old == nil || taken[name] || seen[old] || s.dropped[name] {
			return
		}
		seen[old] = true
		if restated := s.restated[name]; restated != nil {
			decls = append(decls, restated)
		} else if s.failed[old] == "" {
			decls = append(decls, &scope.Decl{
				Node: s.stillBound(old, taken), Name: old.Name, Receiver: old.Receiver, Directives: old.Directives, Tokens: old.Tokens, From: old,
			})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.again)) {
		add(name)
	}

	compiled := map[string]*ast.TypeSpec{}
	for _, c := range decls {
		if spec, ok := c.Node.(*ast.TypeSpec); ok {
			compiled[c.Name] = spec
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.before.Names)) {
		if owner := s.before.Names[name].Owner; owner != nil && compiled[owner.Name] != nil && !compiled[owner.Name].Assign.IsValid() {
			add(name)
		}
	}
	for _, c := range decls {
		old := s.earlier(c.Key())
		c.BodyOnly = c.Receiver != "" && compiled[c.Receiver] == nil && old != nil && old.Slot != 0
	}
	return decls
}

// stillBound blanks the constants of a group whose names have been bound again.
func (s *settler) stillBound(old *scope.Decl, taken map[string]bool) ast.Node {
	group, ok := old.Node.(*ast.GenDecl)
	if !ok {
		return old.Node
	}
	blanked := *group
	blanked.Specs = nil
	for _, spec := range group.Specs {
		duplicate := *spec.(*ast.ValueSpec)
		duplicate.Names = slices.Clone(duplicate.Names)
		for i, id := range duplicate.Names {
			if taken[id.Name] || s.before.Names[id.Name].Declaration() != old {
				duplicate.Names[i] = &ast.Ident{NamePos: id.Pos(), Name: "_"}
			}
		}
		blanked.Specs = append(blanked.Specs, &duplicate)
	}
	return &blanked
}

// Commit adopts the cell's names. Declarations that failed are not tried again until their names change again.
func (s *Settled) Commit() {
	s.Update.Commit()
	for c := range s.failed {
		c.Stale = true
		for name := range c.Needs {
			if now := s.Names[name]; now != nil {
				c.Needs[name] = scope.Use{Def: now}
			}
		}
	}
}

// Breaks reports whether some earlier declaration no longer compiles, which Commit records in it.
func (s *Settled) Breaks() bool { return len(s.failed) > 0 }
