package resolve

import (
	"cmp"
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
	cited := r.cite(document, matter, works)
	if len(works.Listed()) == 0 {
		return
	}
	var list *tree.Bibliography
	if matter.CSL.Text != "" {
		uncited := slices.DeleteFunc(slices.Clone(works.Listed()), func(key string) bool { return slices.Contains(cited, key) })
		if result := r.format(matter, works, r.allItems(document), uncited); result != nil {
			r.setCitations(document, result.Citations)
			list = listOf(result)
		}
	}
	if list == nil {
		list = builtIn(matter.Numeric(), works)
	}
	for _, w := range list.Works {
		w.Cited = slices.Contains(cited, w.Key)
	}
	tie(document, list)
	r.placeBibliography(document.Body, list)
}

// cite lists the works that a document names, and gives the key of each citation.
func (r *resolver) cite(document *tree.Document, matter *front.Matter, works *library.Library) (keys []string) {
	for _, c := range all[*tree.Cite](document) {
		works.Cite(c.Key, c.Place)
		keys = append(keys, c.Key)
	}
	for _, uncited := range matter.NoCite {
		works.NoCite(uncited)
	}
	r.checkWorks(works)
	return keys
}

func (r *resolver) checkWorks(works *library.Library) {
	for _, fault := range works.Faults(works.Listed()) {
		if fault.Fatal {
			r.doc.Errorf(fault.Pos, "%s", fault.Message)
		} else {
			r.doc.Noticef(fault.Pos, "%s", fault.Message)
		}
	}
}

// tie gives each citation its work.
func tie(document *tree.Document, list *tree.Bibliography) {
	byKey := map[string]*tree.Work{}
	for _, w := range list.Works {
		byKey[w.Key] = w
	}
	for _, c := range all[*tree.Cite](document) {
		c.Work = byKey[c.Key]
	}
	document.Bibliography = list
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

// listPlace is the block that ends with the reference list, and any heading just before the list.
func listPlace(body ast.Node) (ast.Node, *tree.Heading) {
	place, before := body, body.LastChild()
	divs := tree.All[*tree.Div](body)
	if i := slices.IndexFunc(divs, func(v *tree.Div) bool { return v.Label == "refs" }); i >= 0 {
		place, before = divs[i], divs[i].PreviousSibling()
	}
	heading, _ := before.(*tree.Heading)
	return place, heading
}

// placeBibliography puts the list in ::: {#refs}, or under a last heading that is empty, or under one of its own.
func (r *resolver) placeBibliography(body ast.Node, list *tree.Bibliography) {
	place, heading := listPlace(body)
	if list.Heading = heading; list.Heading == nil && place == body {
		list.Heading = tree.With(&tree.Heading{}, &tree.Literal{Value: cmp.Or(r.matter.Word("references"), "References")})
		tree.Append(place, list.Heading)
	}
	if list.Heading != nil {
		list.Heading.Classes = append(list.Heading.Classes, "unnumbered")
	}
	tree.Append(place, list)
}
