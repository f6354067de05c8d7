package report

import (
	"html"
	"os"
	"regexp"
	"slices"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	styleElement = regexp.MustCompile(`(?is)<style\b[^>]*>.*?</style>`)
	htmlTag      = regexp.MustCompile(`<[a-zA-Z!]`)
)

// applyHeader gives a page the macros, the styles and the markup of its includes.
// The macros of those that are typed in the shared files are left to the book.
func (d *Document) applyHeader(shared []string) {
	block := d.macroBlock(slices.DeleteFunc(d.includes(), func(include front.Include) bool { return slices.Contains(shared, include.Origin.Filename) }))
	before, shown := d.includes(), tree.NewGroup()
	for i, include := range append(before, d.includesUnder("include-after-body")...) {
		text, pos := include.Text, include.Origin.Position
		if include.IsFile {
			_, text, _ = d.doc.ReadText(text, pos)
		}
		if !htmlTag.MatchString(text) && !isForPages(include) {
			continue // a preamble, which is for paper
		}
		for _, style := range styleElement.FindAllString(text, -1) {
			tree.Append(block, &tree.Raw{Format: string(tree.HTML), Markup: style, Place: pos})
		}
		if raw := (&tree.Raw{Format: string(tree.HTML), Markup: d.shownOf(text, pos), Place: pos}); raw.Markup != "" && i < len(before) {
			tree.Append(shown, raw)
		} else if raw.Markup != "" {
			d.tree.After = append(d.tree.After, raw)
		}
	}
	d.prepend(shown)
	d.prepend(block)
	d.applyTheme()
}

// addCover shows a book's cover-image before the text.
func (d *Document) addCover() {
	book := d.matter.Value("book")
	name := book.Field("cover-image")
	if name.Text == "" {
		name = d.matter.Value("cover-image")
	}
	if name.Text == "" {
		return
	}
	if _, err := os.Stat(d.doc.Locate(name.Text, name.Origin.Position)); err != nil {
		d.doc.Noticef(name.Origin.Position, "%s, or the book goes without its cover", source.Cause(err))
		return
	}
	markup := `<img class="cover" src="` + html.EscapeString(name.Text) + `" alt="` + html.EscapeString(book.Field("cover-image-alt").Text) + `">`
	d.prepend(tree.NewGroup(&tree.Raw{Format: string(tree.HTML), Markup: markup, Place: name.Origin.Position}))
}
