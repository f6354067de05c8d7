// Package tree is a document as meaning: what each thing is, and nothing of how a format shows it.
//
// The syntaxes build the tree, package execute puts in what the cells show, package resolve numbers it,
// and a writer for each format reads it. Paragraphs, lists, emphasis and links are goldmark's nodes.
package tree

import (
	"strings"

	"github.com/yuin/goldmark/ast"
)

// Format is what a document is written as. The names are Pandoc's.
type Format string

// The formats.
const (
	HTML  Format = "html"
	LaTeX Format = "latex"
	// Notebook is what convert writes.
	Notebook Format = "ipynb"
)

// Is reports whether a name in a document, such as "pdf", stands for the format.
func (f Format) Is(name string) bool {
	if f == LaTeX {
		return name == "latex" || name == "pdf" || name == "tex"
	}
	return strings.HasPrefix(name, string(f))
}

// Document is a title block and a body.
type Document struct {
	Title, Subtitle, Date, Abstract, Description *Group
	Authors                                      []Author
	// Colophon has the lines for the foot of a page.
	Colophon []*Group
	// After is the markup that ends a page, below its footnotes.
	After []*Raw
	// Head has all of the above as its children.
	Head, Body *Group

	// The rest is set by package resolve.

	Outline []*Heading
	Notes   []*Note
	// Bibliography is nil if nothing is cited.
	Bibliography *Bibliography
}

// Author is one name in the title block.
type Author struct {
	Name          *Group
	Affiliations  []*Group
	Email, ORCID  string
	Corresponding bool
}

// Base is embedded by every node that goldmark does not define.
type Base struct{ ast.BaseInline }

// Dump implements ast.Node.
func (*Base) Dump([]byte, int) {}

// Group is nothing but its children.
type Group struct{ Base }

// NewGroup gathers the nodes that are not nil.
func NewGroup(children ...ast.Node) *Group { return With(&Group{}, children...) }
