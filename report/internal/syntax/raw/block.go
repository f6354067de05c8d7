package raw

import (
	"bytes"
	"regexp"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// htmlParser ends a block of HTML where Pandoc does, at a block of Markdown. By CommonMark's rules only a blank line would.
type htmlParser struct {
	parser.BlockParser
	doc *doc.Doc
}

var markdownBlock = regexp.MustCompile("^ {0,3}(?:```|~~~|:::|#{1,6} |[-*+] |\\d+[.)] |\\(?[a-z]\\) |\\| |> )")

func (p htmlParser) Continue(node ast.Node, reader text.Reader, pc parser.Context) parser.State {
	const longest = 200 // lines, which are read again at each mark
	line, _ := reader.PeekLine()
	if node.(*ast.HTMLBlock).HTMLBlockType >= ast.HTMLBlockType6 && node.Lines().Len() < longest && markdownBlock.Match(line) && !p.doc.Here(reader).Generated {
		before := node.Lines().Value(reader.Source())
		if bytes.LastIndexByte(before, '<') < bytes.LastIndexByte(before, '>') && !verbatim.Match(before) {
			return parser.Close
		}
	}
	return p.BlockParser.Continue(node, reader, pc)
}

var textAfterComment = regexp.MustCompile(`^ {0,3}(?:<!--.*?-->\s*)+[^<\s]`)

// startsWithComment has a line of text that starts with a comment read as a paragraph. By CommonMark's rules it would all be HTML.
func startsWithComment(reader text.Reader, _ parser.Context) bool {
	line, _ := reader.PeekLine()
	return bytes.Contains(line, []byte("-->")) && textAfterComment.Match(line) && !bytes.HasSuffix(bytes.TrimSpace(line), []byte("-->"))
}

var (
	container  = regexp.MustCompile(`(?i)<(/?)(?:div|table|details|center|figure|section|form|ul|ol|dl)\b`)
	leadingTag = regexp.MustCompile(`^\s*<(?:/?[a-zA-Z]|!--)`)
)

// rejoin takes indented tags after a blank line for more of the element that is open. By CommonMark's rules they would be code.
func rejoin(d *doc.Doc, root ast.Node) {
	for _, code := range tree.Blocks[*ast.CodeBlock](root) {
		if leadingTag.Match(code.Lines().Value(d.Bytes())) && inElement(d, code) {
			block := ast.NewHTMLBlock(ast.HTMLBlockType6)
			block.SetLines(code.Lines())
			tree.Replace(code, block)
		}
	}
}

func inElement(d *doc.Doc, n ast.Node) bool {
	const farthest = 500
	open := 0
	for range farthest {
		if n = n.PreviousSibling(); n == nil || open > 0 {
			break
		}
		if n.Kind() == ast.KindHTMLBlock {
			for _, m := range container.FindAllSubmatch(n.Lines().Value(d.Bytes()), -1) {
				open += 1 - 2*len(m[1])
			}
		}
	}
	return open > 0
}
