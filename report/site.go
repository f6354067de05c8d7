package report

import (
	"cmp"
	"html/template"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/report/internal/html"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/templates"
)

const (
	homePage    = "index.html"
	searchIndex = "search-index.js"
)

// Site is a book as HTML.
type Site struct {
	edition *edition
	version string
	cover   *html.Draft
	pages   []sitePage
	// texts has the title that _quarto.yml gives each entry, if any.
	texts []template.HTML
	// home is the title page, if no chapter is.
	home []byte
	// resources has the source of each file that _quarto.yml publishes, by its path in the output.
	resources map[string]string
}

type sitePage struct {
	draft          *html.Draft
	html, passages []byte
	places         places
	// linked has the source of each file that the page links to, by its path in the output.
	linked map[string]string
}

// Site sets the chapters, which are then used up. One with a fault has no page, and does not stop the others.
func (b *Book) Site(chapters []Chapter, version string) *Site {
	e := b.number(chapters)
	s := &Site{edition: e, version: version, pages: make([]sitePage, len(chapters))}
	var err error
	if s.resources, err = e.resources(); err != nil {
		e.cover.doc.Errorf(e.project.Resources[0].Origin.Position, "%s", source.Cause(err))
	}
	s.cover = html.WriteChapter(e.cover.doc, e.cover.path, e.cover.tree, e.cover.matter, nil, html.InBook{Page: homePage, Macros: e.chapters[0].position.Macros})
	if s.cover.Title == "" {
		s.cover.PlainTitle = "Contents"
	}
	for _, entry := range e.project.Entries {
		s.texts = append(s.texts, html.Words(e.cover.doc, e.titleOf(entry), e.chapters[0].position.Macros))
	}
	together(len(chapters), func(i int) { s.pages[i] = s.write(i, e.chapters[i]) })
	together(len(chapters), s.finish)
	if !slices.ContainsFunc(e.chapters, func(c *chapter) bool { return c.Entry.Page == homePage }) {
		page := s.cover.Page
		page.Book = s.navigation(-1, homePage)
		s.home = html.Finish(e.cover.doc, e.cover.path, &page, e.cover.matter)
	}
	return s
}

// Revise sets one chapter anew, if that changes no other. If it reports false, the whole book must be set again.
func (s *Site) Revise(i int, given Chapter) bool {
	e := s.edition
	old, c := e.chapters[i], e.open(i, given)
	if c.Numbered() != (old.count > 0) && !c.IsPart {
		return false
	}
	c.position, c.count = old.position, old.count
	if c.number(); c.summary != old.summary {
		return false
	}
	page := s.write(i, c)
	if page.draft.Heading != s.pages[i].draft.Heading || page.draft.Number != s.pages[i].draft.Number {
		return false
	}
	e.chapters[i], s.pages[i] = c, page
	s.finish(i)
	return true
}

func (s *Site) write(i int, c *chapter) sitePage {
	e := s.edition
	c.Link(e.joined, i)
	linked := e.relinkPages(c, s.resources)
	draft := html.WriteChapter(c.doc, c.path, c.tree, c.matter, c.record(c.execution, s.version),
		html.InBook{Page: c.Entry.Page, ListPage: e.joined.ListPage, Heading: c.Heading, Macros: c.position.Macros})
	if c.Heading == nil && c.Entry.Page == homePage {
		draft.PlainTitle = s.cover.PlainTitle
	}
	own := placesOf(func() string { return string(draft.Title + draft.Body) })
	return sitePage{draft: draft, linked: linked, passages: draft.Passages(c.Entry.Page), places: own}
}

