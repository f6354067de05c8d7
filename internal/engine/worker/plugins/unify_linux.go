//go:build cgo

package plugins

import (
	"errors"
	"reflect"
	"sync"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
)

func (m *image) unify() error {
	if err := abi.Check(); err != nil {
		return err
	}
	made, err := reflectedTypes()
	if err != nil {
		return err
	}
	if len(made) > 0 {
		for _, word := range m.types {
			own := (*abi.Descriptor)(*word)
			if used := (*abi.Descriptor)(made.inUse(*word)); used != own {
				shareHash(&used.Hash, own.Hash)
				*word = unsafe.Pointer(used)
			}
		}
	}
	for _, word := range m.tables {
		own := (*abi.MethodTable)(*word)
		if m.holds(own.Interface) || m.holds(own.Type) {
			continue // the runtime cannot have met this pair
		}
		if used := abi.TableFor(abi.TypeAt(own.Interface), abi.TypeAt(own.Type)); used != nil && used != own {
			shareHash(&used.Hash, own.Hash)
			*word = unsafe.Pointer(used)
		}
	}
	return nil
}

// shareHash gives what was made at run time the hash that compiled type switches look for.
// What the compiler made has it already, and may be read-only.
func shareHash(used *uint32, compiled uint32) {
	if *used != compiled {
		*used = compiled
	}
}

// composite identifies a type that has no name by its parts.
type composite struct {
	kind      reflect.Kind
	key, elem unsafe.Pointer
	size      int // of an array, or a channel's direction
}

// composites are the pointer, slice, array, map and channel types that reflect has handed out.
type composites map[composite]unsafe.Pointer

func reflectedTypes() (composites, error) {
	made := composites{}
	for _, name := range []string{"reflect.ptrMap", "reflect.lookupCache"} {
		cache := (*sync.Map)(variable(name))
		if cache == nil {
			return nil, errors.New("this Go has no " + name)
		}
		for _, t := range cache.Range {
			descriptor := reflect.ValueOf(t).UnsafePointer()
			if key, ok := describe(descriptor, func(part unsafe.Pointer) unsafe.Pointer { return part }); ok {
				made[key] = descriptor
			}
		}
	}
	return made, nil
}

// inUse is reflect's descriptor of the same type if it has one, and else the given one.
func (made composites) inUse(descriptor unsafe.Pointer) unsafe.Pointer {
	if key, ok := describe(descriptor, made.inUse); ok && made[key] != nil {
		return made[key]
	}
	return descriptor
}

func describe(descriptor unsafe.Pointer, part func(unsafe.Pointer) unsafe.Pointer) (c composite, ok bool) {
	t := abi.TypeAt(descriptor)
	switch c.kind = t.Kind(); {
	case c.kind != reflect.Pointer && c.kind != reflect.Slice && c.kind != reflect.Array && c.kind != reflect.Map && c.kind != reflect.Chan, t.Name() != "":
		return c, false
	case c.kind == reflect.Array:
		c.size = t.Len()
	case c.kind == reflect.Chan:
		c.size = int(t.ChanDir())
	case c.kind == reflect.Map:
		c.key = part(abi.Address(t.Key()))
	}
	c.elem = part(abi.Address(t.Elem()))
	return c, true
}
