package doc

import (
	"bytes"
	"go/token"
	"slices"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// guarded opens a block only within the nesting limit, and where no syntax holds the line.
type guarded struct {
	parser.BlockParser
	doc *Doc
}

func (g guarded) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	if len(pc.OpenedBlocks()) > MaxNesting && parent.Kind() != ast.KindList {
		_, segment := reader.Position()
		g.doc.tooDeep(g.doc.Position(segment.Start))
		return nil, parser.NoChildren
	}
	if slices.ContainsFunc(g.doc.syntaxes, func(s Syntax) bool { return s.Holds != nil && s.Holds(reader, pc) }) {
		return nil, parser.NoChildren
	}
	return g.BlockParser.Open(parent, reader, pc)
}

// crowdGuard refuses a paragraph with so many signs that matching them, which takes quadratic time, would seem to hang.
type crowdGuard struct{ doc *Doc }

const (
	signs    = "[$^{<`*_"
	maxSigns = 10_000
)

var guardedParagraph = parser.NewContextKey()

func (crowdGuard) Trigger() []byte { return []byte(signs) }

func (g crowdGuard) Parse(paragraph ast.Node, reader text.Reader, pc parser.Context) ast.Node {
	if pc.Get(guardedParagraph) == paragraph {
		return nil
	}
	pc.Set(guardedParagraph, paragraph)
	content, count := paragraph.Lines().Value(reader.Source()), 0
	for _, sign := range []byte(signs) {
		count += bytes.Count(content, []byte{sign})
	}
	if count <= maxSigns {
		return nil
	}
	g.doc.Errorf(g.doc.Here(reader).Position, "this paragraph has more than the limit of %d signs of markup; split it, or fence it as code", maxSigns)
	g.doc.Take(reader, len(content))
	return tree.NewGroup()
}

func (d *Doc) tooDeep(pos token.Position) {
	d.Errorf(pos, "this nests deeper than the limit of %d; flatten it", MaxNesting)
}
