package syntax

import (
	"errors"
	"go/scanner"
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
