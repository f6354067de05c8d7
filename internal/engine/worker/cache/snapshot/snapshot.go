// Package snapshot hashes the values that a cell reads, encodes what the cell then
// changes, and makes those changes again in another process.
//
// It sees memory as objects: rows of values, and maps. A pointer or a slice is an
// object's number and an offset, so aliasing is part of both the hash and the encoding.
// Equal hashes mean equal numbers, and so an old object can be changed where it is.
// That serves the variables that the cell never names, but which share its memory.
package snapshot

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// Sum is a SHA-256 hash.
type Sum = [sha256.Size]byte

// Error says what can be neither hashed nor stored.
type Error struct {
	Variable string // that leads to it, if that is known
	What     string
}

func (e *Error) Error() string { return cmp.Or(e.Variable, "a variable") + " holds " + e.What }

// Met is the code that values can run.
type Met struct {
	Types []string // and libraries' variables, each as "path.Name"
	Funcs []Held
}

// Held is a function in a variable.
type Held struct {
	Func
	Variable string
}

// Snapshot is the variables before a cell. Call Overwrite and Read, then Sum, and then Changes or Restore.
// No other goroutine may use the values meanwhile.
type Snapshot struct {
	libraries *Libraries
	layouts   *layouts
	names     *names
	reader    *walker

	variables []*object
	metTypes  map[reflect.Type]bool
	functions map[uintptr]bool // that were read, by their entries
	met       Met

	old     objects
	oldMaps map[unsafe.Pointer]*object
	before  tables
	left    []uintptr // the functions that the last encoding adds

	nearTypes, allTypes map[string]reflect.Type
	nameFunc            func(Func) string
	allFuncs            map[string]uintptr
}

// New returns a snapshot of nothing. Given a type as "path.Name", rename returns
// a name that lasts from build to build, and whether a cell declared the type.
func New(libraries *Libraries, rename func(name string) (lasting string, isUsers bool)) *Snapshot {
	s := &Snapshot{
		libraries: libraries, layouts: libraries.layouts, names: &names{rename, map[reflect.Type]string{}},
		metTypes: map[reflect.Type]bool{}, functions: map[uintptr]bool{},
	}
	s.reader = s.newWalker()
	return s
}

func (s *Snapshot) add(name string, pointer any) *object {
	v := reflect.ValueOf(pointer)
	o := &object{start: v.UnsafePointer(), elem: s.layouts.of(v.Type().Elem()), count: 1, owner: name}
	s.variables = append(s.variables, o)
	return o
}

// Overwrite adds a variable that the cell sets before it looks at it. It must come before any Read.
func (s *Snapshot) Overwrite(name string, pointer any) {
	if v := s.add(name, pointer); v.elem.size > 0 {
		s.reader.waiting = append(s.reader.waiting, v)
	}
}

// Read adds a variable that the cell may read or change, and returns the code in it that was not met before.
func (s *Snapshot) Read(name string, pointer any) (Met, error) {
	v := s.add(name, pointer)
	s.met = Met{}
	s.meet(v.elem.typ)
	if s.reader.walk(v); s.reader.fault != nil {
		return Met{}, s.reader.fault
	}
	return s.met, nil
}

func (s *Snapshot) meet(t reflect.Type) {
	s.names.visit(t, s.metTypes, func(t reflect.Type) {
		if t.PkgPath() != "" {
			for _, match := range qualified.FindAllStringSubmatch(t.PkgPath()+"."+t.Name(), -1) {
				s.met.Types = append(s.met.Types, strings.ReplaceAll(match[1], "%2e", ".")) // as the compiler writes a type argument's path
			}
		}
	})
}

func (t tables) clone() tables {
	return tables{slices.Clone(t.objects), slices.Clone(t.types), slices.Clone(t.functions)}
}

// Sum hashes what has been read. The caller must have made sure that each function met is no more than its code.
// To such functions nameFunc gives names that last from build to build, and to others "".
func (s *Snapshot) Sum(nameFunc func(Func) string) (Sum, error) {
	s.nameFunc = nameFunc
	rows := s.reader.merged()
	if s.reader.fault != nil {
		return Sum{}, s.reader.fault
	}
	for _, v := range s.reader.waiting {
		v.unread = true
	}
	s.old, s.oldMaps = slices.Concat(rows, s.reader.waiting), s.reader.maps
	slices.SortFunc(s.old, func(a, b *object) int { return cmp.Compare(a.from(), b.from()) })
	s.reader = nil

	e, hash := &encoder{Snapshot: s}, sha256.New()
	e.number(len(s.variables))
	for _, v := range s.variables {
		e.number(place(&e.types, v.elem.typ))
		e.address(v.start, v.elem, 1)
	}
	hash.Write(e.out)
	for i := 0; i < len(e.objects); i++ { //nolint:intrange // the list grows
		o := e.objects[i]
		if !o.unread {
			o.sum = sha256.Sum256(e.content(o))
		}
		e.out = append(e.out[:0], o.sum[:]...)
		e.shape(o)
		hash.Write(e.out)
	}
	for _, t := range e.types {
		fmt.Fprintf(hash, "%q", s.names.describe(t))
	}
	for _, f := range e.tables.functions {
		fmt.Fprintf(hash, "%q", nameFunc(codeAt(f)))
	}
	s.before = e.tables
	return Sum(hash.Sum(nil)), nil
}

