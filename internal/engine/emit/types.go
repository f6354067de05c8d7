package emit

import (
	"fmt"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// speller spells types for this package, and blames pos for one that cannot be.
func (e *emitter) speller(pos token.Pos) gotype.Speller {
	return e.spellerWith(pos, func(t types.Type) string {
		e.fail(pos, "this needs the type %s, which its package does not export; give the value an interface type", t)
		return "int"
	})
}

// spellerWith leaves the types that have no public name to hiddenName.
func (e *emitter) spellerWith(pos token.Pos, hiddenName func(types.Type) string) gotype.Speller {
	s := gotype.Speller{Name: e.object}
	s.Special = func(t types.Type) (string, bool) {
		if isPublicAlias(t) {
			return e.object(t.(*types.Alias).Obj()), true
		}
		if e.isHidden(t) {
			return hiddenName(t), true
		}
		if structure, ok := t.(*types.Struct); ok {
			return e.spellStruct(s, structure, pos), true
		}
		return "", false
	}
	return s
}

func isPublicAlias(t types.Type) bool {
	alias, ok := t.(*types.Alias)
	return ok && alias.TypeArgs().Len() == 0 && alias.Obj().Exported() && alias.Obj().Pkg().Path() != "main"
}

// isHidden reports whether only some library can write down t, whatever its parts.
func (e input) isHidden(t types.Type) bool {
	foreign := func(obj types.Object) bool { return !obj.Exported() && obj.Pkg() != nil && obj.Pkg() != e.Pkg }
	switch t := t.(type) {
	case *types.Named:
		return foreign(t.Obj())
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return foreign(f) })
	case *types.Interface:
		return slices.ContainsFunc(slices.Collect(t.ExplicitMethods()), func(f *types.Func) bool { return foreign(f) })
	}
	return false
}

// hidden lists the parts of t that have no public name.
func (e input) hidden(t types.Type) []types.Type {
	if isPublicAlias(t) {
		return nil
	}
	if e.isHidden(types.Unalias(t)) {
		return []types.Type{types.Unalias(t)}
	}
	var found []types.Type
	for _, part := range gotype.Parts(t) {
		for _, h := range e.hidden(part) {
			if !slices.ContainsFunc(found, func(known types.Type) bool { return types.Identical(known, h) }) {
				found = append(found, h)
			}
		}
	}
	return found
}

// typeExpr spells a type for use inside a function.
func (e *emitter) typeExpr(t types.Type, pos token.Pos) string {
	return e.hoisted(t, e.speller(pos).Spell(t))
}

// hoisted names a spelling at package level where it can, out of the reach of local names.
func (e *emitter) hoisted(t types.Type, spelled string) string {
	if !e.IsClosed(t) {
		return spelled
	}
	return e.helper("type "+spelled, func(name string) string { return "type " + name + " = " + spelled })
}

// binding is the call that finds v's storage. Where v's type has parts with no
// public name, the call goes into a generic function, and the compiler infers
// those parts from examples.
func (e *emitter) binding(v *scope.Def) string {
	t, pos := slotType(v), v.Obj.Pos()
	bind := func(spelled string) string {
		return fmt.Sprintf("%s[%s](%d, %q)", e.live("Bind"), spelled, v.Slot, v.Name)
	}
	hidden := e.hidden(t)
	if hidden == nil {
		return bind(e.speller(pos).Spell(t))
	}
	var params, args, examples []string
	for i, h := range hidden {
		constraint := "interface{}"
		if types.Comparable(h) {
			constraint = "comparable"
		}
		params, args = append(params, fmt.Sprintf("tandem_H%d %s", i, constraint)), append(args, fmt.Sprintf("_ *tandem_H%d", i))
		example := e.example(h, v.Hints)
		if example == "" {
			e.fail(pos, "%s cannot outlive its cell, because its package offers no way to name the type %s; give it an interface type", v.Name, h)
		}
		examples = append(examples, example)
	}
	spelled := e.spellerWith(pos, func(t types.Type) string {
		return fmt.Sprintf("tandem_H%d", slices.IndexFunc(hidden, func(h types.Type) bool { return types.Identical(h, t) }))
	}).Spell(t)
	infer := e.helper(bind(spelled), func(name string) string {
		return fmt.Sprintf("func %s[%s](%s) *%s { return %s }", name, strings.Join(params, ", "), strings.Join(args, ", "), spelled, bind(spelled))
	})
	return infer + "(" + strings.Join(examples, ", ") + ")"
}
