package resolve

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	// The groups are any label of the whole, and the content.
	subequations = regexp.MustCompile(`(?s)^\s*\\begin\{subequations\}\s*(?:\\label\{([^{}]+)\})?(.*)\\end\{subequations\}\s*$`)
	nextEquation = regexp.MustCompile(`\\end\{equation\*?\}\s*\\begin\{equation\*?\}`)
	outerStart   = regexp.MustCompile(`\\begin\{(?:equation|align|alignat|flalign|gather|multline|eqnarray)\*?\}`)
)

// openSubequations takes the environment subequations off a formula. If its rows have labels, they will share one number.
func (r *resolver) openSubequations(f *tree.Formula) {
	if !strings.Contains(f.TeX, "subequations") {
		return
	}
	m := subequations.FindStringSubmatchIndex(f.TeX)
	if m == nil {
		return
	}
	content, label := f.TeX[m[4]:m[5]], f.TeX[max(0, m[2]):max(0, m[3])]
	if nextEquation.MatchString(content) {
		content = strings.NewReplacer("{equation}", "{gather}", "{equation*}", "{gather}").Replace(nextEquation.ReplaceAllLiteralString(content, `\\`))
	}
	if len(outerStart.FindAllString(content, 2)) != 1 {
		return // and the writer tells of it
	}
	switch {
	case strings.Contains(content, `\label`):
		f.Whole = &tree.Target{Label: cmp.Or(label, f.Label), Place: f.Origin(0).Position}
		if label == "" {
			f.Label = ""
		}
		r.counts["eq"]++
		f.Whole.Number = r.prefix + strconv.Itoa(r.counts["eq"])
		r.define(f.Whole)
		r.counts[lettered] = 0
	case label != "":
		content = `\label{` + label + "}" + content
	}
	f.TeX = strings.Repeat(" ", max(0, m[5]-len(content))) + content // so that faults keep their places
}

// lettered counts the rows of subequations.
const lettered = "subequation"
