package snapshot

import (
	"cmp"
	"reflect"
	"slices"
	"sort"
	"strings"
	"time"
	"unsafe"
)

// object is a row of values in memory, or a map. Pointers and slices that overlap lead into one object.
type object struct {
	start unsafe.Pointer // of a map: the map itself
	elem  *layout        // of a map: its own type's
	count int            // 0 for a map
	owner string         // a variable that leads to it

	name string // of a library's, which lasts from build to build

	number int // from 1; 0 until the encoder meets it
	sum    Sum
	unread bool // a variable whose old value is of no account
}

func (o *object) from() uintptr { return uintptr(o.start) }
func (o *object) to() uintptr   { return o.from() + uintptr(o.count)*o.elem.size }
func (o *object) bytes() []byte { return bytesAt(o.start, o.to()-o.from()) }

// objects are sorted by address, and do not overlap.
type objects []*object

// overlapping returns the first that has some of the addresses, or nil.
func (list objects) overlapping(from, to uintptr) *object {
	if i := sort.Search(len(list), func(i int) bool { return list[i].to() > from }); i < len(list) && list[i].from() < to {
		return list[i]
	}
	return nil
}

// anchors are libraries' own values that are known by their address.
var (
	anchors    = [...]unsafe.Pointer{unsafe.Pointer(time.Local), unsafe.Pointer(time.UTC)}
	anchorType = reflect.TypeFor[time.Location]()
)

// rowEnd identifies the slices of one array that have not had their capacity cut.
type rowEnd struct {
	elem *layout
	end  uintptr
}

// walker finds all the memory that variables lead to.
type walker struct {
	*Snapshot
	// after is set once the cell has run. What is new must then be fit to store, and not only to compare.
	after bool
	// lenient passes over what can be neither hashed nor stored.
	lenient bool
	// waiting are the unread variables, which are walked only if something points into them.
	waiting []*object

	rows    []*object
	maps    map[unsafe.Pointer]*object
	reached map[rowEnd]uintptr // the lowest start so far
	queue   []object
	owner   string
	fault   *Error
}

func (s *Snapshot) newWalker() *walker {
	return &walker{Snapshot: s, maps: map[unsafe.Pointer]*object{}, reached: map[rowEnd]uintptr{}}
}

func (w *walker) refuse(what string) {
	if w.fault == nil && !w.lenient {
		w.fault = &Error{w.owner, what}
	}
}

// walk takes in an object and all that it leads to. It uses a queue, since a linked list can be deeper than a stack.
func (w *walker) walk(o *object) {
	if w.owner = o.owner; o.count == 0 {
		w.addMap(o.elem.typ, o.start)
	} else {
		w.addRow(o.start, o.elem, o.count)
	}
	for len(w.queue) > 0 && w.fault == nil {
		next := w.queue[len(w.queue)-1]
		if w.queue = w.queue[:len(w.queue)-1]; next.count > 0 {
			w.scan(next.start, next.elem, next.count)
			continue
		}
		keys, values := w.layouts.entries(&next)
		w.scan(keys.start, keys.elem, keys.count)
		w.scan(values.start, values.elem, values.count)
	}
}

func (w *walker) addRow(start unsafe.Pointer, elem *layout, count int) {
	if start == nil || elem.size == 0 || count == 0 || slices.Contains(anchors[:], start) {
		return
	}
	row := object{start: start, owner: w.owner}
	row.elem, row.count = w.layouts.elements(elem, count)
	if theirs := w.libraries.rows.overlapping(row.from(), row.to()); theirs != nil {
		if row.from() < theirs.from() || row.to() > theirs.to() {
			w.refuse("memory that it shares with " + theirs.owner)
		}
		w.met.Types = append(w.met.Types, theirs.owner)
		return
	}
	end := rowEnd{row.elem, row.to()}
	lowest := cmp.Or(w.reached[end], end.end)
	if lowest <= row.from() {
		return
	}
	w.reached[end], w.rows = row.from(), append(w.rows, &row)
	if row.elem.refers {
		w.queue = append(w.queue, object{start: start, elem: row.elem, count: int((lowest - row.from()) / row.elem.size)})
	}
	if i := slices.IndexFunc(w.waiting, func(v *object) bool { return v.from() < row.to() && row.from() < v.to() }); i >= 0 {
		v := w.waiting[i]
		w.waiting = slices.Delete(w.waiting, i, i+1)
		w.meet(v.elem.typ)
		w.addRow(v.start, v.elem, v.count)
	}
}

func (w *walker) addMap(t reflect.Type, m unsafe.Pointer) {
	if theirs := w.libraries.maps[m]; theirs != nil {
		w.refuse("a map of " + theirs.owner)
	} else if m != nil && w.maps[m] == nil {
		w.maps[m] = &object{start: m, elem: w.layouts.of(t), owner: w.owner}
		if w.layouts.of(t.Key()).refers || w.layouts.of(t.Elem()).refers {
			w.queue = append(w.queue, *w.maps[m])
		}
	}
}

func (w *walker) scan(start unsafe.Pointer, l *layout, count int) {
	for i := 0; l.refers && i < count; i++ {
		for j := range l.parts {
			w.scanPart(&l.parts[j], unsafe.Add(start, uintptr(i)*l.size+l.parts[j].offset))
		}
	}
}

