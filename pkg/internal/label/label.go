// Package label reads the text of headings, titles and legends, in which
// TeX may stand between dollar signs.
package label

import (
	"strings"
	"unicode"
)

// Span is a stretch of text, or a formula without its dollar signs.
type Span struct {
	Text string
	Math bool `json:",omitempty"`
}

// Spans follows Pandoc: $ opens a formula only with no space after it, and
// closes one only with no space before it and no digit after. \$ is a dollar sign.
func Spans(s string) []Span {
	var spans []Span
	var text strings.Builder
	flush := func() {
		if text.Len() > 0 {
			spans = append(spans, Span{Text: text.String()})
			text.Reset()
		}
	}
	for i := 0; i < len(s); i++ {
		if strings.HasPrefix(s[i:], `\$`) {
			i++
		} else if end := formulaEnd(s, i); end > 0 {
			flush()
			spans = append(spans, Span{Text: s[i+1 : end], Math: true})
			i = end
			continue
		}
		text.WriteByte(s[i])
	}
	flush()
	return spans
}

// formulaEnd finds the dollar sign that closes one at s[open], or returns 0.
func formulaEnd(s string, open int) int {
	blank := func(b byte) bool { return b == ' ' || b == '\t' || b == '\n' }
	if s[open] != '$' || open+1 == len(s) || blank(s[open+1]) {
		return 0
	}
	for i := open + 1; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case '$':
			if i == open+1 || blank(s[i-1]) || i+1 < len(s) && '0' <= s[i+1] && s[i+1] <= '9' {
				return 0
			}
			return i
		}
	}
	return 0
}

// Quote returns the label that reads exactly as text, with no formula in it.
func Quote(text string) string { return strings.ReplaceAll(text, "$", `\$`) }

// HTML escapes a label, and marks its formulas for MathJax or the report.
func HTML(s string) string { return marked(s, "", "") }

// CellHTML is [HTML] for a table. MathJax 2 measures a cell before it has its formula, finds it too narrow, and
// then stretches the table across the page. It leaves alone a formula whose box has no width at all.
// The class makes such a box in Jupyter Notebook when that strips the styles from an untrusted notebook.
func CellHTML(s string) string {
	return marked(s, `<span class="btn-group" style="display:inline-block;vertical-align:baseline">`, "</span>")
}

func marked(s, before, after string) string {
	var out strings.Builder
	for _, p := range Spans(s) {
		if p.Math {
			out.WriteString(before + `<span class="math">$` + Escape(p.Text) + `$</span>` + after)
		} else {
			out.WriteString(TextHTML(p.Text))
		}
	}
	return out.String()
}

// TextHTML escapes text. MathJax pairs dollar signs only within one element,
// so each gets its own.
func TextHTML(text string) string {
	return strings.ReplaceAll(Escape(text), "$", "<span>$</span>")
}

// Escape makes text safe in HTML and XML, in attributes too. Package html
// would link its table of entities into every cell.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '&':
			out.WriteString("&amp;")
		case r == '<':
			out.WriteString("&lt;")
		case r == '>':
			out.WriteString("&gt;")
		case r == '"':
			out.WriteString("&quot;")
		case unicode.IsControl(r), r == 0xFFFE, r == 0xFFFF:
			out.WriteByte(' ')
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Plain spells a label in Unicode: $\lambda_1$ is λ_1. A formula beyond
// [Runs] stays as it was typed.
func Plain(s string) string {
	var out strings.Builder
	for _, p := range Spans(s) {
		if !p.Math {
			out.WriteString(p.Text)
			continue
		}
		runs, err := formula(p.Text)
		if err != nil {
			out.WriteString("$" + p.Text + "$")
			continue
		}
		for i := 0; i < len(runs); {
			level, text := runs[i].Level, ""
			for ; i < len(runs) && runs[i].Level == level; i++ {
				text += strings.Map(common, runs[i].Text)
			}
			if level != Base && strings.ContainsAny(text, " +−/") {
				text = "(" + text + ")"
			}
			out.WriteString([]string{Base: "", Sub: "_", Super: "^"}[level] + text)
		}
	}
	return out.String()
}

// common gives the form of a symbol that people type and terminals have. Columns are found by it.
func common(r rune) rune {
	switch r {
	case 'ϵ':
		return 'ε'
	case 'ϕ':
		return 'φ'
	case '⋅':
		return '·'
	case '⋯':
		return '…'
	case '∣':
		return '|'
	case '∗':
		return '*'
	}
	return r
}
