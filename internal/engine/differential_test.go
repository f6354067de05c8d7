package engine_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// pieces takes a program apart into its declarations and the statements of its
// main. The programs declare a name before they use it, but for methods.
func pieces(t *testing.T, text string) []string {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", text, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	add := func(n ast.Node) {
		start := n.Pos()
		if f, ok := n.(*ast.FuncDecl); ok && f.Doc != nil {
			start = f.Doc.Pos() // which may be a directive
		}
		all = append(all, text[files.Position(start).Offset:files.Position(n.End()).Offset])
	}
	for _, decl := range file.Decls {
		if f, ok := decl.(*ast.FuncDecl); ok && f.Name.Name == "main" {
			for _, stmt := range f.Body.List {
				add(stmt)
			}
		} else {
			add(decl)
		}
	}
	return all
}

// cut joins pieces into cells, ending one after each piece with the given probability.
func cut(pieces []string, probability float64, random *rand.Rand) (cells []engine.Cell) {
	code := ""
	for i, piece := range pieces {
		if code += piece + "\n"; random.Float64() < probability || i == len(pieces)-1 {
			cells, code = append(cells, engine.Cell{Code: code, File: fmt.Sprintf("In[%d]", len(cells)+1)}), ""
		}
	}
	return cells
}

func TestCellsPrintWhatGoRunPrints(t *testing.T) {
	testenv.Slow(t)
	for name, text := range readFiles(t, "testdata/programs/*.go") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want, err := exec.Command("go", "run", filepath.Join("testdata", "programs", name+".go")).Output()
			if err != nil {
				t.Fatal(err)
			}
			compare := func(t *testing.T, mode string, cells []engine.Cell) {
				var got strings.Builder
				for i, result := range modes[mode](t, config(t), cells) {
					if result.Failure != nil {
						t.Fatalf("%v\nin:\n%.200s", result.Failure, cells[i].Code)
					}
					for _, out := range result.Outputs {
						if out.Kind == engine.Stdout {
							got.WriteString(out.Text)
						}
					}
				}
				if diff := cmp.Diff(string(want), got.String()); diff != "" {
					t.Errorf("-go run +cells:\n%s", diff)
				}
			}
			t.Run("pasted", func(t *testing.T) { compare(t, "document", []engine.Cell{{Code: text, File: "In[1]"}}) })
			for seed, split := range []struct {
				mode        string
				probability float64
			}{{"document", 0}, {"document", 1}, {"document", 0.4}, {"live", 0.2}, {"full", 0.2}, {"live", 1}} {
				t.Run(fmt.Sprintf("%s-%g", split.mode, split.probability), func(t *testing.T) {
					compare(t, split.mode, cut(pieces(t, text), split.probability, rand.New(rand.NewPCG(uint64(seed), uint64(len(text))))))
				})
			}
		})
	}
}

// A notebook's own functions may be replaced, so only these ways of running promise Go's allocations.
func TestReportsAndPastedProgramsAllocateAsGoRunDoes(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	text := readFiles(t, "testdata/allocations.go")["allocations"]
	want := goRun(t, text)
	pasted := []engine.Cell{{Code: text, File: "In[1]"}}
	for name, results := range map[string][]engine.Result{
		"pasted":           modes["live"](t, config(t), pasted),
		"pasted in report": modes["document"](t, config(t), pasted),
		"cut in report":    modes["document"](t, config(t), cut(pieces(t, text), 1, rand.New(rand.NewPCG(0, 0)))),
	} {
		var got []string
		for _, result := range results {
			if got = append(got, strings.Fields(streamText(result, engine.Stdout))...); result.Failure != nil {
				t.Fatal(result.Failure)
			}
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s: got %v allocations, want %v", name, got, strings.Fields(want))
		}
	}
}
