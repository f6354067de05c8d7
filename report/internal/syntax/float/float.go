// Package float is the syntax of images, and of the figures that they make.
package float

import (
	"cmp"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds images. One that is a paragraph by itself is a figure, with its text as the caption.
func Syntax(d *doc.Doc, matter *front.Matter) doc.Syntax {
	return doc.Syntax{Signs: "!", Lower: func(root ast.Node) {
		for _, typed := range tree.All[*ast.Image](root) {
			m := &tree.Image{Attrs: attr.After(d, typed), Address: withExtension(d, matter, typed), Tooltip: string(typed.Title)}
			m.Alt = cmp.Or(m.Value("fig-alt"), description(d, typed))
			tree.Replace(typed, m)
			target := m.Target
			class := tree.FigureFloat
			if tree.Prefix(target.Label) == tree.TableFloat { // a picture of a table
				class = tree.TableFloat
			}
			d.CheckKind(&target, "an image", class)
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
			tree.Replace(holder, tree.NewFloat(class, target, tree.Contents(typed), m))
		}
	}}
}

// description gives the words of an image's text, but for those that may be hidden.
func description(d *doc.Doc, n ast.Node) string {
	isConditional := func(s *tree.Span) bool { return s.Conditional() }
	if s, ok := n.(*tree.Span); ok && s.Conditional() {
		return ""
	}
	if !slices.ContainsFunc(tree.All[*tree.Span](n), isConditional) {
		return d.PlainText(n)
	}
	var words strings.Builder
	for child := range tree.Children(n) {
		words.WriteString(description(d, child))
	}
	return words.String()
}

// withExtension completes the address of an image that has none, so that each format can have its own file.
// A page also takes a picture of the same name in place of a PDF.
func withExtension(d *doc.Doc, matter *front.Matter, image *ast.Image) string {
	address := string(image.Destination)
	stem, extensions := address, []string{"pdf", "png", "jpg", "svg"}
	if matter.Format == tree.HTML {
		stem, extensions = strings.TrimSuffix(address, ".pdf"), []string{"png", "svg", "jpg", "jpeg"}
	}
	if path.Ext(stem) != "" || strings.Contains(address, ":") {
		return address
	}
	names := []string{stem, stem + "." + strings.TrimPrefix(matter.Value("default-image-extension").Text, ".")}
	for _, extension := range extensions {
		names = append(names, stem+"."+extension)
	}
	for _, name := range names {
		if info, err := os.Stat(d.Locate(name, d.Where(image))); err == nil && !info.IsDir() {
			return name
		}
	}
	return address
}
