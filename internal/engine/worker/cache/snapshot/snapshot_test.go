package snapshot

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// TestMain gives the property test the same cases every time, unless -rapid.seed asks for others.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

type node struct {
	flag  bool // and padding
	n     int
	name  string
	next  *node
	into  *int
	row   []node
	nums  []int
	table map[string]*node
	keyed map[*node]int
	box   any
	pair  [2]*node
	f     func(float64) float64
}

func take(tb testing.TB, variables ...any) (*Snapshot, Sum) {
	tb.Helper()
	s := New(Watch(nil), func(name string) (string, bool) { return name, false })
	for i, v := range variables {
		if _, err := s.Read(fmt.Sprint("v", i), v); err != nil {
			tb.Fatal(err)
		}
	}
	sum, err := s.Sum(func(f Func) string { return f.Name })
	if err != nil {
		tb.Fatal(err)
	}
	return s, sum
}

// step changes one of the nodes, or adds one.
type step struct{ Op, A, B int }

func (s step) apply(nodes []*node) []*node {
	a, b := nodes[s.A%len(nodes)], nodes[s.B%len(nodes)]
	switch s.Op {
	case 0:
		return append(nodes, &node{n: len(nodes), name: fmt.Sprint(len(nodes))})
	case 1:
		a.next, a.flag = b, !a.flag
	case 2:
		a.into = &b.n
	case 3:
		a.row = []node{{name: fmt.Sprint(len(nodes))}, {name: fmt.Sprint(len(nodes) + 1)}}
		return append(nodes, &a.row[0], &a.row[1])
	case 4:
		a.nums = append(b.nums, s.B) //nolint:gocritic // they are to share an array
	case 5:
		a.nums = b.nums[len(b.nums)/2:]
	case 6:
		a.table = map[string]*node{"a": a, "b": b}
	case 7:
		if a.table = b.table; a.table != nil {
			a.table[a.name] = a
			delete(a.table, "b")
		}
	case 8:
		a.box = []any{b, *b, b.nums, s.B, nil, b.table}[s.B%6]
	case 9:
		a.keyed, a.pair = map[*node]int{a: 1, b: 2}, [2]*node{b, a}
	case 10:
		if a.into != nil {
			*a.into += 100
		}
	case 11:
		if len(a.nums) > 0 {
			a.nums[0]--
			a.into = &a.nums[len(a.nums)-1]
		}
	case 12:
		a.f = math.Erf
	}
	return nodes
}

func build(nodes []*node, steps []step) []*node {
	for _, s := range steps {
		nodes = s.apply(nodes)
	}
	return nodes
}

// The test of aliasing is that further steps have the same effect on the restored values as on the real ones.
func TestRestoredValuesBehaveLikeTheOriginals(t *testing.T) {
	steps := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) step {
		return step{rapid.IntRange(0, 12).Draw(t, "op"), rapid.IntRange(0, 9).Draw(t, "a"), rapid.IntRange(0, 9).Draw(t, "b")}
	}), 0, 30)
	rapid.Check(t, func(rt *rapid.T) {
		earlier, cell, later := steps.Draw(rt, "earlier"), steps.Draw(rt, "cell"), steps.Draw(rt, "later")
		ran, restored := build([]*node{{f: math.Abs}}, earlier), build([]*node{{f: math.Abs}}, earlier)
		unseen := restored[0] // as a variable that the cell does not name
		first, sum := take(t, &ran)
		second, again := take(t, &restored)
		if sum != again {
			rt.Fatal("equal values have different sums")
		}
		ran = build(ran, cell)
		data, _, err := first.Changes(nil, 1<<20)
		if err == nil {
			err = second.Restore(data)
		}
		if err != nil {
			rt.Fatal(err)
		}
		ran, restored = build(ran, later), build(restored, later)
		if unseen != restored[0] || outline(ran) != outline(restored) {
			rt.Fatalf("ran:\n%s\nrestored:\n%s", outline(ran), outline(restored))
		}
	})
}

func outline(nodes []*node) string {
	index := map[*node]int{}
	for i, n := range nodes {
		index[n] = i + 1
	}
	var text strings.Builder
	for _, n := range nodes {
		fmt.Fprintln(&text, n.flag, n.n, n.name, index[n.next], n.nums[:cap(n.nums)], len(n.row), index[n.table["a"]], len(n.table), n.keyed[n], index[n.pair[0]], reflect.TypeOf(n.box))
		if n.f != nil {
			fmt.Fprintln(&text, n.f(-1))
		}
		if n.into != nil {
			fmt.Fprintln(&text, *n.into)
		}
	}
	return text.String()
}

func TestValuesThatDifferHaveDifferentSums(t *testing.T) {
	one, shared := 1, []int{1}
	type other int
	seen := map[Sum]int{}
	for i, v := range []any{
		nil, 0, other(0), 0.0, math.Copysign(0, -1), "", []int(nil), []int{}, []int{0}, make([]int, 0, 1), []int{0, 1}[:1], []int{0, 2}[:1],
		[2]*int{&one, &one}, [2]*int{&one, new(1)}, [2][]int{shared, shared}, [2][]int{shared, {1}}, [2]string{"a", ""}, [2]string{"", "a"},
		map[int]int(nil), map[int]int{}, map[int]int{0: 1}, map[int]int{1: 0}, math.Sin, math.Cos, time.UTC, time.Local,
		struct{ a int }{}, struct{ b int }{},
	} {
		_, sum := take(t, &v)
		if j, taken := seen[sum]; taken {
			t.Errorf("values %d and %d have one sum", j, i)
		}
		seen[sum] = i
	}
}

