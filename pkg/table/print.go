package table

import (
	"strings"
	"unicode/utf8"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
)

// parts is what [Table.HTML] shows, as data for a report in print.
func (t *Table) parts() []part.Part {
	rows, omitted := t.shownRows()
	printed := &part.Table{Title: label.Spans(t.title), Note: label.Spans(t.note), Rows: make([][]part.TableCell, len(rows))}
	if omitted > 0 {
		printed.Omitted, printed.OmittedAt = omitted, endRows
	}
	if len(t.columns) > 1 {
		printed.Spanner = label.Spans(t.span)
	}
	for i, s := range t.show(rows) {
		col := t.columns[i]
		printed.Columns = append(printed.Columns, part.Column{Heading: label.Spans(col.heading), Numeric: s.numeric})
		for n, row := range rows {
			printed.Rows[n] = append(printed.Rows[n], s.printedCell(n, col.cells[row]))
		}
	}
	return []part.Part{{Table: printed}}
}

func (s shownColumn) printedCell(n int, c cell) part.TableCell {
	switch c.kind {
	case labelled:
		return part.TableCell{Text: label.Spans(c.text)}
	case textual, gap:
		return part.TableCell{Text: part.Words(c.text)}
	}
	tail := s.tails[n]
	return part.TableCell{
		Text: part.Words(strings.Replace(s.heads[n], "-", "−", 1) + tail),
		Pad:  string([]rune(s.longestTail)[utf8.RuneCountInString(tail):]),
	}
}
