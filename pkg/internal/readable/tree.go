// Package readable shows a struct, a slice, a map, a pointer or a big number as HTML that
// reads like Go: with field names and quotes, and folded where it is long.
package readable

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"github.com/tandem-notebook/tandem/pkg/internal/brief"
)

const (
	mostNodes    = 2500
	mostText     = 256 << 10 // bytes in all leaves
	mostElements = 1000      // of each slice or map
	mostDepth    = 24
	mostBytes    = 2000 // of each string
)

// node is a value, or a part of one.
type node struct {
	label string // a field's name or a map's key
	style style
	text  string // all of a leaf; the type before the braces of anything else

	braces   bool
	children []node
	count    int  // of the children, with those that are left out
	listed   bool // the children are elements or entries, whose number is worth saying
}

type style int

const (
	plain style = iota
	quoted
	named
	remark
)

// walker makes nodes within the limits.
type walker struct {
	busy func() bool
	text int
	open []reflect.Value // the pointers, maps and slices that lead here
}

// place is how a value was reached.
type place struct {
	depth  int
	budget int  // of nodes
	typed  bool // its type follows from its container's
	hidden bool // through an unexported field
	inner  bool // through an unexported field of a library's
	beyond bool // through a pointer that fmt would not follow
}

// cellPrefix starts the path of a cell's package.
const cellPrefix = "tandem/cell"

// withoutCells takes the cells' packages out of a type's name. It spares every cell the link of package regexp.
func withoutCells(name string) string {
	var out strings.Builder
	for name != "" {
		end := strings.IndexAny(name, "[]*(), ") + 1
		if end == 0 {
			end = len(name)
		}
		word := name[:end]
		if pkg, rest, ok := strings.Cut(word, "."); ok && (pkg == "main" || strings.HasPrefix(pkg, cellPrefix)) {
			word = rest
		}
		out.WriteString(word)
		name = name[end:]
	}
	return out.String()
}

var usualNames = strings.NewReplacer("interface {}", "any", "[]uint8", "[]byte")

func typeName(t reflect.Type) string {
	name := usualNames.Replace(withoutCells(t.String()))
	if before, _, found := strings.Cut(name, "struct {"); found && t.Name() == "" {
		return before + "struct" // its fields are named anyway
	}
	return name
}

func (w *walker) leaf(s style, text string) node {
	w.text += len(text)
	return node{style: s, text: text}
}

// cut shortens a long string at a character's start.
func cut(text string) (start, rest string) {
	if len(text) <= mostBytes {
		return text, ""
	}
	n := mostBytes
	for n > mostBytes-utf8.UTFMax && !utf8.RuneStart(text[n]) {
		n--
	}
	return text[:n], fmt.Sprintf("… (%d more bytes)", len(text)-n)
}

// ownText is what a value's own method makes of it. In an unexported field, where fmt would
// call none, only those are called that can take no lock: of numbers, times and errors' texts.
func ownText(v reflect.Value, at place) (text string, ok bool) {
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return "", false
	}
	if v.CanAddr() && isBig(v.Addr().Type()) {
		v = v.Addr()
	}
	switch v.Interface().(type) {
	case fmt.Formatter, fmt.Stringer, error:
	default:
		return "", false
	}
	named := v.Type()
	if named.Kind() == reflect.Pointer {
		named = named.Elem()
	}
	simple := v.Kind() <= reflect.Complex128 || v.Kind() == reflect.String
	if at.hidden && !simple && !slices.Contains([]string{"time", "math/big", "errors", "fmt", "net/url", "net/netip", "regexp", "io/fs"}, named.PkgPath()) {
		return "", false
	}
	return fmt.Sprint(v.Interface()), true
}

func isBig(t reflect.Type) bool {
	return t.Kind() == reflect.Pointer && t.Elem().PkgPath() == "math/big" && t.Elem().Kind() == reflect.Struct
}

// addressable copies a value if it must, so that its unexported fields can be read.
func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	duplicate := reflect.New(v.Type()).Elem()
	duplicate.Set(v)
	return duplicate
}

// walk also returns the number of nodes that it has made.
func (w *walker) walk(v reflect.Value, at place) (n node, size int) {
	if v.Kind() == reflect.Interface {
		v, at.typed = v.Elem(), false
	}
	if !v.IsValid() {
		return w.leaf(plain, "nil"), 1
	}
	if text, ok := ownText(v, at); ok {
		start, rest := cut(text)
		return w.leaf(plain, start+rest), 1
	}
	switch v.Kind() {
	case reflect.String:
		start, rest := cut(v.String())
		return w.leaf(quoted, strconv.Quote(start)+rest), 1
	case reflect.Struct, reflect.Array:
		return w.composite(addressable(v), at)
	case reflect.Pointer, reflect.Map, reflect.Slice:
		return w.reference(v, at)
	case reflect.Chan, reflect.Func, reflect.UnsafePointer:
		if v.IsNil() {
			return w.leaf(plain, "nil"), 1
		}
		return w.leaf(remark, typeName(v.Type())), 1
	}
	return w.leaf(plain, fmt.Sprint(v.Interface())), 1
}

