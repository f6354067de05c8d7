package scope

import (
	"go/types"
	"slices"
	"strconv"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
)

// IsClosed reports whether t means the same outside the function where it occurs.
func (s *Scope) IsClosed(t types.Type) bool {
	return !gotype.AnyPart(t, func(t types.Type) bool {
		if named, ok := t.(*types.Named); ok {
			return s.IsLocal(named.Obj())
		}
		_, isParam := t.(*types.TypeParam)
		return isParam
	})
}

// IsLocal reports whether a cell declared a type inside a function or a block.
func (s *Scope) IsLocal(obj *types.TypeName) bool { return obj.Pkg() == s.Pkg && s.Lookup(obj) == nil }

// TopLevelTypes lists the user's top-level types that are written inside t.
func (s *Scope) TopLevelTypes(t types.Type) (found []*Def) {
	gotype.AnyPart(t, func(t types.Type) bool {
		if named, ok := t.(*types.Named); ok {
			if top := s.Lookup(named.Obj()); top.Declaration() != nil && !slices.Contains(found, top) {
				found = append(found, top)
			}
		}
		return false
	})
	return found
}

// EarlierTypes lists the types inside t whose names have since been declared as other types.
func (s *Scope) EarlierTypes(t types.Type) []*Def {
	return slices.DeleteFunc(s.TopLevelTypes(t), func(was *Def) bool {
		now := s.Names[was.Name]
		return now == nil || now == was || now.Layout == 0
	})
}

// IsPrivate reports whether obj is a lower-case field or method that a cell declared.
func (n *Notebook) IsPrivate(obj types.Object) bool { return !obj.Exported() && obj.Pkg() == n.Pkg }

// HasPrivateField reports whether t is a struct with such a field.
func (n *Notebook) HasPrivateField(t types.Type) bool {
	s, ok := t.Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(s.Fields()), func(f *types.Var) bool { return n.IsPrivate(f) })
}

// KeySpeller writes keys that are equal for types that the given numbering does not tell apart.
func (s *Scope) KeySpeller(number func(*Def) int) gotype.Speller {
	return gotype.Speller{Name: func(obj types.Object) string {
		if top := s.Lookup(obj); top != nil {
			return "#" + strconv.Itoa(number(top))
		}
		if obj.Pkg() == nil {
			return obj.Name()
		}
		return obj.Pkg().Path() + "." + obj.Name()
	}}
}

func layoutOf(t *Def) int {
	if t.Predeclared {
		return t.Version // a library's, from a dot import
	}
	return t.Layout
}

// layoutKey is equal for types whose values can share storage.
func (s *Scope) layoutKey(t types.Type) string { return s.KeySpeller(layoutOf).Spell(t) }

// fields is equal for declarations of a type that differ only in methods.
func (s *Scope) fields(t *Def) string {
	named, ok := t.Obj.Type().(*types.Named)
	if !ok || named.Obj() != t.Obj {
		return "alias " + strconv.Itoa(t.Version)
	}
	params, _ := s.KeySpeller(layoutOf).Parameters(named.TypeParams())
	return params + s.layoutKey(named.Underlying())
}

// Successor replaces inside t the types that have been declared again with the
// same layout. It returns t itself if there are none.
func (u *Update) Successor(t types.Type) types.Type {
	inner, changed := gotype.Parts(t), false
	for i, part := range inner {
		inner[i] = u.Successor(part)
		changed = changed || inner[i] != part
	}
	named, ok := types.Unalias(t).(*types.Named)
	if !ok {
		if !changed {
			return t
		}
		return gotype.Rebuild(types.Unalias(t), inner)
	}
	origin := types.Type(named.Origin())
	if old := u.Lookup(named.Obj()); u.Replaced[old] != nil && u.Replaced[old].Layout == old.Layout {
		origin, changed = u.Replaced[old].Obj.Type(), true
	}
	if !changed {
		return t
	}
	if len(inner) == 0 {
		return origin
	}
	if generic, ok := origin.(*types.Named); !ok || generic.TypeParams().Len() != len(inner) {
		return t // the layout has changed, as NewLayouts is about to see
	}
	instance, err := types.Instantiate(nil, origin, inner, true)
	if err != nil {
		return t // an argument has lost a method that the constraint needs
	}
	return instance
}
