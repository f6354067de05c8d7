// Package latex writes a resolved tree as LaTeX for pdflatex, with the files that it needs.
//
// It is meant to be edited afterwards, so LaTeX does the numbering, and the preamble has only what the document uses.
package latex

import (
	"bytes"
	"go/token"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// place is where a piece of the document stands, which limits what it may use.
type place struct {
	// width is that of the line, in ems.
	width float64
	// stacked is how many pictures stand one above another in a float, and so share a page's height.
	stacked int
	// quotes is how many quotations and callouts it is within.
	quotes int
	// boxed is set where nothing can float or break across pages.
	boxed bool
	// argument is set within a command's argument, where there is no verbatim text.
	argument bool
	// oneLine is set where there are no paragraphs: in a heading, a caption or a table's cell.
	oneLine bool
	// holdsNotes is set where a footnote would be lost. Its text waits in writer.notes.
	holdsNotes bool
	// thanks is set in a title or an author's name, if the class has footnotes of its own there.
	thanks bool
	// inFloat is set within the environment figure or table.
	inFloat bool
}

type writer struct {
	doc      *doc.Doc
	document *tree.Document
	matter   *front.Matter
	// citesByNumber keeps the answer of ownNumbers.
	citesByNumber *bool
	library       *library.Library
	class         class
	toPDF         func(svg []byte) (pdf []byte, doubt string, err error)
	// stem starts the names of the files beside the main one.
	stem  string
	files map[string][]byte
	own   own
	// partials has the path and the text of each of the author's, by name.
	partials map[string][2]string

	place
	notes []string
	// needs has the keys of the parts of the preamble that the text uses.
	needs    map[string]bool
	theorems []theoremKind
	// characters are those beyond ASCII, and coded are the ones in listings.
	characters, coded map[rune]bool
	// lacking has the first use of each that pdflatex lacks.
	lacking       map[rune]token.Position
	lackingOrder  []rune
	engine        string
	hasOwnScripts bool
	formulas      map[*tree.Formula]formula
	macros        []string        // for the preamble
	defined       map[string]bool // the names of macros
	renames       bool            // some macro has another name than was typed
	// longCaptions has the float of each table that runs over pages, which sets that caption itself.
	longCaptions map[*tree.Table]*tree.Float
	// redefined has the macros defined again within the current block, which its end would undo.
	redefined []string
	// linked has the targets that something refers to, and remarked the notes with more than one mark.
	linked   map[string]bool
	remarked map[*tree.Note]bool
	// rawDepth is how many environments the author's own LaTeX has left open. Nothing can float out of most.
	rawDepth   int
	inAppendix bool
	volume     volume
}

// within returns what write gives in another place.
func (w *writer) within(p place, write func() string) string {
	outer := w.place
	w.place = p
	text := write()
	w.place = outer
	return text
}

// short gives a node's children as the argument of a command that takes no paragraphs or footnotes.
func (w *writer) short(n ast.Node) string {
	p := place{width: w.width, boxed: true, argument: true, oneLine: true, holdsNotes: true}
	return strings.TrimSpace(w.within(p, func() string { return w.children(n) }))
}

func (w *writer) children(n ast.Node) string {
	if n.ChildCount() == 1 {
		return w.node(n.FirstChild())
	}
	var out []byte
	for child := range tree.Children(n) {
		out = appendText(out, w.node(child))
	}
	return string(out)
}

// appendText joins two pieces of LaTeX, so that neither changes what the other means.
func appendText(out []byte, next string) []byte {
	if len(out) == 0 || next == "" {
		return append(out, next...)
	}
	last := out[len(out)-1]
	switch {
	case last == next[0] && (last == '-' || last == ',' || last == '\''): // a ligature
		out = append(out, "{}"...)
	case last == '\n' && (len(out) < 2 || out[len(out)-2] != '\n'): // a blank line would end the paragraph
		next = strings.TrimLeft(next, " \n")
	case (last == ' ' || last == '\n') && next[0] == '\n':
		out = bytes.TrimRight(out, " ")
	case last == ' ' && strings.HasPrefix(next, `\cite`) && !strings.HasPrefix(next, `\citet{`) && !strings.HasPrefix(next, `\citet[`):
		out[len(out)-1] = '~'
	}
	return append(out, next...)
}

// block ends a piece with a blank line, and with the footnotes that had to wait for its end.
func (w *writer) block(text string) string {
	text = strings.TrimSpace(text)
	if w.oneLine {
		return text + " "
	}
	if !w.holdsNotes && len(w.notes) > 0 {
		text += "%\n" + strings.Join(w.notes, "%\n")
		w.notes = nil
	}
	if text == "" {
		return ""
	}
	return text + "\n\n"
}

func environment(name, arguments, content string) string {
	return `\begin{` + name + "}" + arguments + "\n" + unbracketed(strings.TrimSpace(content)) + "\n" + `\end{` + name + "}"
}

// unbracketed keeps the start of a text from being taken for an option of the command before it.
func unbracketed(text string) string {
	if strings.HasPrefix(text, "[") || strings.HasPrefix(text, "*") {
		return "{}" + text
	}
	return text
}

// optional gives an optional argument.
func optional(text string) string {
	if strings.Contains(text, "]") {
		return "[{" + text + "}]"
	}
	return "[" + text + "]"
}

func (w *writer) node(n ast.Node) string {
	if text, ok := w.runIn(n); ok {
		return text
	}
	switch n := n.(type) {
	case *ast.Paragraph, *ast.TextBlock:
		return w.paragraph(n)
	case *ast.Blockquote:
		return w.quote(n, "")
	case *ast.List:
		return w.list(n)
	case *ast.ThematicBreak:
		return w.block(`\begin{center}\rule{0.5\linewidth}{0.4pt}\end{center}`)
	case *ast.CodeBlock:
		return w.listing(&tree.Listing{Code: strings.TrimSuffix(string(n.Lines().Value(w.doc.Bytes())), "\n"), Place: w.where(n)})
	case *tree.Heading:
		return w.heading(n)
	case *tree.Div:
		return w.div(n)
	case *tree.Theorem:
		return w.theorem(n)
	case *tree.Callout:
		return w.callout(n)
	case *tree.Definitions:
		return w.definitions(n)
	case *tree.Title: // its block writes it
		return ""
	case *tree.Columns:
		return w.columns(n)
	case *tree.Float:
		return w.float(n)
	case *tree.Table:
		return w.table(n)
	case *tree.Listing:
		return w.listing(n) + w.block(w.children(n)) // the Markdown within <pre>
	case *tree.Printed:
		return w.printed(n)
	case *tree.Cell:
		return w.anchor(n.Label) + w.children(n)
	case *tree.Output:
		return w.output(n)
	case *tree.Media:
		return w.media(n)
	case *tree.Claim:
		return w.claim(n)
	case *tree.Bibliography:
		return w.bibliography(n)
	case *tree.Raw:
		return w.raw(n)
	}
	return w.inline(n)
}

// where is the nearest place in the source that is known for a node.
func (w *writer) where(n ast.Node) token.Position {
	for ; n != nil; n = n.Parent() {
		switch n := n.(type) {
		case *ast.Text:
			return w.doc.Position(n.Segment.Start)
		case *tree.Listing:
			return n.Place
		case *tree.Raw:
			return n.Place
		case *tree.Span:
			if n.Pos() < 0 && n.Place.IsValid() { // it was a tag
				return n.Place
			}
		case *tree.Image:
			if n.Pos() < 0 && n.Place.IsValid() { // it was a tag
				return n.Place
			}
		case *tree.Formula:
			return n.Origin(0).Position
		}
		if n.Pos() >= 0 {
			return w.doc.Where(n)
		}
	}
	return token.Position{Filename: w.doc.Inputs[0], Line: 1, Column: 1}
}

// need notes that the preamble must have a part, and returns text.
func (w *writer) need(part, text string) string {
	w.needs[part] = true
	return text
}
