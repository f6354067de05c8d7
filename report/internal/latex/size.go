package latex

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// spansColumns reports whether content would be too small in one column of two.
func (w *writer) spansColumns(content ast.Node) bool {
	const tolerated = 1.3
	return w.class.twoColumns && w.naturalWidth(content) > tolerated*w.class.column
}

// naturalWidth guesses the ems that content takes if nothing is scaled.
func (w *writer) naturalWidth(n ast.Node) float64 {
	switch n := n.(type) {
	case *tree.Media:
		return n.Width / w.class.em
	case *tree.Table:
		return w.layOut(n, w.class.column).width
	case *tree.Formula:
		return w.formulas[n].width
	}
	widest := 0.0
	for child := range tree.Children(n) {
		widest = max(widest, w.naturalWidth(child))
	}
	if c, ok := n.(*tree.Columns); ok {
		return widest * float64(min(c.Count, c.ChildCount()))
	}
	return widest
}

// height guesses the lines that content takes within a width.
func (w *writer) height(n ast.Node, width float64) float64 {
	const leading, captionLines, code = 1.2, 2, 0.85
	switch n := n.(type) {
	case *tree.Media:
		natural := n.Height / w.class.em / leading * min(1, width*w.class.em/max(n.Width, 1))
		return min(natural, w.share()*w.class.height)
	case *tree.Image:
		return min(w.share(), 0.3) * w.class.height
	case *tree.Table:
		layout := w.layOut(n, width)
		return layout.lines * float64(len(layout.panels))
	case *tree.Listing:
		return code * float64(1+strings.Count(n.Code, "\n"))
	case *tree.Printed:
		return code * float64(1+strings.Count(n.Value, "\n"))
	case *tree.Claim, *ast.Paragraph:
		return captionLines
	case *tree.Columns:
		total := 0.0
		for row := range slices.Chunk(slices.Collect(tree.Children(n)), n.Count) {
			highest := 0.0
			for _, part := range row {
				highest = max(highest, w.height(part, width/float64(n.Count)))
			}
			total += highest + captionLines
		}
		return total
	}
	total := 0.0
	for child := range tree.Children(n) {
		total += w.height(child, width)
	}
	return total
}
