package engine_test

import (
	"go/build"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/testenv"
)

// A case file holds cases, each "== name" and its cells. After each "-- cell":
//
//	-- out     standard output, exactly (absent: there is none)
//	-- value   the trailing value's text, exactly (absent: there is none, unless -- mime)
//	-- mime    a MIME type that a value or display has
//	-- stderr  lines that standard error contains (absent: there is none)
//	-- error   lines that the failure contains (absent: the cell succeeds)
type expectation map[string]string

var (
	caseHeader    = regexp.MustCompile(`(?m)^== (\S+)\n`)
	sectionHeader = regexp.MustCompile(`(?m)^-- (cell|out|value|mime|stderr|error)\n`)
	generatedText = regexp.MustCompile(`(?i)tandem_|tandem/cell|<generated>|internal/engine|goroutine \d|func\d`)
)

func sections(header *regexp.Regexp, text string) (names, bodies []string) {
	for _, match := range header.FindAllStringSubmatch(text, -1) {
		names = append(names, match[1])
	}
	return names, header.Split(text, -1)[1:]
}

func parseCase(text string) (cells []engine.Cell, wants []expectation) {
	keys, bodies := sections(sectionHeader, text)
	for i, key := range keys {
		body := strings.TrimRight(bodies[i], "\n")
		if key == "cell" {
			wants = append(wants, expectation{})
			cells = append(cells, engine.Cell{Code: body, File: "In[" + strconv.Itoa(len(wants)) + "]"})
		}
		wants[len(wants)-1][key] = body
		cells[len(cells)-1].MayFail = cells[len(cells)-1].MayFail || key == "error"
	}
	return cells, wants
}

func config(t testing.TB) engine.Config {
	return engine.Config{Source: testenv.Source(), Dir: t.TempDir()}
}

func runLive(t *testing.T, config engine.Config, cells []engine.Cell) []engine.Result {
	s := newSession(t, config)
	if config.Link() == toolchain.FullLink {
		s.StopBuilding() // a cell would be linked twice, in case it is run again
	}
	results := make([]engine.Result, len(cells))
	for i, cell := range cells {
		results[i] = s.run(t.Context(), cell)
	}
	return results
}

// modes are the ways to run cells, which must agree.
var modes = map[string]func(*testing.T, engine.Config, []engine.Cell) []engine.Result{
	"live": runLive,
	"full": func(t *testing.T, config engine.Config, cells []engine.Cell) []engine.Result {
		return runLive(t, config.WithLink(toolchain.FullLink), cells)
	},
	"document": func(t *testing.T, config engine.Config, cells []engine.Cell) []engine.Result {
		execution, err := engine.Run(t.Context(), config, cells)
		if err != nil {
			t.Fatal(err)
		}
		return execution.Results
	},
}

func streamText(result engine.Result, kind engine.Kind) string {
	var text strings.Builder
	for _, out := range result.Outputs {
		if out.Kind == kind {
			text.WriteString(out.Text)
			plain, _ := out.Data.Data["text/plain"].(string)
			text.WriteString(plain)
		}
	}
	return strings.TrimRight(text.String(), "\n")
}

func (want expectation) check(t *testing.T, name string, got engine.Result) {
	t.Helper()
	failure := ""
	if got.Failure != nil {
		failure = got.Failure.Error()
	}
	for key, text := range map[string]string{"error": failure, "stderr": streamText(got, engine.Stderr)} {
		ok := (want[key] == "") == (text == "") && !generatedText.MatchString(text)
		for line := range strings.Lines(want[key]) {
			ok = ok && strings.Contains(text, strings.TrimSuffix(line, "\n"))
		}
		if !ok {
			t.Errorf("%s: %s is %q, want it to have %q", name, key, text, want[key])
		}
	}
	if out := streamText(got, engine.Stdout); out != want["out"] {
		t.Errorf("%s: printed %q, want %q", name, out, want["out"])
	}
	if mimeType := want["mime"]; mimeType != "" {
		if n := len(got.Outputs); n == 0 || got.Outputs[n-1].Data.Data[mimeType] == nil {
			t.Errorf("%s: no %s output", name, mimeType)
		}
	} else if value := streamText(got, engine.Value); value != want["value"] {
		t.Errorf("%s: value is %q, want %q", name, value, want["value"])
	}
}

// checkCase runs a case in every mode, each in a folder with the given files.
func checkCase(t *testing.T, text string, files map[string]string) {
	if files != nil {
		testenv.Slow(t)
	}
	cells, wants := parseCase(text)
	for mode, run := range modes {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			config := config(t)
			for name, text := range files {
				writeFile(t, filepath.Join(config.Dir, name), text)
			}
			for i, result := range run(t, config, cells) {
				wants[i].check(t, cells[i].File, result)
			}
		})
	}
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func readFiles(t testing.TB, pattern string) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	texts := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))] = string(text)
	}
	if len(texts) == 0 {
		t.Fatalf("no file matches %s", pattern)
	}
	return texts
}

func TestCases(t *testing.T) {
	files := readFiles(t, "testdata/cases/*.txt")
	if slices.Contains(build.Default.ReleaseTags, "go1.27") {
		maps.Copy(files, readFiles(t, "testdata/go1.27/*.txt"))
	}
	for file, text := range files {
		names, bodies := sections(caseHeader, text)
		for i, name := range names {
			t.Run(file+"/"+name, func(t *testing.T) {
				if file != "rules" {
					testenv.Slow(t)
				}
				t.Parallel()
				checkCase(t, bodies[i], nil)
			})
		}
	}
}
