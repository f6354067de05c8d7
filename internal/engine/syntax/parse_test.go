package syntax

import (
	"errors"
	"go/ast"
	"go/scanner"
	"slices"
	"strings"
	"testing"
)

func TestParseSortsTheParts(t *testing.T) {
	for code, want := range map[string][3]int{ // imports, functions, statements
		"x := 1; import \"os\"; func f() {}; import (\"a\"; \"b\")": {3, 1, 1},
		"func (t T) m() {}\nfunc(x int) T { return T{} }(1)":        {0, 1, 1},
		"func(x int) T[int] { return nil }(1)\nfunc g[A any]() {}":  {0, 1, 1},
		"for f := 0; f < 1; func() {}() {}":                         {0, 0, 1},
		"package main\r\n\r\n_ = `\nfunc no() {}\n` // last":        {0, 0, 1},
	} {
		cell, err := NewSet().Parse(Source{Code: code})
		if err != nil {
			t.Errorf("%q: %v", code, err)
		} else if got := [3]int{len(cell.Imports), len(cell.Funcs), len(cell.Body.List)}; got != want {
			t.Errorf("%q: got %v, want %v", code, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"", "x := 1", "func f() {\n}", "import \"a\"\n}", "func (", "package", "/*", "\xff\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, code string) {
		source := Source{Code: code, File: "f.md", Line: 5, Column: 3}
		cell, err := NewSet().Parse(source)
		if cell == nil || cell.Body == nil {
			t.Fatal("no cell")
		}
		if fault, ok := errors.AsType[scanner.Error](err); err != nil && (!ok || fault.Pos.Line < 5 || fault.Pos.Line > source.Position(len(code)).Line) {
			t.Errorf("the error %v is outside the cell", err)
		}
		if unfinished, _ := Unfinished(code + "\n" + Closers(code)); unfinished && err == nil {
			t.Error("a cell that parses is unfinished")
		}
	})
}

func TestDirectivesGoWithTheNextFunction(t *testing.T) {
	cell, err := NewSet().Parse(Source{Code: "//go:nosplit\nx := 1\n//go:noinline\n// Text.\n//go:generate x\nfunc a() {\n//go:norace\n}\nfunc b() {}"})
	if err != nil || cell.Directives[cell.Funcs[0]] != "//go:noinline\n" || cell.Directives[cell.Funcs[1]] != "" {
		t.Errorf("got %v and %v", cell.Directives, err)
	}
}

func TestInsertedCodeKeepsPositions(t *testing.T) {
	source := Source{Code: "x := 1\n  f(x), `a\r\nb` // c\n", File: "f.md", Line: 5, Column: 3}.ListValues()
	set := NewSet()
	cell, err := set.Parse(source)
	if err != nil || !source.Several {
		t.Fatalf("%q: %v", source.Code, err)
	}
	for i, want := range []string{"f.md:6:5", "f.md:6:11"} {
		if got := set.Position(cell.Body.List[1].(*ast.ExprStmt).X.(*ast.CompositeLit).Elts[i].Pos()).String(); got != want {
			t.Errorf("value %d is at %s, want %s", i, got, want)
		}
	}
}

func FuzzCommands(f *testing.F) {
	for _, seed := range []string{"%%", "func f() {}\n%% -x\nf()", "!a \\\nb\\", "x := `\n%a`\n%test", "//gonb:%exec f", "a.b??", "%timeit -n 1 a, b", "%%bash", "$"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, code string) {
		commands, rest := Commands(code, func(string, int) bool { return false })
		if len(rest) != len(code) || strings.Count(rest, "\n") != strings.Count(code, "\n") {
			t.Fatalf("positions have moved in %q", rest)
		}
		if _, err := NewSet().Parse(Source{Code: code}); err == nil && slices.ContainsFunc(commands, func(c Command) bool { return c.Name != "!" && code[c.Start] != '/' }) {
			t.Errorf("valid Go has the commands %v", commands)
		}
		listed := Source{Code: rest}.ListValues()
		if end, want := listed.Position(len(listed.Code)), (Source{Code: rest}).Position(len(rest)); end != want {
			t.Errorf("the end has moved from %v to %v", want, end)
		}
		OpenString(code)
	})
}
