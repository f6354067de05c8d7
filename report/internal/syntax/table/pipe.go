package table

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/yuin/goldmark/ast"
	extast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// pipeRule is the line under a header. Org mode puts + between its columns.
var pipeRule = regexp.MustCompile(`^\s*\|?\s*:?-+:?\s*(?:[|+]\s*:?-+:?\s*)*\|?\s*$`)

func isPipeRule(line []byte) bool {
	return bytes.IndexByte(line, '|') >= 0 && bytes.IndexByte(line, '-') >= 0 && pipeRule.Match(line)
}

// isFurtherRow keeps a row such as "> 0.9 | good" or "- 1 | bad" in a table that has no bars at its left.
func isFurtherRow(reader text.Reader, pc parser.Context) bool {
	const longestLeadIn = 8
	paragraph := pc.LastOpenedBlock().Node
	line, _ := reader.PeekLine()
	if !ast.IsParagraph(paragraph) || bytes.IndexByte(line, '|') < 0 {
		return false
	}
	lines, source := paragraph.Lines(), reader.Source()
	if lines.Len() == 1 && isPipeRule(line) { // such as "- | -"
		return len(bars(source, lines.At(0))) > 0
	}
	return slices.ContainsFunc(lines.Sliced(0, min(lines.Len(), longestLeadIn)), func(s text.Segment) bool {
		rule := bytes.TrimSpace(s.Value(source))
		return isPipeRule(rule) && rule[0] != '|'
	})
}

// pipeFinder makes a table of the lines of a paragraph around a rule.
type pipeFinder struct{ doc *doc.Doc }

func (f pipeFinder) Transform(paragraph *ast.Paragraph, reader text.Reader, _ parser.Context) {
	source, parent := reader.Source(), paragraph.Parent()
	lines := paragraph.Lines().Sliced(0, paragraph.Lines().Len())
	ruled := slices.IndexFunc(lines, func(s text.Segment) bool { return isPipeRule(s.Value(source)) })
	if ruled < 1 {
		return
	}
	table := extast.NewTable()
	table.SetPos(lines[ruled-1].Start)
	for column := range bytes.FieldsFuncSeq(bytes.TrimSpace(lines[ruled].Value(source)), func(r rune) bool { return r == '|' || r == '+' }) {
		column = bytes.TrimSpace(column)
		table.Alignments = append(table.Alignments, pipeAlignments[[2]bool{column[0] == ':', column[len(column)-1] == ':'}])
	}
	rest := lines[ruled+1:]
	if header := lines[ruled-1]; len(bytes.Trim(header.Value(source), "| \t\n")) > 0 {
		tree.Append(table, extast.NewTableHeader(f.row(source, header, len(table.Alignments))))
	}
	for ; len(rest) > 0; rest = rest[1:] {
		if line := rest[0].Value(source); captionStart.Match(bytes.TrimLeft(line, " ")) || len(table.Alignments) > 1 && !anyHasBar(source, rest) {
			break
		}
		tree.Append(table, f.row(source, rest[0], len(table.Alignments)))
	}
	if !table.HasChildren() {
		return
	}
	parent.InsertAfter(parent, paragraph, table)
	if len(rest) > 0 {
		after := ast.NewParagraph()
		after.SetPos(rest[0].Start)
		for _, line := range rest {
			after.Lines().Append(line.TrimLeftSpace(source))
		}
		last := after.Lines().At(len(rest) - 1)
		after.Lines().Set(len(rest)-1, last.TrimRightSpace(source))
		parent.InsertAfter(parent, table, after)
	}
	if paragraph.Lines().SetSliced(0, ruled-1); ruled == 1 {
		tree.Remove(paragraph)
	} else {
		paragraph.Lines().Set(ruled-2, lines[ruled-2].TrimRightSpace(source))
	}
}

// anyHasBar reports whether a row follows, or comes soon after a line without bars.
func anyHasBar(source []byte, lines []text.Segment) bool {
	const near = 3
	return slices.ContainsFunc(lines[:min(len(lines), near)], func(s text.Segment) bool { return len(bars(source, s)) > 0 })
}

var pipeAlignments = map[[2]bool]extast.Alignment{
	{false, false}: extast.AlignNone, {true, false}: extast.AlignLeft, {false, true}: extast.AlignRight, {true, true}: extast.AlignCenter,
}

// row fills up a line that has too few cells. Text in one too many would be lost, so that is a fault.
func (f pipeFinder) row(source []byte, line text.Segment, columns int) *extast.TableRow {
	line = trimmed(source, line.Start, line.Stop)
	var cells []text.Segment
	start := line.Start
	for _, bar := range append(bars(source, line), line.Stop) {
		if bar > line.Start && start < line.Stop {
			cells = append(cells, trimmed(source, start, bar))
		}
		start = bar + 1
	}
	if len(cells) > columns && slices.ContainsFunc(cells[columns:], func(s text.Segment) bool { return s.Len() > 0 }) {
		f.doc.Errorf(f.doc.Position(line.Start), `this row has %d cells, and the table's rule has %d; write \| for a bar within a cell`, len(cells), columns)
	}
	row := extast.NewTableRow(nil)
	for i := range columns {
		cell := extast.NewTableCell()
		if tree.Append(row, cell); i < len(cells) {
			cell.Lines().Append(cells[i])
		}
	}
	return row
}

func trimmed(source []byte, start, stop int) text.Segment {
	typed := bytes.TrimLeft(source[start:stop], " \t\n")
	return text.NewSegment(stop-len(typed), stop-len(typed)+len(bytes.TrimRight(typed, " \t\n")))
}

// bars finds those that divide the cells of a row. As in Pandoc, one in code or in a formula does not.
func bars(source []byte, row text.Segment) []int {
	var offsets []int
	line := string(source[row.Start:row.Stop])
	for i := 0; i < len(line); i++ {
		switch line[i] {
		case '\\':
			i++
		case '`', '$':
			i += doc.Span(line[i:]) - 1
		case '|':
			offsets = append(offsets, row.Start+i)
		}
	}
	return offsets
}
