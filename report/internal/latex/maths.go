package latex

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// redefine gives a formula's definitions that take effect where they stand.
func (w *writer) redefine(f formula) string {
	w.redefined = append(w.redefined, f.redefinitions...)
	return strings.Join(f.redefinitions, "")
}

func (w *writer) formula(f *tree.Formula) string {
	text := w.formulaText(f)
	w.needs["eqnarrayed"] = w.needs["eqnarrayed"] || strings.Contains(text, "{eqnarrayed}")
	return text
}

func (w *writer) formulaText(f *tree.Formula) string {
	prepared := w.formulas[f]
	before, text := w.redefine(prepared), strings.TrimSpace(prepared.text)
	if text == "" {
		return before
	}
	if strings.HasSuffix(text, `\`) && !strings.HasSuffix(text, `\\`) {
		text += " " // the rest of a control space
	}
	if last := text[strings.LastIndexByte(text, '\n')+1:]; strings.Contains(strings.ReplaceAll(last, `\%`, ""), "%") {
		text += "\n{}" // or the comment would swallow what closes the formula
	}
	d := newDisplay(text)
	switch {
	case f.Display && !w.oneLine && f.Whole != nil:
		return before + "\n" + environment("subequations", with(`\label`, label(f.Whole.Label)), w.display(f, d, prepared.width)) + "\n"
	case f.Display && !w.oneLine:
		return before + "\n" + w.display(f, d, prepared.width) + "\n"
	case f.Display:
		return before + `$\displaystyle ` + d.inner() + "$"
	case prepared.width > surelyFits*w.width && !w.oneLine && prepared.width*longestPiece(text) > surelyFits*w.width:
		return before + w.need("fit", `\TandemFit{`+d.inner()+"}")
	}
	return before + "$" + d.inner() + "$"
}

// displayed is a formula, taken apart as far as amsmath's rules need.
type displayed struct {
	text string
	// outer is the environment that all of it is in, and body is what is within that.
	outer, body string
	hasRows     bool     // outside any environment
	tags        [][2]int // start and end
}

var environmentMark = regexp.MustCompile(`\\(begin|end)\s*\{([a-zA-Z]+)\*?\}`)

func newDisplay(text string) displayed {
	d := displayed{text: text}
	if !strings.Contains(text, `\\`) && !strings.Contains(text, `\begin`) && !strings.Contains(text, `\tag`) {
		return d
	}
	tokens, depth, firstEnd := tex.Scan(text), 0, 0
	for i, t := range tokens {
		switch t.Text {
		case `\begin`, "{":
			depth++
		case `\end`, "}":
			if depth--; depth == 0 && t.Text == `\end` && firstEnd == 0 {
				firstEnd = t.Offset
			}
		case `\\`:
			d.hasRows = d.hasRows || depth == 0
		case `\tag`:
			d.tags = append(d.tags, [2]int{t.Offset, offsetOf(tokens, afterArgument(tokens, after(tokens, i+1, "*")), text)})
		}
	}
	if m := environmentMark.FindStringSubmatch(text); m != nil && strings.HasPrefix(text, m[0]) && firstEnd > 0 &&
		environmentMark.FindString(text[firstEnd:]) == text[firstEnd:] {
		d.outer, d.body = m[2], text[len(m[0]):firstEnd]
	}
	return d
}

// inner gives the formula in a form that can stand within another, without its tags.
func (d displayed) inner() string {
	text := d.text
	for _, tag := range slices.Backward(d.tags) {
		text = text[:tag[0]] + text[tag[1]:]
	}
	if strings.Contains(text, `\begin`) {
		text = environmentMark.ReplaceAllStringFunc(text, func(mark string) string {
			m := environmentMark.FindStringSubmatch(mark)
			if inner := cmp.Or(tex.InnerForms[m[2]], map[string]string{"split": "aligned"}[m[2]]); inner != "" {
				return `\` + m[1] + "{" + inner + "}"
			}
			return mark
		})
	}
	if d.hasRows {
		return environment("gathered", "", text)
	}
	if len(d.tags) > 0 {
		text = strings.TrimSpace(blankLines.ReplaceAllString(text, "\n"))
	}
	return text
}

// outerForms gives the environment that starts a formula for each of those within one.
var outerForms = map[string]string{"aligned": "align", "split": "align", "gathered": "gather", "alignedat": "alignat"}

var blankLines = regexp.MustCompile(`\n\s*\n`)

// display numbers a formula only if it has a label, as the page does.
func (w *writer) display(f *tree.Formula, d displayed, width float64) string {
	const number = 3 // ems for one beside the formula
	wide := width > surelyFits*(w.width-number)
	own := ""
	if tree.Prefix(f.Label) != "" || f.Number+f.Words != "" {
		own = `\label{` + label(f.Label) + "}"
	}
	star := map[bool]string{false: "*"}[strings.Contains(d.text, `\label`)]
	// A long derivation runs on to the next page. If it has one number, or is too wide, it is a box, and shrinks to a page.
	const manyRows = 10
	isLong := strings.Count(d.text, `\\`) >= manyRows
	if isLong && own == "" && d.tags == nil && width < w.width && !w.linked[f.Label] && !position.MatchString(d.body) && len(w.formulas[f].rows) == 0 {
		if inner := newDisplay(strings.TrimSpace(d.body)); d.outer == "equation" && outerForms[inner.outer] != "" {
			d = inner
		}
		d.outer = cmp.Or(outerForms[d.outer], d.outer)
	}
	w.needs["displaybreaks"] = w.needs["displaybreaks"] || isLong
	switch {
	case len(w.formulas[f].rows) > 0:
		return w.numberedRows(f, d)
	case own == "" && tex.InnerForms[d.outer] != "" && (width < w.width || star == "" || d.outer == "multline" || strings.Contains(d.body, "intertext")):
		return environment(d.outer+star, "", d.body)
	}
	text := d.inner()
	if (wide || isLong) && !strings.Contains(text, `\label`) {
		text = w.fit(f, text, width, own != "" || d.tags != nil)
	}
	for _, tag := range d.tags {
		text += " " + d.text[tag[0]:tag[1]]
	}
	if own == "" && star != "" {
		return w.anchor(f.Label) + "\\[\n" + text + "\n\\]"
	}
	return environment("equation", own, text)
}

// fit wraps a formula that may be wider than the line. It shrinks, unless it is far too wide and TeX can break it.
func (w *writer) fit(f *tree.Formula, text string, width float64, numbered bool) string {
	const tooWide, illegible = 1.25, 1.8
	command := w.need("fit", `\TandemFit`)
	if piece := width * longestPiece(text); width > tooWide*w.width && piece < surelyFits*w.width {
		command = w.need("break", `\TandemBreak`)
	} else if width > illegible*w.width {
		w.doc.Noticef(w.where(f), "this formula is shrunk to about half its size or less; break it into lines, as with aligned")
	}
	return command + map[bool]string{true: "[3em]"}[numbered] + "{" + text + "}"
}

// longestPiece is the share of a formula's text in the longest piece between two places at which TeX may break it.
func longestPiece(text string) float64 {
	longest, start, depth := 0, 0, 0
	for _, t := range tex.Scan(text) {
		switch t.Text {
		case "{", `\left`, `\begin`:
			depth++
		case "}", `\right`, `\end`:
			depth--
		case "+", "-", "=", "<", ">", `\le`, `\leq`, `\ge`, `\geq`, `\approx`, `\times`, `\cdot`:
			if depth == 0 {
				longest, start = max(longest, t.Offset-start), t.Offset
			}
		}
	}
	return float64(max(longest, len(text)-start)) / float64(len(text))
}
