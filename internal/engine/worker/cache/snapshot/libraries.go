package snapshot

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"unsafe"
)

// Variable is one of a library's.
type Variable struct {
	Name    string // as "path.Name"
	Pointer any
}

// Libraries is the memory that libraries' variables led to before the first cell. A pointer into it is hashed and stored
// by name, so it comes back as the same pointer, and two errors with one text differ. That holds only while the memory is unchanged.
type Libraries struct {
	layouts *layouts
	rows    objects
	maps    map[unsafe.Pointer]*object
	named   map[string]*object
	copies  []original
}

// original is a shallow copy of an object. It keeps alive what that pointed to, so that no address can be used again.
type original struct {
	of           *object
	keys, values *object // a row has only values
}

// Watch takes in the variables. Memory that several lead to belongs to the first.
func Watch(variables []Variable) *Libraries {
	l := &Libraries{layouts: newLayouts(), named: map[string]*object{}}
	s := New(l, func(name string) (string, bool) { return name, false })
	s.reader.lenient = true
	for _, v := range variables {
		s.reader.walk(s.add(v.Name, v.Pointer))
	}
	s.old, s.oldMaps = s.reader.merged(), s.reader.maps
	for _, v := range s.variables {
		e := &encoder{Snapshot: s}
		e.address(v.start, v.elem, 1)
		for i := 0; i < len(e.objects); i++ { //nolint:intrange // the list grows
			e.content(e.objects[i])
		}
		for _, o := range e.objects {
			if o.name == "" {
				o.name, o.owner = fmt.Sprint(v.owner, " ", o.number), v.owner
				l.named[o.name], l.copies = o, append(l.copies, l.copyOf(o))
			}
			o.number = 0
		}
	}
	l.rows, l.maps = s.old, s.oldMaps
	return l
}

func (l *Libraries) copyOf(o *object) original {
	if o.count == 0 {
		keys, values := l.layouts.entries(o)
		return original{o, keys, values}
	}
	values := newRow(o.elem, o.count)
	reflect.Copy(values.slice(), o.slice())
	return original{of: o, values: values}
}

// Changed lists the variables that lead to something other than they did. No other goroutine may use them meanwhile.
func (l *Libraries) Changed() (names []string) {
	for _, c := range l.copies {
		if !c.holds() {
			names = append(names, c.of.owner)
		}
	}
	return slices.Compact(names)
}

func (c original) holds() bool {
	if c.keys == nil {
		return bytes.Equal(c.of.bytes(), c.values.bytes())
	}
	m, keys, now := c.of.asMap(), c.keys.slice(), newRow(c.values.elem, c.values.count)
	for i := range keys.Len() {
		value := m.MapIndex(keys.Index(i))
		if !value.IsValid() {
			return false
		}
		now.slice().Index(i).Set(value)
	}
	return m.Len() == keys.Len() && bytes.Equal(now.bytes(), c.values.bytes())
}

// at returns the row that has an address, or nil.
func (l *Libraries) at(p unsafe.Pointer) *object { return l.rows.overlapping(uintptr(p), uintptr(p)+1) }
