package html

import "github.com/tandem-notebook/tandem/report/internal/tree"

func (w *writer) citation(c *tree.Citation) {
	if !c.InText {
		w.write("(")
	}
	for item := range tree.Children(c) {
		if item != c.FirstChild() {
			w.write("; ")
		}
		cite, ok := item.(*tree.Cite)
		if !ok || cite.Work == nil {
			w.children(item)
			continue
		}
		link, year := `<a class="citation" href="#ref-`+escape(cite.Key)+`" role="doc-biblioref">`, cite.Work.Year()+cite.Work.Letter
		w.children(cite.Prefix)
		switch {
		case c.InText:
			w.write(link, cite.Work.Names(), "</a> (", link, year, "</a>")
		case cite.OmitName:
			w.write(link, year, "</a>")
		default:
			w.write(link, cite.Work.Names(), " ", year, "</a>")
		}
		w.children(cite.Suffix)
	}
	w.write(")")
}

func (w *writer) bibliography(b *tree.Bibliography) {
	w.write(`<ul class="references" role="doc-bibliography">`, "\n")
	for _, work := range b.Works {
		w.write("<li", id("ref-"+work.Key), ">", work.Reference(work.Letter), "</li>\n")
	}
	w.write("</ul>\n")
}
