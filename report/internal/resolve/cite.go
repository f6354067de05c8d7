package resolve

import (
	"fmt"
	"slices"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// citations finds the work of each citation, and adds the reference list.
func (r *resolver) citations(document *tree.Document, matter *front.Matter, works *library.Library) {
	cites := slices.Concat(tree.All[*tree.Cite](document.Head), tree.All[*tree.Cite](document.Body))
	for _, c := range cites {
		works.Cite(c.Key, c.Place)
	}
	cited := len(works.Listed())
	for _, uncited := range matter.NoCite {
		works.NoCite(uncited)
	}
	for _, fault := range works.Faults(works.Listed()) {
		if fault.Fatal {
			r.doc.Errorf(fault.Pos, "%s", fault.Message)
		} else {
			r.doc.Noticef(fault.Pos, "%s", fault.Message)
		}
	}
	if len(works.Listed()) == 0 {
		return
	}
	list := r.withCSL(document, matter, works, works.Listed()[cited:])
	if list == nil {
		list = builtIn(matter.Numeric(), works)
	}
	byKey := map[string]*tree.Work{}
	for _, w := range list.Works {
		byKey[w.Key] = w
	}
	for _, c := range cites {
		if c.Work = byKey[c.Key]; c.Work != nil {
			c.Work.Cited = true
		}
	}
	document.Bibliography = list
	placeBibliography(document.Body, list)
}

// builtIn lists the works in one of the two styles that need no pandoc.
func builtIn(numeric bool, works *library.Library) *tree.Bibliography {
	list, references := &tree.Bibliography{}, works.AuthorDate
	if numeric {
		list.Style, references = tree.Numeric, works.Numbered
	}
	for i, reference := range references(works.Listed()) {
		w := &tree.Work{Key: reference.Key, Names: reference.Names, Year: reference.Year, Entry: reference.Text}
		if numeric {
			w.Number, w.Label = i+1, styled.Plain(fmt.Sprintf("[%d]", i+1))
		}
		list.Works = append(list.Works, w)
	}
	return list
}

// placeBibliography puts the list in ::: {#refs}, or under a last heading that is empty, or under one of its own.
func placeBibliography(body ast.Node, list *tree.Bibliography) {
	place, before := body, body.LastChild()
	divs := tree.All[*tree.Div](body)
	if i := slices.IndexFunc(divs, func(v *tree.Div) bool { return v.Label == "refs" }); i >= 0 {
		place, before = divs[i], divs[i].PreviousSibling()
	}
	if list.Heading, _ = before.(*tree.Heading); list.Heading == nil && place == body {
		list.Heading = tree.With(&tree.Heading{}, &tree.Literal{Value: "References"})
		tree.Append(place, list.Heading)
	}
	if list.Heading != nil {
		list.Heading.Classes = append(list.Heading.Classes, "unnumbered")
	}
	tree.Append(place, list)
}
