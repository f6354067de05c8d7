package tex

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// layout is how an environment sets its cells.
type layout struct {
	columns     string // l, c or r for each, repeated as needed; | is a rule; empty if an argument gives them
	class       string
	style       string
	left, right string
	// numbered is set if each row is an equation of its own.
	numbered bool
	// wordy is set if the second column is text.
	wordy bool
}

var environments = func() map[string]layout {
	display, script := `displaystyle="true"`, `scriptlevel="1"`
	table := map[string]layout{}
	for names, l := range map[string]layout{
		"aligned split alignedat":                                              {columns: "rl", class: "tex-aligned", style: display},
		"align align* alignat alignat* flalign flalign*":                       {columns: "rl", class: "tex-aligned", style: display, numbered: true},
		"gathered multline multline* multlined equation equation* displaymath": {columns: "c", class: "tex-gathered", style: display},
		"gather gather*": {columns: "c", class: "tex-gathered", style: display, numbered: true},

		"eqnarray eqnarray*": {columns: "rcl", class: "tex-gathered", style: display, numbered: true},
		"CD":                 {columns: "c", class: "tex-diagram", style: display},
		"drcases":            {columns: "l", class: "tex-matrix", right: "}", style: display},
		"array":              {class: "tex-array"},
		"darray":             {class: "tex-array", style: display},
		"subarray":           {class: "tex-small"},
		"smallmatrix":        {columns: "c", class: "tex-small", style: script},
		"cases*":             {columns: "l", class: "tex-matrix", left: "{", wordy: true},
		"dcases*":            {columns: "l", class: "tex-matrix", left: "{", style: display, wordy: true},
		"cases":              {columns: "l", class: "tex-matrix", left: "{"},
		"dcases":             {columns: "l", class: "tex-matrix", left: "{", style: display},
		"rcases":             {columns: "l", class: "tex-matrix", right: "}"},
		"matrix":             {columns: "c", class: "tex-matrix"},
		"pmatrix":            {columns: "c", class: "tex-matrix", left: "(", right: ")"},
		"bmatrix":            {columns: "c", class: "tex-matrix", left: "[", right: "]"},
		"Bmatrix":            {columns: "c", class: "tex-matrix", left: "{", right: "}"},
		"vmatrix":            {columns: "c", class: "tex-matrix", left: "|", right: "|"},
		"Vmatrix":            {columns: "c", class: "tex-matrix", left: "‖", right: "‖"},
	} {
		for name := range strings.FieldsSeq(names) {
			table[name] = l
			if strings.HasSuffix(name, "matrix") {
				table[name+"*"] = l
			}
			if len(name) == len("pmatrix") && name[1:] == "matrix" {
				table[name[:1]+"smallmatrix"] = layout{columns: "c", class: "tex-small", style: script, left: l.left, right: l.right}
			}
		}
	}
	return table
}()

// IsEnvironment reports whether \begin{name} starts maths.
func IsEnvironment(name string) bool {
	_, ok := environments[name]
	return ok || name == "subequations"
}

// arrayStretch is the macro that multiplies the height of an array's rows.
const arrayStretch = `\arraystretch`

type tableCell struct {
	atoms []atom
	// span and columns are the arguments of \multicolumn.
	span    int
	columns string
}

type tableRow struct {
	cells        []tableCell
	above, below rules
	gap          float64 // ems added below
	number       string  // a cell, or ""
	// before is the MathML of an \intertext.
	before string
}

// rules are the lines between two rows.
type rules struct {
	whole string   // a border in CSS
	parts [][2]int // the first and last column of each \cline, from 1
}

const (
	solid  = ".05em solid"
	dashed = ".05em dashed"
	double = ".2em double"
)

func (r rules) at(column int) string {
	if slices.ContainsFunc(r.parts, func(part [2]int) bool { return part[0] <= column+1 && column < part[1] }) {
		return solid
	}
	return r.whole
}

func (p *parser) environment(begin token) atom {
	name := spell(p.rawArgument(begin))
	l, ok := environments[name]
	if name == "subequations" { // which is taken off a formula as it is numbered
		p.stop(begin, "unknown form of subequations; make it the whole formula, around one align or gather")
		return atom{}
	} else if !ok {
		p.stop(begin, "unknown environment %s; %s", name, hint(name, slices.Collect(maps.Keys(environments)), "use aligned, cases, array or a matrix"))
		return atom{}
	}
	if strings.HasSuffix(name, "matrix*") {
		l.columns = cmp.Or(p.letterOption("lcr"), l.columns)
	} else if strings.HasSuffix(name, "ed") || strings.HasSuffix(name, "array") && !l.numbered || name == "alignedat" {
		p.letterOption("tcb") // which row is on the baseline
	}
	if strings.HasPrefix(name, "align") && strings.Contains(name, "at") {
		p.rawArgument(begin) // the number of columns, which the rows show anyway
		l.class += " tex-tight"
	}
	if l.columns == "" {
		if l.columns = p.columns(begin); l.columns == "" {
			p.stop(begin, "%s needs its columns as l, c, r and |, such as {lc|r}", name)
			return atom{}
		}
	}
	if name == "CD" {
		p.diagram(begin)
	}
	defer p.nest()()
	p.script, p.display = p.script || l.class == "tex-small", strings.Contains(l.style, "displaystyle")
	rows := p.cellRows(l)
	if end := p.next(); end.text != `\end` {
		p.stop(begin, `\begin{%s} is never closed; add \end{%[1]s}`, name)
	} else if ended := spell(p.rawArgument(end)); ended != name {
		p.stop(end, `\end{%s} closes \begin{%s}; make the names agree`, ended, name)
	}
	xml := p.table(rows, l)
	if l.left+l.right != "" {
		return atom{xml: between(l.left, xml, l.right), class: fenced}
	}
	return atom{xml: xml}
}

