package resolve

import (
	"maps"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/front"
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
		case a != nil && a.Conditional() && r.applies(a, matter) == a.Has("content-hidden"):
			tree.Remove(n)
		case a != nil && a.Has("hidden") && matter.Format != tree.HTML:
			// A page has it unseen. Here only its macros count.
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

// applies reports whether all of a block's conditions hold.
func (r *resolver) applies(a *tree.Attrs, matter *front.Matter) bool {
	all := true
	for _, key := range slices.Sorted(maps.Keys(a.Values)) {
		sense, subject, _ := strings.Cut(key, "-")
		if sense != "when" && sense != "unless" {
			continue
		}
		holds := false
		switch subject {
		case "format":
			holds = matter.Format.Is(a.Value(key))
		case "meta":
			holds = matter.IsTrue(a.Value(key))
		case "profile": // there are none, as when Quarto is given none
		default:
			r.doc.Errorf(a.Place, "unknown condition %s; use when- or unless-, with format, meta or profile", key)
		}
		all = all && holds == (sense == "when")
	}
	return all
}

// refuseCondition is for the things that conditions cannot hide, so that nothing meant to be hidden is published.
func (r *resolver) refuseCondition(a *tree.Attrs) {
	if a.Conditional() {
		r.doc.Errorf(a.Place, "only a ::: block, a [span] or fenced code can be hidden; put this in a block with these attributes")
	}
}
