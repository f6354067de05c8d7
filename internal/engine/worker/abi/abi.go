// Package abi is all that the worker knows of how the Go runtime lays out its own
// data, which Go does not promise. [Check] notices if that has changed.
package abi

import (
	"errors"
	"fmt"
	"reflect"
	"unsafe"
)

// MethodTable is the start of an itab. An interface with methods points to one,
// and Go compares such interfaces by that address.
type MethodTable struct {
	Interface, Type unsafe.Pointer
	Hash            uint32 // for type switches; 0 in a table that the runtime has made
}

// Descriptor is the start of what an empty interface, and a reflect.Type, point to.
type Descriptor struct {
	size, pointerBytes uintptr
	Hash               uint32 // for type switches; reflect computes it in its own way
}

// Interface is a value of any interface type.
type Interface struct {
	Type unsafe.Pointer // a *Descriptor, or a *MethodTable if the interface has methods
	Data unsafe.Pointer
}

// InterfaceOf views an addressable value of an interface type.
func InterfaceOf(v reflect.Value) *Interface { return (*Interface)(v.Addr().UnsafePointer()) }

// TypeAt is the type that has its descriptor at an address.
func TypeAt(descriptor unsafe.Pointer) reflect.Type {
	var v any
	(*Interface)(unsafe.Pointer(&v)).Type = descriptor
	return reflect.TypeOf(v)
}

// Address is the inverse of [TypeAt].
func Address(t reflect.Type) unsafe.Pointer { return reflect.ValueOf(t).UnsafePointer() }

// TableFor asks the runtime for its method table of a pair of types. It is nil if t does not implement iface.
func TableFor(iface, t reflect.Type) *MethodTable {
	if t.Kind() == reflect.Interface || !t.Implements(iface) {
		return nil
	}
	box := reflect.New(iface).Elem()
	box.Set(reflect.Zero(t))
	return (*MethodTable)(InterfaceOf(box).Type)
}

// Buffer is where a channel keeps its queued values, as an array of its capacity.
func Buffer(ch reflect.Value) unsafe.Pointer { return (*channel)(ch.UnsafePointer()).buffer }

type channel struct {
	length, capacity uint
	buffer           unsafe.Pointer
}

type probe int

func (probe) String() string { return "" }

// Check reports whether the runtime is laid out as this package expects.
func Check() error {
	var boxed fmt.Stringer = probe(7)
	table := (*MethodTable)(InterfaceOf(reflect.ValueOf(&boxed).Elem()).Type)
	descriptor := Address(reflect.TypeFor[probe]())
	ch := make(chan int, 3)
	ch <- 7
	header := (*channel)(reflect.ValueOf(ch).UnsafePointer())
	if table.Type != descriptor || table.Interface != Address(reflect.TypeFor[fmt.Stringer]()) ||
		table.Hash != (*Descriptor)(descriptor).Hash || (*Descriptor)(descriptor).size != unsafe.Sizeof(probe(0)) ||
		header.length != 1 || header.capacity != 3 || *(*int)(header.buffer) != 7 {
		return errors.New("this Go lays out interfaces or channels in a way that Tandem does not know; use an earlier Go, or a later Tandem")
	}
	return nil
}
