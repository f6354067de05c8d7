package brief

import (
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
)

type loud struct{ self map[int]any }

func (loud) String() string { return "LOUD" }

func TestSmallValuesKeepTheirText(t *testing.T) {
	cyclic := map[int]any{}
	cyclic[0] = cyclic
	type node struct {
		next  *node
		Shown loud
		err   error
	}
	ring := &node{Shown: loud{cyclic}, err: io.EOF}
	ring.next = ring
	for _, v := range []any{nil, 1.5, "text", []byte("ab"), ring, (*node)(nil), loud{cyclic}, map[string][]any{"b": {nil}, "a": nil}, reflect.ValueOf(3), make([]int, 10_000)} {
		if got, want := Text(v), fmt.Sprint(v); got != want {
			t.Errorf("got %.100q, want %.100q", got, want)
		}
	}
}

func TestLargeValuesAreCut(t *testing.T) {
	cyclic := map[int]any{}
	cyclic[0] = cyclic
	many, doubling := map[int]bool{}, []any{}
	for i := range 100_000 {
		many[i] = true
	}
	for range 100 {
		doubling = []any{doubling, doubling}
	}
	type hidden struct{ inner loud } // fmt cannot call this String
	for _, c := range []struct {
		value      any
		start, end string
	}{
		{cyclic, "map[0:map[… (itself)]]", ""},
		{&hidden{loud{cyclic}}, "&{{map[0:map[… (itself)]]}}", ""},
		{reflect.ValueOf(cyclic), "map[0:map[… (itself)]]", ""},
		{make([]float64, 1e6), "[0 0 0 ", " 0 … (999900 more)]"},
		{many, "map[0:true 1:true 2:true ", " 99:true … (99900 more)]"},
		{strings.Repeat("é", 1e6), "éé", "é… (1737856 more bytes)"},
		{[]string{strings.Repeat("a", 1e6), "b"}, "[aa", "a… (998000 more bytes) b]"},
		{doubling, "[[[", "]"},
	} {
		if got := Text(c.value); !strings.HasPrefix(got, c.start) || !strings.HasSuffix(got, c.end) || len(got) > mostBytes+100 {
			t.Errorf("got %d bytes, %.100q to %q; want %q to %q", len(got), got, got[max(0, len(got)-50):], c.start, c.end)
		}
	}
}
