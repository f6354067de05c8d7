package report

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// pretend stands in for the engine. Each line of a cell is "out TEXT", "err TEXT" or "MIME/TYPE CONTENT".
func pretend(cells []engine.Cell) *engine.Execution {
	execution := &engine.Execution{Results: make([]engine.Result, len(cells))}
	for i, c := range cells {
		for line := range strings.Lines(c.Code) {
			kind, content, _ := strings.Cut(line, " ")
			output := engine.Output{Kind: engine.Value, Data: display.MakeData(kind, strings.TrimSuffix(content, "\n"))}
			if strings.HasSuffix(kind, "claim+json") {
				output.Data.Data[kind] = json.RawMessage(content)
			}
			if stream, ok := map[string]engine.Kind{"out": engine.Stdout, "err": engine.Stderr}[kind]; ok {
				output = engine.Output{Kind: stream, Text: content}
			}
			execution.Results[i].Outputs = append(execution.Results[i].Outputs, output)
		}
	}
	return execution
}

func pretendPage(d *Document) (string, error) {
	page, err := d.Page(pretend(d.Cells()), "test")
	if err != nil {
		return "", err
	}
	return string(page.HTML), nil
}

// A syntaxCase is "== name", Markdown, and then either "-- faults" with the whole message, or "--" with
// lines that the page has in order. In those, … skips ahead, and a leading ! is for what the page lacks.
type syntaxCase struct {
	name, markdown, want string
	fails                bool
}

func readCases(tb testing.TB, folder string) []syntaxCase {
	paths, _ := filepath.Glob(filepath.Join("testdata", folder, "*.txt"))
	var cases []syntaxCase
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		for _, text := range strings.Split("\n"+string(content), "\n== ")[1:] {
			var c syntaxCase
			c.name, text, _ = strings.Cut(strings.TrimSpace(text), "\n")
			if c.markdown, c.want, c.fails = strings.Cut(text, "\n-- faults\n"); !c.fails {
				c.markdown, c.want, _ = strings.Cut(text, "\n--\n")
			}
			cases = append(cases, c)
		}
	}
	if len(cases) == 0 {
		tb.Fatal("no cases")
	}
	return cases
}

func TestSyntax(t *testing.T) {
	cases := readCases(t, "syntax")
	t.Chdir("testdata")
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			page, err := pretendPage(Parse("doc.md", c.markdown))
			if c.fails != (err != nil) {
				t.Fatalf("got the error %v", err)
			}
			if c.fails {
				if diff := cmp.Diff(strings.Split(c.want, "\n"), strings.Split(err.Error(), "\n")); diff != "" {
					t.Error(diff)
				}
				return
			}
			head, rest, _ := strings.Cut(page, "<style>")
			_, body, _ := strings.Cut(rest, "</style>")
			checkPage(t, strings.ReplaceAll(head+body, "\u00a0", " "), c.want)
		})
	}
}

func checkPage(t *testing.T, page, want string) {
	t.Helper()
	rest := page
	for line := range strings.SplitSeq(want, "\n") {
		if absent, ok := strings.CutPrefix(line, "!"); ok {
			if strings.Contains(page, absent) {
				t.Errorf("the page has %s:\n%s", absent, page)
			}
			continue
		}
		for piece := range strings.SplitSeq(line, "…") {
			var found bool
			if _, rest, found = strings.Cut(rest, piece); !found {
				t.Fatalf("the page lacks %s at its place:\n%s", piece, page)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	for name, c := range map[string]struct{ markdown, want string }{
		"quotations": {strings.Repeat(">", 100_000), "nests deeper"},
		"lists":      {strings.Repeat("- ", 1000) + "x", "nests deeper"},
		"blocks":     {strings.Repeat("::: a\n", 1000), "nests deeper"},
		"notes":      {strings.Repeat("^[", 100) + "x" + strings.Repeat("]", 100), "nests deeper"},
		"formula":    {"$$" + strings.Repeat("{", 1000) + "$$", "nests deeper"},
		"macro":      {`$\def\a{\a\a}\a$`, "expands past the limit"},
		"yaml":       {"---\na: " + strings.Repeat("[", 10_000) + "\n---", "past the limit"},
		"signs":      {strings.Repeat("[a](", 1_000_000), "signs of markup"},
		"faults":     {strings.Repeat("@fig-a ", 150), "and 50 more"},
	} {
		if _, err := pretendPage(Parse("doc.md", c.markdown)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %.200v, want %q", name, err, c.want)
		}
	}
}

// BenchmarkPathological times paragraphs of openers that nothing closes, just within the limit.
func BenchmarkPathological(b *testing.B) {
	for _, unit := range []string{"$a ", "$$ a\n- ", `$\text{`, "[", "[@a ", "^[", "{#a ", "{{<", "@a ", "a|b\n-|-\n", "# a\n", "*a", "[a](", "::: a\n:::\n"} {
		b.Run(unit, func(b *testing.B) {
			for b.Loop() {
				_, _ = pretendPage(Parse("doc.md", "x "+strings.Repeat(unit, 3000)))
			}
		})
	}
}

func FuzzDocument(f *testing.F) {
	for _, c := range readCases(f, "syntax") {
		f.Add(c.markdown)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, markdown string) {
		if strings.Contains(markdown, "/dev") || strings.Contains(markdown, "/proc") || strings.Contains(markdown, "..") {
			t.Skip("a document reads the files that it names")
		}
		path := filepath.Join(dir, "doc.md")
		first, err := pretendPage(Parse(path, markdown))
		if err != nil && !strings.HasPrefix(err.Error(), dir) {
			t.Errorf("a fault without its place: %v", err)
		}
		if second, _ := pretendPage(Parse(path, markdown)); first != second {
			t.Error("two renderings differ")
		}
		_, _ = Parse(path, markdown).Notebook()
	})
}
