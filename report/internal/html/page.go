package html

import (
	"cmp"
	"errors"
	"fmt"
	"go/token"
	"html/template"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/font"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
	"github.com/tandem-notebook/tandem/templates"
)

// Write gives the page of the document at path, and what a folder's index says of it. Faults are recorded in d.
func Write(d *doc.Doc, path string, document *tree.Document, matter *front.Matter, record *templates.Record) ([]byte, templates.Listing) {
	w := newWriter(d)
	page := w.page(path, document, matter, record)
	return fill(d, path, page, matter.Template), templates.Listing{
		Title:   cmp.Or(withoutLinks(page.Title), template.HTML(template.HTMLEscapeString(page.PlainTitle))),
		Summary: cmp.Or(withoutLinks(w.render(document.Description)), withoutLinks(page.Abstract), withoutLinks(page.Subtitle)),
	}
}

func (w *writer) page(path string, document *tree.Document, matter *front.Matter, record *templates.Record) *templates.Page {
	d := w.doc
	w.numeric = document.Bibliography != nil && document.Bibliography.Style == tree.Numeric
	w.outline = document.Outline
	w.prepare(document)
	page := w.titleBlock(path, document, matter)
	page.Record = record
	page.Body = template.HTML(w.capture(func() {
		w.children(document.Body)
		w.notes(document.Notes)
		for _, raw := range document.After {
			w.node(raw)
		}
	}))
	if matter.Contents {
		page.Contents = w.contents(document.Outline, matter.ContentsDepth)
	}
	for _, sheet := range matter.StyleSheets {
		if doc.IsRemote(sheet.Text) {
			page.Body = remoteSheet(d, sheet.Text, sheet.Origin.Position) + page.Body
		} else if _, err := os.Stat(d.Locate(sheet.Scalar(), sheet.Origin.Position)); errors.Is(err, os.ErrNotExist) {
			d.Noticef(sheet.Origin.Position, "%s, or the page goes without this style", source.Cause(err))
		} else if path, css, ok := d.ReadText(sheet.Scalar(), sheet.Origin.Position); ok {
			page.AuthorStyle += template.CSS(styleSheet(d, css, source.At(path, 1).Position))
		}
	}
	return page
}

func (w *writer) titleBlock(path string, document *tree.Document, m *front.Matter) *templates.Page {
	name := filepath.Base(path)
	page := &templates.Page{
		Language: m.Language, Keywords: m.Keywords, ContentsTitle: m.ContentsTitle, AbstractTitle: m.Word("abstract"), Meta: m.Extra,
		PlainTitle:  cmp.Or(w.doc.PlainText(document.Title), strings.TrimSuffix(name, filepath.Ext(name))),
		Description: w.doc.PlainText(document.Description),
		Title:       w.render(document.Title), Subtitle: w.render(document.Subtitle), Date: w.render(document.Date), Abstract: w.render(document.Abstract),
	}
	for _, line := range document.Colophon {
		page.Colophon = append(page.Colophon, w.render(line))
	}
	for _, a := range document.Authors {
		author := templates.Author{Name: w.render(a.Name), Email: a.Email, ORCID: a.ORCID, Corresponding: a.Corresponding}
		for _, affiliation := range a.Affiliations {
			author.Affiliations = append(author.Affiliations, w.render(affiliation))
		}
		page.Authors = append(page.Authors, author)
	}
	return page
}

// templateFault is how Go's template packages word an error.
var templateFault = regexp.MustCompile(`(?s)^(?:html/)?template: ?[^:]*(?::(\d+))?(?::(\d+))?: (.*)`)

// fill runs the template, which may be one that the author named.
func fill(d *doc.Doc, path string, page *templates.Page, named option.Value) []byte {
	own := ""
	if named.Text != "" {
		path, own, _ = d.ReadText(named.Text, named.Origin.Position)
	}
	if own == "" && d.Count() > 0 {
		return nil // there is no other fault to find
	}
	markup, err := withFonts(page, own)
	if err != nil {
		pos, message := token.Position{Filename: path, Line: 1, Column: 1}, err.Error()
		if m := templateFault.FindStringSubmatch(message); m != nil {
			line, _ := strconv.Atoi(m[1])
			column, _ := strconv.Atoi(m[2])
			pos.Line, pos.Column, message = max(line, 1), column+1, m[3]
		}
		d.Errorf(pos, "%s", message)
	}
	return markup
}

func withFonts(page *templates.Page, own string) ([]byte, error) {
	fonts, err := font.Rules(string(page.Title + page.Subtitle + page.Abstract + page.Body + template.HTML(fmt.Sprint(page.Authors, page.Keywords, page.Colophon, page.Listings, page.Book))))
	if err != nil {
		return nil, err
	}
	page.Fonts = template.CSS(fonts)
	return page.Render(own)
}

// Index gives the page that lists a folder's pages.
func Index(title string, listings []templates.Listing) ([]byte, error) {
	return withFonts(&templates.Page{Language: "en", PlainTitle: title, Title: template.HTML(template.HTMLEscapeString(title)), Listings: listings}, "")
}
