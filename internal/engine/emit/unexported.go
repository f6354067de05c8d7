package emit

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// An example of a type T is an expression of type *T that has no effect. It lets
// a cell declare a variable of a type that it may not name, such as that of
// binary.BigEndian. The search starts from what packages export, and takes
// types apart by way of generic functions.
type example struct {
	typ  types.Type
	text func() string // only the winner's helpers are declared
}

// recordHints gives variables of hidden types the library objects that their cell used.
func recordHints(r *check.Result) {
	var hints []scope.Instance
	for _, root := range r.Nodes() {
		for n := range ast.Preorder(root) {
			if id, ok := n.(*ast.Ident); ok {
				if obj := r.Facts.Uses[id]; obj != nil && obj.Pkg() != nil && obj.Pkg() != r.Pkg && obj.Parent() == obj.Pkg().Scope() {
					hints = append(hints, scope.Instance{Obj: obj, Instance: r.Facts.Instances[id]})
				}
			}
		}
	}
	for _, v := range r.Defined() {
		if v.Layout == 0 && (input{Result: r}).hidden(v.Obj.Type()) != nil {
			v.Hints = append(v.Hints, hints...)
			for _, u := range r.UsesIn(r.Facts, r.Syntax.Body) {
				v.Hints = append(v.Hints, u.Def.Hints...)
			}
		}
	}
}

// example returns "" if nothing public leads to the type.
func (e *emitter) example(target types.Type, hints []scope.Instance) string {
	var seeds []scope.Instance
	if named, ok := target.(*types.Named); ok {
		if pkg, err := e.Library.Import(context.Background(), named.Obj().Pkg().Path()); err == nil {
			for _, name := range pkg.Scope().Names() {
				seeds = append(seeds, scope.Instance{Obj: pkg.Scope().Lookup(name)})
			}
		}
	}
	var queue []example
	for _, seed := range append(seeds, hints...) {
		if w, ok := e.seedExample(seed); ok {
			queue = append(queue, w)
		}
	}
	const mostTypes = 100_000
	var seen typeutil.Map
	for ; len(queue) > 0 && seen.Len() < mostTypes; queue = queue[1:] {
		if w := queue[0]; types.Identical(w.typ, target) {
			return w.text()
		} else if seen.Set(w.typ, true) == nil {
			queue = append(queue, e.nextExamples(w)...)
		}
	}
	return ""
}

func (e *emitter) seedExample(seed scope.Instance) (example, bool) {
	t, args := seed.Obj.Type(), slices.Collect(seed.TypeArgs.Types())
	if seed.Type != nil {
		t = seed.Type
	} else if generic, ok := t.(interface{ TypeParams() *types.TypeParamList }); ok && generic.TypeParams().Len() > 0 {
		return example{}, false
	}
	usable := seed.Obj.Exported() && !gotype.IsUntyped(t) && !slices.ContainsFunc(args, func(arg types.Type) bool { return e.hidden(arg) != nil || !e.IsClosed(arg) })
	return example{t, func() string {
		name := e.object(seed.Obj) + e.speller(token.NoPos).Arguments(args)
		switch seed.Obj.(type) {
		case *types.TypeName:
			return "new(" + name + ")"
		case *types.Var:
			return "(&" + name + ")"
		}
		return e.live("Ptr") + "(" + name + ")"
	}}, usable
}

func (e *emitter) nextExamples(w example) []example {
	var next []example
	// step matches w against a pattern whose parts are T0, T1 and so on, and makes a new result.
	step := func(t types.Type, count int, pattern, result, star string) {
		next = append(next, example{t, func() string {
			declaration := fmt.Sprintf("%s(%s) *%s { return new(%[3]s) }", typeParams(count, pattern), pattern, result)
			return e.helper(declaration, func(name string) string { return "func " + name + declaration }) + "(" + star + w.text() + ")"
		}})
	}
	pattern := ""
	switch t := w.typ.Underlying().(type) {
	case *types.Pointer:
		pattern = "*T0"
	case *types.Slice:
		pattern = "[]T0"
	case *types.Array:
		pattern = fmt.Sprintf("[%d]T0", t.Len())
	case *types.Map:
		pattern = "map[T0]T1"
	case *types.Chan:
		pattern = map[bool]string{true: "chan<- T0", false: "<-chan T0"}[t.Dir() == types.SendOnly]
	case *types.Signature:
		pattern = "func" + signaturePattern(t)
	case *types.Struct:
		for f := range t.Fields() {
			if f.Exported() {
				next = append(next, example{f.Type(), func() string { return "(&" + w.text() + "." + f.Name() + ")" }})
			}
		}
	}
	if inner := gotype.Parts(w.typ.Underlying()); pattern != "" {
		for i, part := range inner {
			if slice, ok := part.(*types.Slice); ok && strings.Contains(pattern, fmt.Sprintf("...T%d)", i)) {
				part = slice.Elem()
			}
			step(part, len(inner), pattern, fmt.Sprintf("T%d", i), "*")
		}
	}

	receiver, star := types.Type(types.NewPointer(w.typ)), ""
	if types.IsInterface(w.typ) {
		receiver, star = w.typ, "*"
	}
	for method := range types.NewMethodSet(receiver).Methods() {
		if signature := method.Type().(*types.Signature); method.Obj().Exported() && signature.TypeParams().Len() == 0 {
			pattern := signaturePattern(signature)
			step(gotype.Rebuild(signature, gotype.Parts(signature)), len(gotype.Parts(signature)), "interface{ "+method.Obj().Name()+pattern+" }", "func"+pattern, star)
		}
	}
	return next
}

func typeParams(count int, pattern string) string {
	params := make([]string, count)
	for i := range params {
		params[i] = fmt.Sprintf("T%d interface{}", i)
	}
	if strings.HasPrefix(pattern, "map[") {
		params[0] = "T0 comparable"
	}
	return gotype.Bracketed(strings.Join(params, ", "))
}

func signaturePattern(t *types.Signature) string {
	names, n := make([]string, len(gotype.Parts(t))), t.Params().Len()
	for i := range names {
		names[i] = fmt.Sprintf("T%d", i)
	}
	if t.Variadic() {
		names[n-1] = "..." + names[n-1]
	}
	return "(" + strings.Join(names[:n], ", ") + ") (" + strings.Join(names[n:], ", ") + ")"
}
