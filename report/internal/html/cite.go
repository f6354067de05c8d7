package html

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func (w *writer) citation(c *tree.Citation) {
	open, separator, closer := "(", "; ", ")"
	if w.numeric {
		open, closer = "[", "]"
		if c.KeysOnly() {
			separator = ", "
		}
	}
	if !c.InText {
		w.write(open)
	}
	for item := range tree.Children(c) {
		if item != c.FirstChild() {
			w.write(separator)
		}
		cite, ok := item.(*tree.Cite)
		if !ok || cite.Work == nil {
			w.children(item)
			continue
		}
		link, names, which := citationLink(w.listPage()+"#ref-"+cite.Key), styledText(cite.Work.Names, "cite"), styledText(cite.Work.Year, "cite")
		if w.numeric {
			which = strconv.Itoa(cite.Work.Number)
		}
		w.children(cite.Prefix)
		switch {
		case c.InText:
			w.write(link, names, "</a> ", open, link, which, "</a>")
		case cite.OmitName || w.numeric:
			w.write(link, which, "</a>")
		default:
			w.write(link, names, " ", which, "</a>")
		}
		w.children(cite.Suffix)
	}
	w.write(closer)
}

// toList points the links of a citation that a style has set at the page with the reference list.
func (w *writer) toList(text styled.Text) styled.Text {
	text = slices.Clone(text)
	for i, run := range text {
		if strings.HasPrefix(run.Link, "#") {
			text[i].Link = w.listPage() + run.Link
		}
	}
	return text
}

func citationLink(address string) string {
	return `<a class="citation" href="` + escape(address) + `" role="doc-biblioref">`
}

func (w *writer) bibliography(b *tree.Bibliography) {
	class, italic := "references", "cite"
	if slices.ContainsFunc(b.Works, func(work *tree.Work) bool { return work.Label != nil }) {
		class += " labelled"
	}
	if b.Style == tree.Preformatted {
		italic = "i" // a style may slant more than titles
	}
	w.write(`<ul class="`, class, `" role="doc-bibliography">`, "\n")
	for _, work := range b.Works {
		w.write("<li", id("ref-"+work.Key), ">")
		if work.Label != nil {
			w.write(`<span class="label">`, styledText(work.Label, italic), "</span> ")
		}
		w.write(styledText(work.Entry, italic), "</li>\n")
	}
	w.write("</ul>\n")
}

// styledText gives the HTML of runs, with an element of the given name for italics.
func styledText(text styled.Text, italic string) string {
	tags := [...]struct {
		style         styled.Style
		name, classes string
	}{
		{styled.Code, "code", ""}, {styled.Subscript, "sub", ""}, {styled.Superscript, "sup", ""},
		{styled.SmallCaps, "span", ` class="smallcaps"`}, {styled.Bold, "b", ""}, {styled.Italic, italic, ""},
	}
	var out strings.Builder
	for _, run := range text {
		markup := escape(run.Text)
		if run.Style&styled.Math != 0 {
			markup = "$" + markup + "$" // one that does not convert stays as it was typed
			if converted, faults := new(tex.Converter).Convert(run.Text, false); faults == nil {
				markup = converted.MathML
			}
		}
		for _, tag := range tags {
			if run.Style&tag.style != 0 {
				markup = "<" + tag.name + tag.classes + ">" + markup + "</" + tag.name + ">"
			}
		}
		if strings.HasPrefix(run.Link, "#") {
			markup = citationLink(run.Link) + markup + "</a>"
		} else if run.Link != "" {
			markup = `<a href="` + escape(run.Link) + `">` + markup + "</a>"
		}
		out.WriteString(markup)
	}
	return out.String()
}
