package preview

import (
	"context"
	"fmt"
	"go/token"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv/browser"
	"github.com/tandem-notebook/tandem/report"
)

// A fixture previews doc.md with a stand-in for the engine. A cell "read FILE" prints the number
// of the run and the file, "write FILE" appends to it, "fail" fails, and "hang" waits to be cancelled.
type fixture struct {
	*testing.T
	dir, url string
	runs     atomic.Int64
}

func cell(code string) string { return "\n```{go}\n" + code + "\n```\n" }

func start(t *testing.T, files map[string]string) *fixture {
	t.Parallel()
	f := &fixture{T: t, dir: t.TempDir()}
	for name, content := range files {
		f.save(name, content)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	f.url = "http://" + listener.Addr().String()
	path := filepath.Join(f.dir, "paper", "doc.md")
	done := make(chan error)
	go func() {
		load := func() (*report.Document, error) { return report.Load(path) }
		done <- Serve(t.Context(), listener, Config{Path: path, Load: load, Execute: f.execute, Log: io.Discard})
	}()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return f
}

func (f *fixture) execute(ctx context.Context, document *report.Document) (*engine.Execution, error) {
	run := f.runs.Add(1)
	execution := &engine.Execution{LocalFiles: []string{filepath.Join(f.dir, "model", "model.go")}}
	for _, c := range document.Cells() {
		var result engine.Result
		verb, name, _ := strings.Cut(strings.TrimSpace(c.Code), " ")
		name = strings.Trim(name, `"`)
		content, _ := os.ReadFile(filepath.Join(f.dir, "paper", name))
		switch verb {
		case "read":
			result.Outputs = []engine.Output{{Text: fmt.Sprintf("run %d: %s", run, content)}}
		case "write":
			f.save(name, string(content)+"x")
		case "fail":
			result.Failure = &engine.Failure{Problems: []engine.Problem{{Pos: token.Position{Filename: c.File, Line: c.Line, Column: 1}, Message: "<failed>"}}}
		case "hang":
			<-ctx.Done()
			return nil, ctx.Err()
		}
		execution.Results = append(execution.Results, result)
	}
	return execution, nil
}

// save writes a file as editors do, by renaming a new one over it.
func (f *fixture) save(name, content string) {
	path := filepath.Join(f.dir, "paper", name)
	for _, err := range []error{os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path+"~", []byte(content), 0o644), os.Rename(path+"~", path)} {
		if err != nil {
			f.Error(err)
		}
	}
}

// await waits for the page to have all of the texts.
func (f *fixture) await(texts ...string) {
	f.Helper()
	var page string
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		response, err := http.Get(f.url)
		if err != nil {
			f.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		_, page, _ = strings.Cut(string(body), "<body>")
		missing := false
		for _, text := range texts {
			missing = missing || !strings.Contains(page, text)
		}
		if !missing {
			return
		}
	}
	f.Fatalf("the page never had %q:\n%s", texts, page)
}

func TestProseRunsNothing(t *testing.T) {
	const code = "---\ncss: own.css\n---\n{{< include _part.md >}}\n"
	cells := cell("read data.csv") + cell("write results.csv")
	f := start(t, map[string]string{"doc.md": code + cells, "_part.md": "first", "data.csv": "1", "own.css": ""})
	f.await("first", "run 1: 1")
	f.save("doc.md", "") // as while a save is under way
	time.Sleep(5 * saveDelay)
	f.save("doc.md", code+"\nsecond\n"+cells)
	f.await("second")
	for _, name := range []string{"own.css", "doc.html", "notes.md", ".doc.md.swp"} {
		f.save(name, "a {}")
	}
	time.Sleep(2 * dataDelay)
	f.save("_part.md", "third")
	f.await("third", "run 1: 1")
}

func TestCodeAndDataRunAgain(t *testing.T) {
	const include = "{{< include ../_part.md >}}\n"
	f := start(t, map[string]string{"doc.md": include, "../_part.md": cell("read data/a.csv"), "data/a.csv": "1", "../model/model.go": ""})
	f.await("run 1: 1")
	f.save("data/a.csv", "22")
	f.await("run 2: 22")
	f.save("../model/model.go", "package model")
	f.await("run 3: 22")
	f.save("../_part.md", cell("read data/new/b.csv"))
	f.await("run 4:")
	f.save("data/new/b.csv", "333")
	f.await("run 5: 333")
	f.save("doc.md", "---\nparams: {n: 1}\n---\n"+include)
	f.await("run 6: 333")
	f.save("doc.md", "---\nparams: {n: 2}\n---\n"+include)
	f.await("run 7: 333")
}

