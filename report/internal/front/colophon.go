package front

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var remotePicture = regexp.MustCompile(`<img\b[^>]*\bsrc=["']?(?:https?:)?//[^>]*>|!\[([^\]]*)\]\(https?://[^)]*\)(?:\{[^{}]*\})?`)

// readColophon reads copyright, license and page-footer. Categories and tags stand in for keywords.
func (m *Matter) readColophon(log *source.Log) {
	add := func(v option.Value, text string) {
		if m.Format == tree.HTML && remotePicture.MatchString(text) { // most often a licence's badge, which is no reason to refuse every page
			log.Noticef(v.Origin.Position, "a page loads nothing from the network, so the pictures here are left out")
			text = remotePicture.ReplaceAllString(text, "$1")
		}
		if strings.TrimSpace(text) != "" {
			m.Colophon = append(m.Colophon, source.Lines(text, source.Generated(v.Origin.Position)))
		}
	}
	copyright := m.Value("copyright")
	if holder := copyright.Field("holder").Text; holder != "" && copyright.Field("statement").Text == "" {
		add(copyright, strings.Join(strings.Fields("© "+copyright.Field("year").Text+" "+holder), " "))
	} else {
		add(copyright, cmp.Or(copyright.Text, copyright.Field("statement").Text))
	}
	for _, license := range m.Value("license").List() {
		text := cmp.Or(license.Text, license.Field("text").Text, license.Field("type").Text)
		if url := license.Field("url").Text; url != "" {
			text = "[" + cmp.Or(text, url) + "](<" + url + ">)"
		}
		add(license, text)
	}
	if doi := m.Value("doi"); doi.Text != "" {
		add(doi, "<https://doi.org/"+strings.TrimPrefix(doi.Text, "https://doi.org/")+">")
	}
	if modified := m.Value("date-modified"); modified.Text != "" {
		add(modified, "Modified: "+m.dateOf(modified.Text))
	}
	add(m.Value("body-footer"), m.Value("body-footer").Text)
	footer := m.Value("page-footer")
	if footer.Key == "" {
		footer = m.Value("website").Field("page-footer")
	}
	for _, item := range slices.Concat(footer.List(), footer.Field("left").List(), footer.Field("center").List(), footer.Field("right").List()) {
		if text, address := item.Field("text").Text, item.Field("href").Text; text != "" && address != "" {
			add(item, "["+text+"](<"+address+">)")
		} else if item.Kind != option.Bool {
			add(item, cmp.Or(item.Text, text))
		}
	}
	if m.Keywords == nil {
		for _, v := range slices.Concat(m.Value("categories").List(), m.Value("tags").List()) {
			if v.Text != "" {
				m.Keywords = append(m.Keywords, v.Text)
			}
		}
	}
}

var year = regexp.MustCompile(`\b\d{4}\b`)

// readCitation adds a line that says how to cite the document.
func (m *Matter) readCitation() {
	citation := m.Value("citation")
	if citation.Kind != option.Map && !isTrue(citation) {
		return
	}
	field := func(key string) string { return citation.Field(key).Text }
	words := func(lines []source.Line) string { return strings.Join(strings.Fields(source.Join(lines)), " ") }
	var names []string
	for _, author := range m.Authors {
		names = append(names, words(author.Name))
	}
	parts := []string{
		cmp.Or(field("author"), strings.Join(names, ", ")), year.FindString(cmp.Or(field("issued"), m.dateOf(words(m.Date)))),
		cmp.Or(field("title"), words(m.Title)), strings.Join(strings.Fields(field("container-title")+" "+field("volume")), " "), field("page"), field("publisher"),
	}
	if doi := cmp.Or(field("doi"), m.Value("doi").Text); doi != "" {
		parts = append(parts, "<https://doi.org/"+strings.TrimPrefix(doi, "https://doi.org/")+">")
	} else {
		parts = append(parts, field("url"))
	}
	var line strings.Builder
	for _, part := range parts {
		if part != "" {
			line.WriteString(" " + strings.TrimSuffix(part, ".") + ".")
		}
	}
	if line.Len() > 0 {
		m.Colophon = append(m.Colophon, source.Lines("Cite as:"+line.String(), source.Generated(citation.Origin.Position)))
	}
}
