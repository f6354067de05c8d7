package redefine_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/redefine"
	"github.com/tandem-notebook/tandem/internal/engine/scope/scopetest"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// settle takes cells through the pass, and returns what it makes of the last.
func settle(t *testing.T, cells ...string) (settled *redefine.Settled, effects *redefine.Effects) {
	t.Helper()
	names, history := scopetest.New(t), redefine.History{}
	for i, code := range cells {
		cell, err := check.Parse(t.Context(), names, syntax.Source{Code: code, File: fmt.Sprintf("In[%d]", i+1)})
		if err == nil {
			settled, err = redefine.Settle(cell)
		}
		if err != nil || settled.Err() != nil {
			t.Fatalf("%s: %v", code, cmp.Or(err, settled.Err()))
		}
		effects = settled.Effects(history)
		settled.Commit()
		names, history = settled.Scope, effects.History
	}
	return settled, effects
}

const shapes = `const unit = 1
type square struct{ side int }
type stack[T any] []T
type pile = []square
func (q square) area() int { return unit * q.side }
func (s stack[T]) top() T { return s[0] }
func count(p pile) int { return len(p) }
func unrelated() {}`

func TestWhatIsCompiledAgain(t *testing.T) {
	for code, want := range map[string]string{
		"type square struct {\n\tside int // a comment\n}":    "",
		"func (q square) area() int { return unit * q.side }": "",
		"func (square) area() int { return 0 }":               "square.area",
		"const unit = 2":                                      "square.area",
		"func (q *square) area() int { return 0 }":            "count pile square square.area",
		"func (square) edge() {}":                             "count pile square square.area square.edge",
		"type sq = square; func (sq) area() int { return 0 }": "sq square.area",
		"func (s stack[T]) top() T { return s[1] }":           "stack stack.top",
	} {
		settled, effects := settle(t, shapes, code)
		var got []string
		for _, c := range settled.Decls {
			if c.Key() != "" {
				got = append(got, c.Key())
			}
		}
		slices.Sort(got)
		if strings.Join(got, " ") != want || effects.Notes != nil {
			t.Errorf("%s: compiles %v with the notes %q, want %s and none", code, got, effects.Notes, want)
		}
	}
}

func TestNotes(t *testing.T) {
	for _, c := range []struct{ holder, change, want string }{
		{"f := func() int { return unit }", "const unit = 2", "f holds a function that keeps the earlier unit"},
		{"f := func() int { return unit }", "const unit = 2; f = nil", ""},
		{"f := func() int { return unit }", "const unit = 2; f(); f = nil", "f holds a function"},
		{"f := square{}.area", "func (square) area() int { return 0 }; func (square) edge() {}", ""},
		{"f := stack[int]{}.top", "func (s stack[T]) top() T { return s[1] }", "keeps the earlier stack.top"},
		{"f := stack[int]{}.top", "func (stack[T]) pop() {}", ""},
		{"var p pile", "type square struct{ side, colour int }", "p keeps the earlier type square"},
		{"", "const unit = `one`", "square.area keeps the earlier unit, because it would no longer compile (In[1]:5:"},
		{"", "type square struct{}", "the method square.area is gone"},
		{"gob.Register(square{})", "func (square) edge() {}", "gob.Register was given the earlier type square"},
	} {
		_, effects := settle(t, shapes, c.holder, c.change)
		if got := strings.Join(effects.Notes, "\n"); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%s, then %s: got %q, want %q", c.holder, c.change, got, c.want)
		}
	}
}

func TestOnlyCodeThatCanTellTypesApartIsStale(t *testing.T) {
	for literal, want := range map[string]bool{
		"func(q square) int { return q.area() }":            false,
		"func(q square) { fmt.Print(q) }":                   true,
		"func(v any) { _ = v.(pile) }":                      true,
		"func(v any) { switch v.(type) { case *square: } }": true,
		"func(s stack[square]) { s.top() }":                 true,
	} {
		_, effects := settle(t, shapes, "_ = "+literal, "func (square) edge() {}")
		if got := slices.ContainsFunc(effects.Stale, func(c wire.Code) bool { return c.File == "In[2]" && strings.Contains(c.Keeps, "square") }); got != want {
			t.Errorf("%s: stale is %v", literal, got)
		}
	}
}
