package emit

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// declaration emits a type or a function. Constants are written out where they are used.
func (e *emitter) declaration(c *scope.Decl) string {
	switch node := c.Node.(type) {
	case *ast.TypeSpec:
		e.exports = true
		text := "type" + e.at(node)
		if c.Name == "_" {
			return text
		}
		// Later cells reach the type through an alias, so that it keeps its name.
		declared, used := e.typeParameters(e.Defs[node.Name])
		text = fmt.Sprintf("%s\ntype %s%s%s = %[3]s%[5]s", text, typePrefix, c.Name, declared, used)
		for _, name := range e.hiddenByFields(e.Defs[node.Name].Type()) {
			text += fmt.Sprintf("\nfunc (%s%s) %s%s(*%s) {}", c.Name, used, methodPrefix, name, e.live("Cell"))
		}
		return text
	case *ast.FuncDecl:
		e.exports = e.exports || node.Type.TypeParams != nil
		return e.funcDecl(c)
	}
	return ""
}

// hiddenByFields lists the lower-case methods that a struct would get from an embedded type, but for
// a field of the same name. Once they are renamed, only a method that fits no interface can hide them.
func (e *emitter) hiddenByFields(t types.Type) (names []string) {
	structure, ok := t.Underlying().(*types.Struct)
	if _, named := t.(*types.Named); !ok || !named {
		return nil
	}
	for field := range structure.Fields() {
		if !field.Embedded() {
			continue
		}
		for _, selection := range typeutil.IntuitiveMethodSet(field.Type(), nil) {
			name := selection.Obj().Name()
			found, _, _ := types.LookupFieldOrMethod(t, true, e.Pkg, name)
			if _, isMethod := found.(*types.Func); e.IsPrivate(selection.Obj()) && !isMethod && !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// slot names the pointer to a variable, or to a function's current body.
func (e *emitter) slot(v *scope.Def) string {
	return e.helper(fmt.Sprint("slot ", v.Slot, " ", v.Version), func(name string) string {
		if e.hidden(slotType(v)) != nil {
			return "var " + name + " = " + e.binding(v)
		}
		// Bound as the cell starts: an initialiser would be linked into every cell that imports this one.
		e.bindings = append(e.bindings, name+" = "+e.binding(v))
		return "var " + name + " *" + e.speller(v.Obj.Pos()).Spell(slotType(v))
	})
}

func slotType(v *scope.Def) types.Type {
	if v.Owner != nil {
		return v.Signature()
	}
	return v.Obj.Type()
}

// reference is the code for a use of a top-level name.
func (e *emitter) reference(v *scope.Def) string {
	switch obj := v.Obj.(type) {
	case *types.Var:
		if local := e.cached[v]; local != "" {
			return local
		}
		return "(*" + e.slot(v) + ")"
	case *types.Const:
		return e.helper(fmt.Sprint("const ", v.Version), func(name string) string { return "const " + name + " = " + e.constant(obj, v.Hints) })
	case *types.Func:
		return e.functionValue(v)
	}
	if v.Unit == e.Unit {
		return v.Name
	}
	return e.pkg(e.unitPath(v.Unit)) + "." + typePrefix + v.Name
}

// constant writes out a constant. One whose type has no public name is derived from a library's own.
func (e *emitter) constant(c *types.Const, hints []scope.Instance) string {
	kind := c.Type().Underlying().(*types.Basic)
	value := literal(c.Val(), kind)
	if gotype.IsUntyped(c.Type()) {
		return value
	}
	for _, hint := range hints {
		if known, ok := hint.Obj.(*types.Const); ok && types.Identical(known.Type(), c.Type()) {
			if name := e.object(known); kind.Info()&types.IsNumeric != 0 {
				return name + "*0 + " + value
			} else if constant.Compare(known.Val(), token.EQL, c.Val()) {
				return name
			}
		}
	}
	return e.speller(c.Pos()).Spell(c.Type()) + "(" + value + ")"
}

// literal writes an exact constant of the same kind.
func literal(v constant.Value, kind *types.Basic) string {
	switch {
	case kind.Info()&types.IsComplex != 0:
		part := types.Typ[types.UntypedFloat]
		return literal(constant.Real(v), part) + " + 1i*" + literal(constant.Imag(v), part)
	case kind.Info()&types.IsFloat != 0:
		exact := constant.ToFloat(v).ExactString()
		if num, den, ok := strings.Cut(exact, "/"); ok {
			exact = num + ".0/" + den + ".0"
		} else if !strings.Contains(exact, "p") {
			exact += ".0"
		}
		return "(" + exact + ")"
	case kind.Kind() == types.UntypedRune:
		return `'\x00' + ` + v.ExactString()
	}
	return v.ExactString()
}
