package raw

import (
	"bytes"
	"regexp"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var format = regexp.MustCompile(`^\{=(\w+)\}`)

// span reads `markup`{=format}.
func span(d *doc.Doc, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	if !bytes.Contains(line, []byte("`{=")) {
		return nil
	}
	length, ticks := doc.CodeSpan(string(line)), len(line)-len(bytes.TrimLeft(line, "`"))
	m := format.FindSubmatch(line[length:])
	if m == nil || length == ticks {
		return nil
	}
	raw := &tree.Raw{Format: string(m[1]), Markup: string(line[ticks : length-ticks]), Place: d.Here(reader).Position, Inline: true}
	reader.Advance(length + len(m[0]))
	return raw
}
