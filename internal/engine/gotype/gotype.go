// Package gotype takes the types of go/types apart, builds them again, and writes them as source.
package gotype

import (
	"go/types"
	"iter"
	"slices"
)

// Deref is what a pointer type points to, and any other type itself.
func Deref(t types.Type) types.Type {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		return pointer.Elem()
	}
	return t
}

// Parts lists the types that are written inside t. A name hides its underlying type.
func Parts(t types.Type) []types.Type {
	var inner []types.Type
	addAll := func(vars iter.Seq[*types.Var]) {
		for v := range vars {
			inner = append(inner, v.Type())
		}
	}
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return slices.Collect(t.TypeArgs().Types())
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Struct:
		addAll(t.Fields())
	case *types.Signature:
		addAll(t.Params().Variables())
		addAll(t.Results().Variables())
	case *types.Interface:
		for method := range t.Methods() {
			inner = append(inner, method.Type())
		}
	}
	return inner
}

// AnyPart reports whether t, or a type written inside it, passes the test.
func AnyPart(t types.Type, test func(types.Type) bool) bool {
	return test(types.Unalias(t)) || slices.ContainsFunc(Parts(t), func(part types.Type) bool { return AnyPart(part, test) })
}

// Rebuild makes a type like t from other parts.
func Rebuild(t types.Type, inner []types.Type) types.Type {
	tuple := func(n int) *types.Tuple {
		vars := make([]*types.Var, n)
		for i := range vars {
			vars[i], inner = types.NewParam(0, nil, "", inner[0]), inner[1:]
		}
		return types.NewTuple(vars...)
	}
	switch t := t.(type) {
	case *types.Pointer:
		return types.NewPointer(inner[0])
	case *types.Slice:
		return types.NewSlice(inner[0])
	case *types.Array:
		return types.NewArray(inner[0], t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), inner[0])
	case *types.Map:
		return types.NewMap(inner[0], inner[1])
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, tuple(t.Params().Len()), tuple(t.Results().Len()), t.Variadic())
	case *types.Struct:
		fields, tags := make([]*types.Var, len(inner)), make([]string, len(inner))
		for i, f := range slices.Collect(t.Fields()) {
			fields[i], tags[i] = types.NewField(f.Pos(), f.Pkg(), f.Name(), inner[i], f.Embedded()), t.Tag(i)
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		methods := make([]*types.Func, len(inner))
		for i, m := range slices.Collect(t.Methods()) {
			s := inner[i].(*types.Signature)
			methods[i] = types.NewFunc(m.Pos(), m.Pkg(), m.Name(), types.NewSignatureType(nil, nil, nil, s.Params(), s.Results(), s.Variadic()))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	}
	return t
}

// Core is the underlying type, which for a type parameter is that of its first term.
func Core(t types.Type) types.Type {
	if constraint, ok := t.Underlying().(*types.Interface); ok {
		for embedded := range constraint.EmbeddedTypes() {
			if union, ok := embedded.(*types.Union); ok {
				embedded = union.Term(0).Type()
			}
			if core := Core(embedded); !types.IsInterface(core) {
				return core
			}
		}
	}
	return t.Underlying()
}

// IsUntyped reports whether t is the type of an untyped constant, or of nil.
func IsUntyped(t types.Type) bool {
	basic, ok := t.(*types.Basic)
	return ok && basic.Info()&types.IsUntyped != 0
}
