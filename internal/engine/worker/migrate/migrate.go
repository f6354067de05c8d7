// Package migrate moves values to the types that take the place of theirs.
//
// A type that gains a method is a new type with the old layout, so most values need
// no change. Only an interface records its value's type, so those are found and filled again.
package migrate

import (
	"reflect"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
)

// Walker visits all that variables lead to, each part once.
type Walker struct {
	types *Types
	// alone is set if no other goroutine can be at work. If one can, maps, channels
	// and the insides of libraries are left as they are: a concurrent write would be fatal.
	alone bool

	boxes    map[reflect.Type]bool // whether a type can lead to an interface
	seen     map[place]bool
	refilled map[place]reflect.Value // by the old contents of interfaces, which may be shared
	queue    []place                 // pointers wait here, since a linked list can be deeper than a stack

	inLibrary bool
	left      []string
}

// place is some values in a row.
type place struct {
	typ       reflect.Type
	address   unsafe.Pointer
	count     int
	inLibrary bool
}

// NewWalker returns a walker that has seen nothing.
func NewWalker(types *Types, alone bool) *Walker {
	return &Walker{types: types, alone: alone, boxes: map[reflect.Type]bool{}, seen: map[place]bool{}, refilled: map[place]reflect.Value{}}
}

// Walk updates what a pointer leads to. It returns the types of the values that it met and that cannot follow.
func (w *Walker) Walk(pointer any) (left []string) {
	v := reflect.ValueOf(pointer)
	w.left, w.inLibrary = nil, false
	for w.enqueue(v.Type().Elem(), v.UnsafePointer(), 1); len(w.queue) > 0; {
		next := w.queue[len(w.queue)-1]
		w.queue, w.inLibrary = w.queue[:len(w.queue)-1], next.inLibrary
		for i := range uintptr(next.count) {
			w.visit(reflect.NewAt(next.typ, unsafe.Add(next.address, i*next.typ.Size())).Elem())
		}
	}
	return w.left
}

func (w *Walker) leave(t reflect.Type) {
	if name := Describe(t); !slices.Contains(w.left, name) {
		w.left = append(w.left, name)
	}
}

func (w *Walker) enqueue(t reflect.Type, address unsafe.Pointer, count int) {
	if p := (place{t, address, count, w.inLibrary}); address != nil && w.holdsInterface(t) && !w.seen[p] {
		w.seen[p] = true
		w.queue = append(w.queue, p)
	}
}

func (w *Walker) holdsInterface(t reflect.Type) bool {
	holds, known := w.boxes[t]
	if !known {
		holds = w.leadsToInterface(t, map[reflect.Type]bool{})
		w.boxes[t] = holds
	}
	return holds
}

// containers are the packages whose structs merely hold the user's values. The empty path is an anonymous struct's.
var containers = []string{"", "container/list", "container/ring", "context", "sync/atomic"}

// isContainer takes in errors too, which do not change once they are made.
func isContainer(t reflect.Type) bool {
	return slices.Contains(containers, t.PkgPath()) || strings.HasPrefix(t.PkgPath(), wire.UnitPrefix) ||
		t == reflect.TypeFor[sync.Map]() || reflect.PointerTo(t).Implements(reflect.TypeFor[error]())
}

func (w *Walker) leadsToInterface(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Interface:
		return true
	case reflect.Func:
		return false
	case reflect.Struct:
		if t == reflect.TypeFor[sync.Map]() || t == reflect.TypeFor[reflect.Value]() || w.types.isStaleHandle(t) {
			return true
		}
		if !w.alone && !isContainer(t) {
			return false
		}
	}
	return slices.ContainsFunc(Parts(t), func(part reflect.Type) bool { return w.leadsToInterface(part, seen) })
}

// visit updates an addressable value, and reports whether its own bytes changed.
func (w *Walker) visit(v reflect.Value) (changed bool) {
	if !w.holdsInterface(v.Type()) {
		return false
	}
	switch v.Kind() {
	case reflect.Interface:
		return w.refill(v)
	case reflect.Pointer:
		w.enqueue(v.Type().Elem(), v.UnsafePointer(), 1)
	case reflect.Slice:
		w.enqueue(v.Type().Elem(), v.UnsafePointer(), v.Cap())
	case reflect.Array:
		for i := range v.Len() {
			changed = w.visit(v.Index(i)) || changed
		}
	case reflect.Struct:
		return w.visitStruct(v)
	case reflect.Map:
		if w.alone {
			w.visitMap(v)
		}
	case reflect.Chan:
		if w.alone && v.Len() > 0 {
			w.enqueue(v.Type().Elem(), abi.Buffer(v), v.Cap())
		}
	}
	return changed
}