// reference walks what may be nil, or lead back to itself.
func (w *walker) reference(v reflect.Value, at place) (n node, size int) {
	name, isPointer := typeName(v.Type()), v.Kind() == reflect.Pointer
	switch {
	case v.IsNil() && at.typed:
		return w.leaf(plain, "nil"), 1
	case v.IsNil() && isPointer:
		return w.leaf(plain, "("+name+")(nil)"), 1
	case v.IsNil():
		return w.leaf(plain, name+"(nil)"), 1
	case slices.ContainsFunc(w.open, func(outer reflect.Value) bool {
		return outer.Type() == v.Type() && outer.Pointer() == v.Pointer() && (isPointer || outer.Len() == v.Len())
	}):
		return w.leaf(remark, "↻ "+name+" above"), 1
	case isPointer && (at.inner || at.depth >= mostDepth): // a library may keep a key there, and a notebook is shared
		return w.leaf(remark, name+" …"), 1
	case v.Kind() == reflect.Map && at.beyond && w.busy(): // reading a map while it is written ends the process
		return w.leaf(remark, name+", not read while goroutines run"), 1
	}
	w.open = append(w.open, v)
	defer func() { w.open = w.open[:len(w.open)-1] }()
	if !isPointer {
		return w.composite(v, at)
	}
	at.beyond, at.typed = at.beyond || at.depth > 0, false
	if kind := v.Elem().Kind(); kind == reflect.Pointer || kind == reflect.Interface {
		at.depth++
	}
	n, size = w.walk(v.Elem(), at)
	n.text = "&" + n.text
	return n, size
}

func (w *walker) composite(v reflect.Value, at place) (n node, size int) {
	n = node{braces: true, listed: v.Kind() != reflect.Struct}
	if !at.typed {
		n.text = typeName(v.Type())
	}
	if !n.listed {
		n.count = v.NumField()
	} else if n.count = v.Len(); v.Kind() != reflect.Map && v.Type().Elem() == reflect.TypeFor[byte]() && n.count > 0 {
		if text, ok := bytesText(v.Bytes()); ok {
			return w.leaf(quoted, typeName(v.Type())+text), 1
		}
	}
	shown := min(n.count, mostElements, at.budget)
	if n.listed && !isScalar(v.Type().Elem()) {
		shown = min(shown, max(at.budget/20, 10), 100)
	} else if !n.listed && at.budget > 0 {
		shown = min(n.count, mostElements) // a struct shows all its fields or none
	}
	if at.depth >= mostDepth {
		shown = 0
	}
	var keys, values []reflect.Value
	if v.Kind() == reflect.Map && shown > 0 {
		keys, values = firstEntries(v, shown)
		shown = len(keys)
	}
	for i := 0; i < shown && w.text < mostText; i++ {
		below := at
		below.depth, below.budget, below.typed = at.depth+1, max((at.budget-size)/(shown-i)-1, 0), n.listed
		var part reflect.Value
		var label string
		switch v.Kind() {
		case reflect.Struct:
			field := v.Type().Field(i)
			label, part = field.Name, reflect.NewAt(field.Type, unsafe.Add(v.Addr().UnsafePointer(), field.Offset)).Elem()
			below.typed = (field.Type.Kind() == reflect.Pointer || field.Type.Kind() == reflect.Map || field.Type.Kind() == reflect.Slice) && part.IsNil()
			below.hidden = at.hidden || !field.IsExported()
			below.inner = at.inner || !field.IsExported() && !strings.HasPrefix(field.PkgPath, cellPrefix)
		case reflect.Map:
			forKey := below
			forKey.budget = max(below.budget, 10)
			key, used := w.walk(keys[i], forKey)
			label, part, size = key.line(false), values[i], size+used-1
		default:
			part = v.Index(i)
		}
		child, used := w.walk(part, below)
		child.label = label
		n.children, size = append(n.children, child), size+used
	}
	return n, size + 1
}

func isScalar(t reflect.Type) bool {
	return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String
}

// bytesText gives bytes as text if that is what they are, and many others in hexadecimal.
func bytesText(raw []byte) (text string, ok bool) {
	start, _ := cut(string(raw[:min(len(raw), mostBytes+1)]))
	rest := ""
	if len(start) < len(raw) {
		rest = fmt.Sprintf("… (%d more bytes)", len(raw)-len(start))
	}
	if utf8.ValidString(start) && !strings.ContainsFunc(start, func(r rune) bool { return !unicode.IsPrint(r) && r != '\n' && r != '\t' && r != '\r' }) {
		return "(" + strconv.Quote(start) + rest + ")", true
	}
	const few = 15
	return "(hex " + hex.EncodeToString([]byte(start)) + rest + ")", len(raw) > few
}

// firstEntries has a map's n smallest keys in order, and their values.
func firstEntries(v reflect.Value, n int) (keys, values []reflect.Value) {
	for entry := v.MapRange(); entry.Next(); {
		if key := entry.Key(); len(keys) < n || brief.Compare(key, keys[n-1]) < 0 {
			at, _ := slices.BinarySearchFunc(keys, key, brief.Compare)
			keys, values = slices.Insert(keys, at, key), slices.Insert(values, at, entry.Value())
			keys, values = keys[:min(len(keys), n)], values[:min(len(values), n)]
		}
	}
	return keys, values
}
