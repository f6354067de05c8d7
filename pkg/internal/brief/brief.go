// Package brief prints any value as fmt.Sprint does, but within bounds: a value may be huge, or hold itself.
package brief

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"
)

// A value within the first three limits keeps its text. Of a larger one, the start of each part is shown.
const (
	mostBytes = 256 << 10
	mostParts = 50_000
	mostDepth = 1000

	shownParts    = 2000
	shownElements = 100 // of each slice or map
	shownDepth    = 12
	shownBytes    = 2000 // of each string inside
)

// Text is fmt.Sprint(value), with … in place of what is too much.
func Text(value any) string {
	v, isValue := value.(reflect.Value)
	if !isValue {
		v = reflect.ValueOf(value)
	}
	if budget := (size{mostParts, mostBytes}); v.Kind() == reflect.String || budget.fits(v, 0) {
		return cut(fmt.Sprint(value), mostBytes)
	}
	p := printer{parts: shownParts}
	p.print(v, 0)
	return cut(p.String(), mostBytes)
}

func cut(text string, most int) string {
	if len(text) <= most {
		return text
	}
	for back := 0; back < utf8.UTFMax-1 && !utf8.RuneStart(text[most]); back++ {
		most--
	}
	return fmt.Sprintf("%s… (%d more bytes)", text[:most], len(text)-most)
}

// inner is what fmt would look into, or the zero Value where it would print v at once.
func inner(v reflect.Value, depth int) reflect.Value {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if v.IsValid() && v.CanInterface() {
		switch held := v.Interface().(type) {
		case reflect.Value:
			return inner(held, depth)
		case fmt.Formatter, error, fmt.Stringer:
			return reflect.Value{}
		}
	}
	if v.Kind() == reflect.Pointer && depth == 0 && hasParts(v.Elem()) {
		return v
	}
	if hasParts(v) || v.Kind() == reflect.String {
		return v
	}
	return reflect.Value{}
}

func hasParts(v reflect.Value) bool {
	return v.Kind() == reflect.Array || v.Kind() == reflect.Slice || v.Kind() == reflect.Struct || v.Kind() == reflect.Map
}

// size is what is left of the limits.
type size struct{ parts, bytes int }

// fits goes where fmt would, but calls no method. A cycle is too deep.
func (left *size) fits(v reflect.Value, depth int) bool {
	left.parts--
	switch v = inner(v, depth); v.Kind() {
	case reflect.String:
		left.bytes -= v.Len()
	case reflect.Pointer:
		return left.fits(v.Elem(), depth+1)
	case reflect.Array, reflect.Slice, reflect.Struct, reflect.Map:
		if depth > mostDepth {
			return false
		}
		for key, part := range parts(v) {
			if key.IsValid() && !left.fits(key, depth+1) || !left.fits(part, depth+1) {
				return false
			}
		}
	}
	return left.parts >= 0 && left.bytes >= 0
}

// parts yields the elements or the fields, with keys if it is a map.
func parts(v reflect.Value) func(yield func(key, part reflect.Value) bool) {
	return func(yield func(key, part reflect.Value) bool) {
		if v.Kind() == reflect.Map {
			for entry := v.MapRange(); entry.Next(); {
				if !yield(entry.Key(), entry.Value()) {
					break
				}
			}
			return
		}
		count, part := reflect.Value.Len, reflect.Value.Index
		if v.Kind() == reflect.Struct {
			count, part = reflect.Value.NumField, reflect.Value.Field
		}
		for i := range count(v) {
			if !yield(reflect.Value{}, part(v, i)) {
				return
			}
		}
	}
}

type printer struct {
	strings.Builder
	parts int
	open  []reflect.Value // the maps and slices that are being printed
}

func (p *printer) print(value reflect.Value, depth int) {
	p.parts--
	switch v := inner(value, depth); v.Kind() {
	case reflect.Pointer:
		p.WriteString("&")
		p.print(v.Elem(), depth+1)
	case reflect.Struct:
		p.list(v, "{", "}", v.NumField(), parts(v), depth)
	case reflect.Array, reflect.Slice:
		p.list(v, "[", "]", v.Len(), parts(v), depth)
	case reflect.Map:
		p.list(v, "map[", "]", v.Len(), firstEntries(v), depth)
	default:
		p.WriteString(cut(leaf(value), shownBytes))
	}
}

// leaf prints what has no parts, or prints itself.
func leaf(v reflect.Value) string {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	if !v.IsValid() {
		return "<nil>"
	}
	if v.Kind() == reflect.Pointer && !v.IsNil() && inner(v, 0).IsValid() {
		return fmt.Sprintf("%#x", v.Pointer()) // fmt follows a pointer only at the top
	}
	return fmt.Sprint(v)
}

func (p *printer) list(v reflect.Value, opening, closing string, count int, all func(func(key, part reflect.Value) bool), depth int) {
	p.WriteString(opening)
	defer p.WriteString(closing)
	if v.Kind() == reflect.Map || v.Kind() == reflect.Slice {
		if slices.ContainsFunc(p.open, func(outer reflect.Value) bool {
			return outer.Type() == v.Type() && outer.Pointer() == v.Pointer() && outer.Len() == v.Len()
		}) {
			p.WriteString("… (itself)")
			return
		}
		p.open = append(p.open, v)
		defer func() { p.open = p.open[:len(p.open)-1] }()
	}
	shown := 0
	for key, part := range all {
		if shown > 0 {
			p.WriteString(" ")
		}
		if shown == shownElements || p.parts <= 0 || depth >= shownDepth {
			fmt.Fprintf(p, "… (%d more)", count-shown)
			return
		}
		if shown++; key.IsValid() {
			p.print(key, depth+1)
			p.WriteString(":")
		}
		p.print(part, depth+1)
	}
}

// firstEntries yields a map's smallest keys in order, and one more than are shown.
func firstEntries(v reflect.Value) func(yield func(key, part reflect.Value) bool) {
	return func(yield func(key, part reflect.Value) bool) {
		var first [][2]reflect.Value
		for key, part := range parts(v) {
			if len(first) <= shownElements || Compare(key, first[shownElements][0]) < 0 {
				at, _ := slices.BinarySearchFunc(first, key, func(entry [2]reflect.Value, key reflect.Value) int { return Compare(entry[0], key) })
				first = slices.Insert(first, at, [2]reflect.Value{key, part})
				first = first[:min(len(first), shownElements+1)]
			}
		}
		for _, entry := range first {
			if !yield(entry[0], entry[1]) {
				return
			}
		}
	}
}

// Compare orders keys, so that a large map shows the same entries each time.
func Compare(a, b reflect.Value) int {
	switch {
	case a.Kind() != b.Kind() || !a.IsValid():
		return cmp.Compare(a.Kind(), b.Kind())
	case a.Type() != b.Type():
		return cmp.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.Kind() == reflect.Interface:
		return Compare(a.Elem(), b.Elem())
	case a.Kind() == reflect.Struct || a.Kind() == reflect.Array:
		i, part := 0, reflect.Value.Index
		if a.Kind() == reflect.Struct {
			part = reflect.Value.Field
		}
		for _, first := range parts(a) {
			if order := Compare(first, part(b, i)); order != 0 {
				return order
			}
			i++
		}
		return 0
	case a.Kind() == reflect.String:
		return cmp.Compare(a.String(), b.String())
	}
	return cmp.Compare(leaf(a), leaf(b))
}
