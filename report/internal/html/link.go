package html

import (
	"cmp"
	"html/template"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func (w *writer) reference(r *tree.Reference) {
	if r.To == nil {
		return
	}
	words := cmp.Or(w.tags[r.To], r.To.Number, escape(r.To.Words))
	if r.To.Number == "" { // a heading's words may have formulas
		i := slices.IndexFunc(w.outline, func(h *tree.Heading) bool { return &h.Target == r.To })
		if i >= 0 && tree.All[*tree.Formula](w.outline[i]) != nil && tree.All[*tree.Reference](w.outline[i]) == nil {
			words = string(withoutLinks(w.render(w.outline[i])))
		}
	}
	if !r.NumberOnly && (r.To.Number != "" || tree.Prefix(r.Label) == "eq") {
		words = r.Name() + "\u00a0" + words
	}
	link := `<a class="reference" href="` + escape(w.pageOf(r.To.Page)+"#"+r.To.Label) + `">` + words + "</a>"
	if r.Parenthesized {
		link = "(" + link + ")"
	}
	w.write(link)
}

func (w *writer) noteMark(m *tree.NoteMark) {
	if m.Note == nil {
		return
	}
	number, anchor := strconv.Itoa(m.Note.Number), ""
	if m.First() {
		anchor = id("fnref:" + number)
	}
	w.write(`<sup class="note"><a href="#fn:`, number, `"`, anchor, ` role="doc-noteref">`, number, "</a></sup>")
}

func (w *writer) notes(notes []*tree.Note) {
	if len(notes) == 0 {
		return
	}
	w.write(`<section class="notes" role="doc-endnotes">`, "\n<ol>\n")
	for _, note := range notes {
		number := strconv.Itoa(note.Number)
		w.write(`<li id="fn:`, number, `">`)
		if note.Name == "" {
			w.wrap("<p>", note, "</p>")
		} else {
			w.children(note)
		}
		w.write(` <a href="#fnref:`, number, `" class="back" role="doc-backlink" aria-label="Back to the text">↑</a></li>`, "\n")
	}
	w.write("</ol>\n</section>\n")
}

var links = regexp.MustCompile(`<sup class="note">.*?</sup>|</?a\b[^>]*>|<span id="[^"]*"`)

// withoutLinks makes text fit to repeat elsewhere, as in the contents.
func withoutLinks(markup template.HTML) template.HTML {
	return template.HTML(links.ReplaceAllStringFunc(string(markup), func(tag string) string {
		if strings.HasPrefix(tag, "<span") {
			return "<span"
		}
		return ""
	}))
}
