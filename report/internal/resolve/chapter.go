package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Chapter is one document of a book. [Open], [Chapter.Number] and [Chapter.Link] each change only
// their own chapter, so chapters can take each step together. Between the last two comes [Gather].
type Chapter struct {
	// Heading is the title, and the first block of the body. It is nil if there is none.
	Heading *tree.Heading
	// Definitions are the formulas that may define macros, in order.
	Definitions []string

	resolver
	document *tree.Document
	matter   *front.Matter
	works    *library.Library
	page     string
	// shared has the labels that the author typed, which hold throughout the book.
	shared map[string]*tree.Target
	// cited has the keys of the citations in order, and forStyle what a CSL style needs of each.
	cited    []string
	forStyle []unset
	hasList  bool // of the whole book's references
}

// Position is what the chapters before it settle for a chapter.
type Position struct {
	// Number is such as "3" or "A", and Noun is "Chapter" or "Appendix". Both may be empty.
	Number, Noun string
	// Macros are those defined so far. MayMark is set if one could label or tag a formula.
	Macros  *tex.Converter
	MayMark bool
}

// After is the position of the next chapter, but for its number.
func (p Position) After(definitions []string) Position {
	next := Position{Macros: p.Macros.Clone(), MayMark: p.MayMark}
	for _, definition := range definitions {
		next.Macros.Convert(definition, true) // its own chapter tells of any fault
		next.MayMark = next.MayMark || mayMark(&tree.Formula{TeX: definition})
	}
	return next
}

// Open starts on a chapter whose cells have run, and whose output is page.
func Open(d *doc.Doc, document *tree.Document, matter *front.Matter, works *library.Library, page string) *Chapter {
	c := &Chapter{resolver: *newResolver(d), document: document, matter: matter, works: works, page: page}
	c.start(document, matter)
	c.findHeading()
	if offset := matter.Value("number-offset"); offset.Key != "" && matter.Format == tree.HTML {
		d.Noticef(offset.KeyPos, "a book numbers its own chapters, so this is ignored")
	}
	for _, f := range tree.All[*tree.Formula](document.Body) {
		if tex.MayDefine(f.TeX) {
			c.Definitions = append(c.Definitions, f.TeX)
		}
	}
	place, heading := listPlace(document.Body)
	c.hasList = place != document.Body
	if heading != nil && (c.hasList || heading != c.Heading && len(tree.All[*tree.Cite](document.Body)) > 0) {
		heading.Classes = append(heading.Classes, "unnumbered")
	}
	return c
}

// findHeading takes the title of the front matter, or else, as Quarto does, the first heading of any level.
func (c *Chapter) findHeading() {
	body, headings := c.document.Body, slices.DeleteFunc(tree.All[*tree.Heading](c.document.Body), func(h *tree.Heading) bool { return h.InView })
	title := c.document.Title
	switch {
	case len(headings) > 0 && (!title.HasChildren() || headings[0].Level == 1 && c.doc.PlainText(title) == c.doc.PlainText(headings[0])):
		c.Heading = headings[0]
		c.Heading.Level = 1
		tree.Remove(c.Heading)
		title.RemoveChildren(title)
		deeper := 0
		for _, h := range headings[1:] {
			if h.Level == 1 {
				// In Quarto it would take a chapter's number, except on the page of a chapter that has none.
				if deeper = 1; !h.Has("unnumbered") && (c.Numbered() || c.matter.Format != tree.HTML) {
					c.doc.Noticef(c.doc.Where(h), "a file is one chapter, so this is set as a section of it; write ##, or give it a file of its own")
				}
			}
			h.Level += deeper
		}
	case title.HasChildren():
		c.Heading = tree.With(&tree.Heading{Level: 1, Attrs: attr.Last(c.doc, title)}, tree.Contents(title))
	default:
		return
	}
	if first := body.FirstChild(); first != nil {
		body.InsertBefore(body, first, c.Heading)
	} else {
		tree.Append(body, c.Heading)
	}
}

// HasList reports whether the chapter has the reference list of the whole book.
func (c *Chapter) HasList() bool { return c.hasList }

// Numbered reports whether the chapter takes a number.
func (c *Chapter) Numbered() bool { return c.Heading != nil && !c.Heading.Has("unnumbered") }

// Number numbers all that is in the chapter.
func (c *Chapter) Number(at Position) {
	if at.Number != "" {
		c.prefix = at.Number + "."
	}
	if at.MayMark || c.tex != nil {
		c.tex = at.Macros.Clone()
	}
	tree.Walk(c.document.Body, c.number)
	tree.Walk(c.document.Head, c.number)
	c.shared = maps.Clone(c.labels)
	c.document.Outline = c.outline(c.document.Body, false)
	sections := slices.DeleteFunc(slices.Clone(c.document.Outline), func(h *tree.Heading) bool { return h == c.Heading })
	rankLevels(sections)
	if at.Number != "" && c.matter.NumberSections && c.Heading != nil {
		for _, h := range sections {
			h.Classes = slices.DeleteFunc(h.Classes, func(class string) bool { return class == "appendix" })
		}
		numberSections(sections, cmp.Or(c.matter.NumberDepth, deepestLevel+1)-1) // the chapter is the first level
		c.Heading.Number, c.Heading.Noun = at.Number, at.Noun
	}
	for _, h := range sections {
		if h.Level++; h.Number != "" {
			h.Number = c.prefix + h.Number
		}
	}
	for _, t := range c.labels {
		t.Page = c.page
	}
	c.cited = c.cite(c.document, c.matter, c.works)
	if c.matter.CSL.Text != "" {
		c.forStyle = c.allItems(c.document)
	}
}

// Summary has all that other chapters can learn of a numbered chapter. While it stays the same, so do they.
func (c *Chapter) Summary() string {
	var s strings.Builder
	fmt.Fprintf(&s, "%t %t %q %q %q %v %q", c.Numbered(), c.hasList, c.Definitions, c.cited, c.works.Listed(), c.forStyle, c.matter.CSL.Text)
	for _, file := range c.matter.Bibliographies {
		fmt.Fprintf(&s, "%q", file.Text)
	}
	for _, label := range slices.Sorted(maps.Keys(c.shared)) {
		t := c.shared[label]
		fmt.Fprintf(&s, "%q %q %q %q", label, t.Label, t.Number, t.Words)
	}
	return s.String()
}

// Labelled is what has a label in this chapter, or nil.
func (c *Chapter) Labelled(label string) *tree.Target { return c.labels[label] }

// Link ties the references and citations of the i-th chapter to what they name.
func (c *Chapter) Link(book *Book, i int) {
	c.book = book
	if book.list == nil {
		c.citations(c.document, c.matter, c.works)
	} else {
		c.citeFrom(book, i)
	}
	if list := c.document.Bibliography; list != nil && list.Heading != nil && list.Heading.Level == 0 {
		h := list.Heading
		h.Level, h.Label, h.Words = 2, "chapter:references", "References"
		c.document.Outline = append(c.document.Outline, h)
	}
	c.document.Notes = numberNotes(c.document.Head, c.document.Body)
	c.refer(c.document)
}

func all[T ast.Node](document *tree.Document) []T {
	return slices.Concat(tree.All[T](document.Head), tree.All[T](document.Body))
}
