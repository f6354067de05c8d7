package emit

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Lower-case fields keep their names, so that fmt and encoding/json treat them
// as Go does. The compiler then hides them from later cells, and tells apart
// anonymous structs that cells spell alike. This file makes up for both.

// shape is an anonymous struct with open field types. The first cell to use it
// exports a generic alias, through which all later cells spell it.
type shape struct {
	unit int
	name string
}

// needsShape reports whether t would be another type if another package spelled it.
func (e *emitter) needsShape(t *types.Struct) bool {
	needs := false
	for f := range t.Fields() {
		alias, _ := gotype.Deref(f.Type()).(*types.Alias)
		if f.Embedded() && (!e.IsClosed(f.Type()) || alias != nil && e.IsLocal(alias.Obj())) {
			return false // no alias outside the function can embed it
		}
		needs = needs || e.IsPrivate(f) || f.Embedded() && f.Pkg() == e.Pkg
	}
	return needs
}

func (e *emitter) shapeOf(t *types.Struct, pos token.Pos) shape {
	keys := e.KeySpeller(func(v *scope.Def) int { return v.Version })
	key := keys.Structure(t, func(_ int, f *types.Var) string {
		if f.Embedded() {
			return f.Name() + "=" + keys.Spell(f.Type())
		}
		return f.Name()
	})
	if _, known := e.shapes[key]; !known {
		e.shapes[key] = shape{e.Unit, "Tandem_s" + strconv.Itoa(len(e.shapes)-len(e.before.shapes))}
		e.exports = true
		var params []string
		text := keys.Structure(t, func(i int, f *types.Var) string {
			if f.Embedded() {
				return e.embeddedField(f, pos)
			}
			params = append(params, fmt.Sprintf("tandem_T%d interface{}", i))
			return fmt.Sprintf("%s tandem_T%d", f.Name(), i)
		})
		e.helpers = append(e.helpers, "type "+e.shapes[key].name+gotype.Bracketed(strings.Join(params, ", "))+" = "+text)
	}
	return e.shapes[key]
}

func (e *emitter) shapeName(s shape) string {
	if s.unit == e.Unit {
		return s.name
	}
	return e.pkg(e.unitPath(s.unit)) + "." + s.name
}

// embeddedField spells an embedded field, whose name is that of its type or of an alias.
func (e *emitter) embeddedField(f *types.Var, pos token.Pos) string {
	star, t := "", gotype.Deref(f.Type())
	if t != f.Type() {
		star = "*"
	}
	named, ok := t.(interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	})
	if !ok {
		return star + f.Name()
	}
	return star + e.ownName(named.Obj()) + e.speller(pos).Arguments(slices.Collect(named.TypeArgs().Types()))
}

// ownName spells a type so that a field which embeds it gets the user's name.
func (e *emitter) ownName(obj *types.TypeName) string {
	top := e.Lookup(obj)
	if top == nil || top.Unit == e.Unit {
		return e.object(obj)
	}
	e.helper("alias "+top.Name, func(string) string {
		e.exports = true
		declared, used := e.typeParameters(obj)
		return "type " + top.Name + declared + " = " + e.reference(top) + used
	})
	return top.Name
}

func (e *emitter) typeParameters(obj types.Object) (declared, used string) {
	if generic, ok := obj.Type().(interface{ TypeParams() *types.TypeParamList }); ok {
		return e.speller(obj.Pos()).Parameters(generic.TypeParams())
	}
	return "", ""
}

func (e *emitter) keepEmbeddedName(fieldType ast.Expr) {
	id := syntax.BaseIdent(fieldType)
	if field, ok := e.Defs[id].(*types.Var); ok && field.Embedded() {
		e.override[id] = e.ownName(e.Uses[id].(*types.TypeName))
	}
}

// findStructs notes the fields that this package declares itself: those of its
// named types, and of the anonymous ones whose shape it is the first to use.
func (e *emitter) findStructs(root ast.Node) {
	named := map[ast.Node]bool{}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.TypeSpec:
			named[ast.Unparen(n.Type)] = !n.Assign.IsValid()
		case *ast.StructType:
			t, ok := e.TypeOf(n).(*types.Struct)
			if !ok {
				continue
			}
			if named[n] || !e.needsShape(t) || e.shapeOf(t, n.Pos()).unit == e.Unit {
				for f := range t.Fields() {
					e.native[f] = true
				}
			}
		}
	}
}

