package emit_test

import (
	"cmp"
	"go/parser"
	"go/token"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/program"
	"github.com/tandem-notebook/tandem/internal/engine/scope/scopetest"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// translate writes cells as a notebook would. Package engine tests what the code does; these tests, how it is arranged.
func translate(t *testing.T, cells ...string) (units []*emit.Unit) {
	t.Helper()
	p, err := program.New(t.Context(), syntax.NewSet(), scopetest.Library{})
	if err != nil {
		t.Fatal(err)
	}
	for _, code := range cells {
		unit, err := p.Translate(t.Context(), syntax.Source{Code: code, File: "In[1]"})
		if err != nil {
			t.Fatal(err)
		}
		p.Commit(unit)
		units = append(units, unit.Unit)
	}
	return units
}

func text(t *testing.T, unit *emit.Unit) string {
	t.Helper()
	code := cmp.Or(unit.Package, &unit.Entry).Text
	if _, err := parser.ParseFile(token.NewFileSet(), "", code, 0); err != nil {
		t.Fatalf("%v in\n%s", err, code)
	}
	return code
}

func TestWhichCallsAreCopiedAndGuarded(t *testing.T) {
	const first = `func small() int { return 1 }
		//go:noinline
		func kept() int { return 1 }
		func deep(n int) int { return deep(n - 1) }
		func waits(ch chan int) int { <-ch; return small() }`
	for code, want := range map[string][2]int{ // copies, guards
		"small()":                               {0, 0},
		"for { small(); small() }":              {1, 0},
		"func f() { for { small(); small() } }": {1, 1},
		"func f(ch chan int) { for { small(); <-ch; small() } }":     {1, 2},
		"func f(ch chan int) { for { kept(); deep(1); waits(ch) } }": {0, 0},
		"func main() { for { own() } }; func own() int { return 1 }": {0, 0},
	} {
		got := text(t, translate(t, first, code)[1])
		if counts := [2]int{strings.Count(got, "func tandem_c"), strings.Count(got, ".Holds()")}; counts != want {
			t.Errorf("%s: got %v copies and guards, want %v", code, counts, want)
		}
	}
}

func TestADocumentGuardsOnlyWhatItDeclaresAgain(t *testing.T) {
	for last, want := range map[string]bool{"": false, "func small() int { return 2 }": true} {
		units := translate(t, "func small() int { return 1 }", "type t int; func (t) m() { for { small() } }", last)
		if err := emit.Document(units, false); err != nil {
			t.Fatal(err)
		}
		got := text(t, units[1])
		if strings.Contains(got, "Assumption") != want || strings.Contains(got, "Poll") || slices.Contains(units[1].Package.Imports, emit.UnitPath(units[0].ID)) == want {
			t.Errorf("with the last cell %q, got\n%s", last, got)
		}
	}
}

func TestOnlyRecursionPollsOnEntry(t *testing.T) {
	for code, want := range map[string]bool{
		"func f() { g(); g() }; func g() { h() }; func h() {}":  false,
		"func f() { g() }; func g() { f() }":                    true,
		"var next func(); func f() { fmt.Print(); next() }":     true,
		"type t int; func (v t) m() { v.n() }; func (t) n() {}": false,
	} {
		if got := strings.Contains(text(t, translate(t, code)[0]), "Poll"); got != want {
			t.Errorf("%s: polls is %v", code, got)
		}
	}
}

func TestPlain(t *testing.T) {
	if got := emit.Plain("tandem/cell4_entry.tandem_c4_vecˑadd calls tandem/cell2.(*t).Tandem_m_get"); got != "vec.add calls (*t).get" {
		t.Errorf("got %q", got)
	}
}
