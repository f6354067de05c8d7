package scope

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// Uses records what the names in some code meant when it was compiled.
type Uses map[string]Use

// Use is one name's meaning.
type Use struct {
	Def    *Def
	Direct bool // the code calls this very body, and not the slot
}

// UsesIn records the top-level names and the methods that n mentions, as they stand in s.
func (s *Scope) UsesIn(facts *Facts, n ast.Node) Uses {
	found := Uses{}
	for n := range ast.Preorder(n) {
		if id, ok := n.(*ast.Ident); ok && facts.Uses[id] != nil {
			if top := s.Lookup(facts.Uses[id]); top != nil && s.Names[top.Name] != nil {
				found[top.Name] = Use{Def: s.Names[top.Name]}
			}
		}
	}
	return found
}

// Outdated lists the names for whose sake the code must be compiled again.
func (s *Scope) Outdated(uses Uses) []string {
	return comparison{s, func(_, _ *Def) bool { return false }, map[*Def]bool{}}.differing(uses)
}

// Changed is Outdated without the names that only follow a type to its new methods.
// Code that cannot be compiled again keeps the earlier meaning of these names.
func (s *Scope) Changed(uses Uses) []string {
	return comparison{s, s.sameStorage, map[*Def]bool{}}.differing(uses)
}

type comparison struct {
	scope *Scope
	// equivalent judges definitions whose versions differ.
	equivalent func(was, now *Def) bool
	open       map[*Def]bool // functions under comparison, or found the same
}

func (c comparison) differing(uses Uses) []string {
	var names []string
	for name, use := range uses {
		if now := c.scope.Names[name]; now != nil && now != use.Def && c.differs(use, now) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

func (c comparison) differs(use Use, now *Def) bool {
	was := use.Def
	if was.Version != now.Version && !c.equivalent(was, now) {
		return true
	}
	if was.Func() != nil && now.Func() != nil && now.Decl.Recovers() && !was.Decl.Recovers() {
		return true // as a value it is behind a function that forwards to it
	}
	if was.Func() == nil || was.Slot != 0 && !use.Direct || c.open[was] {
		return false
	}
	c.open[was] = true
	before, after := was.Decl, now.Decl
	same := before.Tokens == after.Tokens && maps.Equal(before.Packages, after.Packages) &&
		len(before.Needs) == len(after.Needs) && len(c.differing(before.Needs)) == 0
	c.open[was] = same
	return !same
}

func (s *Scope) sameStorage(was, now *Def) bool {
	switch obj := was.Obj.(type) {
	case *types.TypeName:
		return now.Layout != 0 && s.layoutKey(obj.Type()) == s.layoutKey(now.Obj.Type())
	case *types.Const:
		other, ok := now.Obj.(*types.Const)
		return ok && s.layoutKey(obj.Type()) == s.layoutKey(other.Type()) && constant.Compare(obj.Val(), token.EQL, other.Val())
	case *types.Func:
		return was.Func() != nil && now.Func() != nil && was.Slot == now.Slot
	}
	return was.Slot != 0 && was.Slot == now.Slot
}
