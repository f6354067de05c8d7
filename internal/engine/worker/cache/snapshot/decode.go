package snapshot

import (
	"encoding/binary"
	"errors"
	"math"
	"reflect"
	"slices"
	"unsafe"
)

var errDamaged = errors.New("the stored values do not fit the variables")

// Limits on what a few bytes may ask for.
const (
	maxGrowth  = 64 // bytes of memory for each that is stored
	maxNesting = 10_000
)

// nowhere is what an empty slice points to.
var nowhere uint64

// decoder changes no old object. It leaves that to its steps, so that damage found late costs nothing.
type decoder struct {
	*Snapshot
	tables
	in    []byte
	spare uintptr // bytes that may yet be allocated
	depth int
	steps []func()
	err   error
}

func (d *decoder) require(ok bool) bool {
	if !ok && d.err == nil {
		d.err = errDamaged
	}
	return d.err == nil
}

// number reads one that is at most the limit. After a fault it gives 0.
func (d *decoder) number(limit int) int {
	n, size := binary.Uvarint(d.in)
	if !d.require(size > 0 && limit >= 0 && n <= uint64(limit)) {
		return 0
	}
	d.in = d.in[size:]
	return int(n)
}

func (d *decoder) bytes(n int) (taken []byte) {
	if d.require(n <= len(d.in)) {
		taken, d.in = d.in[:n], d.in[n:]
	}
	return taken
}

func (d *decoder) text() string { return string(d.bytes(d.number(len(d.in)))) }

func (d *decoder) allocate(elem *layout, count int) *object {
	if !d.require(uintptr(count) <= d.spare/max(elem.size, 1)) {
		return nil
	}
	d.spare -= uintptr(count) * elem.size
	return newRow(elem, count)
}

// decode reads the new types, functions and objects, and then the content of each that is new or changed.
func (s *Snapshot) decode(data []byte) (steps []func(), err error) {
	d := &decoder{Snapshot: s, tables: s.before.clone(), in: data, spare: maxGrowth*uintptr(len(data)) + 4096}
	for n := d.number(len(d.in)); n > 0 && d.err == nil; n-- {
		name := d.text()
		t := s.typeNamed(name)
		if t == nil {
			return nil, &Error{What: "a value of type " + name + ", which cannot be found by that name"}
		}
		d.types = append(d.types, t)
	}
	for n := d.number(len(d.in)); n > 0 && d.err == nil; n-- {
		entry := s.funcNamed(d.text())
		d.require(entry != 0)
		d.tables.functions = append(d.tables.functions, entry)
	}
	for n := d.number(len(d.in)); n > 0 && d.err == nil; n-- {
		d.addObject()
	}
	filled := make([]bool, len(d.objects)+1)
	for len(d.in) > 0 {
		n := d.number(len(d.objects))
		if !d.require(n > 0 && !filled[n]) {
			break
		}
		filled[n] = true
		d.fill(d.objects[n-1], n <= len(s.before.objects))
	}
	d.require(!slices.Contains(filled[1+len(s.before.objects):], false))
	return d.steps, d.err
}

func (d *decoder) addObject() {
	index, count := d.number(len(d.types)-1), d.number(math.MaxInt)
	if d.err != nil {
		return
	}
	if elem := d.layouts.of(d.types[index]); count > 0 && d.require(elem.size > 0) {
		d.objects = append(d.objects, d.allocate(elem, count))
	} else if d.require(elem.typ.Kind() == reflect.Map) {
		d.objects = append(d.objects, &object{start: reflect.MakeMap(elem.typ).UnsafePointer(), elem: elem})
	}
}

func (d *decoder) fill(o *object, isOld bool) {
	switch {
	case o.count == 0:
		d.fillMap(o.asMap())
	case o.elem.isPlain():
		content := d.bytes(int(o.to() - o.from()))
		d.steps = append(d.steps, func() { copy(o.bytes(), content) })
	case isOld:
		next := newRow(o.elem, o.count)
		d.row(next.start, o.elem, o.count)
		d.steps = append(d.steps, func() { reflect.Copy(o.slice(), next.slice()) })
	default:
		d.row(o.start, o.elem, o.count)
	}
}

