// Package resolve is the pass that numbers a tree, and ties each reference, citation and footnote to what it names.
package resolve

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

type resolver struct {
	doc    *doc.Doc
	matter *front.Matter
	labels map[string]*tree.Target
	counts map[string]int      // by prefix
	parts  map[*tree.Float]int // lettered so far
	// tex is nil unless some formula has a tag, a label or a reference, which only its macros can confirm.
	tex *tex.Converter
	// inFormulas are the references within formulas.
	inFormulas []formulaReference
	// hiddenNotes are the names of the footnotes that hidden text refers to.
	hiddenNotes []string
	// In a chapter, prefix starts each number, as in "3.", and book has the other chapters' labels.
	prefix string
	book   *Book
	// byChapter is set if each heading of the first level starts a chapter within one document, and chapter is the last one's number.
	byChapter bool
	chapter   int
}

func newResolver(d *doc.Doc) *resolver {
	return &resolver{doc: d, labels: map[string]*tree.Target{}, counts: map[string]int{}, parts: map[*tree.Float]int{}}
}

// Document resolves a tree whose cells have run.
func Document(d *doc.Doc, document *tree.Document, matter *front.Matter, works *library.Library) {
	r := newResolver(d)
	r.start(document, matter)
	r.byChapter, r.chapter = matter.ByChapter(), matter.Offset(1)
	tree.Walk(document.Body, r.number)
	tree.Walk(document.Head, r.number)
	r.citations(document, matter, works)
	document.Notes = numberNotes(document.Head, document.Body) // a citation style may have added some
	document.Outline = r.outline(document.Body, matter.NumberSections && (matter.Value("number-sections").Key != "" || !r.hasTypedNumbers(document.Body)))
	r.refer(document)
	if byChapter := matter.Value("crossref").Field("chapters"); byChapter.Text == "true" && !r.byChapter && len(r.counts) > 0 {
		d.Noticef(byChapter.KeyPos, "on paper only a book is numbered by chapters, so these numbers run through the document")
	}
}

// start leaves in the tree only what will be shown, each thing in its place.
func (r *resolver) start(document *tree.Document, matter *front.Matter) {
	r.matter = matter
	r.dropNotices()
	r.dropHidden(document.Head, matter)
	r.dropHidden(document.Body, matter)
	if matter.Format == tree.HTML {
		adoptRaw(document.Body)
	}
	if slices.ContainsFunc(slices.Concat(tree.All[*tree.Formula](document.Body), tree.All[*tree.Formula](document.Head)), mayMark) {
		r.tex = new(tex.Converter)
	}
	r.placeNotes(document.Head, document.Body)
}

// refer ties each reference to its target.
func (r *resolver) refer(document *tree.Document) {
	for _, reference := range all[*tree.Reference](document) {
		if reference.TeX != "" {
			r.findKind(reference)
		}
		reference.NumberOnly = reference.NumberOnly || r.matter.NumberAlone(tree.Prefix(reference.Label))
		reference.Called = cmp.Or(reference.Called, r.matter.Prefix(tree.Prefix(reference.Label)))
		if reference.To = r.find(reference.Label, reference.Place); reference.To == nil && reference.TeX != "" {
			r.unknownLabel(reference.Place, reference.Label)
			tree.Replace(reference, &tree.Literal{Value: reference.TeX})
		} else if reference.To == nil {
			r.doc.Errorf(reference.Place, "nothing has the label %s; %s", reference.Label,
				r.suggest(reference.Label, "add it, or correct this reference"))
		} else if to := reference.To; tree.Prefix(to.Label) == "sec" && to.Number+to.Words == "" {
			r.doc.Errorf(reference.Place, "%s is no heading, so it has no number; link to it as [words](#%[1]s)", to.Label)
		}
	}
	for _, link := range all[*tree.HeadingLink](document) {
		linkHeading(link, document.Outline)
	}
	r.referFromFormulas()
}

