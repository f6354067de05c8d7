package table

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
)

// HTML is the table with its own rules and alignment, so that it needs no style sheet.
func (t *Table) HTML() string {
	rows, omitted := t.shownRows()
	shown := t.show(rows)
	var out strings.Builder
	out.WriteString(`<table class="tandem-table" style="border-collapse:collapse;border-top:2px solid;border-bottom:2px solid;font-variant-numeric:tabular-nums">` + "\n")
	if t.title != "" {
		out.WriteString(`<caption style="caption-side:top;color:inherit">` + label.CellHTML(t.title) + "</caption>\n")
	}
	if strings.Join(t.Names(), "") != "" {
		out.WriteString(`<thead style="border-bottom:1px solid">`)
		if t.span != "" && len(t.columns) > 1 {
			fmt.Fprintf(&out, `<tr><td></td><th scope="colgroup" colspan="%d" style="text-align:center;border-bottom:1px solid">%s</th></tr>`,
				len(t.columns)-1, label.CellHTML(t.span))
		}
		out.WriteString("<tr>")
		for i, col := range t.columns {
			fmt.Fprintf(&out, `<th scope="col" style="%s">%s</th>`, shown[i].headingAlignment(), label.CellHTML(col.heading))
		}
		out.WriteString("</tr></thead>\n")
	}
	out.WriteString("<tbody>\n")
	for n, row := range rows {
		if n == endRows && omitted > 0 {
			fmt.Fprintf(&out, `<tr><td colspan="%d" style="text-align:center">… %d more rows …</td></tr>`+"\n", len(t.columns), omitted)
		}
		out.WriteString(`<tr style="background:none">`) // Jupyter would stripe it
		for i, s := range shown {
			fmt.Fprintf(&out, `<td style="%s">%s</td>`, s.alignment(), s.cellHTML(n, t.columns[i].cells[row]))
		}
		out.WriteString("</tr>\n")
	}
	out.WriteString("</tbody>\n")
	if t.note != "" { // as wide as the table, and no wider
		fmt.Fprintf(&out, `<tfoot style="border-top:1px solid"><tr><td colspan="%d" style="text-align:left;font-size:smaller;white-space:normal">`+
			`<div style="width:0;min-width:100%%">%s</div></td></tr></tfoot>`+"\n", len(t.columns), label.CellHTML(t.note))
	}
	out.WriteString("</table>")
	return part.Note(out.String(), t.parts)
}

func (s shownColumn) headingAlignment() string {
	if s.numeric && (s.ragged || s.tailWidth > 2*usualDecimals) {
		return "text-align:center"
	}
	return s.alignment()
}

func (s shownColumn) alignment() string {
	if s.numeric {
		return "text-align:right;white-space:nowrap"
	}
	return "text-align:left"
}

func (s shownColumn) cellHTML(n int, c cell) string {
	switch c.kind {
	case labelled:
		return label.CellHTML(c.text)
	case textual, gap:
		return label.TextHTML(c.text)
	}
	head, tail := strings.Replace(s.heads[n], "-", "−", 1), s.tails[n]
	if s.ragged {
		return fmt.Sprintf(`%s<span style="display:inline-block;text-align:left;white-space:pre;width:%dch">%s</span>`, head, s.tailWidth, tail)
	}
	return head + tail
}

// String is the table for a terminal.
func (t *Table) String() string {
	rows, omitted := t.shownRows()
	lines := make([]string, 1+len(rows))
	for i, s := range t.show(rows) {
		texts := []string{oneLine(label.Plain(t.columns[i].name))}
		for n, row := range rows {
			text := s.heads[n] + s.tails[n]
			if !t.columns[i].cells[row].isText() {
				text = s.heads[n] + pad(s.tails[n], s.tailWidth, false)
			}
			texts = append(texts, oneLine(text))
		}
		width := widest(texts)
		for n, text := range texts {
			if i > 0 {
				lines[n] += "  "
			}
			lines[n] += pad(text, width, s.numeric)
		}
	}
	var out []string
	if t.title != "" {
		out = append(out, oneLine(label.Plain(t.title)))
	}
	if strings.TrimSpace(lines[0]) != "" {
		out = append(out, strings.TrimRight(lines[0], " "), strings.Repeat("-", widest(lines)))
	}
	for n, line := range lines[1:] {
		if n == endRows && omitted > 0 {
			out = append(out, fmt.Sprintf("... %d more rows ...", omitted))
		}
		out = append(out, strings.TrimRight(line, " "))
	}
	if t.note != "" {
		out = append(out, oneLine(label.Plain(t.note)))
	}
	return strings.Join(out, "\n")
}

// oneLine keeps line breaks and escape sequences in data away from the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// textWidth counts characters, less the accents that stand over others.
func textWidth(text string) (width int) {
	for _, r := range text {
		if (r < 0x300 || r > 0x36F) && r != '\u20d7' {
			width++
		}
	}
	return width
}

func widest(texts []string) int {
	width := 0
	for _, text := range texts {
		width = max(width, textWidth(text))
	}
	return width
}

func pad(text string, width int, right bool) string {
	spaces := strings.Repeat(" ", max(0, width-textWidth(text)))
	if right {
		return spaces + text
	}
	return text + spaces
}
