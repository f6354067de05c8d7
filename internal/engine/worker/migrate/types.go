package migrate

import (
	"reflect"
	"slices"
	"strings"
	"unicode"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
)

// Types says which types a cell has replaced, and by what.
type Types struct {
	replaced, local []string
	fresh           []string                      // the successors' names
	next            map[reflect.Type]reflect.Type // nil if it has no successor
}

// NewTypes reads what the cell's code has passed.
func NewTypes(change live.Migration) *Types {
	t := &Types{replaced: change.Replaced, local: change.Local, next: map[reflect.Type]reflect.Type{}}
	for _, pair := range change.Types {
		old := reflect.TypeOf(pair.Old)
		if t.next[old], t.next[old.Elem()] = reflect.TypeOf(pair.New), nil; pair.New != nil {
			t.next[old.Elem()] = reflect.TypeOf(pair.New).Elem()
			if next := t.next[old.Elem()]; next.Name() != "" {
				t.fresh = append(t.fresh, next.PkgPath()+"."+next.Name())
			}
		}
	}
	return t
}

// Successor is t if that is current, and nil if it is old and nothing can take its place.
func (types *Types) Successor(t reflect.Type) reflect.Type {
	next, known := types.next[t]
	if !known {
		types.next[t] = t // for a type that holds itself
		next = types.derive(t)
		types.next[t] = next
	}
	return next
}

// derive is for the types that no cell has spelled, such as those that generic code makes.
func (types *Types) derive(t reflect.Type) reflect.Type {
	// A function's own type may have the name of a top-level one, so only an instance is known by that.
	if t.Name() != "" && (mentions(t, types.local) || strings.Contains(t.Name(), "[") && mentions(t, types.replaced)) {
		return nil
	}
	if t.Name() != "" && !strings.HasPrefix(t.PkgPath(), wire.UnitPrefix) {
		return t
	}
	inner := Parts(t)
	next := make([]reflect.Type, len(inner))
	for i, part := range inner {
		next[i] = types.Successor(part)
	}
	switch {
	case slices.Equal(inner, next):
		return t
	case slices.Contains(next, nil), t.Name() != "":
		return nil
	}
	switch t.Kind() {
	case reflect.Map:
		return reflect.MapOf(next[0], next[1])
	case reflect.Pointer:
		return reflect.PointerTo(next[0])
	case reflect.Slice:
		return reflect.SliceOf(next[0])
	case reflect.Array:
		return reflect.ArrayOf(t.Len(), next[0])
	case reflect.Chan:
		return reflect.ChanOf(t.ChanDir(), next[0])
	}
	return nil
}

func mentions(t reflect.Type, names []string) bool {
	return slices.ContainsFunc(UsersTypes(t), func(name string) bool { return slices.Contains(names, name) })
}

// isStaleHandle picks out a unique.Handle, which is unique only among those of the old type.
func (types *Types) isStaleHandle(t reflect.Type) bool {
	return t.PkgPath() == "unique" && mentions(t, types.fresh)
}

// Parts lists the types that are written inside the underlying type. It leaves out an
// interface's, since a program that asks reflect for methods must link all that there are.
func Parts(t reflect.Type) (inner []reflect.Type) {
	switch t.Kind() {
	case reflect.Map:
		return []reflect.Type{t.Key(), t.Elem()}
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Chan:
		return []reflect.Type{t.Elem()}
	case reflect.Func:
		return slices.AppendSeq(slices.Collect(t.Ins()), t.Outs())
	case reflect.Struct:
		for field := range t.Fields() {
			inner = append(inner, field.Type)
		}
	}
	return inner
}

// UsersTypes lists the cells' types inside t, each as "tandem/cell3.job".
func UsersTypes(t reflect.Type) (names []string) {
	if t.Name() == "" {
		for _, part := range Parts(t) {
			names = append(names, UsersTypes(part)...)
		}
		return names
	}
	words := strings.FieldsFunc(t.PkgPath()+"."+t.Name(), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_./", r)
	})
	return slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, wire.UnitPrefix) })
}

// Describe is a type's name as the user would write it.
func Describe(t reflect.Type) string {
	text := t.String()
	for _, name := range UsersTypes(t) {
		text = strings.ReplaceAll(text, name, name[strings.IndexByte(name, '.')+1:])
	}
	return strings.ReplaceAll(text, "main.", "")
}

// Old gives the descriptor of each replaced type that is known, and its name.
func (types *Types) Old() map[unsafe.Pointer]string {
	old := map[unsafe.Pointer]string{}
	for t, next := range types.next {
		if next != t {
			old[abi.Address(t)] = Describe(t)
		}
	}
	return old
}