var errorType = reflect.TypeFor[error]()

func (w *walker) scanPart(p *part, at unsafe.Pointer) {
	switch p.kind {
	case pointer:
		target := *(*unsafe.Pointer)(at)
		if target != nil && p.elem.size > 0 && !slices.Contains(anchors[:], target) && w.libraries.at(target) == nil {
			w.checkIdentity(p, target)
		}
		w.addRow(target, p.elem, 1)
	case slice:
		w.addRow((*sliceHeader)(at).data, p.elem, (*sliceHeader)(at).capacity)
	case mapping:
		w.addMap(p.typ, *(*unsafe.Pointer)(at))
	case boxed:
		if t, content := unbox(p.typ, at); t != nil {
			w.meet(t)
			w.scan(content, w.layouts.of(t), 1)
		}
	case function:
		if f := *(*unsafe.Pointer)(at); f != nil && !w.functions[entryOf(f)] {
			if entry := entryOf(f); !w.after {
				w.functions[entry], w.met.Funcs = true, append(w.met.Funcs, Held{codeAt(entry), w.owner})
			} else if !isGlobal(f) || w.funcNamed(w.nameFunc(codeAt(entry))) != entry { // one that captures something is on the heap
				w.refuse("a closure")
			}
		}
	case repeated:
		w.scan(at, p.elem, p.typ.Len())
	case opaque:
		if !valueAt(p.typ, at).IsZero() {
			w.refuse(p.what)
		}
	}
}

// checkIdentity refuses a pointer that some package may compare with one of its own, to which neither a copy nor a namesake is equal.
func (w *walker) checkIdentity(p *part, target unsafe.Pointer) {
	switch parts := w.layouts.complete(p.elem).parts; {
	case !w.after:
		if p.typ.Implements(errorType) && isGlobal(target) {
			w.refuse("a package's error")
		}
	case w.old.overlapping(uintptr(target), uintptr(target)+1) != nil:
	case p.typ.Implements(errorType):
		w.refuse("an error")
	case isGlobal(target) && (len(parts) != 1 || parts[0].what == ""):
		w.refuse("a pointer to a package's variable")
	}
}

// unbox copies what an interface holds. The type is nil if that is nothing.
func unbox(iface reflect.Type, at unsafe.Pointer) (reflect.Type, unsafe.Pointer) {
	v := valueAt(iface, at).Elem()
	if !v.IsValid() {
		return nil, nil
	}
	content := reflect.New(v.Type())
	content.Elem().Set(v)
	return v.Type(), content.UnsafePointer()
}

func (o *object) asMap() reflect.Value {
	m := o.start
	return valueAt(o.elem.typ, unsafe.Pointer(&m))
}

// slice views a row, even one with no elements.
func (o *object) slice() reflect.Value { return reflect.SliceAt(o.elem.typ, o.start, o.count) }

func (o *object) at(i int) unsafe.Pointer { return unsafe.Add(o.start, uintptr(i)*o.elem.size) }

func newRow(elem *layout, count int) *object {
	if count == 1 {
		return &object{start: reflect.New(elem.typ).UnsafePointer(), elem: elem, count: 1}
	}
	return &object{start: reflect.MakeSlice(reflect.SliceOf(elem.typ), count, count).UnsafePointer(), elem: elem, count: count}
}

// entries copies a map into two rows, in no order.
func (ls *layouts) entries(o *object) (keys, values *object) {
	m := o.asMap()
	keys, values = newRow(ls.of(m.Type().Key()), m.Len()), newRow(ls.of(m.Type().Elem()), m.Len())
	k, v := keys.slice(), values.slice()
	for i, entry := 0, m.MapRange(); entry.Next(); i++ {
		k.Index(i).SetIterKey(entry)
		v.Index(i).SetIterValue(entry)
	}
	return keys, values
}

// merged joins the rows that overlap, and leaves out those within the old objects.
func (w *walker) merged() (list objects) {
	slices.SortFunc(w.rows, func(a, b *object) int {
		if order := cmp.Or(cmp.Compare(a.from(), b.from()), cmp.Compare(b.to(), a.to())); order != 0 {
			return order
		}
		return strings.Compare(w.names.of(a.elem.typ), w.names.of(b.elem.typ))
	})
	for _, row := range w.rows {
		w.owner = row.owner
		if old := w.old.overlapping(row.from(), row.to()); old != nil {
			if row.from() < old.from() || row.to() > old.to() {
				w.refuse("more of an array than the cell was seen to read")
			}
			continue
		}
		if len(list) == 0 || list[len(list)-1].to() <= row.from() {
			list = append(list, row)
			continue
		}
		last := list[len(list)-1]
		switch offset := row.from() - last.from(); {
		case w.layouts.holds(last.elem, last.count, offset, row.elem, row.count):
		case w.layouts.same(last.elem.typ, row.elem.typ) && offset%last.elem.size == 0:
			last.count = int(offset/last.elem.size) + row.count
		case offset == 0 && w.layouts.holds(row.elem, row.count, 0, last.elem, last.count):
			list[len(list)-1] = row
		default:
			w.refuse("memory that is used as two types")
		}
	}
	return list
}
