package snapshot

import (
	"bytes"
	"encoding/binary"
	"reflect"
	"slices"
	"unsafe"
)

// A pointer or a slice starts with one of these, or with firstAnchor and an index into anchors.
const (
	isNil = iota
	isEmpty
	inObject
	firstAnchor
	inLibrary = firstAnchor + len(anchors)
)

// tables number what values refer to, in the order that the encoder meets it. That order depends on the values alone.
type tables struct {
	objects   []*object
	types     []reflect.Type
	functions []uintptr // their entries
}

type encoder struct {
	*Snapshot
	tables
	rows objects // besides the old ones
	maps map[unsafe.Pointer]*object
	out  []byte
	// peek is not 0 while map entries are encoded only to be sorted. It is one more than how many pointers to follow.
	peek int
}

func (e *encoder) number(n int) { e.out = binary.AppendUvarint(e.out, uint64(n)) }

func (e *encoder) text(s string) {
	e.number(len(s))
	e.out = append(e.out, s...)
}

// place finds an item in a table, or adds it.
func place[T comparable](table *[]T, item T) int {
	if i := slices.Index(*table, item); i >= 0 {
		return i
	}
	*table = append(*table, item)
	return len(*table) - 1
}

func (e *encoder) refer(o *object) {
	if o.number == 0 {
		e.objects = append(e.objects, o)
		o.number = len(e.objects)
	}
	e.number(o.number)
}

// content encodes an object. The result holds until the next call.
func (e *encoder) content(o *object) []byte {
	switch e.out = e.out[:0]; {
	case o.count == 0:
		e.mapContent(o)
	case o.elem.isPlain():
		return o.bytes()
	default:
		e.row(o.start, o.elem, o.count)
	}
	return e.out
}

func (e *encoder) mapContent(o *object) {
	keys, values := e.layouts.entries(o)
	type entry struct{ index, from, to int }
	order := make([]entry, keys.count)
	peeker := encoder{Snapshot: e.Snapshot, peek: 3}
	for i := range order {
		from := len(peeker.out)
		if peeker.row(keys.at(i), keys.elem, 1); keys.elem.refers {
			peeker.row(values.at(i), values.elem, 1)
		}
		order[i] = entry{i, from, len(peeker.out)}
	}
	slices.SortFunc(order, func(a, b entry) int { return bytes.Compare(peeker.out[a.from:a.to], peeker.out[b.from:b.to]) })
	e.number(len(order))
	for _, next := range order {
		e.row(keys.at(next.index), keys.elem, 1)
		e.row(values.at(next.index), values.elem, 1)
	}
}

func (e *encoder) row(start unsafe.Pointer, l *layout, count int) {
	for i := range uintptr(count) {
		for j := range l.parts {
			e.part(&l.parts[j], unsafe.Add(start, i*l.size+l.parts[j].offset))
		}
	}
}

func (e *encoder) part(p *part, at unsafe.Pointer) {
	switch p.kind {
	case plain:
		e.out = append(e.out, bytesAt(at, p.size)...)
	case text:
		e.text(*(*string)(at))
	case pointer:
		e.address(*(*unsafe.Pointer)(at), p.elem, 1)
	case slice:
		s := (*sliceHeader)(at)
		e.number(s.length)
		e.number(s.capacity)
		e.address(s.data, p.elem, s.capacity)
	case mapping:
		if m := *(*unsafe.Pointer)(at); m == nil || e.peek > 0 {
			e.number(0)
		} else if old := e.oldMaps[m]; old != nil {
			e.refer(old)
		} else {
			e.refer(e.maps[m])
		}
	case boxed:
		t, content := unbox(p.typ, at)
		if t == nil {
			e.number(0)
			return
		}
		if e.peek > 0 {
			e.text(e.names.of(t))
		} else {
			e.number(1 + place(&e.types, t))
		}
		e.row(content, e.layouts.of(t), 1)
	case function:
		if f := *(*unsafe.Pointer)(at); f == nil || e.peek > 0 {
			e.number(0)
		} else {
			e.number(1 + place(&e.tables.functions, entryOf(f)))
		}
	case repeated:
		e.row(at, p.elem, p.typ.Len())
	}
}

func (e *encoder) address(p unsafe.Pointer, elem *layout, count int) {
	switch anchor, theirs := slices.Index(anchors[:], p), e.libraries.at(p); {
	case p == nil:
		e.number(isNil)
	case elem.size == 0 || count == 0 || e.peek == 1:
		e.number(isEmpty)
	case anchor >= 0:
		e.number(firstAnchor + anchor)
	case theirs != nil:
		e.number(inLibrary)
		e.text(theirs.name)
		e.number(int(uintptr(p) - theirs.from()))
	case e.peek > 0:
		const enough = 8
		e.peek--
		e.row(p, e.layouts.complete(elem), min(count, enough))
		e.peek++
	default:
		o := e.old.overlapping(uintptr(p), uintptr(p)+1)
		if o == nil {
			o = e.rows.overlapping(uintptr(p), uintptr(p)+1)
		}
		e.number(inObject)
		e.refer(o)
		e.number(int(uintptr(p) - o.from()))
	}
}
