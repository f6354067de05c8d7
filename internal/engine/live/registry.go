package live

import (
	"sync"
	"unsafe"
)

// Cells find each other's variables and functions here, by number, and not by
// importing each other: a cell's link would otherwise grow with the notebook.
var registry = struct {
	sync.Mutex
	slots map[int]*Variable
	units map[int]func(*Cell)

	assumptions []assumed // that still hold
}{slots: map[int]*Variable{}, units: map[int]func(*Cell){}}

// ContextSlot is the slot of the predeclared ctx.
const ContextSlot = 1

// Variable is the storage of a top-level variable, or of a function's current body.
type Variable struct {
	Name    string
	Address unsafe.Pointer
	Pointer any // has the type of a pointer to the variable
}

// Bind returns a slot's storage, which the first call allocates.
func Bind[T any](slot int, name string) *T {
	v := Slot(slot)
	if v == nil {
		p := new(T)
		v = &Variable{name, unsafe.Pointer(p), p}
		store(slot, v)
	}
	return (*T)(v.Address)
}

func store(slot int, v *Variable) {
	registry.Lock()
	defer registry.Unlock()
	registry.slots[slot] = v
}

// Slot is nil for a slot that no cell has bound.
func Slot(slot int) *Variable {
	registry.Lock()
	defer registry.Unlock()
	return registry.slots[slot]
}

// Slots lists all that cells have bound.
func Slots() []*Variable {
	registry.Lock()
	defer registry.Unlock()
	all := make([]*Variable, 0, len(registry.slots))
	for _, v := range registry.slots {
		all = append(all, v)
	}
	return all
}

// Register is called by a cell's package as it is initialised.
func Register(unit int, run func(*Cell)) {
	registry.Lock()
	defer registry.Unlock()
	registry.units[unit] = run
}

// Lookup returns the statements of a registered unit.
func Lookup(unit int) func(*Cell) {
	registry.Lock()
	defer registry.Unlock()
	return registry.units[unit]
}