func (e *emitter) structType(n *ast.StructType) string {
	t := e.TypeOf(n).(*types.Struct)
	if t.NumFields() == 0 || e.native[t.Field(0)] {
		return e.verbatim(n)
	}
	var args []ast.Expr
	for _, field := range n.Fields.List {
		args = append(args, slices.Repeat([]ast.Expr{field.Type}, len(field.Names))...)
	}
	return e.shapeName(e.shapeOf(t, n.Pos())) + gotype.Bracketed(e.list(args))
}

// spellStruct is structType for a type that has no syntax.
func (e *emitter) spellStruct(s gotype.Speller, t *types.Struct, pos token.Pos) string {
	if !e.needsShape(t) {
		return s.Structure(t, func(_ int, f *types.Var) string {
			if f.Embedded() {
				return e.embeddedField(f, pos)
			}
			return f.Name() + " " + s.Spell(f.Type())
		})
	}
	var args []types.Type
	for f := range t.Fields() {
		if !f.Embedded() {
			args = append(args, f.Type())
		}
	}
	return e.shapeName(e.shapeOf(t, pos)) + s.Arguments(args)
}

// isForeign reports whether the compiler would hide a field from this package.
func (e *emitter) isForeign(field *types.Var) bool {
	return e.IsPrivate(field) && !e.native[field.Origin()]
}

// mirror spells a struct of this package with the names and the layout of t.
func (e *emitter) mirror(t *types.Struct, pos token.Pos) string {
	s := e.speller(pos)
	return e.hoisted(t, s.Structure(t, func(_ int, f *types.Var) string { return f.Name() + " " + s.Spell(f.Type()) }))
}

func (e *emitter) reinterpret(target, pointer string) string {
	return "(*" + target + ")(" + e.pkg("unsafe") + ".Pointer(" + pointer + "))"
}

// viewAsMirror converts a pointer to t. An instance with a type argument that
// has no public name goes through a generic function, which infers it.
func (e *emitter) viewAsMirror(t types.Type, pointer string, pos token.Pos) string {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || e.hidden(named) == nil {
		return e.reinterpret(e.mirror(t.Underlying().(*types.Struct), pos), pointer)
	}
	declared, used := e.typeParameters(named.Obj())
	mirror := e.mirror(named.Origin().Underlying().(*types.Struct), pos)
	view := fmt.Sprintf("%s(p *%s%s) *%s { return %s }", declared, e.object(named.Obj()), used, mirror, e.reinterpret(mirror, "p"))
	return e.helper(view, func(name string) string { return "func " + name + view }) + "(" + pointer + ")"
}

// operand is the code of a value, and what selecting from it must know.
type operand struct {
	text        string
	typ         types.Type
	addressable bool
	hidden      bool // it goes through a field that a library does not export
}

func (e *emitter) operand(expr ast.Expr) operand {
	return operand{text: e.text(expr), typ: e.TypeOf(expr), addressable: e.Types[expr].Addressable()}
}

// throughFields selects each field of a path in turn, by way of mirrors.
func (e *emitter) throughFields(x operand, path []int, pos token.Pos) operand {
	for _, index := range path {
		address := e.live("Ptr") + "(" + x.text + ")"
		if pointer, ok := x.typ.Underlying().(*types.Pointer); ok {
			x.typ, address, x.addressable = pointer.Elem(), x.text, true
		} else if x.addressable {
			address = "&" + x.text
		}
		field := x.typ.Underlying().(*types.Struct).Field(index)
		if e.isForeign(field) {
			x.text, x.addressable = e.viewAsMirror(x.typ, address, pos), true
		}
		x.text, x.typ = x.text+"."+field.Name(), field.Type()
		x.hidden = x.hidden || !field.Exported() && field.Pkg() != e.Pkg
	}
	return x
}

// receiver is the very value that x.m passes to its method, if that can be written.
func (e *emitter) receiver(n *ast.SelectorExpr) (text string, ok bool) {
	selection := e.Selections[n]
	if selection == nil || selection.Kind() != types.MethodVal {
		return "", false
	}
	path := selection.Index()
	x := e.throughFields(e.operand(n.X), path[:len(path)-1], n.Pos())
	_, has := x.typ.Underlying().(*types.Pointer)
	_, wants := selection.Obj().(*types.Func).Signature().Recv().Type().Underlying().(*types.Pointer)
	switch {
	case wants && !has:
		return "&" + x.text, !x.hidden
	case has && !wants:
		return "*" + x.text, !x.hidden
	}
	return x.text, !x.hidden
}
