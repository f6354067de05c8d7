// Package execute is the pass that gives a document's code to the engine, and puts what it shows into the tree.
package execute

import (
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/syntax/cell"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Code is a cell or inline code.
type Code interface {
	// Source is what the engine runs. Nothing is run if ok is false.
	Source() (_ engine.Cell, ok bool)
	// Shown is the outputs of a result that the reader gets to see.
	Shown(engine.Result) []engine.Output
	// fill puts the result into the tree. It is nil for code that did not run.
	fill(*engine.Result)
}

// Find lists a document's code in the order that it runs. Of each output, the form that suits the format will be taken.
// The title block comes last, so that an abstract can quote results.
func Find(d *doc.Doc, document *tree.Document, defaults front.Defaults, format tree.Format) []Code {
	var found []Code
	anyRuns := defaults.Eval
	for _, root := range []ast.Node{document.Body, document.Head} {
		tree.Walk(root, func(n ast.Node) {
			switch n := n.(type) {
			case *cell.Cell:
				found, anyRuns = append(found, block{n, d, format}), anyRuns || n.Options.Eval
			case *tree.Value:
				found = append(found, inline{n, d, &anyRuns})
			}
		})
	}
	return found
}

// Fill puts the result of each piece of code into the tree. A result is nil if its code did not run.
func Fill(document *tree.Document, code []Code, results []*engine.Result) {
	for i, c := range code {
		c.fill(results[i])
	}
	for _, root := range []ast.Node{document.Body, document.Head} {
		tree.Walk(root, func(n ast.Node) {
			if f, ok := n.(*tree.Formula); ok && f.HasChildren() {
				substitute(f)
			}
		})
	}
}

// substitute puts the values of a formula's inline code into its TeX.
func substitute(f *tree.Formula) {
	var filled strings.Builder
	write := func(text string, from, step int) {
		filled.WriteString(text)
		for i := range len(text) {
			f.Typed = append(f.Typed, from+i*step)
		}
	}
	done := 0
	for i, value := range tree.All[*tree.Value](f) {
		write(f.TeX[done:f.Values[i][0]], done, 1)
		write("{"+asOperand(value.TeX, f.TeX[:f.Values[i][0]], f.TeX[f.Values[i][1]:])+"}", f.Values[i][0], 0)
		done = f.Values[i][1]
	}
	write(f.TeX[done:], done, 1)
	f.TeX, f.Typed = filled.String(), append(f.Typed, len(f.TeX))
	f.RemoveChildren(f)
}