var global int

func TestWhatCannotBeStored(t *testing.T) {
	filled, n := new(sync.Map), 0
	filled.Store(1, 1)
	for want, value := range map[string]any{
		"a channel": make(chan int), "a closure": func() { n++ }, "an open file": os.Stdout, "an error": io.EOF,
		"a sync.Map": filled, "a pointer to a package's variable": &global, "too much": make([]byte, 2000),
	} {
		v := new(any)
		s := New(Watch(nil), func(name string) (string, bool) { return name, false })
		s.Overwrite("v", v)
		if _, err := s.Sum(func(f Func) string { return f.Name }); err != nil {
			t.Fatal(err)
		}
		*v = value
		_, _, err := s.Changes(nil, 1000)
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Variable != "v" || !strings.HasPrefix(fault.What, want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if _, omitted, err := s.Changes([]string{"v"}, 1000); err != nil || len(omitted) != 1 {
			t.Errorf("%s in a spare variable: omitted %q, %v", want, omitted, err)
		}
	}
}

func TestPointersIntoLibraries(t *testing.T) {
	type settings struct {
		rows  []int
		names map[string]*int
	}
	// Each call stands for a process.
	start := func() (*settings, *Libraries, *Snapshot, *[]int) {
		library, v := &settings{[]int{1, 2, 3}, map[string]*int{"a": new(1)}}, new([]int)
		libraries := Watch([]Variable{{"lib.Default", &library}})
		s := New(libraries, func(name string) (string, bool) { return name, false })
		s.Overwrite("v", v)
		if _, err := s.Sum(func(f Func) string { return f.Name }); err != nil {
			t.Fatal(err)
		}
		return library, libraries, s, v
	}
	library, _, first, v := start()
	*v = library.rows[1:]
	data, _, err := first.Changes(nil, 1000)
	library, _, second, v := start()
	if err := errors.Join(err, second.Restore(data)); err != nil || len(*v) != 2 || &(*v)[0] != &library.rows[1] {
		t.Errorf("got %v, %v; want the library's own memory", *v, err)
	}
	for i, change := range []func(*settings){
		func(s *settings) { s.rows[2]++ }, func(s *settings) { s.rows = nil }, func(s *settings) { *s.names["a"]++ },
		func(s *settings) { s.names["a"] = new(1) }, func(s *settings) { s.names["b"] = nil }, func(s *settings) { clear(s.names) },
	} {
		library, libraries, _, _ := start()
		before := libraries.Changed()
		if change(library); before != nil || fmt.Sprint(libraries.Changed()) != "[lib.Default]" {
			t.Errorf("change %d: got %q before and %q after", i, before, libraries.Changed())
		}
	}
}

func TestALongListNeedsNoDeepStack(t *testing.T) {
	type link struct{ next *link }
	var ran, restored *link
	first, _ := take(t, &ran)
	second, _ := take(t, &restored)
	const length = 100_000
	for range length {
		ran = &link{ran}
	}
	data, _, err := first.Changes(nil, 1<<20)
	if err := errors.Join(err, second.Restore(data)); err != nil {
		t.Fatal(err)
	}
	n := 0
	for ; restored != nil; restored = restored.next {
		n++
	}
	if n != length {
		t.Errorf("got %d links", n)
	}
}

func sampleBefore() []*node {
	return build([]*node{{f: math.Abs}}, []step{{0, 0, 0}, {6, 0, 1}, {4, 1, 0}})
}

var sampleSteps = []step{{3, 1, 0}, {7, 2, 0}, {8, 0, 1}, {8, 1, 2}, {9, 3, 0}, {4, 0, 1}, {11, 1, 0}, {2, 2, 3}, {1, 0, 3}, {12, 1, 0}}

// The sample is in format 1. Stored entries must go on giving these values, or the store must get a new version.
func TestStoredSample(t *testing.T) {
	if reflect.TypeFor[int]().Size() != 8 {
		t.Skip("the sample is from a 64-bit machine")
	}
	data, err := os.ReadFile("testdata/format1.bin")
	nodes := sampleBefore()
	s, _ := take(t, &nodes)
	if err := errors.Join(err, s.Restore(data)); err != nil {
		t.Fatal(err)
	}
	if got, want := outline(nodes), outline(build(sampleBefore(), sampleSteps)); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func FuzzRestore(f *testing.F) {
	sample, err := os.ReadFile("testdata/format1.bin")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(sample)
	f.Add(sample[:len(sample)/2])
	var none int
	first, _ := take(f, &none)
	first.typeNamed("")
	first.funcNamed("none")
	f.Fuzz(func(t *testing.T, data []byte) {
		nodes := sampleBefore()
		s, before := take(t, &nodes)
		s.allTypes, s.allFuncs = first.allTypes, first.allFuncs // which take long to list
		err := s.Restore(data)
		// This walks all that was restored, and so would find a bad pointer.
		if _, after := take(t, &nodes); err != nil && after != before {
			t.Errorf("a refusal (%v) has changed the values", err)
		}
	})
}