// letterOption takes one of some letters in square brackets. It leaves any other brackets, which are maths.
func (p *parser) letterOption(letters string) string {
	n := len(p.input)
	if n < 3 || p.input[n-1].text != "[" || p.input[n-3].text != "]" || !strings.Contains(letters, p.input[n-2].text) {
		return ""
	}
	letter := p.input[n-2].text
	p.input = p.input[:n-3]
	return letter
}

// columns reads an array's preamble as l, c, r, the rules | and :, and @ for no space. It is empty if there is anything else.
func (p *parser) columns(begin token) string {
	const most = 1000
	var columns strings.Builder
	end := token{text: "}", offset: begin.offset}
	p.push(append(p.rawArgument(begin), end))
	for t := p.takeSolid(); t.text != "}"; t = p.takeSolid() {
		switch t.text {
		case "l", "c", "r", "|", ":":
			columns.WriteString(t.text)
		case "p", "m", "b":
			p.rawArgument(t)
			columns.WriteString("l")
		case "@":
			if between := p.rawArgument(t); slices.ContainsFunc(between, func(t token) bool { return t.text != " " && spaces[t.text] == 0 }) {
				return ""
			} else if len(between) == 0 {
				columns.WriteString("@")
			}
		case "*":
			count, err := strconv.Atoi(spell(p.rawArgument(t)))
			repeated := p.rawArgument(t)
			if p.added += min(max(count, 0), most) * (len(repeated) + 1); err != nil || count < 0 || count > most || p.added > maxTokens {
				return ""
			}
			p.push(slices.Repeat(repeated, count))
		default:
			return ""
		}
	}
	if !strings.ContainsAny(columns.String(), "lcr") {
		return ""
	}
	return columns.String()
}

// cellRows reads at least one row of at least one cell. A layout without columns is that of a whole formula.
func (p *parser) cellRows(l layout) []tableRow {
	var rows []tableRow
	var marks []Mark
	outer := p.mark
	for more := true; more; {
		p.mark = Mark{}
		row := p.rowStart()
		row.cells = append(row.cells, p.cell())
		for l.columns != "" && p.accept("&") {
			if p.peek().text == `\hline` { // which MathJax takes at the start of any cell
				p.next()
				row.above.whole = solid
			}
			if l.wordy {
				p.asText()
			}
			row.cells = append(row.cells, p.cell())
		}
		if more = p.accept(`\\`); more {
			if p.accept("*"); p.accept("[") {
				open := token{text: "[", offset: p.peek().offset}
				row.gap = p.ems(open, spell(p.rawUntil(open, "]")))
			}
		}
		if !more && len(rows) > 0 && len(row.cells) == 1 && len(row.cells[0].atoms) == 0 && row.before == "" {
			rows[len(rows)-1].below = row.above // a final \\ starts no row
			marks[len(marks)-1] = p.merged(marks[len(marks)-1], p.mark)
			break
		}
		rows, marks = append(rows, row), append(marks, p.mark)
	}
	p.mark = outer
	p.numberRows(rows, marks, l.numbered)
	return rows
}

// asText puts the rest of a row within \text.
func (p *parser) asText() {
	var words []token
	t := p.takeSolid()
	start := placed(tokenize(`\text{`), t.offset)
	for depth := 0; !t.isEnd() && (depth > 0 || t.text != `\\` && t.text != `\end`); t = p.take() {
		depth += map[string]int{"{": 1, "}": -1}[t.text]
		words = append(words, t)
	}
	p.unread(t)
	p.push(slices.Concat(start, words, []token{{text: "}", offset: t.offset}}))
}

// rowStart reads what comes between two rows.
func (p *parser) rowStart() tableRow {
	var row tableRow
	for {
		switch t := p.next(); t.text {
		case `\hline`:
			row.above.whole = map[bool]string{false: solid, true: double}[row.above.whole != ""]
		case `\hdashline`:
			row.above.whole = dashed
		case `\cline`:
			var part [2]int
			typed := spell(p.rawArgument(t))
			if _, err := fmt.Sscanf(typed, "%d-%d", &part[0], &part[1]); err != nil {
				p.stop(t, "%q is not a range of columns; write one such as 2-3", typed)
			}
			row.above.parts = append(row.above.parts, part)
		case `\intertext`, `\shortintertext`:
			row.before += p.text(t)
		default:
			p.unread(t)
			return row
		}
	}
}

