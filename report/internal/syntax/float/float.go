// Package float is the syntax of images, and of the figures that they make.
package float

import (
	"cmp"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds images. One that is a paragraph by itself is a figure, with its text as the caption.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{Lower: func(root ast.Node) {
		for _, typed := range tree.All[*ast.Image](root) {
			m := &tree.Image{Attrs: attr.After(d, typed), Address: string(typed.Destination), Tooltip: string(typed.Title)}
			m.Alt = cmp.Or(m.Value("fig-alt"), d.PlainText(typed))
			tree.Replace(typed, m)
			target := m.Target
			d.CheckKind(&target, "an image", tree.FigureFloat)
			paragraph := m.Parent()
			attr.Trim(d, paragraph)
			alone := paragraph.ChildCount() == 1 && ast.IsParagraph(paragraph)
			if tree.Prefix(target.Label) == "" && (!alone || !typed.HasChildren()) {
				continue
			}
			m.Label = ""
			place := ast.Node(m)
			if alone {
				place = paragraph
			}
			holder := tree.NewGroup()
			tree.Replace(place, holder)
			tree.Replace(holder, tree.NewFloat(tree.FigureFloat, target, tree.Contents(typed), m))
		}
	}}
}
