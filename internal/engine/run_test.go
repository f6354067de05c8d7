package engine_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

func mustRun(t *testing.T, config engine.Config, cells ...engine.Cell) *engine.Execution {
	t.Helper()
	execution, err := engine.Run(t.Context(), config, cells)
	if err != nil {
		t.Fatal(err)
	}
	return execution
}

func TestRunReportsEveryCompileErrorAndRunsNothing(t *testing.T) {
	t.Parallel()
	results := mustRun(t, config(t),
		engine.Cell{Code: `fmt.Println("ran")`, File: "paper.md", Line: 3},
		engine.Cell{Code: "_ = 1\nx := missing", File: "../parts/_a.md", Line: 10, Column: 4},
		engine.Cell{Code: "x + 1", File: "paper.md", Line: 20},
		engine.Cell{Code: `1 + ""`, File: "paper.md", Line: 30, Column: 17},
	).Results
	for i, want := range []expectation{nil, {"error": "../parts/_a.md:11:9: undefined: missing"}, nil, {"error": "paper.md:30:17: "}} {
		want.check(t, "cell", results[i])
	}
}

func TestRunStopsAtAPanic(t *testing.T) {
	t.Parallel()
	results := mustRun(t, config(t),
		engine.Cell{Code: "func f() {\n\tpanic(1)\n}", File: "../a folder/_a.md", Line: 10},
		engine.Cell{Code: "f()", File: "/abs/paper.md", Line: 20},
		engine.Cell{Code: `fmt.Println("ran")`},
	).Results
	expectation{"error": "../a folder/_a.md:11: panic: 1\nat /abs/paper.md:20"}.check(t, "the panic", results[1])
	expectation{}.check(t, "the cell after", results[2])
}

func TestRunLimits(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		code, want string
		time       time.Duration
	}{
		{"for {}", "In[1]:1: the cell ran for more than the time limit", 200 * time.Millisecond},
		{`for { fmt.Println("more") }`, "more than the limit of 1000 bytes", 0},
	} {
		limited := config(t)
		limited.TimeLimit, limited.OutputLimit = c.time, 1000
		endless := cell(c.code)
		endless.MayFail = true
		results := mustRun(t, limited, endless, cell("1")).Results
		if f := results[0].Failure; f == nil || !strings.Contains(f.Error(), c.want) || len(streamText(results[0], engine.Stdout)) > 1000 || results[1].Outputs != nil {
			t.Errorf("%s: got %+v", c.code, results)
		}
	}
}

func TestRunShowsOutputsAsANotebookWould(t *testing.T) {
	t.Parallel()
	results := mustRun(t, config(t),
		cell(`fmt.Println("gone"); display.Clear(); log.SetFlags(0); log.Print("e"); fmt.Print("a"); h := must(display.NewHandle("old")); fmt.Print("b")`),
		cell(`h.Update("new")`),
	).Results
	var got []string
	for _, out := range slices.Concat(results[0].Outputs, results[1].Outputs) {
		plain, _ := out.Data.Data["text/plain"].(string)
		got = append(got, out.Text+plain)
	}
	if want := []string{"a", "e\n", "new", "b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRunNeedsNoCCompiler(t *testing.T) {
	t.Setenv("CC", "no-such-compiler")
	t.Setenv("CGO_ENABLED", "0")
	expectation{"value": "3"}.check(t, "the cell", mustRun(t, config(t), cell("x := 1"), cell("x + 2")).Results[1])
}

func TestRunFailsOnAnyGoroutinesPanic(t *testing.T) {
	t.Parallel()
	results := mustRun(t, config(t), cell("ch := make(chan int)\ngo func() { panic(<-ch) }()"), cell("ch <- 7; select {}")).Results
	expectation{"error": "In[1]:2: panic: 7"}.check(t, "the second cell", results[1])
}

func TestRunPlacesAnErrorThatOnlyTheCompilerFinds(t *testing.T) {
	t.Parallel()
	results := mustRun(t, config(t),
		engine.Cell{Code: "1", File: "paper.md", Line: 3},
		engine.Cell{Code: "_ = 1\n1e400", File: "paper.md", Line: 10},
	).Results
	expectation{}.check(t, "the first cell", results[0])
	expectation{"error": "paper.md:11:1: \noverflows"}.check(t, "the second cell", results[1])
}

// The second run finds its packages in the remembered listing.
func TestRunLinksPackagesThatUseCgo(t *testing.T) {
	t.Parallel()
	for range 2 {
		expectation{"value": "127.0.0.1"}.check(t, "the cell", mustRun(t, config(t), cell("net.IPv4(127, 0, 0, 1)")).Results[0])
	}
}
