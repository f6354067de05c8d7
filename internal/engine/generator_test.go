package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// generated is a random program that passes values of its own types through interfaces, generic code
// and libraries, and declares methods late. Every name has a suffix, so that many can share their cells.
type generated struct {
	suffix string
	pieces []piece
	// mayNote is set if a closure holds a value, which cannot follow a new method.
	mayNote bool

	random *rand.Rand
	types  []*generatedType
	held   []heldValue
	count  int
}

// piece is a declaration or a statement of main. It depends only on the pieces before it.
type piece struct {
	code        string
	declaration bool
}

type generatedType struct {
	name, receiver string
	value          string // has a %d
	late           []string
}

// heldValue is an expression that may be evaluated again and again, of an interface type.
type heldValue struct {
	get, iface string
	of         *generatedType
	original   string // a variable with the concrete value
}

const generatedImports = `import ("bufio"; "bytes"; "container/list"; "context"; "errors"; "fmt"; "io"; "io/fs"; "reflect"; "slices"; "strings"; "sync"; "sync/atomic")
var _ = []any{bufio.NewReader, bytes.NewReader, list.New, context.TODO, errors.Is, io.Copy, fs.Glob, reflect.TypeOf, slices.Max[[]int], strings.Cut, new(sync.Map), new(atomic.Value)}
`

func generate(number int) *generated {
	g := &generated{suffix: fmt.Sprintf("_%d", number), random: rand.New(rand.NewPCG(uint64(number), 0))}
	g.declare("type namer# interface{ name() string }")
	g.declare("type full# interface{ namer#; error }")
	g.declare("type box#[T any] struct{ v T }")
	g.declare("func (b box#[T]) get() T { return b.v }")
	g.declare("func as#[T any](v any) T { return v.(T) }")
	g.declare("func is#[T any](v any) bool { _, ok := v.(T); return ok }")
	for range 1 + g.random.IntN(2) {
		g.addType()
	}
	g.store()
	for range 8 + g.random.IntN(8) {
		pick(g, g.store, g.store, g.observe, g.observe, g.observe, g.addLateMethod, g.useLibraryTypes)()
	}
	for range 3 {
		g.observe()
	}
	return g
}

func pick[T any](g *generated, choices ...T) T { return choices[g.random.IntN(len(choices))] }

// In code, # stands for the suffix.
func (g *generated) add(declaration bool, format string, args ...any) {
	g.pieces = append(g.pieces, piece{strings.ReplaceAll(fmt.Sprintf(format, args...), "#", g.suffix), declaration})
}

func (g *generated) declare(format string, args ...any) { g.add(true, format, args...) }

func (g *generated) fresh(stem string) string {
	g.count++
	return fmt.Sprintf("%s%d#", stem, g.count)
}

func (g *generated) variable(value string) string {
	name := g.fresh("v")
	g.add(false, "%s := %s; _ = %[1]s", name, value)
	return name
}

func (g *generated) addType() {
	name := g.fresh("t")
	t := &generatedType{name: name, receiver: name, late: []string{"String", "extra", "Timeout"}}
	number := "v.n"
	switch g.random.IntN(6) {
	case 0:
		g.declare("type %s int", name)
		t.value, number = name+"(%d)", "int(v)"
	case 1:
		g.declare("type %s [2]int", name)
		t.value, number = name+"{1: %d}", "v[1]"
	case 2:
		g.declare("type %s[T any] struct{ n int; tag T }", name)
		t.name, t.receiver, t.value = name+"[string]", name+"[T]", name+"[string]{n: %d}"
	case 3:
		g.declare("type %s struct{ n int }", name)
		t.name, t.receiver, t.value = "*"+name, "*"+name, "&"+name+"{%d}"
	case 4:
		g.declare("type %s struct{ n int; inner any }", name)
		t.value = name + "{%d, 0.5}"
	default:
		g.declare("type %s struct{ n int }", name)
		t.value = name + "{%d}"
	}
	g.declare("func (v %s) name() string { return fmt.Sprint(%q, %s) }", t.receiver, name, number)
	g.declare(`func (v %s) Error() string { return "error " + v.name() }`, t.receiver)
	g.types = append(g.types, t)
}

func (g *generated) addLateMethod() {
	t := pick(g, g.types...)
	if len(t.late) > 0 {
		g.declare(`func (v %s) %s() string { return "%[2]s " + v.name() }`, t.receiver, t.late[0])
		t.late = t.late[1:]
	}
}

