package engine_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

var splits = flag.Int("splits", 100, "how many times to cut a generated program into cells")

// TestGeneratedProgramsPrintWhatGoRunPrints cuts each program at random, in one way for each
// of its runs. Linking takes much of the time, so programs share their cells in batches.
func TestGeneratedProgramsPrintWhatGoRunPrints(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	runs := []string{"live", "live", "live", "live", "document"}
	count := *splits / len(runs)
	const batch = 40
	for first := 0; first < count; first += batch {
		t.Run(fmt.Sprint(first), func(t *testing.T) {
			t.Parallel()
			var programs []*generated
			for number := first; number < min(first+batch, count); number++ {
				programs = append(programs, generate(number))
			}
			want := goRun(t, asOneProgram(programs))
			for i, mode := range runs {
				var out, notes string
				for _, result := range modes[mode](t, config(t), asCells(programs, rand.New(rand.NewPCG(uint64(first), uint64(i))))) {
					if result.Failure != nil {
						t.Fatalf("run %d: %v", i, result.Failure)
					}
					out, notes = out+streamText(result, engine.Stdout)+"\n", notes+streamText(result, engine.Stderr)+"\n"
				}
				for _, g := range programs {
					g.compare(t, fmt.Sprintf("run %d", i), want, out, notes)
				}
			}
		})
	}
}

func asOneProgram(programs []*generated) string {
	var declarations, statements strings.Builder
	for _, g := range programs {
		for _, p := range g.pieces {
			if p.declaration {
				declarations.WriteString(p.code + "\n")
			} else {
				statements.WriteString(p.code + "\n")
			}
		}
	}
	return "package main\n" + generatedImports + declarations.String() + "func main() {\n" + statements.String() + "}\n"
}

func asCells(programs []*generated, random *rand.Rand) []engine.Cell {
	cells := make([]engine.Cell, 6)
	for i := range cells {
		cells[i].File = fmt.Sprintf("In[%d]", i+1)
	}
	for _, g := range programs {
		inCell := make([]int, len(g.pieces))
		for i := range inCell {
			inCell[i] = random.IntN(len(cells))
		}
		slices.Sort(inCell)
		for i, p := range g.pieces {
			cells[inCell[i]].Code += p.code + "\n"
		}
	}
	return cells
}

// compare wants Go's answers and no note. Only what a closure holds may differ, and then a note must name its type.
func (g *generated) compare(t *testing.T, run, want, got, notes string) {
	t.Helper()
	lines := regexp.MustCompile(`(?m)^` + g.suffix + ` .*$`)
	noted := regexp.MustCompile(`.*the earlier (type )?\S+`+g.suffix+`\b.*`).FindAllString(notes, -1)
	diff := cmp.Diff(lines.FindAllString(want, -1), lines.FindAllString(got, -1))
	if (diff != "" || noted != nil) && (!g.mayNote || noted == nil) {
		t.Errorf("%s: program %s has the notes %q, and -go run +cells:\n%s", run, g.suffix, noted, diff)
	}
}

func goRun(t *testing.T, program string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "main.go")
	writeFile(t, file, program)
	out, err := exec.Command("go", "run", file).CombinedOutput()
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, out)
	}
	return string(out)
}
