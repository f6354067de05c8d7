package resolve

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	wholeEnvironment = regexp.MustCompile(`(?s)^\s*\\begin\{([a-zA-Z]+\*?)\}.*\\end\{[a-zA-Z]+\*?\}\s*$`)
	wholeReference   = regexp.MustCompile(`^\\(eq)?ref\{([^{}]+)\}$`)
)

// adoptRaw gives a page the formulas and the references that are marked {=latex} or {=tex}. Pandoc hands those to MathJax,
// and Quarto's visual editor writes them so. One beside raw HTML is taken to have that in its place.
func adoptRaw(body ast.Node) {
	isHTML := func(n ast.Node) bool {
		raw, ok := n.(*tree.Raw)
		return ok && raw.Fenced && tree.HTML.Is(raw.Format)
	}
	for _, raw := range tree.All[*tree.Raw](body) {
		if !tree.LaTeX.Is(raw.Format) || isHTML(raw.PreviousSibling()) || isHTML(raw.NextSibling()) {
			continue
		}
		if m := wholeReference.FindStringSubmatch(raw.Markup); m != nil {
			tree.Replace(raw, &tree.Reference{Key: m[2], Label: m[2], Place: raw.Place, TeX: m[0], Parenthesized: m[1] != "", NumberOnly: true})
		} else if m := wholeEnvironment.FindStringSubmatch(raw.Markup); m != nil && tex.IsEnvironment(m[1]) {
			f := &tree.Formula{TeX: strings.TrimSuffix(raw.Markup, "\n") + "\n", Source: raw.Source, Display: true, ForPaper: true}
			if f.Source == nil {
				f.Source = source.Lines(raw.Markup, source.Generated(raw.Place))
			}
			if tree.Replace(raw, f); raw.Fenced {
				paragraph := ast.NewParagraph()
				tree.Replace(f, paragraph)
				tree.Append(paragraph, f)
			}
		}
	}
}