func (s *Site) finish(i int) {
	c, cover := s.edition.chapters[i], s.cover
	page := s.pages[i].draft.Page
	page.Book = s.navigation(i, c.Entry.Page)
	for _, link := range c.anchors {
		c.checkFragment(link, s.pages[link.chapter].places)
	}
	if c.Entry.Page == homePage && cover.Title != "" {
		if page.Title != "" {
			page.Body = "<h2>" + page.Title + "</h2>\n" + page.Body
		}
		page.PlainTitle, page.Title, page.Description = cover.PlainTitle, cover.Title, cmp.Or(cover.Description, page.Description)
		page.Subtitle, page.Date, page.Abstract = cmp.Or(cover.Subtitle, page.Subtitle), cmp.Or(cover.Date, page.Date), cmp.Or(cover.Abstract, page.Abstract)
		if cover.Authors != nil {
			page.Authors = cover.Authors
		}
		page.Keywords = slices.Concat(cover.Keywords, page.Keywords)
	} else if cover.Title != "" {
		page.PlainTitle += " – " + cover.PlainTitle
	}
	if s.pages[i].html = html.Finish(c.doc, c.path, &page, c.matter); s.edition.err(c) != nil {
		s.pages[i].html = nil
	}
}

// navigation is the book as it is seen from a page, which is that of the current chapter if there is one.
func (s *Site) navigation(current int, from string) *templates.Book {
	escape := func(text string) template.HTML { return template.HTML(template.HTMLEscapeString(text)) }
	book := &templates.Book{Title: cmp.Or(s.cover.Heading, escape(s.cover.PlainTitle)), Home: html.Address(from, homePage)}
	if s.edition.project.Search {
		book.Index = html.Address(from, searchIndex)
	}
	i := 0
	for n, e := range s.edition.project.Entries {
		line := templates.Chapter{Title: s.texts[n], IsPart: e.IsPart, InPart: e.InPart}
		if e.Path != "" {
			draft := s.pages[i].draft
			line.Address, line.Number, line.Current = html.Address(from, e.Page), draft.Number, i == current
			line.Title = cmp.Or(line.Title, draft.Heading, escape(draft.PlainTitle))
			switch i - current {
			case -1:
				book.Previous = &line
			case 1:
				book.Next = &line
			}
			i++
		}
		book.Chapters = append(book.Chapters, line)
	}
	return book
}

// Alone gives the page of the i-th chapter without the side bar and the links to its neighbours. It is nil after a fault.
func (s *Site) Alone(i int) []byte {
	c, page := s.edition.chapters[i], s.pages[i].draft.Page
	if s.pages[i].html == nil {
		return nil
	}
	return html.Finish(c.doc, c.path, &page, c.matter)
}

// Files gives what the site makes, by paths with slashes. The page of a chapter with a fault is nil.
func (s *Site) Files() map[string][]byte {
	made := map[string][]byte{homePage: s.home}
	index := [][]byte{[]byte("window.tandemSearch = [\n")}
	for i, page := range s.pages {
		if made[s.edition.Page(i)] = page.html; page.html != nil {
			index = append(index, page.passages)
		}
	}
	if s.edition.project.Search {
		made[searchIndex] = slices.Concat(append(index, []byte("];\n"))...)
	}
	return made
}

// Copies gives the source of each file that is published as it is, by its path in the output.
func (s *Site) Copies() map[string]string {
	copies := maps.Clone(s.resources)
	for _, page := range s.pages {
		maps.Copy(copies, page.linked)
	}
	delete(copies, homePage)
	delete(copies, searchIndex)
	return copies
}

// Inputs lists the files that the site is made from, other than the chapters' own.
func (s *Site) Inputs() []string {
	return slices.Concat(s.edition.Inputs(), s.edition.cover.Inputs())
}

// Notices are remarks on the book that do not stop it from rendering.
func (s *Site) Notices() []string { return s.edition.notices() }

// Err has a line for each fault of the book.
func (s *Site) Err() error { return s.edition.err(s.edition.chapters...) }

// ChapterErr has those that keep the i-th chapter from having a page.
func (s *Site) ChapterErr(i int) error { return s.edition.err(s.edition.chapters[i]) }
