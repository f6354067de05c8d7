package latex

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// table gives a table as one tabular, or as several if it is too wide or too long for that.
func (w *writer) table(t *tree.Table) string {
	l := w.layOut(t, w.width)
	if len(l.rows) == 0 || len(l.widths) == 0 {
		return ""
	}
	w.needs["booktabs"] = true
	title := ""
	if t.Title != nil && t.Title.HasChildren() {
		title = w.short(t.Title) + "\\par\\nopagebreak\\smallskip\n"
	}
	texts := w.cellTexts(l)
	setUp := `\small`
	if l.tight {
		setUp += `\setlength{\tabcolsep}{3pt}`
	}
	var pieces []string
	if w.isLong(l) {
		pieces = []string{w.longTable(t, l, texts)}
	} else {
		for _, columns := range l.panels {
			for _, body := range l.chunks(w.boxed, w.class.height/2) {
				pieces = append(pieces, w.tabular(l, texts, columns, body))
			}
		}
	}
	text := title + strings.Join(pieces, "\n\n\\bigskip\n")
	if t.Remark != nil && t.Remark.HasChildren() {
		text += "\\par\\nopagebreak\\smallskip\n" + `{\footnotesize ` + w.short(t.Remark) + `\par}`
	}
	if w.boxed && !w.argument {
		return w.block("{" + setUp + "\n" + text + "\\par}\\smallskip")
	}
	return w.block(w.centred(setUp+"\n"+text, t))
}

// isLong reports whether a table is to run over pages, which the package longtable allows only in one column of text.
func (w *writer) isLong(l layout) bool {
	return !w.boxed && !w.class.twoColumns && l.lines > w.class.height*2/3 && len(l.panels) == 1 && l.width <= w.width
}

// cellTexts writes each cell once, since one with a footnote may be shown twice.
func (w *writer) cellTexts(l layout) [][]string {
	texts := make([][]string, len(l.rows))
	for i, row := range l.rows {
		for j, c := range row {
			text := withLines(w.short(c), c, l.wrapped[min(j, len(l.wrapped)-1)])
			if i == l.header-1 && c.Span+c.Across == 0 && l.isRagged(j) {
				text = `\multicolumn{1}{c}{` + text + "}"
			}
			if c.Align == tree.Right && len(text) > 1 && text[0] == '-' && unicode.IsDigit(rune(text[1])) {
				text = "$-$" + text[1:]
			}
			switch {
			case c.Outcome != "":
				text = w.need("claims", verdicts[c.Outcome]+`\,\textbf{`+text+"}")
			case c.Parent().(*tree.Row).Published && text != "":
				text = w.need("claims", `\TandemPublished{`+text+"}")
			}
			if c.Pad != "" {
				text += `\phantom{` + w.escape(c.Pad, c) + "}"
			}
			texts[i] = append(texts[i], text)
		}
	}
	return texts
}

// cellBreak stands for a <br> in a cell, until the kind of its column is known.
const cellBreak = "\x01"

// dividesCell reports whether a node is in a cell, and within nothing there that TeX would keep together.
func dividesCell(n ast.Node) bool {
	for n = n.Parent(); n != nil; n = n.Parent() {
		switch n.(type) {
		case *tree.TableCell:
			return true
		case *tree.Group, *ast.Paragraph:
		default:
			return false
		}
	}
	return false
}

// withLines keeps the lines of a cell apart.
func withLines(text string, c *tree.TableCell, wraps bool) string {
	lines := strings.Split(strings.Trim(text, cellBreak+" "), cellBreak)
	switch {
	case len(lines) == 1:
		return lines[0]
	case wraps && c.Span == 0:
		return strings.Join(lines, `\leavevmode\newline{}`)
	}
	return `\begin{tabular}[t]{@{}` + columnLetters[c.Align] + "@{}}" + strings.Join(lines, `\\{}`) + `\end{tabular}`
}

var (
	columnLetters = map[tree.Alignment]string{"": "l", tree.Left: "l", tree.Center: "c", tree.Right: "r"}
	raggedEdges   = map[string]string{"l": `\raggedright`, "c": `\centering`, "r": `\raggedleft`}
)

// specification gives the argument of a tabular that describes its columns.
func (w *writer) specification(l layout, columns []int) string {
	var out strings.Builder
	for _, j := range columns {
		letter := columnLetters[l.aligns[j]]
		if !l.wrapped[j] {
			out.WriteString(letter)
			continue
		}
		w.needs["array"] = true
		fmt.Fprintf(&out, `>{%s\arraybackslash}p{%.2f\linewidth}`, raggedEdges[letter], l.widths[j]/w.width)
	}
	return "{" + out.String() + "}"
}

// isTall reports whether a cell would touch the one below it.
func isTall(cell string) bool {
	return strings.Contains(cell, `\dfrac`) || strings.Contains(cell, `\displaystyle`) || strings.Contains(cell, `\begin`)
}

