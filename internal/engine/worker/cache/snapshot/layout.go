package snapshot

import (
	"reflect"
	"strings"
)

// kind is how one part of a value is encoded.
type kind int

const (
	plain kind = iota // bytes with no pointer in them
	text
	pointer
	slice
	mapping
	boxed // an interface
	function
	repeated // an array whose elements are not plain
	opaque   // nothing can be known of it
)

// part is a piece of a value, at an offset from its start.
type part struct {
	kind         kind
	offset, size uintptr
	typ          reflect.Type
	elem         *layout // of a pointer, a slice or an array
	what         string  // an opaque part, in the user's words
}

// layout is a type's fields and elements as one list, without the padding between them.
type layout struct {
	typ    reflect.Type
	size   uintptr
	parts  []part
	fields []reflect.StructField
	refers bool // it has more than plain parts and text
	ready  bool
}

// isPlain reports whether a value is no more than its bytes.
func (l *layout) isPlain() bool {
	return l.size == 0 || len(l.parts) == 1 && l.parts[0].kind == plain && l.parts[0].size == l.size
}

// derivedTag marks a field of Tandem's own that its package makes again when it finds it zero.
const derivedTag = `cache:"derived"`

const ownPackages = "github.com/tandem-notebook/tandem/"

// opaqueTypes stand for something outside the program's memory, or are equal only by their address.
var opaqueTypes = map[string]string{
	"os.File": "an open file", "os.Root": "an open folder", "os.Process": "a process", "os.fileStat": "a FileInfo",
	"net.netFD":  "a network connection",
	"time.Timer": "a timer", "time.Ticker": "a timer", "context.cancelCtx": "a context",
	"sync.Map": "a sync.Map", "sync.Pool": "a sync.Pool", "sync.Cond": "a sync.Cond",
	"reflect.Value": "a reflect.Value", "reflect.rtype": "a reflect.Type", "unique.Handle": "a unique.Handle", "weak.Pointer": "a weak pointer",
	"hash/maphash.Seed": "a maphash.Seed", "encoding/gob.Encoder": "a gob.Encoder",
}

type layouts struct {
	known map[reflect.Type]*layout
	alike map[[2]reflect.Type]bool
}

func newLayouts() *layouts {
	return &layouts{map[reflect.Type]*layout{}, map[[2]reflect.Type]bool{}}
}

// of gives a layout. Those that its pointers lead to are worked out when they are asked for in turn.
func (ls *layouts) of(t reflect.Type) *layout { return ls.complete(ls.later(t)) }

func (ls *layouts) later(t reflect.Type) *layout {
	if ls.known[t] == nil {
		ls.known[t] = &layout{typ: t, size: t.Size()}
	}
	return ls.known[t]
}

func (ls *layouts) complete(l *layout) *layout {
	if !l.ready {
		l.ready = true
		ls.add(l, l.typ, 0)
		if l.typ.Kind() == reflect.Struct {
			for field := range l.typ.Fields() {
				l.fields = append(l.fields, field)
			}
		}
	}
	return l
}

func (ls *layouts) add(l *layout, t reflect.Type, offset uintptr) {
	p := part{offset: offset, size: t.Size(), typ: t}
	name, _, _ := strings.Cut(t.PkgPath()+"."+t.Name(), "[")
	switch k := t.Kind(); {
	case p.size == 0:
		return
	case opaqueTypes[name] != "":
		p.kind, p.what = opaque, opaqueTypes[name]
	case name == "sync/atomic.Pointer" && t.Field(0).Type.Kind() == reflect.Array: // [0]*T, which names the type of its unsafe.Pointer
		ls.add(l, t.Field(0).Type.Elem(), offset)
		return
	case k == reflect.Struct:
		for field := range t.Fields() {
			if field.Name != "_" && (field.Tag != derivedTag || !strings.HasPrefix(field.PkgPath, ownPackages)) {
				ls.add(l, field.Type, offset+field.Offset)
			}
		}
		return
	case k == reflect.Array:
		if p.elem = ls.of(t.Elem()); !p.elem.isPlain() {
			p.kind = repeated
		}
	case k == reflect.Pointer:
		p.kind, p.elem = pointer, ls.later(t.Elem())
	case k == reflect.Slice:
		p.kind, p.elem = slice, ls.later(t.Elem())
	case k == reflect.Chan:
		p.kind, p.what = opaque, "a channel"
	case k == reflect.UnsafePointer:
		p.kind, p.what = opaque, "an unsafe.Pointer"
	default:
		p.kind = map[reflect.Kind]kind{reflect.String: text, reflect.Map: mapping, reflect.Interface: boxed, reflect.Func: function}[k]
	}
	if n := len(l.parts) - 1; p.kind == plain && n >= 0 && l.parts[n].kind == plain && l.parts[n].offset+l.parts[n].size == offset {
		l.parts[n].size += p.size
		return
	}
	l.parts = append(l.parts, p)
	l.refers = l.refers || p.kind > text && (p.kind != repeated || p.elem.refers)
}

// elements views count values as a row of what is no array.
func (ls *layouts) elements(l *layout, count int) (*layout, int) {
	for l.typ.Kind() == reflect.Array {
		l, count = ls.later(l.typ.Elem()), count*l.typ.Len()
	}
	return ls.complete(l), count
}

// holds reports whether a row of values has, at an offset, a row of other ones. Neither has size 0.
func (ls *layouts) holds(outer *layout, n int, offset uintptr, inner *layout, count int) bool {
	outer, n = ls.elements(outer, n)
	inner, count = ls.elements(inner, count)
	if size := uintptr(n) * outer.size; offset >= size || uintptr(count) > (size-offset)/inner.size {
		return false
	}
	if offset %= outer.size; offset == 0 && ls.same(outer.typ, inner.typ) {
		return true
	}
	for _, f := range outer.fields {
		if f.Offset <= offset && offset < f.Offset+f.Type.Size() {
			return ls.holds(ls.later(f.Type), 1, offset-f.Offset, inner, count)
		}
	}
	return false
}

// same reports whether a pointer to one type can stand for a pointer to the other, as after a conversion.
func (ls *layouts) same(a, b reflect.Type) bool {
	if a == b || a.Kind() != b.Kind() || a.Size() != b.Size() {
		return a == b
	}
	pair := [2]reflect.Type{a, b}
	alike, known := ls.alike[pair]
	if known {
		return alike
	}
	ls.alike[pair], alike = true, true // for a type that leads to itself
	switch a.Kind() {
	case reflect.Struct:
		alike = a.NumField() == b.NumField()
		for i := 0; alike && i < a.NumField(); i++ {
			alike = ls.same(a.Field(i).Type, b.Field(i).Type)
		}
	case reflect.Array, reflect.Pointer, reflect.Slice:
		alike = ls.same(a.Elem(), b.Elem())
	case reflect.Map, reflect.Interface, reflect.Func, reflect.Chan:
		alike = a.ConvertibleTo(b) && b.ConvertibleTo(a)
	}
	ls.alike[pair] = alike
	return alike
}
