package latex

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Widths here are guesses, in ems of the text's font. Whatever is near the line's width is also told to shrink if it must.
const (
	// surelyFits is the share of the line below which a guess cannot be so wrong as to overrun it.
	surelyFits = 0.7
	// smallest is how far a table shrinks before it is cut into panels.
	smallest = 0.75
	// tableFont is the size of \small.
	tableFont = 0.92
)

// layout is how a table fits a line: by wrapping its prose, then by closing up, then by shrinking, and last in panels.
type layout struct {
	rows    [][]*tree.TableCell
	header  int // rows
	aligns  []tree.Alignment
	widths  []float64
	wrapped []bool
	tight   bool
	// width is that of all columns side by side, and lines is the height of one panel.
	width, lines float64
	// panels are the columns of each tabular. Each starts with the first column, which names the rows.
	panels [][]int
}

func (l layout) isPublished(row int) bool {
	return row < len(l.rows) && len(l.rows[row]) > 0 && l.rows[row][0].Parent().(*tree.Row).Published
}

// isRagged reports whether a column's numbers end far from its right edge, as beside others with intervals.
func (l layout) isRagged(column int) bool {
	const far = 6
	return column < len(l.wrapped) && !l.wrapped[column] &&
		slices.ContainsFunc(l.rows, func(row []*tree.TableCell) bool { return column < len(row) && len(row[column].Pad) > far })
}

// measure guesses the width of a cell on one line, and of its longest word.
func (w *writer) measure(n ast.Node) (whole, word float64) {
	const letter, codeLetter, picture = 0.5, 0.53, 8
	switch n := n.(type) {
	case *tree.Formula:
		return w.formulas[n].width, w.formulas[n].width
	case *tree.Image:
		return 4 * picture, picture
	case *tree.NoteMark:
		return letter, letter
	case *tree.Citation, *tree.Reference:
		return picture, picture / 2
	}
	for child := range tree.Children(n) {
		childWhole, childWord := w.measure(child)
		whole, word = whole+childWhole, max(word, childWord)
	}
	if !n.HasChildren() {
		text := w.doc.PlainText(n)
		whole = letter * float64(utf8.RuneCountInString(text))
		for _, r := range text {
			if isEastAsian(r) { // which is twice as wide, and after which a line may end
				whole, word = whole+letter, max(word, 4*letter)
			}
		}
		for piece := range strings.FieldsFuncSeq(text, func(r rune) bool { return unicode.IsSpace(r) || isEastAsian(r) }) {
			word = max(word, codeLetter*float64(utf8.RuneCountInString(piece)))
		}
	}
	return whole, min(word, whole)
}

func (w *writer) layOut(t *tree.Table, line float64) layout {
	const gap, tightGap, leastProse = 1.2, 0.6, 7
	l := layout{rows: t.Cells()}
	var least []float64
	cells := make([][]float64, len(l.rows))
	for i, row := range l.rows {
		if len(row) > 0 && row[0].Parent().(*tree.Row).Header {
			l.header = i + 1
		}
		for j, c := range row {
			if c.Span > 0 {
				break
			}
			if j == len(l.widths) {
				l.widths, l.aligns, least = append(l.widths, 0), append(l.aligns, ""), append(least, 0)
			}
			whole, word := w.measure(c)
			whole += float64(len(c.Pad)) / 2
			if i >= l.header { // a heading wraps at any space, but a short entry stays whole
				word = max(word, min(whole, leastProse))
			}
			cells[i] = append(cells[i], tableFont*whole)
			l.widths[j], least[j], l.aligns[j] = max(l.widths[j], tableFont*whole), max(least[j], tableFont*word), c.Align
		}
	}
	count := float64(len(l.widths))
	l.wrapped = make([]bool, len(l.widths))
	between := gap
	if l.tight = sum(least)+gap*count > line; l.tight {
		between = tightGap
	}
	if room := line - between*count; sum(l.widths) > room {
		l.wrap(least, room)
	}
	l.width = sum(l.widths) + between*count
	for _, row := range cells {
		lines := 1.0
		for j, width := range row {
			if l.wrapped[j] {
				lines = max(lines, math.Ceil(1.1*width/l.widths[j]))
			}
		}
		l.lines += tableFont * lines
	}
	l.cut(line/smallest, between)
	return l
}

func sum(widths []float64) float64 {
	total := 0.0
	for _, width := range widths {
		total += width
	}
	return total
}

// wrap narrows the columns that can wrap, each by the same share of what it can give.
func (l *layout) wrap(least []float64, room float64) {
	const worthwhile = 1.5
	spare := 0.0
	for j, width := range l.widths {
		if l.wrapped[j] = width-least[j] > worthwhile; l.wrapped[j] {
			spare += width - least[j]
		}
	}
	share := min(1, (sum(l.widths)-room)/spare)
	for j, width := range l.widths {
		if l.wrapped[j] {
			l.widths[j] -= share * (width - least[j])
		}
	}
}

// cut shares the columns among as few panels of about one width as will fit.
func (l *layout) cut(line, between float64) {
	if len(l.widths) == 0 {
		return
	}
	first := l.widths[0] + between
	rest := l.width - first
	count := math.Ceil(rest / max(line-first, line/2))
	l.panels = [][]int{{0}}
	done := 0.0
	for j := 1; j < len(l.widths); j++ {
		width := l.widths[j] + between
		if last := len(l.panels) - 1; len(l.panels[last]) > 1 && done+width/2 > rest*float64(last+1)/count {
			l.panels = append(l.panels, []int{0})
		}
		l.panels[len(l.panels)-1], done = append(l.panels[len(l.panels)-1], j), done+width
	}
}

// chunks cuts the body into ranges of rows, each at most some lines high, between which a page may end.
func (l layout) chunks(whole bool, lines float64) [][2]int {
	if whole || l.lines <= 1.5*lines {
		return [][2]int{{l.header, len(l.rows)}}
	}
	var ranges [][2]int
	step := int(math.Ceil(float64(len(l.rows)) / math.Ceil(l.lines/lines)))
	for start := l.header; start < len(l.rows); {
		end := min(start+step, len(l.rows))
		if l.isPublished(end) {
			end++
		}
		ranges, start = append(ranges, [2]int{start, end}), end
	}
	return ranges
}
