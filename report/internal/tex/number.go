package tex

import (
	"cmp"
	"html"
	"slices"
	"strings"
)

// Label is the argument of \label or of a reference, and where in the formula its command is.
type Label struct {
	Name   string
	Offset int
}

// Mark is what asks for a number beside a formula or one of its rows.
type Mark struct {
	Labels []Label
	// Tag is the argument of \tag, as HTML. BareTag is set for \tag*, which has no parentheses.
	Tag     string
	BareTag bool
	// Row counts from 0 in the row's environment.
	Row int

	unnumbered bool // by \nonumber
	tagOffset  int
}

// Words is the tag as plain text.
func (m Mark) Words() string { return html.UnescapeString(characters(m.Tag)) }

func (m Mark) isEmpty() bool { return m.Tag == "" && len(m.Labels) == 0 }

// Number is what a label stands for: a place in the page, and the text that a reference shows.
// Page leads to the page, if that is another.
type Number struct{ ID, Text, Page string }

// Numbers are what a document has made of a formula's [Formula.Rows] and [Formula.References].
type Numbers struct {
	Rows       []Number
	References map[string]Number
}

func (p *parser) label(t token) {
	if name := spell(p.rawArgument(t)); name != "" {
		p.mark.Labels = append(p.mark.Labels, Label{name, t.offset})
	}
}

// bookdownLabel reads the rest of (\#eq:name), which is bookdown's \label.
func (p *parser) bookdownLabel(open token) bool {
	n := len(p.input)
	if n < 4 || p.input[n-1].text != `\#` || p.input[n-2].text+p.input[n-3].text+p.input[n-4].text != "eq:" {
		return false
	}
	p.take()
	p.mark.Labels = append(p.mark.Labels, Label{spell(p.rawUntil(open, ")")), open.offset})
	return true
}

func (p *parser) tag(t token) {
	m := Mark{BareTag: p.accept("*"), tagOffset: t.offset}
	xml := p.text(t)
	if m.Tag = characters(xml); strings.Count(xml, "</") > 1 {
		m.Tag = element("math", "", xml)
	}
	p.mark = p.merged(p.mark, m)
}

// merged gives two marks as one.
func (p *parser) merged(a, b Mark) Mark {
	if a.Tag != "" && b.Tag != "" {
		p.stop(token{offset: b.tagOffset}, `a second \tag on the same line; keep one`)
	} else if b.Tag != "" {
		a.Tag, a.BareTag, a.tagOffset = b.Tag, b.BareTag, b.tagOffset
	}
	a.Labels, a.unnumbered = slices.Concat(a.Labels, b.Labels), a.unnumbered || b.unnumbered
	return a
}

// numberRows gives each marked row its number, if the rows are equations or several are marked. Otherwise the mark is for what they are part of.
func (p *parser) numberRows(rows []tableRow, marks []Mark, separate bool) {
	for i := range marks[1:] {
		if m := &marks[i]; m.unnumbered && m.Tag == "" { // amsmath keeps the label for the next number
			marks[i+1].Labels, m.Labels = slices.Concat(m.Labels, marks[i+1].Labels), nil
		}
	}
	for i := range marks {
		marks[i].Row = i
	}
	marks = slices.DeleteFunc(marks, Mark.isEmpty)
	if len(marks) == 1 && (!separate || len(rows) == 1) {
		p.mark = p.merged(p.mark, marks[0])
		return
	}
	for _, m := range marks {
		var number Number
		if i := len(p.result.Rows); i < len(p.numbers.Rows) {
			number = p.numbers.Rows[i]
		}
		p.result.Rows = append(p.result.Rows, m)
		text, attributes := html.EscapeString(cmp.Or(m.Words(), number.Text)), `class="tex-tag"`
		if text == "" {
			continue
		}
		if !m.BareTag {
			text = "(" + text + ")"
		}
		if number.ID != "" {
			attributes += ` id="` + html.EscapeString(number.ID) + `"`
		}
		rows[m.Row].number = element("mtd", attributes, element("mtext", "", text))
	}
}

// reference reads \ref or \eqref. It shows ?? for a label that has no number, as LaTeX does.
func (p *parser) reference(t token) atom {
	name := spell(p.rawArgument(t))
	p.result.References = append(p.result.References, Label{name, t.offset})
	number, known := p.numbers.References[name]
	text := html.EscapeString(cmp.Or(number.Text, "??"))
	if t.text == `\eqref` {
		text = "(" + text + ")"
	}
	if known { // around all of it, since an element within a token gets a line of its own
		text = element("a", `class="reference" href="`+html.EscapeString(number.Page+"#"+number.ID)+`"`, text)
	}
	return atom{xml: element("mtext", "", text)}
}
