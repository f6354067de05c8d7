// Package html writes a resolved tree as one self-contained page.
package html

import (
	"bufio"
	"fmt"
	"html"
	"html/template"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/renderer"
	goldhtml "github.com/yuin/goldmark/renderer/html"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

type writer struct {
	doc *doc.Doc
	out *bufio.Writer
	// commonMark writes the nodes that goldmark defines.
	commonMark renderFuncs
	// prepared has the markup of the nodes that depend on those before them.
	prepared map[ast.Node]string
	// tags has the \tag of each formula with one.
	tags map[*tree.Target]string
	// tabSets numbers the sets of tabs.
	tabSets map[ast.Node]int
	outline []*tree.Heading
	// numeric is set if works are cited by number.
	numeric bool
	// book is nil unless the page is a chapter's.
	book *InBook
	// hasExplorer is set once the page has what sliders need.
	hasExplorer bool
}

type renderFuncs map[ast.NodeKind]renderer.NodeRendererFunc

func (f renderFuncs) Register(kind ast.NodeKind, render renderer.NodeRendererFunc) { f[kind] = render }

func newWriter(d *doc.Doc) *writer {
	w := &writer{doc: d, commonMark: renderFuncs{}, prepared: map[ast.Node]string{}, tags: map[*tree.Target]string{}, tabSets: map[ast.Node]int{}}
	// A document runs its own code, so there is nothing to gain by distrusting its links.
	goldhtml.NewRenderer(goldhtml.WithUnsafe()).RegisterFuncs(w.commonMark)
	extension.NewStrikethroughHTMLRenderer().RegisterFuncs(w.commonMark)
	extension.NewTaskCheckBoxHTMLRenderer().RegisterFuncs(w.commonMark)
	return w
}

// capture returns what write writes.
func (w *writer) capture(write func()) string {
	const buffer = 256
	var markup strings.Builder
	outer := w.out
	w.out = bufio.NewWriterSize(&markup, buffer)
	write()
	_ = w.out.Flush() // a Builder cannot fail
	w.out = outer
	return markup.String()
}

// render gives the HTML of a node's children.
func (w *writer) render(n ast.Node) template.HTML {
	return template.HTML(w.capture(func() { w.children(n) }))
}

func (w *writer) write(pieces ...string) {
	for _, piece := range pieces {
		_, _ = w.out.WriteString(piece)
	}
}

func (w *writer) children(n ast.Node) {
	for child := range tree.Children(n) {
		w.node(child)
	}
}

// wrap writes a node's children between two pieces of markup.
func (w *writer) wrap(before string, n ast.Node, after string) {
	w.write(before)
	w.children(n)
	w.write(after)
}

func (w *writer) node(n ast.Node) {
	switch n := n.(type) {
	case *tree.Group, *tree.Value:
		w.children(n)
	case *tree.Formula, *tree.Raw, *tree.Image, *tree.Media:
		w.write(w.prepared[n])
	case *unbroken:
		w.wrap(`<span class="unbroken">`, n, "</span>")
	case *tree.Literal:
		w.write(escape(n.Value))
	case *tree.Braces:
		w.write(escape(n.Typed))
	case *tree.Code:
		w.write("<code>", escape(n.Value), "</code>")
	case *tree.Span:
		w.span(n)
	case *tree.Script:
		w.script(n)
	case *tree.PageBreak:
		w.write(`<span class="pagebreak"></span>`)
	case *tree.NoteMark:
		w.noteMark(n)
	case *tree.Reference:
		w.reference(n)
	case *tree.Citation:
		w.citation(n)
	case *tree.Styled:
		w.write(styledText(w.toList(n.Runs), "i"))
	case *tree.Bibliography:
		w.bibliography(n)
	case *tree.Heading:
		w.heading(n)
	case *tree.Div:
		w.div(n)
	case *tree.Theorem:
		w.theorem(n)
	case *tree.Callout:
		w.callout(n)
	case *tree.Definitions:
		w.wrap("<dl>\n", n, "</dl>\n")
	case *tree.Term:
		w.wrap("<dt>", n, "</dt>\n")
	case *tree.Definition:
		w.wrap("<dd>", n, "</dd>\n")
	case *tree.Title: // its block writes it
	case *tree.Columns:
		w.wrap(fmt.Sprintf(`<div class="columns" style="--columns:%d">`+"\n", n.Count), n, "</div>\n")
	case *tree.Float:
		w.float(n)
	case *tree.Table:
		w.table(n)
	case *tree.Listing:
		w.listing(n)
	case *tree.Cell:
		w.wrap(`<div class="`+strings.TrimSpace("cell "+string(n.Align))+`"`+id(n.Label)+">\n", n, "</div>\n")
	case *tree.Output:
		w.output(n)
	case *tree.Explorer:
		w.explorer(n)
	case *tree.Printed:
		w.write(`<pre class="`, string(n.Stream), `"><samp>`, escape(n.Value), "</samp></pre>\n")
	default:
		w.goldmarkNode(n)
	}
}

func (w *writer) goldmarkNode(n ast.Node) {
	render := w.commonMark[n.Kind()]
	if render == nil {
		w.children(n)
		return
	}
	// Only the output could fail.
	if status, _ := render(w.out, w.doc.Bytes(), n, true); status != ast.WalkSkipChildren {
		w.children(n)
	}
	_, _ = render(w.out, w.doc.Bytes(), n, false)
}

func escape(text string) string { return html.EscapeString(text) }

func (w *writer) span(s *tree.Span) {
	open := "<span"
	if s.Has("hidden") {
		open += " hidden"
	}
	w.wrap(open+attributes(s.Attrs)+ownAttributes(s.Attrs)+">", s, "</span>")
}

func (w *writer) script(s *tree.Script) {
	if s.Raised {
		w.wrap("<sup>", s, "</sup>")
	} else {
		w.wrap("<sub>", s, "</sub>")
	}
}
