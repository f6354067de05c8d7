// Package section is the syntax of headings, "## Title {#sec-label}".
package section

import (
	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds headings. In a document for slides it also takes out the pauses.
func Syntax(d *doc.Doc, forSlides bool) doc.Syntax {
	return doc.Syntax{Lower: func(root ast.Node) {
		if forSlides {
			dropPauses(d, root)
		}
		for _, typed := range tree.Blocks[*ast.Heading](root) {
			if typed.Level == 2 && typed.Lines().Len() > 1 { // a paragraph, and a rule with no blank line before it
				tree.Replace(typed, tree.NewGroup(tree.With(ast.NewParagraph(), tree.Contents(typed)), ast.NewThematicBreak()))
				continue
			}
			h := &tree.Heading{Attrs: attr.Last(d, typed), Level: typed.Level}
			if h.Value("visibility") == "hidden" {
				d.Errorf(h.Place, "only slides can hide this section; put it in ::: {.content-hidden}")
			}
			d.CheckKind(&h.Target, "a heading", "sec")
			tree.Replace(typed, tree.With(h, tree.Contents(typed)))
		}
	}}
}

func dropPauses(d *doc.Doc, root ast.Node) {
	for _, p := range tree.Blocks[*ast.Paragraph](root) {
		if p.Lines().Len() == 1 && string(p.Lines().Value(d.Bytes())) == ". . ." {
			tree.Remove(p)
		}
	}
}
