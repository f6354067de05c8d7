package latex

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func floatName(f *tree.Float) string {
	return map[string]string{tree.FigureFloat: "figure", tree.TableFloat: "table"}[f.Class]
}

// inBox gives the content of a float or a minipage of some width.
func (w *writer) inBox(width float64, write func() string) string {
	p := w.place
	p.width, p.boxed, p.holdsNotes = width, true, true
	return strings.TrimSpace(w.within(p, write))
}

// caption gives a float's \caption, or another command that takes the same argument, with its label.
func (w *writer) caption(command string, f *tree.Float) string {
	text := command + "{" + w.short(f.Caption) + "}"
	if f.Label != "" {
		text += `\label{` + label(f.Label) + "}"
	}
	return text
}

// withCaption puts a table's caption above its content, and a figure's below. Footnotes are met in that order.
func withCaption(f *tree.Float, caption, content func() string) string {
	if f.Class == tree.TableFloat {
		return strings.TrimSpace(caption() + "\n" + content())
	}
	return strings.TrimSpace(content() + "\n" + caption())
}

func (w *writer) float(f *tree.Float) string {
	name := floatName(f)
	content := func() string { return strings.TrimSpace(w.children(f.Content)) }
	captioned := func(command string, width float64) string {
		return "\\centering\n" + w.inBox(width, func() string { return withCaption(f, func() string { return w.caption(command, f) }, content) })
	}
	whole, _ := tree.Within[*tree.Float](f)
	switch {
	case f.Number == "" || w.oneLine:
		return w.unnumbered(f)
	case f.Letter != "" && w.boxed && whole.Letter == "":
		return w.need("subcaption", w.block(environment("sub"+floatName(whole), `{\linewidth}`, captioned(`\caption`, w.width))))
	case f.Letter != "":
		return w.need("subcaption", w.block(environment("minipage", `{\linewidth}\captionsetup{type=`+floatName(whole)+"}", captioned(`\subcaption`, w.width))))
	case w.boxed:
		return w.need("captionof", w.block(`\noindent`+environment("minipage", `{\linewidth}`, captioned(`\captionof{`+name+"}", w.width))))
	}
	width, star, placement := w.width, "", "[!htbp]"
	if w.spansColumns(f.Content) {
		width, star, placement = w.class.page, "*", "[!tp]"
	}
	if w.height(f.Content, width) > w.class.height {
		return w.tall(f)
	}
	return w.block(environment(name+star, placement, captioned(`\caption`, width)))
}

// tall gives a float that needs more than a page, and so stays in the text.
func (w *writer) tall(f *tree.Float) string {
	if tables := tree.All[*tree.Table](f.Content); len(tables) == 1 && f.Class == tree.TableFloat && w.isLong(w.layOut(tables[0], w.width)) {
		w.longCaptions[tables[0]] = f
		return w.children(f.Content)
	}
	caption := func() string {
		return "\n" + w.need("captionof", environment("center", "", w.caption(`\captionof{`+floatName(f)+"}", f))) + "\\nopagebreak\n"
	}
	if len(tree.All[*tree.Float](f.Content)) > 0 { // its parts take their number from the caption
		return w.block(caption() + "\n" + w.children(f.Content))
	}
	return w.block(withCaption(f, caption, func() string { return strings.TrimSpace(w.children(f.Content)) }))
}

// unnumbered gives a float without a label. Nothing refers to it, so it stays where it is.
func (w *writer) unnumbered(f *tree.Float) string {
	if w.oneLine {
		return w.children(f)
	}
	caption := func() string {
		if !f.Caption.HasChildren() {
			return ""
		}
		return "\n{\\small\\centering " + w.short(f.Caption) + "\\par}\\smallskip\n"
	}
	content := func() string { return w.anchor(f.Label) + strings.TrimSpace(w.children(f.Content)) }
	if w.height(f.Content, w.width) > w.class.height/2 {
		return w.block(withCaption(f, caption, content))
	}
	box := environment("minipage", `{\linewidth}\centering`, w.inBox(w.width, func() string { return withCaption(f, caption, content) }))
	return w.block(w.centred(box, nil))
}

// centred gives a picture or a table a line of its own, unless its cell asks for another alignment.
func (w *writer) centred(content string, n ast.Node) string {
	name := "center"
	if n != nil {
		if cell, ok := tree.Within[*tree.Cell](n); ok && cell.Align != "" {
			name = "flush" + string(cell.Align)
		}
	}
	if w.oneLine || w.boxed && !w.argument && name == "center" { // which is centred already
		return content
	}
	return environment(name, "", content)
}

func (w *writer) columns(c *tree.Columns) string {
	if w.oneLine {
		return w.children(c)
	}
	parts := slices.Collect(tree.Children(c))
	isNumbered := func(n ast.Node) bool { f, ok := n.(*tree.Float); return ok && f.Number != "" }
	floats := !w.boxed && slices.ContainsFunc(parts, isNumbered) && w.height(c, w.width) <= w.class.height
	width, name, placement := w.width, "figure", "[!htbp]"
	if floats && w.spansColumns(c) {
		width, name, placement = w.class.page, "figure*", "[!tp]"
	}
	share := math.Floor(97/float64(c.Count)) / 100
	var rows []string
	for row := range slices.Chunk(parts, c.Count) {
		var boxes []string
		for _, part := range row {
			boxes = append(boxes, w.column(part, share, share*width))
		}
		rows = append(rows, strings.Join(boxes, "\\hfil\n"))
	}
	content := strings.Join(rows, "\n\n\\medskip\n")
	if floats {
		return w.block(environment(name, placement, "\\centering\n"+content))
	}
	return w.block(w.centred(content, nil))
}

// column gives one of several things that stand side by side. Figures line up at their captions, and so do tables.
func (w *writer) column(part ast.Node, share, width float64) string {
	arguments := fmt.Sprintf(`[t]{%.2f\linewidth}`, share)
	text := w.inBox(width, func() string { return w.node(part) })
	for _, name := range []string{"subfigure", "subtable"} {
		if f, ok := part.(*tree.Float); ok && f.Letter != "" {
			if rest, ok := strings.CutPrefix(text, `\begin{`+name+`}{\linewidth}`); ok {
				return `\begin{` + name + "}" + arguments + rest
			}
		}
	}
	return environment("minipage", arguments+`\vspace{0pt}\centering`, text)
}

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
		return min(natural, tallest*w.class.height)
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
