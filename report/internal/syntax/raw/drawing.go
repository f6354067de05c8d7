package raw

import (
	"bytes"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

// drawingParser keeps a pasted svg element in one block. By CommonMark's rules a blank line would end it.
type drawingParser struct{}

var openDrawings = parser.NewContextKey()

func opened(line []byte) int {
	return bytes.Count(line, []byte("<svg")) - bytes.Count(line, []byte("</svg>"))
}

func (drawingParser) Trigger() []byte                             { return []byte{'<'} }
func (drawingParser) CanInterruptParagraph() bool                 { return false }
func (drawingParser) CanAcceptIndentedLine() bool                 { return false }
func (drawingParser) Close(ast.Node, text.Reader, parser.Context) {}

func (p drawingParser) Open(_ ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	const longest = 4 << 20
	line, segment := reader.PeekLine()
	line, rest := bytes.TrimSpace(line), reader.Source()[segment.Start:]
	if !bytes.HasPrefix(line, []byte("<svg")) || opened(line) == 0 && !bytes.HasSuffix(line, []byte("</svg>")) ||
		!bytes.Contains(rest[:min(len(rest), longest)], []byte("</svg>")) {
		return nil, parser.NoChildren
	}
	block := ast.NewHTMLBlock(ast.HTMLBlockType7)
	p.take(block, reader, pc, 0)
	return block, parser.NoChildren
}

func (p drawingParser) Continue(block ast.Node, reader text.Reader, pc parser.Context) parser.State {
	depth := pc.Get(openDrawings).(int)
	if depth <= 0 {
		return parser.Close
	}
	p.take(block, reader, pc, depth)
	return parser.Continue | parser.NoChildren
}

func (drawingParser) take(block ast.Node, reader text.Reader, pc parser.Context, depth int) {
	line, segment := reader.PeekLine()
	pc.Set(openDrawings, depth+opened(line))
	block.Lines().Append(segment)
	reader.AdvanceToEOL()
}
