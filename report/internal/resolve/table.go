package resolve

import (
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var number = regexp.MustCompile(`^[-+−]?(?:\d[\d,]*(\.\d+)?|(\.\d+))$`)

// alignDecimals lines up each column of numbers, unless the author centred it or set it left.
func (r *resolver) alignDecimals(t *tree.Table) {
	rows := t.Cells()
	for column, heading := range rows[0] {
		if heading.Align == "" || heading.Align == tree.Right {
			r.alignColumn(rows, column)
		}
	}
}

func (r *resolver) alignColumn(rows [][]*tree.TableCell, column int) {
	fractions := map[*tree.TableCell]int{} // the point and the digits after it
	widest := 0
	body := rows
	if rows[0][0].Parent().(*tree.Row).Header {
		body = rows[1:]
	}
	for _, row := range body {
		text := strings.TrimSpace(r.doc.PlainText(row[column]))
		if m := number.FindStringSubmatch(text); m != nil {
			fractions[row[column]] = len(m[1] + m[2])
			widest = max(widest, len(m[1]+m[2]))
		} else if strings.Trim(text, "-–—") != "" {
			return
		}
	}
	for _, row := range rows {
		c := row[column]
		if len(fractions) > 0 {
			c.Align = tree.Right
		}
		if width, isNumber := fractions[c]; isNumber && width < widest {
			c.Pad = ("." + strings.Repeat("0", widest-1))[width:]
		}
	}
}