func (w *Walker) visitStruct(v reflect.Value) (changed bool) {
	switch inner := v.Addr().Interface().(type) {
	case *sync.Map:
		w.visitSyncMap(inner)
		return false
	case *reflect.Value:
		if inner.IsValid() && w.types.Successor(inner.Type()) != inner.Type() {
			w.leave(inner.Type())
		}
		return false
	}
	t := v.Type()
	if w.types.isStaleHandle(t) && !v.IsZero() {
		w.leave(t)
		return false
	}
	if t.PkgPath() == "sync/atomic" && strings.HasPrefix(t.Name(), "Pointer[") {
		// Its first field is a [0]*T, and its only word the pointer.
		if mark := t.Field(0).Type; mark.Kind() == reflect.Array && mark.Elem().Size() == t.Size() {
			return w.visit(reflect.NewAt(mark.Elem(), v.Addr().UnsafePointer()).Elem())
		}
	}
	defer func(outer bool) { w.inLibrary = outer }(w.inLibrary)
	w.inLibrary = w.inLibrary || !isContainer(t)
	for _, field := range v.Fields() {
		changed = w.visit(reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem()) || changed
	}
	return changed
}

func (w *Walker) visitMap(v reflect.Value) {
	p := place{typ: v.Type(), address: v.UnsafePointer()}
	if v.Len() == 0 || w.seen[p] {
		return
	}
	w.seen[p] = true
	for _, oldKey := range v.MapKeys() {
		oldValue := v.MapIndex(oldKey)
		if !oldValue.IsValid() {
			continue // a NaN key
		}
		key, value := copyAs(oldKey, oldKey.Type()), copyAs(oldValue, oldValue.Type())
		if keyChanged, valueChanged := w.visit(key), w.visit(value); keyChanged || valueChanged {
			v.SetMapIndex(oldKey, reflect.Value{})
			v.SetMapIndex(key, value)
		}
	}
}

func (w *Walker) visitSyncMap(shared *sync.Map) {
	for oldKey, value := range shared.Range {
		key := oldKey
		if keyChanged, valueChanged := w.refill(reflect.ValueOf(&key).Elem()), w.refill(reflect.ValueOf(&value).Elem()); keyChanged || valueChanged {
			shared.Delete(oldKey)
			shared.Store(key, value)
		}
	}
}

// refill gives an interface's value its newest type.
func (w *Walker) refill(box reflect.Value) (changed bool) {
	if box.IsNil() {
		return false
	}
	old := box.Elem()
	if old.Type() == reflect.TypeOf(box.Type()) {
		return w.refillType(box)
	}
	t := w.types.Successor(old.Type())
	if t == nil || t != old.Type() && !t.AssignableTo(box.Type()) {
		w.leave(old.Type())
		return false
	}
	words := abi.InterfaceOf(box)
	contents := place{typ: old.Type(), address: words.Data}
	value, known := w.refilled[contents]
	if !known && (t != old.Type() || w.holdsInterface(t)) {
		if value = copyAs(old, t); !w.visit(value) && t == old.Type() {
			value = reflect.Value{}
		}
		if t.Kind() == reflect.Struct || t.Kind() == reflect.Array {
			w.refilled[contents] = value
		}
	}
	if !value.IsValid() {
		// The interface type may itself be new, and then so is its method table.
		if box.NumMethod() == 0 || (*abi.MethodTable)(words.Type).Interface == abi.Address(box.Type()) || !t.AssignableTo(box.Type()) {
			return false
		}
		value = old
	}
	box.Set(value)
	return true
}

// refillType updates a reflect.Type that the user keeps. A library's may be the key to what it knows of the type.
func (w *Walker) refillType(box reflect.Value) (changed bool) {
	old := box.Interface().(reflect.Type)
	switch next := w.types.Successor(old); {
	case next == old || w.inLibrary:
	case next == nil:
		w.leave(old)
	default:
		box.Set(reflect.ValueOf(next))
		return true
	}
	return false
}

// copyAs makes an addressable copy of v, seen as a type of the same layout.
func copyAs(v reflect.Value, t reflect.Type) reflect.Value {
	duplicate := reflect.New(v.Type())
	duplicate.Elem().Set(v)
	return reflect.NewAt(t, duplicate.UnsafePointer()).Elem()
}
