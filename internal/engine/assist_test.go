package engine_test

import (
	"path/filepath"
	"strings"
	"testing"
)

const declarations = `
// A job waits its turn.
type job struct {
	sync.Mutex
	size int // in words
}

// finish ends the job.
func (j *job) finish(early bool) {}

λjobs := []job{{size: 1}}`

func TestCompleteAndInspect(t *testing.T) {
	t.Parallel()
	config := config(t)
	for name, text := range map[string]string{"go.mod": "module mine\n\ngo 1.26\n", "my data/runs.csv": "", "my data/.hidden": "", "model/m.go": "package model"} {
		writeFile(t, filepath.Join(config.Dir, name), text)
	}
	s := newSession(t, config)
	s.expect(t, declarations, nil)

	for marked, want := range map[string]string{
		"λj‸":                                       "λjobs",
		"λjobs[0].‸":                                "Lock Mutex TryLock Unlock finish size",
		"fmt.Println(strconv.Ato‸":                  "Atoi",
		"crossb‸":                                   "crossbar",
		"crossbar.System{Pro‸}":                     "Processors",
		"for _, one := range λjo‸":                  "λjobs",
		"%time\nb := new(bytes.Buffer)\nb.Res‸":     "Reset",
		"%%w‸":                                      "%%writefile",
		"%rm λ‸":                                    "λjobs",
		"%timeit strconv.Ato‸":                      "Atoi",
		"os.Open(\"my d‸\")":                        "my data/",
		"os.Open(`my data/‸":                        "runs.csv",
		"f(\"m\", λj‸":                              "λjobs",
		"%cd my d‸":                                 "my data/",
		"!cat \"my data/r‸":                         "runs.csv",
		"!cat x >go.‸":                              "go.mod",
		"%%bash\ngo.‸":                              "",
		"import \"math/ra‸":                         "math/rand math/rand/v2",
		"import (\n\t\"os\"\n\tm \"mine/‸\"\n)":     "mine/model",
		"import \"gonum.org/v1/gonum/optimize/con‸": "gonum.org/v1/gonum/optimize/convex/lp",
		"import \"crossb‸":                          "github.com/tandem-notebook/tandem/pkg/crossbar",
		"%re‸":                                      "%reset",
	} {
		candidates, _ := s.Complete(t.Context(), strings.Replace(marked, "‸", "", 1), strings.Index(marked, "‸"))
		var names []string
		for _, c := range candidates {
			names = append(names, c.Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("completing %q: got %q, want %q", marked, got, want)
		}
	}

	for marked, wants := range map[string][]string{
		"λjobs[0].fin‸ish(true)":      {"finish(early bool)", "finish ends the job."},
		"var j jo‸b":                  {"size int // in words", "A job waits its turn.", "finish(early bool)"},
		"λjobs‸":                      {"var λjobs []job"},
		"strings.Repeat(\"a\", ‸":     {"func strings.Repeat(s string, count int) string", "copies of the string s"},
		"strings‸":                    {"package strings", "UTF-8"},
		"must‸":                       {"must[T any](v T, err error) T", "fails the cell"},
		"crossbar.System{}.Solve‸":    {"Solve(ctx context.Context)"},
		"// Half.\nconst h = 0.5\nh‸": {"= 0.5", "Half."},
	} {
		got := s.Inspect(t.Context(), strings.Replace(marked, "‸", "", 1), strings.Index(marked, "‸"))
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("inspecting %q: got %q, want it to have %q", marked, got, want)
			}
		}
	}
}
