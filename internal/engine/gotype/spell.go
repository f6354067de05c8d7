package gotype

import (
	"fmt"
	"go/types"
	"strconv"
	"strings"
)

// Speller writes types as Go source.
type Speller struct {
	// Name spells a type name, a type parameter or a method.
	Name func(types.Object) string
	// Special, if set, may spell a whole type its own way.
	Special func(types.Type) (string, bool)
}

// Spell writes a type.
func (s Speller) Spell(t types.Type) string {
	if s.Special != nil {
		if text, ok := s.Special(t); ok {
			return text
		}
	}
	switch t := t.(type) {
	case *types.Alias:
		return s.Spell(t.Rhs())
	case *types.Basic:
		if t.Kind() == types.UnsafePointer {
			return s.Name(types.Unsafe.Scope().Lookup("Pointer"))
		}
		return types.Typ[t.Kind()].Name()
	case *types.Named:
		return s.Name(t.Obj()) + s.Arguments(Parts(t))
	case *types.TypeParam:
		if t.Obj().Name() == "_" {
			return "tandem_B" + strconv.Itoa(t.Index())
		}
		return s.Name(t.Obj())
	case *types.Pointer:
		return "*" + s.Spell(t.Elem())
	case *types.Slice:
		return "[]" + s.Spell(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), s.Spell(t.Elem()))
	case *types.Map:
		return "map[" + s.Spell(t.Key()) + "]" + s.Spell(t.Elem())
	case *types.Chan:
		keyword := map[types.ChanDir]string{types.SendRecv: "chan", types.SendOnly: "chan<-", types.RecvOnly: "<-chan"}[t.Dir()]
		return keyword + " (" + s.Spell(t.Elem()) + ")"
	case *types.Signature:
		return "func" + s.Signature(t)
	case *types.Struct:
		return s.Structure(t, func(_ int, f *types.Var) string {
			if f.Embedded() {
				return "embedded " + f.Name() + " " + s.Spell(f.Type())
			}
			return f.Name() + " " + s.Spell(f.Type())
		})
	case *types.Interface:
		return s.methodSet(t)
	case *types.Union:
		var terms []string
		for term := range t.Terms() {
			terms = append(terms, map[bool]string{true: "~"}[term.Tilde()]+s.Spell(term.Type()))
		}
		return strings.Join(terms, " | ")
	}
	return t.String()
}

func (s Speller) list(ts []types.Type) string {
	texts := make([]string, len(ts))
	for i, t := range ts {
		texts[i] = s.Spell(t)
	}
	return strings.Join(texts, ", ")
}

// Arguments writes a list of type arguments, which may be empty.
func (s Speller) Arguments(ts []types.Type) string { return Bracketed(s.list(ts)) }

// Bracketed puts square brackets around a list, unless it is empty.
func Bracketed(list string) string {
	if list == "" {
		return ""
	}
	return "[" + list + "]"
}

// Signature names the parameters p0, p1 and so on.
func (s Speller) Signature(t *types.Signature) string {
	inner, n := Parts(t), t.Params().Len()
	params := make([]string, n)
	for i, param := range inner[:n] {
		if slice, ok := param.(*types.Slice); ok && t.Variadic() && i == n-1 {
			params[i] = fmt.Sprintf("p%d ...%s", i, s.Spell(slice.Elem()))
		} else {
			params[i] = fmt.Sprintf("p%d %s", i, s.Spell(param))
		}
	}
	return "(" + strings.Join(params, ", ") + ") (" + s.list(inner[n:]) + ")"
}

// Structure writes a struct, with each field as the function gives it.
func (Speller) Structure(t *types.Struct, field func(int, *types.Var) string) string {
	fields := make([]string, t.NumFields())
	for i := range fields {
		if fields[i] = field(i, t.Field(i)); t.Tag(i) != "" {
			fields[i] += " " + strconv.Quote(t.Tag(i))
		}
	}
	return "struct{" + strings.Join(fields, "; ") + "}"
}

func (s Speller) methodSet(t *types.Interface) string {
	var elements []string
	methods := t.Methods()
	if !t.IsMethodSet() || hasForeignMethod(t) {
		methods = t.ExplicitMethods()
		for embedded := range t.EmbeddedTypes() {
			elements = append(elements, s.Spell(embedded))
		}
	}
	for method := range methods {
		elements = append(elements, s.Name(method)+s.Signature(method.Signature()))
	}
	return "interface{" + strings.Join(elements, "; ") + "}"
}

// hasForeignMethod reports whether t has a method that only a library can write down.
func hasForeignMethod(t *types.Interface) bool {
	for method := range t.Methods() {
		if !method.Exported() && method.Pkg().Path() != "main" {
			return true
		}
	}
	return false
}

// Parameters spells a list of type parameters, as declared and as used.
func (s Speller) Parameters(list *types.TypeParamList) (declared, used string) {
	var names, withConstraints []string
	for param := range list.TypeParams() {
		names = append(names, s.Spell(param))
		withConstraints = append(withConstraints, s.Spell(param)+" "+s.Spell(param.Constraint()))
	}
	return Bracketed(strings.Join(withConstraints, ", ")), Bracketed(strings.Join(names, ", "))
}
