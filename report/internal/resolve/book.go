package resolve

import (
	"go/token"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/report/internal/csl"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Book is what the chapters know of each other.
type Book struct {
	// Works has all that any chapter cites.
	Works *library.Library
	// ListPage has the one reference list. It is empty if each chapter has its own.
	ListPage string

	labels map[string][]*tree.Target
	list   *tree.Bibliography
	holder int // the chapter with the list, or -1
	// formatted has each chapter's citations, if a CSL style has set them.
	formatted [][]csl.Citation
}

// Gather joins numbered chapters. There is one reference list if a chapter has ::: {#refs}, or the book is one volume.
func Gather(d *doc.Doc, matter *front.Matter, chapters []*Chapter) *Book {
	b := &Book{labels: map[string][]*tree.Target{}}
	if byChapter := matter.Value("crossref").Field("chapters"); byChapter.Text == "false" {
		d.Noticef(byChapter.KeyPos, "a book is always numbered by chapters, so this is ignored")
	}
	var files []option.Value
	paths := map[string]bool{}
	for _, c := range chapters {
		for label, t := range c.shared {
			b.labels[label] = append(b.labels[label], t)
		}
		for _, file := range c.matter.Bibliographies {
			if path := d.Locate(file.Text, file.Origin.Position); !paths[path] {
				paths[path], files = true, append(files, file)
			}
		}
	}
	b.holder = slices.IndexFunc(chapters, func(c *Chapter) bool { return c.hasList })
	if b.holder >= 0 {
		b.ListPage = chapters[b.holder].page
	} else if matter.Format == tree.HTML {
		return b
	}
	b.Works = library.Read(d, files)
	b.Works.Incomplete = true // each chapter has told of the keys that it lacks
	b.listWorks(newResolver(d), matter, chapters)
	return b
}

func (b *Book) listWorks(r *resolver, matter *front.Matter, chapters []*Chapter) {
	var items []unset
	for _, c := range chapters {
		for _, key := range c.cited {
			b.Works.Cite(key, token.Position{})
		}
		if c.matter.CSL.Text != matter.CSL.Text {
			c.doc.Noticef(c.matter.CSL.Origin.Position, "the book has one reference list, so a chapter's own style is ignored; name it in _quarto.yml")
		}
		items = append(items, c.forStyle...)
	}
	cited := slices.Clone(b.Works.Listed())
	for _, c := range chapters {
		for _, key := range c.works.Listed() {
			b.Works.Cite(key, token.Position{})
		}
	}
	if r.checkWorks(b.Works); len(b.Works.Listed()) == 0 {
		return
	}
	if result := r.format(matter, b.Works, items, b.Works.Listed()[len(cited):]); result != nil {
		b.list = listOf(result)
		for _, c := range chapters {
			b.formatted, result.Citations = append(b.formatted, result.Citations[:len(c.forStyle)]), result.Citations[len(c.forStyle):]
		}
	} else {
		b.list = builtIn(matter.Numeric(), b.Works)
	}
	for _, w := range b.list.Works {
		w.Cited = slices.Contains(cited, w.Key)
	}
}

// citeFrom ties a chapter's citations to the book's one list.
func (c *Chapter) citeFrom(b *Book, i int) {
	if b.formatted != nil {
		c.setCitations(c.document, b.formatted[i])
	}
	list := &tree.Bibliography{Style: b.list.Style, Works: b.list.Works}
	tie(c.document, list)
	if i == b.holder {
		c.placeBibliography(c.document.Body, list)
	}
}

// Labelled is the one thing in the book that has a label, or nil.
func (b *Book) Labelled(label string) *tree.Target {
	if found := b.labels[label]; len(found) == 1 {
		return found[0]
	}
	return nil
}

// find looks for a label in the document, and then in the rest of its book.
func (r *resolver) find(label string, pos token.Position) *tree.Target {
	found := []*tree.Target{r.labels[label]}
	if found[0] == nil && r.book != nil && len(r.book.labels[label]) > 0 {
		found = r.book.labels[label]
	}
	if len(found) > 1 {
		r.doc.Errorf(pos, "the label %s is both at %s and at %s; rename one of them", label, found[0].Place, found[1].Place)
	} else if found[0] != nil && found[0].Again.IsValid() {
		r.doc.Errorf(pos, "the label %s is both at %s and at %s; rename one of them", label, found[0].Place, found[0].Again)
	}
	return found[0]
}

// suggest looks for a label that is close to one that nothing has.
func (r *resolver) suggest(label, otherwise string) string {
	known := slices.Collect(maps.Keys(r.labels))
	if r.book != nil {
		known = slices.AppendSeq(known, maps.Keys(r.book.labels))
	}
	return source.Suggest(label, known, otherwise)
}

// Bind joins linked chapters as the body of one volume, where each label and each footnote's number must be the only one.
func (b *Book) Bind(volume *tree.Document, chapters []*Chapter) {
	taken := map[string]bool{}
	for _, c := range chapters {
		done := map[*tree.Target]bool{}
		for _, label := range slices.Sorted(maps.Keys(c.labels)) {
			if t := c.labels[label]; !done[t] {
				for done[t] = true; taken[t.Label]; {
					t.Label += ":" + stem(c.page)
				}
				taken[t.Label] = true
			}
		}
		volume.Outline, volume.Notes = append(volume.Outline, c.document.Outline...), append(volume.Notes, c.document.Notes...)
		if list := c.document.Bibliography; list != nil && (volume.Bibliography == nil || list.Parent() != nil) {
			volume.Bibliography = list
		}
	}
	for i, note := range volume.Notes {
		note.Number = i + 1
	}
}

func stem(page string) string { return slug(page[:len(page)-len(".html")]) }

// ListOnly cuts the reference list down to the works of one chapter, which is to be a volume by itself and is linked as the first.
func (b *Book) ListOnly(d *doc.Doc, matter *front.Matter, c *Chapter) {
	if b.list, b.formatted, b.holder, b.Works = nil, nil, -1, c.works; c.hasList {
		b.holder = 0
	}
	b.listWorks(newResolver(d), matter, []*Chapter{c})
}
