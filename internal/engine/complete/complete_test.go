package complete_test

import (
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine/complete"
	"github.com/tandem-notebook/tandem/internal/engine/scope/scopetest"
)

const declarations = `
type job struct {
	strings.Builder
	size int // in words
}

// finish ends the job.
func (j *job) finish(early bool) {}

jobs := []job{{size: 1}}`

func cursor(marked string) (code string, offset int) {
	return strings.Replace(marked, "‸", "", 1), strings.Index(marked, "‸")
}

func TestCandidates(t *testing.T) {
	names := scopetest.Must(t, scopetest.New(t), declarations).Scope
	for marked, want := range map[string]string{
		"jo‸":                               "job jobs",
		"fin‸":                              "",
		"jobs[0].WriteB‸":                   "WriteByte",
		"x := job{si‸":                      "size",
		"for _, one := range jobs { one.f‸": "finish",
		"if strings.HasPr‸":                 "HasPrefix",
		"func f(count int) { _ = cou‸ }":    "count",
		"{ inner := 1 }; inn‸":              "",
		"defe‸":                             "defer",
		"nothing.‸":                         "",
	} {
		code, offset := cursor(marked)
		candidates, _ := complete.Candidates(t.Context(), names, code, offset)
		var got []string
		for _, c := range candidates {
			got = append(got, c.Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %q, want %q", marked, got, want)
		}
	}
}

func TestInspect(t *testing.T) {
	names := scopetest.Must(t, scopetest.New(t), declarations).Scope
	for marked, want := range map[string]string{
		"jobs[0].finish(‸": "func (*job).finish(early bool)\n\nfinish ends the job.",
		"jo‸bs":            "var jobs []job",
		"gob‸":             "package gob // import \"encoding/gob\"\n\nAbout encoding/gob.",
		"// Anew.\nfunc (*job) finish(bool) { println() }\nnew(job).fin‸ish": "func (*job).finish(early bool)\n\nAnew.",
		"1 + ‸": "",
	} {
		code, offset := cursor(marked)
		if got := complete.Inspect(t.Context(), names, code, offset); got != want {
			t.Errorf("%q: got %q, want %q", marked, got, want)
		}
	}
}
