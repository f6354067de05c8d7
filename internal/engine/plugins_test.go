package engine_test

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// numbered runs cells under the names that Jupyter would give them.
type numbered struct {
	*session
	t     *testing.T
	count int
}

func (n *numbered) expect(code string, want expectation) {
	n.t.Helper()
	n.count++
	want.check(n.t, code, n.run(n.t.Context(), engine.Cell{Code: code, File: fmt.Sprintf("In[%d]", n.count)}))
}

// withoutTools fails the test if the steps start the compiler or the linker.
func (n *numbered) withoutTools(what string, steps func()) {
	n.t.Helper()
	n.StopBuilding()
	before := n.ToolRuns()
	if steps(); n.ToolRuns() != before {
		n.t.Errorf("%s ran the compiler or the linker %d times", what, n.ToolRuns()-before)
	}
}

// unseen makes code that no cache has.
func unseen(code string) string { return code + "\n_ = \"" + rand.Text() + "\"" }

func TestUnchangedCellsCompileNothing(t *testing.T) {
	t.Parallel()
	bothLinks(t, func(t *testing.T, config engine.Config) {
		n := &numbered{session: newSession(t, config), t: t}
		step, double, sum := unseen("func step(n int) int { return n + 1 }"), unseen("func step(n int) int { return 2 * n }"),
			unseen("func sum() (n int) { for range 3 { n = step(n + 1) }; return n }\nfmt.Println(sum())")
		n.expect(step, nil)
		n.expect(sum, expectation{"out": "6"})
		n.withoutTools("running cells again", func() {
			for range 2 {
				n.expect(step, nil)
				n.expect(sum, expectation{"out": "6"})
			}
		})
		// A copy of step is out of date, and then current again.
		n.expect("keep := func() int { return step(4) }", nil)
		n.expect(double, nil)
		n.expect("fmt.Println(sum(), keep())", expectation{"out": "14 8"})
		n.expect(step, nil)
		n.expect("fmt.Println(sum(), keep())", expectation{"out": "6 5"})
		n.expect("keep := func() int { return step(4) }", nil)
		n.expect("keep()", expectation{"value": "5"})

		// The same plugin answers to the cell's latest name.
		fails := unseen("_, file, line, _ := runtime.Caller(0)\nfmt.Println(file, line)\nprintln([]int{}[line])")
		n.expect(fails, expectation{"out": "In[14] 1", "error": "In[14]:3"})
		n.withoutTools("a failing cell", func() { n.expect(fails, expectation{"out": "In[15] 1", "error": "In[15]:3"}) })
	})
}

func TestRestartAndRunAllCompilesNothing(t *testing.T) {
	t.Parallel()
	bothLinks(t, func(t *testing.T, config engine.Config) {
		cells := []string{
			unseen("type job struct{ size int }\nfunc (j job) String() string { return fmt.Sprint(\"job \", j.size) }"),
			unseen("jobs := []job{{1}, {2}}\nfunc init() {}"),
			unseen("for _, j := range jobs { fmt.Println(j) }"),
		}
		wants := []expectation{nil, nil, {"out": "job 1\njob 2"}}
		// The cells are first typed among others, as when exploring.
		first := &numbered{session: newSession(t, config), t: t}
		for i, code := range cells {
			first.expect(fmt.Sprintf("other%d := struct{ a%[1]d int }{}; for i := range 2 { other%[1]d.a%[1]d += i }", i), nil)
			first.expect(code, wants[i])
		}
		second := &numbered{session: newSession(t, config), t: t}
		second.expect("%who", nil)
		for i, code := range cells {
			second.withoutTools(code, func() { second.expect(code, wants[i]) })
		}
		second.expect(unseen("fmt.Println(job{3}, len(jobs))"), expectation{"out": "job 3 2"})
	})
}

func TestTypeDeclaredAsOnceBeforeIsAnotherType(t *testing.T) {
	t.Parallel()
	n := &numbered{session: newSession(t, config(t)), t: t}
	n.expect("type T struct{ a int }", nil)
	n.expect("first := reflect.TypeFor[T]()", nil)
	n.expect("type T struct{ a, b int }", expectation{"stderr": "first holds a value of the earlier type T"})
	n.expect("type T struct{ a int }", nil)
	n.expect("fmt.Println(first == reflect.TypeFor[T](), T{1})", expectation{"out": "false {1}"})
}

