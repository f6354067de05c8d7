package check_test

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/scope/scopetest"
)

func TestErrors(t *testing.T) {
	before := scopetest.Must(t, scopetest.New(t), "type job struct{ size int }; n := 1")
	for code, want := range map[string]string{
		"unused := job{}.size; import `os`":       "",
		"strings.Repeat(`a`, n)":                  "",
		"n := `again`; n := 2.5":                  "",
		"func f() int { return late }; late := 1": "",
		"n + 1; n + 2":                            "In[2]:1:1: n + 1 (value of type int) is not used",
		"_ = job{}.weight":                        "In[2]:1:11: job{}.weight undefined",
		"_ = strings":                             "In[2]:1:5: undefined: strings",
		"func f()":                                "In[2]:1:6: missing function body",
	} {
		_, err := scopetest.Check(t, before.Scope, "In[2]", code)
		if (err == nil) != (want == "") || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}

func TestOnlyLeadingVariablesAreAsInAFile(t *testing.T) {
	r := scopetest.Must(t, scopetest.New(t), "var a = b; var b = 1; const c = 2; a++; var d = a; const e = len([1]int{d}); type t int")
	if got := [3]int{len(r.Typed), len(r.Globals), len(r.Statements)}; got != [3]int{2, 2, 3} {
		t.Errorf("got %v declarations, variables and statements", got)
	}
}

func TestConversions(t *testing.T) {
	r := scopetest.Must(t, scopetest.New(t), `func two() (int, bool) { return 0, false }
		func f(ch chan any, m map[any]int) any { ch <- "sent"; m['k']++; _ = []any{1.5}; fmt.Print(two()); return any(2i) }`)
	var boxed []string
	check.Conversions(r.Facts, r.Names["f"].Func(), func(value ast.Expr, to types.Type, _ bool) {
		if types.IsInterface(to) {
			boxed = append(boxed, types.ExprString(value))
		}
	})
	if want := []string{`"sent"`, "'k'", "1.5", "two()", "two()", "any(2i)", "2i"}; !slices.Equal(boxed, want) {
		t.Errorf("got %v, want %v", boxed, want)
	}
}
