package html

import (
	"cmp"
	"html/template"
	"net/url"
	"path/filepath"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
	"github.com/tandem-notebook/tandem/templates"
)

// InBook is what a chapter's page needs to know of its book.
type InBook struct {
	// Page is its own path from the book's root, and ListPage that of the reference list, if the book has one for all.
	Page, ListPage string
	Heading        *tree.Heading
	Macros         *tex.Converter
}

// Draft is a chapter's page without the side bar, which needs the titles of all of them.
type Draft struct {
	templates.Page
	// Heading is the chapter's title, fit to be a link.
	Heading template.HTML
	Number  string
}

// WriteChapter is the first half of [Write], for a chapter.
func WriteChapter(d *doc.Doc, path string, document *tree.Document, matter *front.Matter, record *templates.Record, in InBook) *Draft {
	w := newWriter(d)
	w.book = &in
	draft := &Draft{Page: *w.page(path, document, matter, record)}
	draft.Heading = withoutLinks(draft.Title)
	if h := in.Heading; h != nil {
		draft.Heading, draft.Number, draft.PlainTitle = withoutLinks(w.render(h)), h.Number, h.Words
		draft.Title = template.HTML("<span"+id(h.Label)+">"+numberBefore(h.Number)) + w.render(h) + "</span>"
	}
	return draft
}

// Finish is the second half of [Write].
func Finish(d *doc.Doc, path string, page *templates.Page, matter *front.Matter) []byte {
	return fill(d, path, page, matter.Template)
}

// Address leads from one page of a book to another of its files.
func Address(from, to string) string {
	relative, _ := filepath.Rel(filepath.Dir(filepath.FromSlash(from)), filepath.FromSlash(to))
	return (&url.URL{Path: filepath.ToSlash(cmp.Or(relative, to))}).String()
}

// pageOf is what stands before the # in a link to a page. That is nothing for the page itself.
func (w *writer) pageOf(page string) string {
	if w.book == nil || page == "" || page == w.book.Page {
		return ""
	}
	return Address(w.book.Page, page)
}

// listPage is pageOf the reference list.
func (w *writer) listPage() string {
	if w.book == nil {
		return ""
	}
	return w.pageOf(w.book.ListPage)
}

// Words gives a run of text, such as a part's title, fit to be a link. Its formulas may use some macros.
func Words(d *doc.Doc, text *tree.Group, macros *tex.Converter) template.HTML {
	w := newWriter(d)
	w.book = &InBook{Macros: macros}
	w.prepare(&tree.Document{Head: tree.NewGroup(), Body: text})
	return withoutLinks(w.render(text))
}
