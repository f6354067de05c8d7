package latex

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	labelMark      = regexp.MustCompile(`\\label\s*\{[^{}]*\}|\(\\#eq:[^)]*\)|\\(?:nonumber|notag)\b`)
	innerReference = regexp.MustCompile(`(\\(?:eq)?ref)\s*\{([^{}]*)\}`)
	position       = regexp.MustCompile(`^\[[tcb]\]`)
)

// withoutLabels takes out what says which rows have numbers, to be put back where amsmath wants it. It also respells the labels in references.
func withoutLabels(f *tree.Formula, converted tex.Formula, text string) string {
	if len(converted.Labels)+len(converted.Rows) > 0 || f.Number != "" {
		text = blankLines.ReplaceAllString(labelMark.ReplaceAllString(text, " "), "\n")
	}
	if f.References == nil {
		return text
	}
	return innerReference.ReplaceAllStringFunc(text, func(typed string) string {
		m := innerReference.FindStringSubmatch(typed)
		switch to := f.References[strings.TrimSpace(m[2])]; {
		case to == nil:
			return typed
		case to.Counter != "":
			return `\text{` + to.Number + "}"
		case to.Number == "" && tree.Prefix(to.Label) == "sec":
			return `\text{\nameref{` + label(to.Label) + "}}"
		default:
			return m[1] + "{" + label(to.Label) + "}"
		}
	})
}

// numberedRows writes a formula in which rows have their own labels or tags.
func (w *writer) numberedRows(f *tree.Formula, d displayed) string {
	if d.outer == "equation" {
		d = newDisplay(strings.TrimSpace(d.body))
	}
	name, body := cmp.Or(outerForms[d.outer], map[string]string{"multline": "gather"}[d.outer], d.outer), d.body
	if tex.InnerForms[name] == "" {
		name, body = "gather", d.text
	}
	tagged := name == "eqnarray" && d.tags != nil // which it cannot be
	rows, marks := cutRows(position.ReplaceAllString(body, ""), tagged), w.formulas[f].rows
	if tagged {
		name = "align"
	}
	ends := make([]string, len(rows))
	for i, mark := range marks {
		if mark.Row >= len(rows) || i > 0 && mark.Row <= marks[i-1].Row || i >= len(f.Rows) {
			w.doc.Errorf(w.where(f), "LaTeX can number rows only in an environment that is the whole formula; use one align or gather")
			return ""
		}
		if ends[mark.Row] = " "; f.Rows[i] != nil {
			ends[mark.Row] = ` \label{` + label(f.Rows[i].Label) + "}"
		}
	}
	counted := slices.ContainsFunc(f.Rows, func(t *tree.Target) bool { return t != nil && t.Number != "" })
	var text strings.Builder
	for i, row := range rows {
		if counted {
			ends[i] = cmp.Or(ends[i], ` \notag`)
		}
		text.WriteString(row.text + strings.TrimSpace(ends[i]) + " " + row.end)
	}
	return environment(name+map[bool]string{false: "*"}[counted], "", text.String())
}

// formulaRow is a row, and the command that ends it.
type formulaRow struct{ text, end string }

// cutRows cuts the body of an environment into its rows. With twoColumns, it joins the second and third of each.
func cutRows(body string, twoColumns bool) []formulaRow {
	var rows []formulaRow
	row, start, depth, tabs := "", 0, 0, 0
	for _, t := range tex.Scan(body) {
		switch t.Text {
		case `\begin`, "{":
			depth++
		case `\end`, "}":
			depth--
		case "&":
			if depth == 0 {
				if tabs++; twoColumns && tabs == 2 {
					row, start = body[start:t.Offset]+" ", t.Offset+1
				}
			}
		case `\\`, `\cr`, `\newline`:
			if depth == 0 {
				rows = append(rows, formulaRow{row + body[start:t.Offset], `\\`})
				row, start, tabs = "", t.Offset+len(t.Text), 0
			}
		}
	}
	return append(rows, formulaRow{text: row + body[start:]})
}
