package table

import (
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// grid reads a table that is drawn with +, - and |. It is nil unless each row has every column.
func grid(d *doc.Doc, lines []source.Line) *tree.Table {
	var edges []int
	for column, c := range []byte(lines[0].Text) {
		if c == '+' {
			edges = append(edges, column)
		}
	}
	aligned, headerEnd := lines[0], 0
	var borders []int
	for i, line := range lines {
		sign := "|"
		if border.MatchString(strings.TrimSpace(line.Text)) {
			sign, borders = "+", append(borders, i)
			if headerEnd == 0 && i < len(lines)-1 && strings.Contains(line.Text, "=") {
				aligned, headerEnd = line, i
			}
		}
		if slices.ContainsFunc(edges, func(column int) bool { return between(line, column, column+1).Text != sign }) ||
			offsetOf(line.Text, edges[len(edges)-1]+1) < len(line.Text) || sign == "+" && strings.Count(line.Text, "+") != len(edges) {
			return nil
		}
	}
	if borders[len(borders)-1] != len(lines)-1 {
		return nil
	}
	t := &tree.Table{}
	for k, end := range borders[1:] {
		row := &tree.Row{Header: k == 0 && headerEnd > 0}
		for j, right := range edges[1:] {
			var content []source.Line
			for _, line := range lines[borders[k]+1 : end] {
				content = append(content, between(line, edges[j]+1, right))
			}
			dashes := between(aligned, edges[j]+1, right).Text
			tree.Append(row, cellOf(d, content, alignment(strings.HasPrefix(dashes, ":"), strings.HasSuffix(dashes, ":")), true))
		}
		tree.Append(t, row)
	}
	return t
}

// alignment is for content that is held to the left, to the right, to both or to neither.
func alignment(left, right bool) tree.Alignment {
	switch {
	case left && right:
		return tree.Center
	case left:
		return tree.Left
	case right:
		return tree.Right
	}
	return ""
}