func TestPluginFollowsAnEditedPackage(t *testing.T) {
	t.Parallel()
	bothLinks(t, func(t *testing.T, config engine.Config) {
		writeFile(t, filepath.Join(config.Dir, "go.mod"), "module example.com/m\n\ngo 1.26\n")
		n := &numbered{session: newSession(t, config), t: t}
		for _, answer := range []string{"1", "2", "1"} {
			writeFile(t, filepath.Join(config.Dir, "lib", "lib.go"), "package lib\nfunc Answer() int { return "+answer+" }")
			n.expect("%reset\nimport \"example.com/m/lib\"\ntype T struct{}\nfunc (T) Answer() int { return lib.Answer() }", nil)
			n.expect(unseen("fmt.Println(T{}.Answer(), lib.Answer())"), expectation{"out": answer + " " + answer})
		}
	})
}

func TestQueuedCellsAreBuiltWhileOneRuns(t *testing.T) {
	t.Parallel()
	bothLinks(t, func(t *testing.T, config engine.Config) {
		n := &numbered{session: newSession(t, config), t: t}
		n.expect("_ = 0", nil)
		queued := []string{unseen("type T struct{ n int }\nt := T{x}"), unseen("fmt.Println(t.n + 1)")}
		signal := filepath.Join(config.Dir, "built")
		long := fmt.Sprintf("x := 6\nfor { if _, err := os.Stat(%q); err == nil { break }; time.Sleep(time.Millisecond) }", signal)
		// A last cell shows, by being started, that those before it are finished.
		for _, code := range append(append([]string{long}, queued...), unseen("")) {
			n.Expect(code)
		}
		finished := n.ToolRuns() + 2 + 3 + 2 // each cell is compiled and linked, and one with a type is two packages
		go func() {
			for n.ToolRuns() <= finished && t.Context().Err() == nil {
				time.Sleep(time.Millisecond)
			}
			_ = os.WriteFile(signal, nil, 0o644)
		}()
		n.expect(long, nil)
		n.withoutTools("a queued cell", func() {
			n.expect(queued[0], nil)
			n.expect(queued[1], expectation{"out": "7"})
		})
	})
}

func TestLinkSetting(t *testing.T) {
	t.Parallel()
	failure := newSession(t, config(t).WithLink("fat")).run(t.Context(), cell("1")).Failure
	if failure == nil || !strings.Contains(failure.Error(), `TANDEM_LINK is "fat"`) {
		t.Errorf("got %v", failure)
	}
	text, err := engine.DescribeLink(t.Context(), config(t).WithLink(toolchain.FullLink))
	if err != nil || !strings.Contains(text, "full link") || !strings.Contains(text, "TANDEM_LINK") {
		t.Errorf("got %q, %v", text, err)
	}
}

func TestCellsFallBackOnTheFullLink(t *testing.T) {
	for name, library := range map[string]string{
		"the library cannot be linked whole": "//go:linkname missing nowhere.missing\nfunc missing()\nfunc Unused() { missing() }\nvar Value = 7",
		"the thin plugin does not load":      "//go:linkname Value go:dropped\nvar Value = 7",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			config := config(t)
			writeFile(t, filepath.Join(config.Dir, "go.mod"), "module example.com/m\n\ngo 1.26\n")
			writeFile(t, filepath.Join(config.Dir, "lib.go"), "package m\nimport _ \"unsafe\"\n"+library)
			const code = "import \"example.com/m\"\ntype T struct{ n int }\nx := T{m.Value}\nm.Value++\nx"
			strict := newSession(t, config)
			if g, _ := toolchain.Find(t.Context(), config.Dir); g.ThinFault() != nil {
				t.Skip(g.ThinFault())
			}
			if failure := strict.run(t.Context(), cell(code)).Failure; failure == nil || !strings.Contains(failure.Error(), "needs the full link") {
				t.Fatalf("got %v, want the thin plugin to fail", failure)
			}
			s := &session{Session: engine.NewSession(config)}
			defer s.Close()
			s.expect(t, code, expectation{"value": "{7}"})
			s.expect(t, "fmt.Println(x, T{m.Value})", expectation{"out": "{7} {8}"})
		})
	}
}
