package div

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// columns sets the content of a block as layout-ncol, layout-nrow or layout says.
func columns(d *doc.Doc, f *fenced) ast.Node {
	a, parts := f.attributes, slices.Collect(tree.Children(f))
	if typed := a.Value("layout-ncol"); typed != "" {
		n, _ := strconv.Atoi(typed)
		if n < 1 || n > tree.MaxColumns {
			d.Errorf(a.Place, "layout-ncol is %q; make it a whole number from 1 to %d", typed, tree.MaxColumns)
		}
		return tree.InColumns(n, parts...)
	}
	if n, _ := strconv.Atoi(a.Value("layout-nrow")); n > 0 {
		return tree.InColumns(min(1+(len(parts)-1)/n, tree.MaxColumns), parts...)
	}
	whole := tree.NewGroup()
	for _, n := range rowsOf(a.Value("layout")) {
		n = min(n, len(parts))
		tree.Append(whole, tree.InColumns(min(n, tree.MaxColumns), parts[:n]...))
		parts = parts[n:]
	}
	return tree.With(whole, parts...)
}

// rowsOf counts the parts in each row of a layout such as [[40, -5, 55], [100]], where a negative width is a gap.
func rowsOf(layout string) []int {
	if !strings.HasPrefix(strings.ReplaceAll(layout, " ", ""), "[[") {
		layout = "[" + layout + "]"
	}
	var rows [][]float64
	if json.Unmarshal([]byte(layout), &rows) != nil {
		return nil
	}
	var counts []int
	for _, row := range rows {
		if n := len(slices.DeleteFunc(row, func(width float64) bool { return width < 0 })); n > 0 {
			counts = append(counts, n)
		}
	}
	return counts
}
