// Package list is the syntax of Pandoc's lists: those with letters or roman numerals, those of definitions, and line blocks.
package list

import (
	"slices"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds the lists that CommonMark lacks.
func Syntax(d *doc.Doc) doc.Syntax {
	examples := 0
	return doc.Syntax{
		Blocks: []util.PrioritizedValue{util.Prioritized(itemParser{}, 350), util.Prioritized(definitionParser{}, 760)},
		Lower: func(root ast.Node) {
			for _, first := range tree.Blocks[*item](root) {
				if first.Parent() != nil {
					gather(d, first, &examples)
				}
			}
			for _, typed := range tree.Blocks[*definition](root) {
				lowerDefinition(typed)
			}
			for _, p := range tree.Blocks[*ast.Paragraph](root) {
				lowerLines(d, p)
			}
		},
	}
}

// hanging is a block that starts with a mark, and whose later lines are indented.
type hanging struct {
	ast.BaseBlock
	indent int
}

var kindHanging = ast.NewNodeKind("HangingBlock")

func (*hanging) Kind() ast.NodeKind { return kindHanging }
func (*hanging) Dump([]byte, int)   {}

// open moves past a mark of some length, and the space after it.
func (h *hanging) open(reader text.Reader, mark int) {
	const code = 5 // so many spaces start indented code
	line, _ := reader.PeekLine()
	spaces, length := util.IndentWidth(line[mark:], reader.LineOffset()+mark)
	if util.IsBlank(line[mark:]) {
		spaces, length = 1, 0
	} else if spaces >= code {
		spaces = 1
	}
	h.indent = mark + spaces
	reader.Advance(mark + length)
}

// proceed takes a line that is blank or indented. Four spaces will do, however wide the mark.
func (h *hanging) proceed(reader text.Reader) parser.State {
	line, _ := reader.PeekLine()
	if util.IsBlank(line) {
		reader.AdvanceToEOL()
		return parser.Continue | parser.HasChildren
	}
	indent, _ := util.IndentWidth(line, reader.LineOffset())
	if indent < min(h.indent, 4) {
		return parser.Close
	}
	reader.AdvanceAndSetPadding(util.IndentPosition(line, reader.LineOffset(), min(indent, h.indent)))
	return parser.Continue | parser.HasChildren
}

// hangingParser has what the parsers of such blocks share.
type hangingParser struct{}

func (hangingParser) CanInterruptParagraph() bool                 { return true }
func (hangingParser) CanAcceptIndentedLine() bool                 { return false }
func (hangingParser) Close(ast.Node, text.Reader, parser.Context) {}

// tighten takes the space from around the paragraphs of a block.
func tighten(block ast.Node) {
	for child := range tree.Children(block) {
		if p, ok := child.(*ast.Paragraph); ok {
			words := ast.NewTextBlock()
			words.SetLines(p.Lines())
			tree.Replace(p, tree.With(words, slices.Collect(tree.Children(p))...))
		}
	}
}

// isSpaced reports whether a blank line stands between two children of a block.
func isSpaced(block ast.Node) bool {
	return slices.ContainsFunc(slices.Collect(tree.Children(block)), func(child ast.Node) bool {
		return child != block.FirstChild() && child.Type() == ast.TypeBlock && child.HasBlankPreviousLines()
	})
}
