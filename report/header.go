package report

import (
	"html"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	styleElement  = regexp.MustCompile(`(?is)<style\b[^>]*>.*?</style>`)
	scriptElement = regexp.MustCompile(`(?is)<script\b.*?</script>|<link\b[^>]*>`)
	// needlessScript sets formulas, counts visits, or loads a typeface or an icon.
	needlessScript = regexp.MustCompile(`(?i)mathjax|katex|polyfill|gtag|googletagmanager|analytics|clicky|plausible|goatcounter|matomo|umami|fonts\.g|preconnect|rel=.?[\w -]*icon`)
	unseenMarkup   = regexp.MustCompile(`(?is)<!--.*?-->|<title>.*?</title>|<noscript>.*?</noscript>|</?(?:!doctype|html|head|body|meta|div|span|p)\b[^>]*>|\\[][()]|\$|(?m:^\s*(?:%|:::).*)|\\(?:usepackage|require)\S*`)
	htmlTag        = regexp.MustCompile(`<[a-zA-Z!]`)
	// wordsInStyle is CSS that adds text or hides it.
	wordsInStyle = regexp.MustCompile(`(?:^|[\s;{])content\s*:\s*(?:["'][^"']*[\pL\pN]|counter|attr)|display\s*:\s*none|visibility\s*:\s*hidden`)
)

// applyHeader gives a page the macros and the styles of its includes, and tells of anything else in them that a reader would miss.
// The macros of those that are typed in the shared files are left to the book.
func (d *Document) applyHeader(shared []string) {
	block := d.macroBlock(slices.DeleteFunc(d.includes(), func(include front.Include) bool { return slices.Contains(shared, include.Origin.Filename) }))
	for _, include := range append(d.includes(), d.includesUnder("include-after-body")...) {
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
		if showsMore(styleElement.ReplaceAllString(text, "")) {
			d.doc.Noticef(pos, "a page takes only the macros and the styles of an include, and this one has more; put that in the text")
		}
	}
	d.prepend(block)
	d.checkTheme(d.matter.Value("theme"))
}

func showsMore(markup string) bool {
	markup = scriptElement.ReplaceAllStringFunc(markup, func(script string) string {
		if needlessScript.MatchString(script) {
			return ""
		}
		return "script"
	})
	for _, definition := range tex.Definitions(markup) {
		for line := range strings.Lines(definition) {
			markup = strings.Replace(markup, strings.TrimSpace(line), "", 1)
		}
	}
	return strings.TrimSpace(unseenMarkup.ReplaceAllString(markup, "")) != ""
}

// checkTheme tells of a theme's own style sheet if it does more than colour and space the text.
func (d *Document) checkTheme(theme option.Value) {
	for _, item := range theme.Items {
		d.checkTheme(item)
	}
	if !strings.HasSuffix(theme.Text, "css") {
		return
	}
	if rules, _ := os.ReadFile(d.doc.Locate(theme.Text, theme.Origin.Position)); wordsInStyle.Match(rules) {
		d.doc.Noticef(theme.Origin.Position, "themes are not applied, and this one adds or hides text; move those rules to a file under css")
	}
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
