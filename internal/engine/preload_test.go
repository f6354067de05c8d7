package engine

import (
	"slices"
	"strings"
	"testing"
)

func TestGuessImports(t *testing.T) {
	automatic := map[string]string{"fmt": "fmt", "fit": "ours/fit", "rand": "math/rand/v2", "constraints": constraints}
	for code, want := range map[string][]string{
		"fmt.Println(rand.N(3))|fit.\nLine()":    {"ours/fit", "fmt", "math/rand/v2"},
		"fit := line()|fmt.Println(fit.Slope)":   {"fmt"},
		"func f(fit Line) int { return fit.N }":  nil,
		"x.fit.Slope + x.fmt|fmt.Sprint()":       {"fmt"},
		"// fit.Line\n`rand.N` + \"fmt.Sprint\"": nil,
		"import \"theirs/fit/v2\"|fit.Line()":    nil,
		"import \"ours/fit\"|fit.Line(\"fit\")":  {"ours/fit"},
		"type N constraints.Integer":             nil,
		"fmt.Sprint()|%env A=1|fit.Line()":       {"fmt"},
		"%time|'|\"|fmt.":                        {"fmt"},
	} {
		var cells []Cell
		for text := range strings.SplitSeq(code, "|") {
			cells = append(cells, Cell{Code: text})
		}
		if got := guessImports(cells, automatic); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", code, got, want)
		}
	}
}
