package raw

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// section is a line that has only \section or one of its kin, and any label.
type section struct{ environment }

// The groups are each "sub", the star, the title in its braces, and the label.
var sectionLine = regexp.MustCompile(`^\\((?:sub){0,2})section(\*?)(\{.+?\})\s*(?:\\label\{([\w:.-]+)\})?\s*$`)

type sectionParser struct{ environmentParser }

func (sectionParser) Open(_ ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	if !bytes.HasPrefix(line, []byte(`\s`)) {
		return nil, parser.NoChildren
	}
	if m := sectionLine.FindSubmatch(line); m == nil || argumentLength(string(m[3])) != len(m[3]) {
		return nil, parser.NoChildren
	}
	block := &section{}
	block.Lines().Append(segment)
	reader.AdvanceToEOL()
	return block, parser.NoChildren
}

func (sectionParser) Continue(ast.Node, text.Reader, parser.Context) parser.State {
	return parser.Close
}

func (t translator) heading(block *section) ast.Node {
	line := passage{string(block.Lines().Value(t.doc.Bytes())), t.doc.Origin(block.Lines().At(0).Start)}
	m := sectionLine.FindStringSubmatch(line.text)
	h := &tree.Heading{Level: 1 + strings.Count(m[1], "sub")}
	if h.Target = (tree.Target{Label: m[4], Place: line.origin.Position}); t.doc.InBook { // where the first level is the chapter
		h.Level++
	}
	if m[2] != "" {
		h.Classes = []string{"unnumbered"}
	}
	title, _, _ := line.from(strings.IndexByte(line.text, '{')).argument('{')
	return tree.With(h, t.inline(title))
}
