package engine

import (
	"context"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// These tests build the engine again with the Go that runs them. TestNewerGo, of the command, has two releases.

func ownGo(t *testing.T) (Config, *toolchain.Go) {
	t.Helper()
	if testing.Short() {
		t.Skip("builds the engine")
	}
	config := Config{Source: testenv.Source(), Dir: t.TempDir()}
	g, err := toolchain.Find(t.Context(), config.Dir)
	if err != nil {
		t.Fatal(err)
	}
	return config, g
}

func TestRemoteForwardsEveryCallback(t *testing.T) {
	forwarded := []string{"Source", "OnCell", "OnProgress", "Output", "Progress", "Input"}
	ownSide := []string{"rebuilt", "link", "selfTest", "began"} // which only an engine sets, for itself
	for _, carried := range []reflect.Type{reflect.TypeFor[Config](), reflect.TypeFor[Cell](), reflect.TypeFor[Client]()} {
		for field := range carried.Fields() {
			kind := field.Type.Kind()
			byGob := field.IsExported() && carried != reflect.TypeFor[Client]() && kind != reflect.Func && kind != reflect.Chan && kind != reflect.Interface
			if !byGob && !slices.Contains(append(forwarded, ownSide...), field.Name) {
				t.Errorf("%v.%s does not reach a rebuilt engine; forward it in remote.go and remote_serve.go", carried, field.Name)
			}
		}
	}
}

func TestRemoteRunsADocumentAsRunDoes(t *testing.T) {
	t.Parallel()
	config, g := ownGo(t)
	cells := []Cell{
		{Code: `fmt.Print("a"); log.SetFlags(0); log.Print("b")`},
		{Code: `display.PNG([]byte{1, 2})`},
		{Code: `display.Data{Data: display.MIMEMap{"application/json": []any{1, nil}}, Metadata: display.MIMEMap{"k": []any{nil, 2}}}`},
		{Code: "func f() { panic(1) }\nf()", File: "a.md", Line: 7},
	}
	want, err := Run(t.Context(), config, cells)
	if err != nil || want.Results[3].Failure == nil || want.Results[3].Failure.Name != panicked {
		t.Fatalf("%+v, %v", want, err)
	}
	var started []int
	config.OnCell = func(index int) { started = append(started, index) }
	got, err := runAfter(t.Context(), &newerGoError{g}, config, cells)
	if err != nil {
		t.Fatal(err)
	}
	byKind := cmpopts.SortSlices(func(a, b Output) bool { return a.Kind < b.Kind })
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), byKind); diff != "" || !slices.Equal(started, []int{0, 1, 2, 3}) {
		t.Errorf("started %v\n%s", started, diff)
	}

	ctx, cancel := context.WithCancel(t.Context())
	config.OnCell = func(int) { cancel() }
	if _, err := runAfter(ctx, &newerGoError{g}, config, []Cell{{Code: "for {}"}}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gave %v", err)
	}
}

func TestRemoteSession(t *testing.T) {
	t.Parallel()
	config, g := ownGo(t)
	if err := g.PluginFault(); err != nil {
		testenv.Missing(t, "plugins: "+err.Error())
	}
	r, err := startRemote(t.Context(), config, g, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	r.send(call{Verb: verbOpen})
	n := OpenNotebook(config)
	defer n.Close()
	n.last().Close()
	n.latest.evaluator = r

	lines := []string{"41\n"}
	expect := func(code, want string) {
		t.Helper()
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		var mu sync.Mutex
		var got string
		failure := n.Execute(ctx, Cell{Code: code}, Client{
			Output: func(out Output) {
				mu.Lock()
				defer mu.Unlock()
				if got += out.Text; out.Text == "stop me" {
					interrupt()
				}
			},
			Input: func() (line string, err error) {
				mu.Lock()
				defer mu.Unlock()
				if len(lines) == 0 {
					return "", io.EOF
				}
				line, lines = lines[0], lines[1:]
				return line, nil
			},
		})
		mu.Lock()
		defer mu.Unlock()
		if failure != nil {
			got += "; " + failure.Name
		}
		if got != want {
			t.Errorf("%s: got %q (%v), want %q", code, got, failure, want)
		}
	}
	expect("var count int\nfmt.Scan(&count)\n_, err := fmt.Scan(new(int))\nfmt.Print(count, err)", "41 EOF")
	expect("count++\nfmt.Print(`stop me`)\nfor {}", "stop me; interrupted")
	expect("fmt.Print(count)", "42")
	if candidates, start := n.Complete(t.Context(), "1 + coun", 8); start != 4 || len(candidates) != 1 || candidates[0].Name != "count" {
		t.Errorf("completion gave %v from %d", candidates, start)
	}
	if text := n.Inspect(t.Context(), "true && count", 10); !strings.Contains(text, "count int") {
		t.Errorf("inspection gave %q", text)
	}
	if readiness, indent := n.Ready(t.Context(), "if true {"); readiness != Incomplete || indent != "\t" {
		t.Errorf("an open block is %s, with indent %q", readiness, indent)
	}

	var x Explorations
	var e *Exploration
	failure := n.Execute(t.Context(), Cell{Code: `explore.Slider("n", []int{0, 1, 2}, func(n int) int { if n == 2 { <-ctx.Done() }; return count + n })`},
		Client{Output: func(out Output) { e, _ = x.Take(out) }})
	if failure != nil || e == nil {
		t.Fatalf("there is no explorer: %v", failure)
	}
	if result, alive := n.Move(t.Context(), Move{1, e.Explorer, []int{1}}); !alive || result.Outputs[0].Data.Data["text/plain"] != "43" {
		t.Errorf("a move gave %+v", result)
	}
	go n.Outdate(2)
	if result, _ := n.Move(t.Context(), Move{2, e.Explorer, []int{2}}); result.Failure == nil {
		t.Errorf("an outdated move gave %+v", result)
	}
	n.Forget(t.Context(), e.ID)
	if _, alive := n.Move(t.Context(), Move{3, e.Explorer, []int{1}}); alive {
		t.Error("a forgotten function is alive")
	}

	_ = r.cmd.Process.Kill()
	expect("fmt.Print(count)", "; crash")
	expect("fmt.Print(1)", "1")
}