func (e *encoder) shape(o *object) {
	e.number(place(&e.types, o.elem.typ))
	e.number(o.count)
}

// Changes encodes what is different since Sum, in at most limit bytes. Of the overwritten variables
// that are named as spare, it leaves out those that it cannot store, and returns their names.
func (s *Snapshot) Changes(spare []string, limit int) (data []byte, omitted []string, err error) {
	for {
		if data, err = s.encode(omitted, limit); err == nil {
			if _, err = s.decode(data); err == nil {
				return data, omitted, nil
			}
		}
		if fault, ok := errors.AsType[*Error](err); ok && slices.Contains(spare, fault.Variable) && !slices.Contains(omitted, fault.Variable) {
			omitted = append(omitted, fault.Variable)
		} else if len(omitted) < len(spare) {
			omitted = spare
		} else {
			return nil, nil, err
		}
	}
}

func (s *Snapshot) encode(omitted []string, limit int) ([]byte, error) {
	w := s.newWalker()
	isOmitted := func(o *object) bool { return o.unread && slices.Contains(omitted, o.owner) }
	for _, o := range s.before.objects {
		if isOmitted(o) {
			w.waiting = append(w.waiting, o)
		}
	}
	w.after = true
	for _, o := range s.before.objects {
		if !isOmitted(o) {
			w.walk(o)
		}
	}
	e := &encoder{Snapshot: s, tables: s.before.clone(), rows: w.merged(), maps: w.maps}
	if w.fault != nil {
		return nil, w.fault
	}
	var body []byte
	for i := 0; i < len(e.objects); i++ { //nolint:intrange // the list grows
		o := e.objects[i]
		if o.unread && slices.Contains(w.waiting, o) {
			continue
		}
		content := e.content(o)
		if i < len(s.before.objects) && !o.unread && sha256.Sum256(content) == o.sum {
			continue
		}
		if len(body)+len(content) > limit {
			return nil, &Error{o.owner, fmt.Sprintf("too much: a cell may store %d MiB", limit>>20)}
		}
		body = append(binary.AppendUvarint(body, uint64(o.number)), content...)
	}
	s.left = e.tables.functions[len(s.before.functions):]
	return append(e.head(), body...), nil
}

// Left lists the functions that are in the last Changes, and were not read before.
func (s *Snapshot) Left() (functions []Func) {
	for _, entry := range s.left {
		functions = append(functions, codeAt(entry))
	}
	return functions
}

// head lists the new types, functions and objects.
func (e *encoder) head() []byte {
	e.out = nil
	fresh := e.objects[len(e.before.objects):]
	e.number(len(fresh))
	for _, o := range fresh {
		e.shape(o)
	}
	shapes := e.out
	e.out = nil
	e.number(len(e.types) - len(e.before.types))
	for _, t := range e.types[len(e.before.types):] {
		name := e.names.of(t)
		if e.typeNamed(name) != t {
			name = "`" + t.String() + "`" // no type has this name, so the decoder refuses it
		}
		e.text(name)
	}
	functions := e.tables.functions[len(e.before.functions):]
	e.number(len(functions))
	for _, entry := range functions {
		e.text(e.nameFunc(codeAt(entry)))
	}
	return append(e.out, shapes...)
}

// funcNamed gives 0 unless one function alone has the name.
func (s *Snapshot) funcNamed(name string) uintptr {
	if s.allFuncs == nil && name != "" {
		s.allFuncs = map[string]uintptr{"": 0}
		for _, entry := range linkedFuncs() {
			name := s.nameFunc(codeAt(entry))
			if _, taken := s.allFuncs[name]; taken {
				entry = 0
			}
			s.allFuncs[name] = entry
		}
	}
	return s.allFuncs[name]
}

// typeNamed looks first among the types that the variables are made of, which is quicker and has fewer namesakes.
func (s *Snapshot) typeNamed(name string) reflect.Type {
	if s.nearTypes == nil {
		s.nearTypes = s.names.index(s.before.types)
	}
	if t, ok := s.nearTypes[name]; ok {
		return t
	}
	if s.allTypes == nil {
		s.allTypes = s.names.index(linkedTypes())
	}
	return s.allTypes[name]
}

// Restore makes the changes that were encoded after an equal Sum. If it fails, it has changed nothing.
func (s *Snapshot) Restore(data []byte) error {
	steps, err := s.decode(data)
	if err != nil {
		return err
	}
	for _, step := range steps {
		step()
	}
	return nil
}
