package raw

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// rules is what may come before the first cell of a row.
var rules = regexp.MustCompile(`^(?:\*|\[-?[\d.]+ *[a-z]{2}\])?(?:\s|%.*|\\(?:hline|toprule|midrule|bottomrule|addlinespace)\b|\\(?:cline|cmidrule)(?:\(\w*\))?\{[\d-]+\})*`)

var repeated = regexp.MustCompile(`\*\{(\d{1,2})\}\{([lcr| ]+)\}`)

// alignments reads the columns of a tabular. It is nil if they are more than Tandem can follow.
func alignments(columns passage) []tree.Alignment {
	var found []tree.Alignment
	spelled := repeated.ReplaceAllStringFunc(columns.text, func(typed string) string {
		m := repeated.FindStringSubmatch(typed)
		n, _ := strconv.Atoi(m[1])
		return strings.Repeat(m[2], n)
	})
	for text := spelled; text != ""; text = text[unitLength(text):] {
		switch text[0] {
		case 'l', 'p', 'm', 'b':
			found = append(found, tree.Left)
		case 'c':
			found = append(found, tree.Center)
		case 'r':
			found = append(found, tree.Right)
		case '|', ' ', '{':
		default:
			if !strings.HasPrefix(text, "@{}") {
				return nil
			}
		}
	}
	return found
}

// tabular takes a first row with a rule under it for the header.
func (t translator) tabular(body passage) ast.Node {
	spec, body, _ := body.argument('{')
	columns := alignments(spec)
	if columns == nil || strings.Contains(body.text, `\multirow`) {
		return nil
	}
	table := &tree.Table{}
	for _, typed := range body.split(`\\`) {
		above := rules.FindString(typed.text)
		if typed = typed.from(len(above)); typed.text == "" {
			continue
		}
		if table.ChildCount() == 1 && (strings.Contains(above, `\hline`) || strings.Contains(above, `\midrule`)) {
			table.FirstChild().(*tree.Row).Header = true
		}
		row := t.row(typed, columns)
		if row == nil {
			return nil
		}
		tree.Append(table, row)
	}
	if !table.HasChildren() {
		return nil
	}
	return table
}

// row is nil if there are too many cells.
func (t translator) row(typed passage, columns []tree.Alignment) *tree.Row {
	row := &tree.Row{}
	for _, content := range typed.split("&") {
		if row.ChildCount() >= len(columns) {
			return nil
		}
		cell := &tree.TableCell{Align: columns[row.ChildCount()]}
		if parts := content.split(`\multicolumn`); len(parts) == 2 {
			count, rest, _ := parts[1].argument('{')
			spec, rest, _ := rest.argument('{')
			inside, rest, _ := rest.argument('{')
			n, _ := strconv.Atoi(count.text)
			own := alignments(spec)
			if n < 1 || n > len(columns)-row.ChildCount() || len(own) != 1 || strings.TrimSpace(parts[0].text+rest.text) != "" {
				return nil
			}
			content, cell.Across, cell.Align = inside, n-1, own[0]
		}
		tree.Append(row, tree.With(cell, t.inline(content)))
		for range cell.Across {
			tree.Append(row, &tree.TableCell{Align: cell.Align, Covered: true})
		}
	}
	for row.ChildCount() < len(columns) {
		tree.Append(row, &tree.TableCell{Align: columns[row.ChildCount()]})
	}
	return row
}
