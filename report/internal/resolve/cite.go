package resolve

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// citations finds the work of each citation, and adds the reference list.
func (r *resolver) citations(document *tree.Document, matter *front.Matter, works *library.Library) {
	for _, c := range slices.Concat(tree.All[*tree.Cite](document.Head), tree.All[*tree.Cite](document.Body)) {
		c.Work = works.Cite(c.Key, c.Place)
	}
	for _, uncited := range matter.NoCite {
		works.Add(uncited)
	}
	if list := (&tree.Bibliography{Works: slices.Clone(works.Cited())}); len(list.Works) > 0 {
		byAuthor(list.Works)
		placeBibliography(document.Body, list)
	}
}

// byAuthor sorts works, and gives letters to those that a citation would not tell apart.
func byAuthor(works []*tree.Work) {
	keys := map[*tree.Work]string{}
	for _, w := range works {
		keys[w] = w.SortKey() + "\x00" + w.Key
	}
	slices.SortFunc(works, func(a, b *tree.Work) int { return strings.Compare(keys[a], keys[b]) })
	alike := map[string][]*tree.Work{}
	for _, w := range works {
		alike[w.Names()+w.Year()] = append(alike[w.Names()+w.Year()], w)
	}
	for _, same := range alike {
		for i, w := range same {
			if len(same) > 1 {
				w.Letter = tree.Letter(i)
			}
		}
	}
}

// placeBibliography puts the list in ::: {#refs}, or under a last heading that is empty, or under one of its own.
func placeBibliography(body ast.Node, list *tree.Bibliography) {
	place, before := body, body.LastChild()
	divs := tree.All[*tree.Div](body)
	if i := slices.IndexFunc(divs, func(v *tree.Div) bool { return v.Label == "refs" }); i >= 0 {
		place, before = divs[i], divs[i].PreviousSibling()
	}
	heading, ok := before.(*tree.Heading)
	if !ok && place == body {
		heading = tree.With(&tree.Heading{}, &tree.Literal{Value: "References"})
		tree.Append(place, heading)
	}
	if heading != nil {
		heading.Classes = append(heading.Classes, "unnumbered")
	}
	tree.Append(place, list)
}
