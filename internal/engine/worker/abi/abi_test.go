package abi

import (
	"bytes"
	"io"
	"reflect"
	"testing"
	"unsafe"
)

func TestThisGoIsLaidOutAsExpected(t *testing.T) {
	if err := Check(); err != nil {
		t.Fatal(err)
	}
	var boxed io.Reader = new(bytes.Buffer)
	table := TableFor(reflect.TypeFor[io.Reader](), reflect.TypeOf(boxed))
	if unsafe.Pointer(table) != InterfaceOf(reflect.ValueOf(&boxed).Elem()).Type || TypeAt(table.Type) != reflect.TypeOf(boxed) {
		t.Error("the runtime's table is not the one in a compiled conversion")
	}
}