func (r *resolver) number(n ast.Node) {
	switch n := n.(type) {
	case *tree.Braces:
		r.doc.RefuseConditions(&n.Attrs)
		if tree.Prefix(n.Label) != "" {
			r.doc.Errorf(n.Place, "the label %s belongs to nothing; put it right after a heading, an image, a closing $$ or a table's caption", n.Label)
		}
		return
	case *tree.Heading:
		r.doc.RefuseConditions(&n.Attrs)
		if r.byChapter && n.Level == 1 && !n.Has("unnumbered") && !n.Has("appendix") && !n.InView {
			r.chapter++
			r.prefix = strconv.Itoa(r.chapter) + "."
			clear(r.counts)
		}
	case *tree.Image:
		r.doc.RefuseConditions(&n.Attrs)
	case *tree.Table:
		if n.Title == nil { // a computed table is aligned already
			r.alignDecimals(n)
		}
	case *tree.Theorem:
		// A label is the only way to number one, so authors copy it with the block. That does no harm while nothing refers to it.
		if first, taken := r.labels[n.Label]; taken {
			r.relabel(&n.Target, first)
		}
		n.Called = r.matter.Word(n.Class)
		r.count(&n.Target)
	case *tree.Callout:
		r.numberCallout(n)
	case *tree.Formula:
		r.numberFormula(n)
		return
	case *tree.Float:
		if tree.Prefix(n.Label) != "" {
			n.Called = r.matter.Word(n.Class)
		}
		if whole, ok := tree.Within[*tree.Float](n); ok && whole.Number != "" {
			n.Letter = "(" + tree.Letter(r.parts[whole]) + ")"
			n.Number = whole.Number + n.Letter
			r.parts[whole]++
		} else {
			r.count(&n.Target)
		}
	}
	if labelled, ok := n.(tree.Labelled); ok {
		r.define(labelled.Anchor())
	}
}

func (r *resolver) numberCallout(c *tree.Callout) {
	kind, _, _ := strings.Cut(c.Label, "-")
	word := tree.CalloutWord(c.Label)
	if word != "" {
		word = cmp.Or(r.matter.Word("callout-"+strings.ToLower(word)), word)
		c.Noun = cmp.Or(r.matter.Word(kind), word)
	}
	if c.Noun == "" {
		return
	}
	r.count(&c.Target)
	title, name := tree.TitleOf(c), &tree.Literal{Value: c.Noun + "\u00a0" + c.Number}
	if typed := tree.Contents(title); slices.Contains([]string{c.Noun, word, ""}, r.doc.PlainText(typed)) {
		tree.Append(title, name)
	} else {
		tree.Append(title, name, &tree.Literal{Value: ": "}, typed)
	}
	if word != "" {
		c.Noun = cmp.Or(r.matter.Prefix(kind), c.Noun)
	}
}

// count gives t the next number of its kind, if it has a kind.
func (r *resolver) count(t *tree.Target) {
	if prefix := cmp.Or(t.Counter, tree.Prefix(t.Label), t.Noun); prefix != "" {
		r.counts[prefix]++
		t.Number = r.prefix + strconv.Itoa(r.counts[prefix])
	}
}

// define records a label. It ignores an empty one.
func (r *resolver) define(t *tree.Target) {
	if first, taken := r.labels[t.Label]; taken {
		r.doc.Noticef(t.Place, "the label %s is already used at %s; rename one of them", t.Label, first.Place)
		r.relabel(t, first)
	}
	if t.Label != "" {
		r.labels[t.Label] = t
	}
}

// relabel makes a label that is used again its own. A reference to it is then a fault.
func (r *resolver) relabel(t, first *tree.Target) {
	first.Again = t.Place
	t.Label += ":" + strconv.Itoa(len(r.labels))
}

// findKind is for \ref and its kin, whose labels need not say what they are of. One that lacks its prefix, as MyST's do, gets it.
func (r *resolver) findKind(reference *tree.Reference) {
	has := func(label string) bool { return r.labels[label] != nil || r.book != nil && r.book.labels[label] != nil }
	for _, prefix := range tree.Prefixes() {
		if !has(reference.Label) && has(prefix+"-"+reference.Label) {
			reference.Label = prefix + "-" + reference.Label
		}
	}
	if to := r.find(reference.Label, reference.Place); to != nil && tree.Prefix(reference.Label) == "" && to.Noun == "" {
		reference.Called = cmp.Or(r.matter.Prefix("eq"), "Equation")
		if to.Words != "" && to.Number != "" { // only a heading has both
			reference.Called = cmp.Or(r.matter.Prefix("sec"), "Section")
		}
	}
}
