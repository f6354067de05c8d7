package engine_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// cacheDocument is a file of testdata/cache, before or after its edits. values.txt explains the format.
type cacheDocument struct {
	cells        []engine.Cell
	cases, wants []string // for each cell
	files        map[string]string
}

var (
	edit    = regexp.MustCompile(`«([^|»]*)\|([^»]*)»`)
	divider = regexp.MustCompile(`(?m)^(===|---) (.*)\n`)
)

func parseCacheDocument(text, choice string) cacheDocument {
	text = edit.ReplaceAllString(text, choice)
	d, name := cacheDocument{files: map[string]string{}}, ""
	bodies := divider.Split(text, -1)[1:]
	for i, at := range divider.FindAllStringSubmatchIndex(text, -1) {
		heading := text[at[4]:at[5]]
		if path, isFile := strings.CutPrefix(heading, "file "); isFile {
			d.files[path] = bodies[i]
		} else if text[at[2]] == '=' {
			name = heading
		} else {
			d.cells = append(d.cells, engine.Cell{Code: bodies[i], File: "doc.md", Line: 1 + strings.Count(text[:at[1]], "\n"), Cache: heading != "cell"})
			d.cases, d.wants = append(d.cases, name), append(d.wants, heading)
		}
	}
	return d
}

func (d cacheDocument) run(t *testing.T, config engine.Config) []engine.Result {
	t.Helper()
	for name, text := range d.files {
		path := filepath.Join(config.Dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	results := mustRun(t, config, d.cells...).Results
	for i, result := range results {
		if result.Failure != nil {
			t.Fatalf("%s: %v", d.cases[i], result.Failure)
		}
	}
	return results
}

func outputsDiff(want, got engine.Result) string {
	return cmp.Diff(want.Outputs, got.Outputs, cmpopts.IgnoreFields(engine.Output{}, "ID"), cmpopts.EquateEmpty())
}

func cacheConfig(t *testing.T) engine.Config {
	c := config(t)
	c.Dir, c.CacheDir = filepath.Join(c.Dir, "paper"), t.TempDir()
	if err := os.Mkdir(c.Dir, 0o777); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestCacheCases(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	// Each document takes four links, so files share one where they can.
	for _, names := range []string{"values outside libraries", "startup", "models"} {
		t.Run(names, func(t *testing.T) {
			t.Parallel()
			var text []byte
			for name := range strings.FieldsSeq(names) {
				part, err := os.ReadFile("testdata/cache/" + name + ".txt")
				if err != nil {
					t.Fatal(err)
				}
				text = append(text, part...)
			}
			config := cacheConfig(t)
			config.ForPrint = names == "models"
			before, after := parseCacheDocument(string(text), "$1"), parseCacheDocument(string(text), "$2")
			cold, warm := before.run(t, config), before.run(t, config)
			// One more cell at the top renumbers all packages and variables.
			after.cells = slices.Insert(after.cells, 0, engine.Cell{Code: "type added int; var more added", File: "top.md"})
			after.cases = slices.Insert(after.cases, 0, "")
			edited := after.run(t, config)[1:]
			config.NoCache = true
			fresh := after.run(t, config)[1:]

			mattered := map[string]bool{}
			for i, name := range before.cases {
				mattered[name] = mattered[name] || outputsDiff(cold[i], fresh[i]) != ""
			}
			for i, want := range before.wants {
				name := before.cases[i] + ": " + before.cells[i].Code
				if diff := outputsDiff(cold[i], warm[i]) + outputsDiff(fresh[i], edited[i]); diff != "" {
					t.Errorf("%s: the cache changes the output:\n%s", name, diff)
				}
				reason, never := strings.CutPrefix(want, "never ")
				got := [...]bool{cold[i].Cached, warm[i].Cached, edited[i].Cached, fresh[i].Cached}
				if got != [...]bool{false, want == "kept" || want == "again", want == "kept", false} {
					t.Errorf("%s: want %s; cached when cold, warm, edited and fresh: %v; %s", name, want, got, cold[i].Uncachable)
				}
				if never && !strings.Contains(warm[i].Uncachable, reason) || !never && warm[i].Uncachable != "" {
					t.Errorf("%s: want %s; got the reason %q", name, want, warm[i].Uncachable)
				}
				if want == "again" && !mattered[before.cases[i]] {
					t.Errorf("%s: the edit changes nothing, so the case shows nothing", name)
				}
			}
		})
	}
}

func TestADownloadIsCachedThoughItsConnectionStaysOpen(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	defer server.Close()
	config := cacheConfig(t)
	d := parseCacheDocument(`--- kept
import "net/http"
func status(url string) int { r := must(http.Get(url)); r.Body.Close(); return r.StatusCode }
code := status("`+strings.Replace(server.URL, "127.0.0.1", "localhost", 1)+`")
--- kept
http.StatusText(code)
--- cell
transport := http.DefaultTransport.(*http.Transport)
transport.DisableCompression = true
--- never
http.StatusText(code + 1)
`, "")
	d.run(t, config)
	warm := d.run(t, config)
	if !warm[0].Cached || !warm[1].Cached || requests.Load() != 1 {
		t.Errorf("%d requests; the reasons are %q and %q", requests.Load(), warm[0].Uncachable, warm[1].Uncachable)
	}
	if !strings.Contains(warm[3].Uncachable, "http.DefaultTransport") {
		t.Errorf("after a change to the transport, the reason is %q", warm[3].Uncachable)
	}
}

func TestNoCellIsCachedInADocumentThatRunsAsPlugins(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	config := cacheConfig(t)
	results := mustRun(t, config,
		engine.Cell{Code: "n := 6", File: "doc.md", Line: 1, Cache: true},
		engine.Cell{Code: "m := 7; panic(m)", File: "doc.md", Line: 2, Cache: true, MayFail: true},
		engine.Cell{Code: "n * m", File: "doc.md", Line: 3, Cache: true},
	).Results
	expectation{"value": "42"}.check(t, "the result", results[2])
	for i, result := range results {
		if result.Cached || !strings.Contains(result.Uncachable, "the cell at doc.md:2 may fail") {
			t.Errorf("cell %d: cached %v, with the reason %q", i+1, result.Cached, result.Uncachable)
		}
	}
	if entries, _ := os.ReadDir(config.CacheDir); len(entries) > 0 {
		t.Errorf("the store has %v", entries)
	}
}

func TestCacheSurvivesDamageAndTwoRunsAtOnce(t *testing.T) {
	testenv.Slow(t)
	t.Parallel()
	config := cacheConfig(t)
	cells := []engine.Cell{
		{Code: "xs := make([]int, 100_000); xs[99_999] = 7", File: "doc.md", Line: 1, Cache: true},
		{Code: "ys := []int{xs[99_999] * 6}", File: "doc.md", Line: 2, Cache: true},
		{Code: "ys[0]", File: "doc.md", Line: 3},
		{Code: "ys[1]", File: "doc.md", Line: 4, Cache: true, MayFail: true},
	}
	run := func() (cached int) {
		execution, err := engine.Run(t.Context(), config, cells)
		if err != nil {
			t.Error(err)
			return 0
		}
		expectation{"value": "42"}.check(t, "the result", execution.Results[2])
		expectation{"error": "doc.md:4: panic"}.check(t, "the failure", execution.Results[3])
		if reason := execution.Results[0].Uncachable + execution.Results[1].Uncachable; reason != "" {
			t.Error(reason)
		}
		return len(slices.DeleteFunc(execution.Results, func(r engine.Result) bool { return !r.Cached }))
	}
	var both sync.WaitGroup
	both.Go(func() { run() })
	both.Go(func() { run() })
	both.Wait()
	entries, _ := filepath.Glob(filepath.Join(config.CacheDir, "*"))
	if len(entries) != 2 {
		t.Fatalf("the store has %q, want two entries", entries)
	}
	if err := os.Truncate(entries[0], 100); err != nil {
		t.Fatal(err)
	}
	if first, second := run(), run(); first != 1 || second != 2 {
		t.Errorf("after damage to one of two entries, %d and then %d cells were cached", first, second)
	}
}
