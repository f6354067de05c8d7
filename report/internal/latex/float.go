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
	_, inCallout := tree.Within[*tree.Callout](f)
	switch {
	case f.Class == tree.ListingFloat && !w.oneLine:
		return w.captionedListing(f)
	case f.Number == "" || w.oneLine:
		return w.unnumbered(f)
	case f.Letter != "":
		return w.part(f)
	case w.boxed || inCallout || w.rawDepth > 0:
		return w.pinned(f)
	}
	p, name, placement := w.place, floatName(f), "[!htbp]"
	if p.stacked, p.inFloat = stacked(f.Content), true; w.spansColumns(f.Content) {
		p.width, name, placement = w.class.page, name+"*", "[!tp]"
	}
	text := w.within(p, func() string {
		if w.height(f.Content, w.width) > w.class.height {
			return ""
		}
		return environment(name, placement, w.captioned(f, `\caption`))
	})
	if text == "" {
		return w.tall(f)
	}
	return w.block(text)
}

// captioned gives what is within the environment of a float.
func (w *writer) captioned(f *tree.Float, command string) string {
	return "\\centering\n" + w.inBox(w.width, func() string {
		return withCaption(f, func() string { return w.caption(command, f) }, func() string { return strings.TrimSpace(w.children(f.Content)) })
	})
}

// part gives a lettered part of a float.
func (w *writer) part(f *tree.Float) string {
	w.needs["subcaption"] = true
	whole, _ := tree.Within[*tree.Float](f)
	name, gap := "sub"+floatName(whole), ""
	if _, beside := f.Parent().(*tree.Columns); !beside && f.Letter != "(a)" {
		gap = "\\medskip\n"
	}
	if w.inFloat && whole.Letter == "" {
		return w.block(gap + environment(name, `{\linewidth}`, w.captioned(f, `\caption`)))
	}
	// The package has parts only within a float's environment.
	command := `\par\refstepcounter{` + name + `}\small\the` + name + `\ `
	return w.block(gap + `\noindent` + environment("minipage", `{\linewidth}`, w.captioned(f, command)))
}

func hasParts(f *tree.Float) bool { return len(tree.All[*tree.Float](f.Content)) > 0 }

// pinned gives a float that must stay within the block that it is in.
func (w *writer) pinned(f *tree.Float) string {
	p := w.place
	if p.inFloat = false; hasParts(f) {
		return w.within(p, func() string { return w.tall(f) })
	}
	box := environment("minipage", `{\linewidth}`, w.captioned(f, `\captionof{`+floatName(f)+"}"))
	return w.need("captionof", w.block(w.centred(box, nil)))
}

// tall gives a float that may run over pages, and so stays in the text.
func (w *writer) tall(f *tree.Float) string {
	if tables := tree.All[*tree.Table](f.Content); len(tables) == 1 && f.Class == tree.TableFloat && !hasParts(f) && w.isLong(w.layOut(tables[0], w.width)) {
		w.longCaptions[tables[0]] = f
		return w.children(f.Content)
	}
	caption := func() string {
		return "\n" + w.need("captionof", environment("center", "", w.caption(`\captionof{`+floatName(f)+"}", f))) + "\\nopagebreak\n"
	}
	if hasParts(f) { // they take their number from the caption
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
	isNumbered := func(n ast.Node) bool { f, ok := n.(*tree.Float); return ok && f.Number != "" && f.Letter == "" }
	floats := !w.boxed && w.rawDepth == 0 && slices.ContainsFunc(parts, isNumbered) && w.height(c, w.width) <= w.class.height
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
