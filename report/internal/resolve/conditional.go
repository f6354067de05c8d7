package resolve

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// dropHidden takes out the blocks and spans that Quarto's conditions hide, before anything in them is numbered or cited.
func (r *resolver) dropHidden(root ast.Node, matter *front.Matter) {
	for n := range tree.Children(root) {
		var a *tree.Attrs
		switch n := n.(type) {
		case *tree.Div:
			a = &n.Attrs
		case *tree.Span:
			a = &n.Attrs
		}
		switch {
		case a != nil && matter.Hides(a, matter.Format):
			r.hide(n, a)
		case a != nil && a.Has("hidden") && matter.Format != tree.HTML:
			// A page has it unseen. Here only its macros count.
			if slices.ContainsFunc(tree.All[tree.Labelled](n), func(l tree.Labelled) bool { return tree.Prefix(l.Anchor().Label) != "" }) {
				r.doc.Noticef(a.Place, "a page counts what is numbered here though it is hidden, so later numbers differ; hide it with .content-hidden")
			}
			macros := &tree.Div{Attrs: tree.Attrs{Classes: []string{"hidden"}}}
			for _, f := range tree.All[*tree.Formula](n) {
				f.Label = ""
				tree.Append(macros, f)
			}
			tree.Replace(n, macros)
		default:
			r.dropHidden(n, matter)
		}
	}
}

// dropNotices takes back those about the lines within hidden blocks, such as LaTeX that is only for paper.
func (r *resolver) dropNotices() {
	for _, c := range r.doc.Conditionals {
		if len(r.doc.Notices) == 0 || c.First.Filename != c.Last.Filename || !r.matter.Hides(&c.Attrs, r.matter.Format) {
			continue
		}
		r.doc.Notices = slices.DeleteFunc(r.doc.Notices, func(notice string) bool {
			place, inFile := strings.CutPrefix(notice, c.First.Filename+":")
			place, _, _ = strings.Cut(place, ":")
			line, _ := strconv.Atoi(place)
			return inFile && c.First.Line < line && line < c.Last.Line
		})
	}
}

// hide leaves of a block or a span only the macros that the rest needs, and those only if it is hidden from everyone.
func (r *resolver) hide(n ast.Node, a *tree.Attrs) {
	for _, mark := range tree.All[*tree.NoteMark](n) {
		r.hiddenNotes = append(r.hiddenNotes, mark.Name)
	}
	parent := n.Parent()
	var macros []ast.Node
	for _, f := range tree.All[*tree.Formula](n) {
		if len(a.Values) == 0 && r.definesForOthers(f, n) {
			macros = append(macros, f)
		}
	}
	if macros != nil {
		tree.Replace(n, tree.With(&tree.Div{Attrs: tree.Attrs{Classes: []string{"hidden"}}}, macros...))
		return
	}
	if tree.Remove(n); ast.IsParagraph(parent) && !parent.HasChildren() {
		tree.Remove(parent)
	}
}

var definedName = regexp.MustCompile(`\\(?:(?:re)?newcommand|providecommand|Declare\w+|g?def|let)\*?\s*\{?\s*(\\[a-zA-Z]+)`)

// definesForOthers reports whether a formula only defines macros, of which some are used outside the block that it is in.
func (r *resolver) definesForOthers(f *tree.Formula, block ast.Node) bool {
	names := definedName.FindAllStringSubmatch(f.TeX, -1)
	if names == nil {
		return false
	}
	if converted, _ := new(tex.Converter).Convert(f.TeX, f.Display); converted.MathML != "" {
		return false
	}
	root := block
	for root.Parent() != nil {
		root = root.Parent()
	}
	// A macro may be used only through another of the block.
	return slices.ContainsFunc(tree.All[*tree.Formula](root), func(other *tree.Formula) bool {
		return other != f && slices.ContainsFunc(names, func(m []string) bool { return strings.Contains(other.TeX, m[1]) }) &&
			(definedName.MatchString(other.TeX) || !slices.Contains(tree.All[*tree.Formula](block), other))
	})
}