// rowText gives the part of a row that lies in some of the columns.
func rowText(l layout, texts [][]string, i int, columns []int) string {
	var cells []string
	rule, start := "", 0
	for k, c := range l.rows[i] {
		if c.Covered && k < start {
			continue
		}
		end, text := start+max(c.Span, 1+c.Across), texts[i][k]
		covered := len(slices.DeleteFunc(slices.Clone(columns), func(j int) bool { return j < start || j >= end }))
		if start = end; covered == 0 {
			continue
		}
		if c.Span > 0 {
			if text = fmt.Sprintf(`\multicolumn{%d}{c}{%s}`, covered, text); i < l.header {
				rule = fmt.Sprintf(` \cmidrule(l){%d-%d}`, len(cells)+1, len(cells)+covered)
			}
		}
		if c.Across > 0 {
			text = fmt.Sprintf(`\multicolumn{%d}{%s}{%s}`, covered, l.across(c, k), text)
		}
		cells = append(cells, text)
	}
	end := ` \\`
	switch last := i+1 == len(l.rows); {
	case slices.ContainsFunc(cells, isTall) && !last && i >= l.header:
		end += ` \addlinespace`
	case l.isPublished(i) && !last:
		end += "[2pt]"
	case l.isPublished(i + 1):
		end += "*" // a page does not end between the two
	}
	line := unbracketed(strings.Join(cells, " & "))
	if strings.HasPrefix(line, "(") { // booktabs' rules take options in parentheses too
		line = "{}" + line
	}
	return line + end + rule + "\n"
}

// across describes a typed cell that starts in a column and reaches over more. It wraps if its own column does.
func (l layout) across(c *tree.TableCell, column int) string {
	if !l.wrapped[column] {
		return columnLetters[c.Align]
	}
	return fmt.Sprintf("p{%.1fem}", sum(l.widths[column:column+c.Across+1]))
}

func tableHead(l layout, texts [][]string, columns []int) string {
	var rows strings.Builder
	for i := range l.header {
		if strings.Join(texts[i], "") != "" {
			rows.WriteString(rowText(l, texts, i, columns))
		}
	}
	if rows.Len() == 0 {
		return "\\toprule\n"
	}
	return "\\toprule\n" + rows.String() + "\\midrule\n"
}

func rowsText(l layout, texts [][]string, columns []int, body [2]int) string {
	var rows strings.Builder
	for i := body[0]; i < body[1]; i++ {
		rows.WriteString(rowText(l, texts, i, columns))
	}
	return rows.String()
}

func (w *writer) tabular(l layout, texts [][]string, columns []int, body [2]int) string {
	text := environment("tabular", w.specification(l, columns), tableHead(l, texts, columns)+rowsText(l, texts, columns, body)+`\bottomrule`)
	if l.width < surelyFits*w.width && len(l.panels) == 1 {
		return text
	}
	return w.need("adjustbox", environment("adjustbox", "{"+fitWidth+"}", text))
}

func (w *writer) longTable(t *tree.Table, l layout, texts [][]string) string {
	columns := l.panels[0]
	top := tableHead(l, texts, columns)
	start, undo := top+"\\endhead\n", "\n"+`\addtocounter{table}{-1}` // it takes a number even without a caption
	if f := w.longCaptions[t]; f != nil {
		start, undo = w.caption(`\caption`, f)+" \\\\\n"+top+"\\endfirsthead\n"+start, ""
	}
	content := start + "\\bottomrule\n\\endfoot\n" + rowsText(l, texts, columns, [2]int{l.header, len(l.rows)})
	return w.need("longtable", environment("longtable", w.specification(l, columns), content)+undo)
}

// runIn gives a block as running text, if it is where there are no paragraphs, as in a cell of a grid table.
func (w *writer) runIn(n ast.Node) (string, bool) {
	if !w.oneLine {
		return "", false
	}
	switch n := n.(type) {
	case *ast.List:
		var items strings.Builder
		for i, item := range slices.Collect(tree.Children(n)) {
			mark := `\textbullet`
			if n.IsOrdered() {
				mark = cmp.Or(tree.ItemMark(n, n.Start+i), fmt.Sprintf("%d.", n.Start+i))
			}
			items.WriteString(mark + "~" + w.block(w.children(item)))
		}
		return items.String(), true
	case *tree.Theorem:
		return w.anchor(n.Label) + `\textbf{` + strings.TrimSpace(n.Word()+" "+n.Number) + ".} " + w.children(n), true
	case *tree.Title, *tree.Term:
		return `\textbf{` + w.children(n) + "} ", true
	case *ast.Blockquote, *ast.ThematicBreak, *tree.Callout, *tree.Definitions:
		return w.children(n), true
	}
	return "", false
}
