package emit

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// composite emits a literal, or its address. One with foreign fields is built as a mirror.
func (e *emitter) composite(lit *ast.CompositeLit, address bool) string {
	t := e.TypeOf(lit)
	elided := false
	if pointer, ok := gotype.Core(t).(*types.Pointer); ok {
		t, elided = pointer.Elem(), true // as in []*point{{1, 2}}
	}
	structure, ok := gotype.Core(t).(*types.Struct)
	if ok && e.hasPromotedKey(lit, structure) {
		text := e.fieldByField(lit, t)
		if address || elided {
			return e.live("Ptr") + "(" + text + ")"
		}
		return text
	}
	if !ok || len(lit.Elts) == 0 || !slices.ContainsFunc(slices.Collect(structure.Fields()), e.isForeign) {
		text := e.verbatim(lit)
		if _, anonymous := lit.Type.(*ast.StructType); anonymous {
			text = "(" + text + ")" // an alias before a brace would be ambiguous in an if's header
		}
		if address {
			return "&" + text
		}
		return text
	}
	fields := e.mark(lit.Lbrace) + e.splice(lit.Lbrace, lit.End(), syntax.AsNodes(lit.Elts)...)
	mirrored := e.mirror(structure, lit.Pos()) + fields
	if address || elided {
		return e.reinterpret(e.typeExpr(t, lit.Pos()), "&"+mirrored)
	}
	return e.live("Cast") + "[" + e.typeExpr(t, lit.Pos()) + "](" + mirrored + ")"
}

// hasPromotedKey reports whether a literal names a field of an embedded struct, as Go 1.27 allows.
func (e *emitter) hasPromotedKey(lit *ast.CompositeLit, t *types.Struct) bool {
	return slices.ContainsFunc(lit.Elts, func(element ast.Expr) bool {
		pair, ok := element.(*ast.KeyValueExpr)
		return ok && !slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return f.Name() == pair.Key.(*ast.Ident).Name })
	})
}

// fieldByField builds a struct in a function, whose arguments keep the order of evaluation.
func (e *emitter) fieldByField(lit *ast.CompositeLit, t types.Type) string {
	var params, assignments []string
	var values []ast.Expr
	for i, element := range lit.Elts {
		pair := element.(*ast.KeyValueExpr)
		_, path, _ := types.LookupFieldOrMethod(gotype.Core(t), true, e.Pkg, pair.Key.(*ast.Ident).Name)
		field := e.throughFields(operand{text: "tandem_v", typ: t, addressable: true}, path, pair.Pos())
		if field.hidden {
			field.text = "tandem_v." + pair.Key.(*ast.Ident).Name
		}
		params = append(params, fmt.Sprintf("tandem_a%d %s", i, e.typeExpr(field.typ, pair.Pos())))
		assignments = append(assignments, fmt.Sprintf("%s = tandem_a%d; ", field.text, i))
		values = append(values, pair.Value)
	}
	return fmt.Sprintf("func(%s) (tandem_v %s) { %sreturn }(%s)", strings.Join(params, ", "), e.typeExpr(t, lit.Pos()), strings.Join(assignments, ""), e.list(values))
}

// findCasts notes where a struct with lower-case fields becomes another such
// type. Go allows that within a package, but the two may be from different cells.
func (e *emitter) findCasts(root ast.Node) {
	private := func(t types.Type) bool {
		return gotype.AnyPart(gotype.Deref(t.Underlying()).Underlying(), func(t types.Type) bool {
			_, literal := t.(*types.Struct)
			return literal && e.HasPrivateField(t)
		})
	}
	check.Conversions(e.facts, root, func(value ast.Expr, to types.Type, explicit bool) {
		switch from := e.TypeOf(value); {
		case types.Identical(from, to):
		case !explicit && e.HasPrivateField(to) && e.HasPrivateField(from),
			explicit && private(from) && private(to) && !types.IsInterface(to) &&
				types.IdenticalIgnoreTags(gotype.Deref(from.Underlying()).Underlying(), gotype.Deref(to.Underlying()).Underlying()):
			e.casts[value] = to
		}
	})
}
