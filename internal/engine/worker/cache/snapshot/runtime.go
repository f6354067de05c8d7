package snapshot

import (
	"reflect"
	"runtime"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
)

// This file has all that the package takes from Go without a promise.

//go:linkname typelinks reflect.typelinks
func typelinks() (sections []unsafe.Pointer, offsets [][]int32)

//go:linkname findObject runtime.findObject
func findObject(p, refBase, refOffset uintptr) (base uintptr, span unsafe.Pointer, index uintptr)

// linkedTypes lists the program's unnamed types, among which is a pointer to each named one.
func linkedTypes() (all []reflect.Type) {
	sections, offsets := typelinks()
	for i, section := range sections {
		for _, offset := range offsets[i] {
			all = append(all, abi.TypeAt(unsafe.Add(section, offset)))
		}
	}
	return all
}

// isGlobal reports whether an address is in a package's variable. Those of cells are on the heap.
func isGlobal(p unsafe.Pointer) bool {
	base, _, _ := findObject(uintptr(p), 0, 0)
	return base == 0
}

// Func is the code of a function value.
type Func struct {
	Name, File string
	Line       int // of the keyword func; 0 if unknown
}

// A variable of a function type points to the address of the code, which any captured variables follow.
func entryOf(value unsafe.Pointer) uintptr { return *(*uintptr)(value) }

func funcValue(entry uintptr) unsafe.Pointer { return unsafe.Pointer(&entry) }

// linkedFuncs lists where the program's functions start. It goes past the last, and then back from each to the one before.
func linkedFuncs() (entries []uintptr) {
	const stride = 4096
	pc := reflect.ValueOf(linkedFuncs).Pointer()
	for runtime.FuncForPC(pc+stride) != nil {
		pc += stride
	}
	for runtime.FuncForPC(pc+1) != nil {
		pc++
	}
	for f := runtime.FuncForPC(pc); f != nil; f = runtime.FuncForPC(f.Entry() - 1) {
		entries = append(entries, f.Entry())
	}
	return entries
}

func codeAt(entry uintptr) Func {
	// The second address is there because the runtime passes from inlined code to its caller only if one follows.
	frames := runtime.CallersFrames([]uintptr{entry + 1, 0})
	frame, more := frames.Next()
	for frame.Func == nil && more {
		frame, more = frames.Next()
	}
	code := Func{Name: frame.Function, File: frame.File}
	if line := reflect.ValueOf(frame).FieldByName("startLine"); line.CanInt() && frame.Func != nil {
		code.Line = int(line.Int())
	}
	return code
}

type sliceHeader struct {
	data             unsafe.Pointer
	length, capacity int
}

func bytesAt(p unsafe.Pointer, size uintptr) []byte { return unsafe.Slice((*byte)(p), size) }

func valueAt(t reflect.Type, p unsafe.Pointer) reflect.Value { return reflect.NewAt(t, p).Elem() }