func (p *parser) cell() tableCell {
	const widest = 100
	cell := tableCell{span: 1}
	if p.peek().text == `\multicolumn` {
		t := p.next()
		cell.span, _ = strconv.Atoi(spell(p.rawArgument(t)))
		if cell.columns = p.columns(t); cell.span < 1 || cell.span > widest || cell.columns == "" {
			p.stop(t, `\multicolumn needs its columns as a count and then l, c or r, such as {2}{c}`)
			cell.span = 1
		}
	}
	cell.atoms = p.list()
	return cell
}

// column is how one column is set.
type column struct {
	align                 byte
	left, right           string // borders
	tightLeft, tightRight bool
}

func columnsOf(preamble string) []column {
	var columns []column
	var next column
	for _, c := range []byte(preamble) {
		switch c {
		case '|':
			next.left = map[bool]string{false: solid, true: double}[next.left != ""]
		case ':':
			next.left = dashed
		case '@':
			if next.tightLeft = true; len(columns) > 0 {
				columns[len(columns)-1].tightRight = true
			}
		default:
			next.align = c
			columns, next = append(columns, next), column{}
		}
	}
	columns[len(columns)-1].right = next.left
	return columns
}

func (p *parser) table(rows []tableRow, l layout) string {
	columns, width, numbered := columnsOf(l.columns), 0, false
	for _, row := range rows {
		spans := 0
		for _, cell := range row.cells {
			spans += cell.span
		}
		width, numbered = max(width, spans), numbered || row.number != ""
	}
	if p.added += width * len(rows); p.added > maxTokens {
		p.stop(token{}, "the formula has more than the limit of %d cells; split it", maxTokens)
		return emptyRow
	}
	fill, stretch := "", 0.0
	if numbered { // the formula stays in the middle, and the numbers go to the margin
		fill, l.class = `<mtd class="tex-fill"></mtd>`, l.class+" tex-numbered"
	}
	if factor, err := strconv.ParseFloat(spell(p.macros[arrayStretch].body), 64); err == nil && factor > 1 && factor < 100 && !strings.Contains(l.style, "display") {
		stretch = 0.6 * (factor - 1)
	}
	ruled := strings.ContainsAny(l.columns, "|:")
	var xml strings.Builder
	for _, row := range rows {
		if row.before != "" {
			fmt.Fprintf(&xml, `<mtr><mtd columnalign="left" columnspan="%d">%s</mtd></mtr>`, width+map[bool]int{true: 3}[numbered], row.before)
		}
		xml.WriteString("<mtr>" + fill)
		padded := numbered || ruled || row.above.whole != "" || row.below.whole != ""
		for i, at := 0, 0; i < len(row.cells) || padded && at < width; i++ {
			cell, c := tableCell{span: 1}, columns[at%len(columns)]
			if i < len(row.cells) {
				cell = row.cells[i]
			}
			if cell.columns != "" {
				own := columnsOf(cell.columns)[0]
				c.align, c.left, c.right = own.align, cmp.Or(own.left, c.left), own.right
			}
			if strings.HasPrefix(l.class, "tex-aligned") && c.align == 'l' {
				cell.atoms = slices.Insert(cell.atoms, 0, atom{xml: emptyRow}) // so that a leading + is no sign
			}
			attributes := map[byte]string{'l': ` columnalign="left"`, 'r': ` columnalign="right"`}[c.align]
			if cell.span > 1 {
				attributes += fmt.Sprintf(` columnspan="%d"`, cell.span)
			}
			if css := cellStyle(row, c, at, stretch); css != "" {
				attributes += ` style="` + css + `"`
			}
			xml.WriteString(element("mtd", strings.TrimSpace(attributes), p.join(cell.atoms)))
			at += cell.span
		}
		xml.WriteString(fill + row.number + "</mtr>")
	}
	return element("mtable", strings.TrimSpace(`class="`+l.class+`" `+l.style), xml.String())
}

func cellStyle(row tableRow, c column, at int, stretch float64) string {
	var css strings.Builder
	sides := [...]string{"top", "bottom", "left", "right"}
	for i, border := range [...]string{row.above.at(at), row.below.at(at), c.left, c.right} {
		if border != "" {
			css.WriteString("border-" + sides[i] + ":" + border + ";")
		}
	}
	for i, added := range [...]float64{stretch, stretch + row.gap} {
		if added > 0 {
			fmt.Fprintf(&css, "padding-%s:%.3gem;", sides[i], 0.2+added)
		}
	}
	for i, tight := range [...]bool{c.tightLeft, c.tightRight} {
		if tight {
			css.WriteString("padding-" + sides[2+i] + ":0;")
		}
	}
	return css.String()
}
