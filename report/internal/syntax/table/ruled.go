package table

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var dashes = regexp.MustCompile(`-+`)

// ruled reads a simple or a multiline table, whose columns start where the runs of dashes in its rule do.
func ruled(d *doc.Doc, lines []source.Line) *tree.Table {
	at := slices.IndexFunc(lines, func(l source.Line) bool { return columnRule.MatchString(strings.TrimSpace(l.Text)) })
	if at < 0 {
		return nil
	}
	columns, header, body := dashes.FindAllStringIndex(lines[at].Text, -1), lines[:at], lines[at+1:]
	if n := len(body); n > 0 && isRule(body[n-1].Text) {
		body = body[:n-1]
	}
	multiline := slices.ContainsFunc(body, func(l source.Line) bool { return l.Text == "" })
	if len(header) > 1 {
		header = header[1:] // the rule above it
	}
	var rows [][]source.Line
	if len(header) > 0 {
		rows = append(rows, header)
	}
	for i, line := range body {
		switch {
		case line.Text == "":
		case multiline && i > 0 && body[i-1].Text != "":
			rows[len(rows)-1] = append(slices.Clip(rows[len(rows)-1]), line)
		default:
			rows = append(rows, []source.Line{line})
		}
	}
	t := &tree.Table{}
	for i, lines := range rows {
		row := &tree.Row{Header: i == 0 && len(header) > 0}
		for j, column := range columns {
			var content []source.Line
			for _, line := range lines {
				content = append(content, inColumn(d, line, columns, j))
			}
			// Text that stops short of one end of the dashes is aligned to the other.
			first := rows[0][0]
			starts := strings.TrimSpace(between(first, column[0], column[0]+1).Text) != ""
			ends := strings.TrimSpace(between(first, column[1]-1, column[1]).Text) != ""
			tree.Append(row, cellOf(d, content, alignment(!ends, !starts), false))
		}
		tree.Append(t, row)
	}
	return t
}

// inColumn is the part of a line that belongs to one column.
func inColumn(d *doc.Doc, line source.Line, columns [][]int, j int) source.Line {
	from, to := 0, doc.MaxText
	if j+1 < len(columns) {
		to = columns[j+1][0]
	}
	if j > 0 {
		from = columns[j][0]
	}
	part := between(line, from, to)
	if start := offsetOf(line.Text, from); start > 0 && part.Text != "" && !util.IsSpace(part.Text[0]) && !util.IsSpace(line.Text[start-1]) {
		d.Noticef(part.Origin.Position, "a column of the table starts within this word, and divides it; line the row up with the dashes")
	}
	return part
}
