package engine_test

import (
	"context"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// These commands print times, which a case file cannot expect.
func TestTimingCommands(t *testing.T) {
	testenv.Slow(t)
	const timed = `\S+ \S+ ± \S+ \S+ per loop \(mean ± std\. dev\. of `
	steps := [][2]string{
		{"n := 0\nfunc bump() { n++ }\n%timeit -n 5 -r 3 bump() // no value\n%timeit -n2 -r1 n * n\n%timeit -n1 -r1 strconv.Atoi(\"1\")\nfmt.Println(n)",
			timed + `3 runs, 5 loops each\)\n` + timed + `1 run, 2 loops each\)\n.*\n15`},
		{"%%timeit -n 2 -r 2\nlocal := n\n// and\nn = local + 1\nn", timed + `2 runs, 2 loops each\)`},
		{"%timeit -r 1 time.Sleep(100 * time.Millisecond)\nfmt.Println(n)", timed + `1 run, 1 loop each\)\n19`},
		{"func TestOld(t *testing.T) { t.Skip(\"why\") }", ""},
		{"%test\nfunc TestNew(t *testing.T) { fmt.Println(n); t.Run(\"a\", func(t *testing.T) { t.Parallel() }) }",
			`19\n(?s:.*)--- PASS: TestNew \S+\n    --- PASS: TestNew/a \S+\nPASS`},
		{"%test", `    In\[4\]:1: why\n--- SKIP: TestOld(?s:.*)PASS: TestNew(?s:.*)PASS`},
		{"func BenchmarkBump(b *testing.B) { for b.Loop() { bump() } }\n%test -test.run=None -test.bench=. -benchtime=100x -benchmem",
			`(?s:.*)BenchmarkBump\S*\s+100\s+\S+ ns/op\s+\d+ B/op\s+0 allocs/op\nPASS`},
		{"fmt.Println(n)", "119"},
	}
	var cells []engine.Cell
	for i, step := range steps {
		cells = append(cells, engine.Cell{Code: step[0], File: "In[" + string(rune('1'+i)) + "]"})
	}
	for mode, run := range modes {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			for i, result := range run(t, config(t), cells) {
				if out := streamText(result, engine.Stdout); result.Failure != nil || !regexp.MustCompile("^"+steps[i][1]+"$").MatchString(out) {
					t.Errorf("%s: printed %q and failed with %v, want %s", cells[i].File, out, result.Failure, steps[i][1])
				}
			}
		})
	}
}

func TestAnInterruptedTestKeepsTheVariables(t *testing.T) {
	t.Parallel()
	s := newSession(t, config(t))
	ctx, cancel := context.WithCancel(t.Context())
	s.onOutput = func(engine.Output) { cancel() }
	code := "kept := 7\nfunc TestSpin(t *testing.T) { t.Run(\"\", func(*testing.T) { fmt.Println(); for {} }) }\n%test"
	if failure := s.run(ctx, engine.Cell{Code: code, File: "In[1]"}).Failure; failure == nil || failure.Name != "interrupted" {
		t.Errorf("got %v, want an interrupt", failure)
	}
	s.expect(t, "kept", expectation{"value": "7"})
}

func TestADocumentRefusesToRunWithAPackageThatItHasRewritten(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	config := config(t)
	writeFile(t, filepath.Join(config.Dir, "go.mod"), "module mine\n\ngo 1.26\n")
	writeFile(t, filepath.Join(config.Dir, "p", "p.go"), "package p\nconst N = 1\n")
	cells := []engine.Cell{{Code: "%%writefile p/p.go\npackage p\nconst N = 2"}, {Code: "import \"mine/p\"\np.N"}}
	if failure := modes["document"](t, config, cells)[0].Failure; failure == nil || !strings.Contains(failure.Error(), "render it again") {
		t.Errorf("the first run gave %v", failure)
	}
	expectation{"value": "2"}.check(t, "the second run", modes["document"](t, config, cells)[1])
}

func TestOnlyANotebookGetsTheReadableForm(t *testing.T) {
	testenv.Slow(t)
	for mode, run := range modes {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			outputs := run(t, config(t), []engine.Cell{{Code: "Display([]int{1})\n[]int{1}, 2"}})[0].Outputs
			if len(outputs) != 2 {
				t.Fatalf("got %v, want two outputs", outputs)
			}
			for _, out := range outputs {
				if _, has := out.Data.Data["text/html"]; has != (mode != "document") {
					t.Errorf("the forms are %v", out.Data.Data)
				}
			}
		})
	}
}
