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

var splits = flag.Int("splits", 40, "how many generated programs to cut into cells")

// TestGeneratedProgramsPrintWhatGoRunPrints cuts each program at random, and runs it as a notebook
// and as a document. Linking takes most of the time, so programs share their cells in batches.
func TestGeneratedProgramsPrintWhatGoRunPrints(t *testing.T) {
	testenv.Slow(t)
	const batch, cellCount = 20, 6
	for first := 0; first < *splits; first += batch {
		t.Run(fmt.Sprint(first), func(t *testing.T) {
			t.Parallel()
			var programs []*generated
			var declarations, statements strings.Builder
			cells := make([]engine.Cell, cellCount)
			for number := first; number < first+batch; number++ {
				g := generate(number)
				programs = append(programs, g)
				random := rand.New(rand.NewPCG(uint64(number), 1))
				inCell := make([]int, len(g.pieces))
				for i := range inCell {
					inCell[i] = random.IntN(cellCount)
				}
				slices.Sort(inCell)
				for i, p := range g.pieces {
					cells[inCell[i]].Code += p.code + "\n"
					map[bool]*strings.Builder{true: &declarations, false: &statements}[p.declaration].WriteString(p.code + "\n")
				}
			}
			for i := range cells {
				cells[i].File = fmt.Sprintf("In[%d]", i+1)
			}
			want := goRun(t, "package main\n"+generatedImports+declarations.String()+"func main() {\n"+statements.String()+"}\n")
			for mode, run := range modes {
				var out, notes string
				for _, result := range run(t, config(t), cells) {
					if result.Failure != nil {
						t.Fatalf("%s: %v", mode, result.Failure)
					}
					out, notes = out+streamText(result, engine.Stdout)+"\n", notes+streamText(result, engine.Stderr)+"\n"
				}
				for _, g := range programs {
					g.compare(t, mode, want, out, notes)
				}
			}
		})
	}
}

// compare wants Go's answers and no note. Only what a closure holds may differ, and then a note must name its type.
func (g *generated) compare(t *testing.T, mode, want, got, notes string) {
	t.Helper()
	lines := regexp.MustCompile(`(?m)^` + g.suffix + ` .*$`)
	noted := regexp.MustCompile(`.*the earlier (type )?\S+`+g.suffix+`\b.*`).FindAllString(notes, -1)
	diff := cmp.Diff(lines.FindAllString(want, -1), lines.FindAllString(got, -1))
	if (diff != "" || noted != nil) && (!g.mayNote || noted == nil) {
		t.Errorf("%s: program %s has the notes %q, and -go run +cells:\n%s", mode, g.suffix, noted, diff)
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
