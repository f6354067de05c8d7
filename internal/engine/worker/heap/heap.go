// Package heap finds who holds a value of some type, or some function, anywhere in
// the process. Reflection cannot see into libraries' variables, closures or stacks,
// so it reads the runtime's heap dump. It changes nothing.
package heap

import (
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"runtime"
	"runtime/debug"
	"unsafe"
)

// A dump stops the process and is as large as the heap, so a larger one is not searched.
const (
	mostBytes   = 1 << 30
	mostObjects = 10_000_000
)

// Region is memory outside the heap.
type Region struct {
	Start unsafe.Pointer
	Size  uintptr
}

// Query says what to look for. Each function gives a description of what it wants, and "" for the rest.
type Query struct {
	// Types are wanted in empty interfaces, by the address of their descriptors.
	Types map[uintptr]string
	// Table judges the values in other interfaces.
	Table func(iface, concrete reflect.Type) string
	// Code judges a function value by its entry. It may be nil.
	Code func(entry uintptr) string

	// Variables are searched first. From anywhere else, the search stops at them and at Ignored.
	Variables, Ignored []unsafe.Pointer
	// Globals are where plugins keep their variables, which the dump leaves out.
	Globals []Region
	// Skip has the goroutines whose stacks do not count.
	Skip map[uint64]bool
	Dir  string // for the dump
}

// Holder is where a path to a find starts. At most one field is set.
type Holder struct {
	Variable  unsafe.Pointer
	Global    uintptr // its address
	StartedAt uintptr // the go statement of a goroutine
}

// Find is something that was wanted, and its holder.
type Find struct {
	Holder
	What string
}

// canary is found by every search that works.
var canary struct {
	holder *fmt.Stringer
}

type canaryType struct{ _ int }

func (canaryType) String() string { return "canary" }

// Search looks through all that is still in use.
func Search(q Query) ([]Find, error) {
	canary.holder = new(fmt.Stringer(canaryType{}))
	d, err := snapshot(q.Dir)
	if err != nil {
		return nil, err
	}
	s := newSearch(q, d)
	s.fromRoots()
	if !s.foundCanary {
		return nil, errors.New("this Go's heap dump cannot be understood")
	}
	return s.finds, nil
}

func snapshot(dir string) (*dump, error) {
	runtime.GC()
	runtime.GC() // the second empties sync.Pools
	var memory runtime.MemStats
	if runtime.ReadMemStats(&memory); memory.HeapAlloc > mostBytes || memory.HeapObjects > mostObjects {
		return nil, errors.New("the cells hold more than 1 GB or ten million objects, which is too much to search")
	}
	file, err := os.CreateTemp(dir, "heap")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	debug.WriteHeapDump(file.Fd())
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	return parse(io.NewSectionReader(file, 0, size), size)
}