// store puts a value in an interface, by one of the routes that make method tables, and that in some holder.
func (g *generated) store() {
	t := pick(g, g.types...)
	original := g.variable(fmt.Sprintf(t.value, g.random.IntN(2)))
	iface := pick(g, "namer#", "full#", "error", "any", "interface{ name() string }")
	v := fmt.Sprintf(pick(g,
		"(%[1]s)(%[2]s)", "(%[1]s)(full#(%[2]s))", "any(%[2]s).(%[1]s)", "as#[%[1]s](%[2]s)", "reflect.ValueOf(%[2]s).Interface().(%[1]s)",
	), iface, original)
	if len(g.held) > 0 && g.random.IntN(4) == 0 {
		from := pick(g, g.held...)
		t, original, v = from.of, from.original, fmt.Sprintf("any(%s).(%s)", from.get, iface)
	}

	// In these, $h is the holder, $v the value and $I its interface type.
	holder := pick(g, []struct{ make, fill, get string }{
		{"$v", "", "$h"},
		{"[]$I{$v}", "", "$h[0]"},
		{`map[string]$I{"k": $v}`, "", `$h["k"]`},
		{"map[$I]int{$v: 1}", "", "func() $I { for k := range $h { return k }; return nil }()"},
		{"&struct{ field $I }{$v}", "", "$h.field"},
		{"box#[$I]{$v}", "", "$h.get()"},
		{"any([]box#[$I]{{$v}})", "", "$h.([]box#[$I])[0].v"},
		{"make(chan $I, 1)", "$h <- $v", "func() $I { v := <-$h; $h <- v; return v }()"},
		{"context.WithValue(context.Background(), 1, $v)", "", "$h.Value(1).($I)"},
		{`fmt.Errorf("wrapped: %w", any($v).(error))`, "", "errors.Unwrap($h).($I)"},
		{"error(&fs.PathError{Err: any($v).(error)})", "", "errors.Unwrap($h).($I)"},
		{"list.New()", "$h.PushBack($v)", "$h.Front().Value.($I)"},
		{"new(sync.Map)", "$h.Store(1, $v)", "func() $I { v, _ := $h.Load(1); return v.($I) }()"},
		{"new(atomic.Value)", "$h.Store($v)", "$h.Load().($I)"},
		{"func(v $I) func() $I { return func() $I { return v } }($v)", "", "$h()"},
	}...)
	g.mayNote = g.mayNote || holder.get == "$h()"
	expand := func(code, h string) string { return strings.NewReplacer("$h", h, "$v", v, "$I", iface).Replace(code) }
	h := g.variable(expand(holder.make, ""))
	if holder.fill != "" {
		g.add(false, "%s", expand(holder.fill, h))
	}
	g.held = append(g.held, heldValue{expand(holder.get, h), iface, t, original})
}

// observe prints what Go says of a held value. It asks for a late method only once that is declared.
func (g *generated) observe() {
	a, b, other := pick(g, g.held...), pick(g, g.held...), pick(g, g.types...)
	questions := []string{
		"func() bool { _, ok := $a.($T); return ok }()",
		"func() bool { _, ok := $a.($U); return ok }()",
		"func() int { switch $a.(type) { case nil: return 1; case $T: return 2; case fmt.Formatter: return 3 }; return 4 }()",
		"$a == $o, $a == ($I)($p)",
		"$a == any($b).($I)",
		"map[$I]int{$o: 1}[$a]",
		"slices.Contains([]$I{$p, $o}, $a)",
		"is#[$T]($a), is#[namer#]($a), as#[full#]($a).name()",
		"errors.Is(errors.Join(io.EOF, any($a).(error)), $o)",
		`func() bool { _, ok := errors.AsType[$T](fmt.Errorf("%w", any($a).(error))); return ok }()`,
		"errors.As(any($a).(error), new($U))",
		"reflect.TypeOf($a) == reflect.TypeFor[$T](), reflect.DeepEqual($a, $b)",
	}
	if len(a.of.late) < 3 {
		questions = append(questions, "any($a).(fmt.Stringer).String()", "any($a).(fmt.Stringer) == $o")
	}
	if len(a.of.late) < 2 {
		questions = append(questions, "any($a).(interface{ extra() string }).extra()")
	}
	g.print(strings.NewReplacer("$a", a.get, "$b", b.get, "$I", a.iface, "$T", a.of.name, "$U", other.name, "$o", a.original, "$p", b.original).Replace(pick(g, questions...)))
}

// useLibraryTypes narrows an interface around a library's type, and asks for the type back.
func (g *generated) useLibraryTypes() {
	library := pick(g, [][2]string{
		{"*bytes.Buffer", "new(bytes.Buffer)"}, {"*strings.Reader", `strings.NewReader("")`},
		{"*bytes.Reader", "bytes.NewReader(nil)"}, {"*bufio.Reader", "bufio.NewReader(nil)"},
	}...)
	iface := pick(g, "io.Reader", "io.ByteReader", "io.RuneScanner", "io.WriterTo", "interface{ UnreadByte() error }")
	v := g.variable(fmt.Sprintf("any(%s).(%s)", library[1], iface))
	g.print(fmt.Sprintf("func() bool { _, ok := %s.(%s); return ok }()", v, library[0]))
}

// print gives one line, even if the values panic.
func (g *generated) print(values string) {
	g.add(false, `func() { defer func() { if recover() != nil { fmt.Println("#", "panic") } }(); fmt.Println("#", %s) }()`, values)
}
