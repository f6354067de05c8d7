package heap

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/tandem-notebook/tandem/internal/engine/worker/abi"
)

type sought struct{ n int }

func (sought) String() string { return "" }

var inGlobal struct {
	deep   *[]map[string]fmt.Stringer
	notOne map[reflect.Type]chan sought
}

//go:noinline
func capture(v any) func() any { return func() any { return v } }

func TestSearchNamesTheHolders(t *testing.T) {
	inClosure, resliced, ignored := new(capture(sought{1})), new([]any{sought{2}, 3}[1:]), new(any(sought{4}))
	inGlobal.deep = &[]map[string]fmt.Stringer{{"k": sought{5}}}
	inGlobal.notOne = map[reflect.Type]chan sought{reflect.TypeFor[sought](): make(chan sought, 1)}
	finds, err := Search(Query{
		Types: map[uintptr]string{uintptr(abi.Address(reflect.TypeFor[sought]())): "value"},
		Table: func(_, concrete reflect.Type) string {
			return map[reflect.Type]string{reflect.TypeFor[sought](): "value with methods"}[concrete]
		},
		Code: func(entry uintptr) string {
			return map[bool]string{true: "closure"}[strings.HasSuffix(runtime.FuncForPC(entry).Name(), "heap.capture.func1")]
		},
		Variables: []unsafe.Pointer{unsafe.Pointer(inClosure), unsafe.Pointer(resliced)},
		Ignored:   []unsafe.Pointer{unsafe.Pointer(ignored)},
		Dir:       t.TempDir(),
	})
	runtime.KeepAlive(ignored)
	finds = slices.DeleteFunc(finds, func(f Find) bool { return f.StartedAt != 0 }) // the query itself
	want := []Find{
		{Holder{Variable: unsafe.Pointer(inClosure)}, "closure"},
		{Holder{Variable: unsafe.Pointer(inClosure)}, "value"},
		{Holder{Global: uintptr(unsafe.Pointer(&inGlobal.deep))}, "value with methods"},
	}
	if err != nil || !slices.Equal(finds, want) {
		t.Errorf("got %v and %v, want %v", finds, err, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte{tagObject, 64, 8, 1, 2, 3, 4, 5, 6, 7, 8, 1, 0, 0, tagEnd})
	f.Add([]byte{tagObject, 64, 0xff, 0xff, 0xff, 0xff, 0x7f})
	f.Fuzz(func(t *testing.T, records []byte) {
		d, err := parse(strings.NewReader(header+string(records)), int64(len(records)))
		if err != nil {
			return
		}
		for _, b := range d.objects {
			if slices.ContainsFunc(b.pointers, func(i int32) bool { return int(i) >= len(b.words) }) {
				t.Errorf("a pointer is outside its object: %v", b)
			}
		}
	})
}
