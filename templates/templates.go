// Package templates holds the templates of a page and of a paper, the style sheet, and the starter for tandem new.
package templates

import (
	"bytes"
	_ "embed"
	"html/template"
	"sync"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
	//go:embed maths.css
	mathsStyle string
	//go:embed print.css
	printStyle string
	//go:embed preview.html
	previewTemplate string
	//go:embed paper.tex
	paperTemplate string
)

// Paper is the built-in template for LaTeX, in Pandoc's template language.
func Paper() string { return paperTemplate }

// Starter is a short document that shows the main syntax.
//
//go:embed starter.md
var Starter string

// Page is what a template is given. Authors' templates rely on these names.
type Page struct {
	Language, PlainTitle, Description string
	Title, Subtitle, Date, Abstract   template.HTML
	Authors                           []Author
	Keywords                          []string
	ContentsTitle, AbstractTitle      string
	Contents, Body                    template.HTML
	// Colophon has the copyright, the licence and the page-footer, a line each.
	Colophon []template.HTML
	// Listings are the pages that a folder's index lists.
	Listings []Listing
	Record   *Record
	// Book is nil unless the page is a chapter.
	Book *Book
	// Meta has the front matter's keys that mean nothing to Tandem.
	Meta               map[string]string
	Fonts, AuthorStyle template.CSS
}

// Author is one name in the title block.
type Author struct {
	Name          template.HTML
	Affiliations  []template.HTML
	Email, ORCID  string
	Corresponding bool
}

// Listing is one page in a folder's index.
type Listing struct {
	Address        string
	Title, Summary template.HTML
}

// Record says what a page was made from.
type Record struct {
	Tandem, Go      string
	Source, Hash    string
	Modules, Params []Pair
	Cached          []string // the cells whose results came from the cache
}

// Pair is a module with its version, or a parameter with its value.
type Pair struct{ Name, Value string }

// Style is the built-in style sheet.
func (*Page) Style() template.CSS { return template.CSS(pageStyle + mathsStyle + printStyle) }

var preview = sync.OnceValue(func() *template.Template { return template.Must(template.New("preview").Parse(previewTemplate)) })

// Preview is what a preview adds to a page: any fault, and a script that reloads when the version changes.
func Preview(version, fault string) []byte {
	var markup bytes.Buffer
	_ = preview().Execute(&markup, struct{ Version, Fault string }{version, fault}) // two strings into a Buffer cannot fail
	return markup.Bytes()
}

// Render fills the built-in template. The author's own text, if any, replaces
// that template, or only the parts of it that the text defines.
func (p *Page) Render(own string) ([]byte, error) {
	t, err := template.New("page").Parse(pageTemplate)
	if err == nil {
		t, err = t.Parse(own)
	}
	if err != nil {
		return nil, err
	}
	var page bytes.Buffer
	err = t.Execute(&page, p)
	return page.Bytes(), err
}
