package span

import (
	"regexp"

	"github.com/yuin/goldmark-emoji/definition"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var emojiName = regexp.MustCompile(`^:([a-z\d_+-]{1,60}):`)

// emoji reads one by GitHub's name for it, such as :smile:.
func emoji(_ ast.Node, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	m := emojiName.FindSubmatch(line)
	if m == nil {
		return nil
	}
	found, ok := definition.Github().Get(string(m[1]))
	if !ok || !found.IsUnicode() {
		return nil
	}
	reader.Advance(len(m[0]))
	return &tree.Literal{Value: string(found.Unicode)}
}