func (d *decoder) fillMap(m reflect.Value) {
	n := d.number(len(d.in) + 1)
	keys, values := d.allocate(d.layouts.of(m.Type().Key()), n), d.allocate(d.layouts.of(m.Type().Elem()), n)
	for i := 0; i < n && d.err == nil; i++ {
		d.row(keys.at(i), keys.elem, 1)
		d.row(values.at(i), values.elem, 1)
		d.require(!keys.elem.refers || valueAt(keys.elem.typ, keys.at(i)).Comparable())
	}
	d.steps = append(d.steps, func() {
		m.Clear()
		k, v := keys.slice(), values.slice()
		for i := range n {
			m.SetMapIndex(k.Index(i), v.Index(i))
		}
	})
}

func (d *decoder) row(start unsafe.Pointer, l *layout, count int) {
	for i := 0; i < count && d.err == nil; i++ {
		for j := range l.parts {
			d.part(&l.parts[j], unsafe.Add(start, uintptr(i)*l.size+l.parts[j].offset))
		}
	}
}

func (d *decoder) part(p *part, at unsafe.Pointer) {
	switch p.kind {
	case plain:
		copy(bytesAt(at, p.size), d.bytes(int(p.size)))
	case text:
		*(*string)(at) = d.text()
	case pointer:
		*(*unsafe.Pointer)(at) = d.address(p.elem, 1)
	case slice:
		length, capacity := d.number(math.MaxInt), d.number(math.MaxInt)
		if data := d.address(p.elem, capacity); d.require(length <= capacity && (data != nil || capacity == 0)) {
			*(*sliceHeader)(at) = sliceHeader{data, length, capacity}
		}
	case mapping:
		if n := d.number(len(d.objects)); n > 0 && d.require(d.objects[n-1].count == 0 && d.layouts.same(d.objects[n-1].elem.typ, p.typ)) {
			*(*unsafe.Pointer)(at) = d.objects[n-1].start
		}
	case boxed:
		if n := d.number(len(d.types)); n > 0 {
			d.box(valueAt(p.typ, at), d.types[n-1])
		}
	case function:
		if n := d.number(len(d.tables.functions)); n > 0 {
			*(*unsafe.Pointer)(at) = funcValue(d.tables.functions[n-1])
		}
	case repeated:
		d.row(at, p.elem, p.typ.Len())
	}
}

func (d *decoder) box(iface reflect.Value, t reflect.Type) {
	d.require(t.Kind() != reflect.Interface && t.Implements(iface.Type()) && d.depth < maxNesting)
	if content := d.allocate(d.layouts.of(t), 1); content != nil {
		d.depth++
		d.row(content.start, content.elem, 1)
		d.depth--
		iface.Set(valueAt(t, content.start))
	}
}

// address gives only one at which there are count values of the type.
func (d *decoder) address(elem *layout, count int) unsafe.Pointer {
	switch how := d.number(inLibrary); {
	case how == isNil:
	case how == isEmpty && d.require(elem.size == 0 || count == 0):
		return unsafe.Pointer(&nowhere)
	case how == inLibrary:
		return d.within(d.libraries.named[d.text()], elem, count)
	case how >= firstAnchor && d.require(d.layouts.same(elem.typ, anchorType) && count == 1):
		return anchors[how-firstAnchor]
	case how == inObject:
		if n := d.number(len(d.objects)); d.require(n > 0) {
			return d.within(d.objects[n-1], elem, count)
		}
	}
	return nil
}

// within reads an offset into a row.
func (d *decoder) within(o *object, elem *layout, count int) unsafe.Pointer {
	offset := uintptr(d.number(math.MaxInt))
	if !d.require(o != nil && elem.size > 0 && count > 0 && o.count > 0) ||
		!d.require(uintptr(count) <= (o.to()-o.from())/elem.size && d.layouts.holds(o.elem, o.count, offset, elem, count)) {
		return nil
	}
	return unsafe.Add(o.start, offset)
}
