// Package section is the syntax of headings, "## Title {#sec-label}".
package section

import (
	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds headings.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{Lower: func(root ast.Node) {
		for _, typed := range tree.Blocks[*ast.Heading](root) {
			if typed.Level == 2 && typed.Lines().Len() > 1 { // a paragraph, and a rule with no blank line before it
				tree.Replace(typed, tree.NewGroup(tree.With(ast.NewParagraph(), tree.Contents(typed)), ast.NewThematicBreak()))
				continue
			}
			h := &tree.Heading{Attrs: attr.Last(d, typed), Level: typed.Level}
			d.CheckKind(&h.Target, "a heading", "sec")
			tree.Replace(typed, tree.With(h, tree.Contents(typed)))
		}
	}}
}
