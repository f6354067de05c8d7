package execute

import (
	"slices"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// explorer is one output, whose sort is that of the chief thing in its starting view.
func (c block) explorer(e *engine.Exploration, alt string) output {
	view := func(index int) (outputs []output) {
		for _, shown := range e.Views[index] {
			outputs = append(outputs, c.output(shown, alt))
		}
		return outputs
	}
	first := e.Index(e.Start())
	start, chief := view(first), other
	for _, s := range []sort{tabular, picture} {
		if slices.ContainsFunc(start, func(out output) bool { return out.sort == s }) {
			chief = s
		}
	}
	if c.format == tree.LaTeX {
		return output{withoutSections(tree.NewGroup(append([]ast.Node{c.startingValues(e.Explorer)}, nodes(start)...)...)), chief}
	}

	whole := &tree.Explorer{}
	for _, control := range e.Controls {
		tree.Append(whole, tree.With(&tree.Control{Values: control.Values, Menu: control.Menu, Start: control.Start}, c.text(engine.NameOf(control))))
	}
	tree.Append(whole, tree.With(&tree.View{Index: first, IsStart: true}, nodes(start)...))
	for index := range e.Positions() {
		if index != first {
			tree.Append(whole, tree.With(&tree.View{Index: index}, nodes(view(index))...))
		}
	}
	return output{withoutSections(whole), chief}
}

// startingValues is the line that stands for the controls on paper.
func (c block) startingValues(e engine.Explorer) ast.Node {
	latex := func(markup string) ast.Node {
		return &tree.Raw{Format: string(tree.LaTeX), Markup: markup, Inline: true, Place: c.Fence}
	}
	line := tree.With(ast.NewParagraph(), latex(`{\centering `))
	for i, control := range e.Controls {
		if i > 0 {
			tree.Append(line, &tree.Literal{Value: ", "})
		}
		tree.Append(line, c.text(engine.NameOf(control)), &tree.Literal{Value: " = " + control.Values[control.Start]})
	}
	return tree.With(line, latex(`\par}\nopagebreak`))
}

// withoutSections keeps the headings of views out of the contents, which would have one for each position.
func withoutSections(n ast.Node) ast.Node {
	for _, heading := range tree.All[*tree.Heading](n) {
		heading.InView, heading.Classes = true, append(heading.Classes, "unnumbered", "unlisted")
	}
	return n
}