func TestFaultsShowOverTheLastPage(t *testing.T) {
	f := start(t, map[string]string{"doc.md": "good"})
	f.await("good")
	f.save("doc.md", cell("fail"))
	f.await("good", "doc.md:3:1: &lt;failed&gt;")
	f.save("doc.md", "two\nlines\n"+cell("fail"))
	f.await("doc.md:5:1: ")
	if runs := f.runs.Load(); runs != 1 {
		t.Errorf("%d runs, want 1", runs)
	}
	f.save("doc.md", "![](later/a.svg)")
	f.await("no such file")
	f.save("later/a.svg", "<svg/>")
	f.await("data:image/svg+xml")
}

func TestAnEditStopsAnEndlessRun(t *testing.T) {
	f := start(t, map[string]string{"doc.md": cell("hang")})
	for f.runs.Load() == 0 {
		time.Sleep(saveDelay)
	}
	f.save("doc.md", cell("read doc.md"))
	f.await("run 2:")
}

func TestOnlyThePageIsServedAndOnlyToLocalNames(t *testing.T) {
	f := start(t, map[string]string{"doc.md": "text"})
	for _, c := range []struct {
		host, path string
		want       int
	}{{"localhost:1", "/", http.StatusOK}, {"example.org", "/", http.StatusForbidden}, {"localhost", "/doc.md", http.StatusNotFound}} {
		request, _ := http.NewRequest(http.MethodGet, f.url+c.path, nil)
		request.Host = c.host
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		if response.Body.Close(); response.StatusCode != c.want {
			t.Errorf("%s%s: status %d, want %d", c.host, c.path, response.StatusCode, c.want)
		}
	}
}

func TestTheBrowserReloads(t *testing.T) {
	f := start(t, map[string]string{"doc.md": "first"})
	ctx := browser.Start(t)
	if err := chromedp.Do(ctx, chromedp.Navigate(f.url)); err != nil {
		t.Fatal(err)
	}
	for _, step := range [][2]string{{"second", "second"}, {"@fig-absent", "nothing has the label"}} {
		f.save("doc.md", step[0])
		text := ""
		for deadline := time.Now().Add(30 * time.Second); !strings.Contains(text, step[1]); time.Sleep(20 * time.Millisecond) {
			var err error // there is one while the page reloads
			if text, err = chromedp.Run(ctx, chromedp.Evaluate[string]("document.body.innerText")); time.Now().After(deadline) {
				t.Fatalf("the browser shows %q, not %q (%v)", text, step[1], err)
			}
		}
	}
}

func TestDataOutsideTheFolder(t *testing.T) {
	f := start(t, map[string]string{"doc.md": cell(`read "../runs.csv"`) + cell(`read "../later/b.csv"`), "../runs.csv": "1"})
	f.await("run 1: 1")
	f.save("../unrelated.csv", "x")
	time.Sleep(2 * dataDelay)
	f.save("../runs.csv", "22")
	f.await("run 2: 22")
	f.save("../later/b.csv", "333")
	f.await("run 3: 333")
}

func TestNamedOutside(t *testing.T) {
	code := `f("in.csv", "/"); g(filepath.Join("..", "data", "a.csv")); fmt.Sprintf("../run-%03d.csv", i); h("/srv/x.csv"); k("..")`
	if got, want := fmt.Sprint(namedOutside(code, "/p/doc")), "[/p/data /p/data/a.csv /p/run-*.csv /srv/x.csv]"; got != want && filepath.Separator == '/' {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFolderIsReplaced(t *testing.T) {
	f := start(t, map[string]string{"doc.md": "first" + cell("read data.csv"), "data.csv": "1"})
	f.await("first", ": 1")
	paper := filepath.Join(f.dir, "paper")
	for i, remove := range []func() error{func() error { return os.Rename(paper, paper+".old") }, func() error { return os.RemoveAll(paper) }} {
		if err := remove(); err != nil {
			t.Fatal(err)
		}
		time.Sleep(dataDelay)
		f.save("data.csv", fmt.Sprint("new", i))
		f.save("doc.md", "second"+cell("read data.csv"))
		f.await("second", fmt.Sprint(": new", i))
		f.save("doc.md", "third"+cell("read data.csv"))
		f.await("third")
	}
}
