// Package span is the syntax of styled runs of text: [text]{.class}, H~2~O and 2^10^.
package span

import (
	"bytes"
	"regexp"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// script has no space but an escaped one. A raised one may be a formula; tildes around one are more often TeX's spaces.
var script = regexp.MustCompile(`^(?:\^(?:\$[^$]{1,80}\$|(?:\\ |[^\s^\[$\x60]){1,80})\^|~(?:\\ |[^\s~$\x60]){1,80}~)`)

// Syntax finds spans.
func Syntax(d *doc.Doc, withEmoji bool) doc.Syntax {
	syntax := doc.Syntax{Inlines: []util.PrioritizedValue{
		util.Prioritized(starParser{parser.NewEmphasisParser()}, 450),
		util.Prioritized(tildeParser{extension.NewStrikethroughParser()}, 500),
		doc.OnInline(`\`, func(_ ast.Node, reader text.Reader) ast.Node { return lastBackslash(d, reader) }),
		doc.OnInline("[", func(_ ast.Node, reader text.Reader) ast.Node {
			inside, after, ok := doc.Bracketed(reader, 0)
			attributes, length := attr.Parse(after, d.Here(reader))
			if !ok || length == 0 {
				return nil
			}
			d.CheckKind(&attributes.Target, "a span", "")
			_, first := reader.Position()
			words := d.TakeBetween(reader, 1, len(inside), length)
			_, last := reader.Position()
			d.Take(reader, 1)
			d.NoteConditions(attributes, first.Start, last.Start)
			return tree.With(&tree.Span{Attrs: attributes}, d.Inline(words))
		}),
		doc.OnInline("^~", func(_ ast.Node, reader text.Reader) ast.Node {
			line, _ := reader.PeekLine()
			typed := script.Find(line)
			if typed == nil || reader.PrecendingCharacter() == '~' || bytes.Contains(typed, []byte("](")) || bytes.Contains(typed, []byte("://")) {
				return nil
			}
			return tree.With(&tree.Script{Raised: typed[0] == '^'}, d.Inline(d.TakeBetween(reader, 1, len(typed)-2, 1)))
		}),
	}}
	if withEmoji {
		syntax.Inlines = append(syntax.Inlines, doc.OnInline(":", emoji))
	}
	return syntax
}

// tildeParser strikes text out only between two tildes, since one is TeX's space or means "about".
type tildeParser struct{ parser.InlineParser }

func (p tildeParser) Parse(parent ast.Node, reader text.Reader, pc parser.Context) ast.Node {
	if line, _ := reader.PeekLine(); !bytes.HasPrefix(line, []byte("~~")) {
		return nil
	}
	return p.InlineParser.Parse(parent, reader, pc)
}

var windowsPath = regexp.MustCompile(`(?:\b[A-Z]:|\w\\[^\s$]+)$`)

// lastBackslash reads one that only space follows, which CommonMark would show. Authors use it to make room.
func lastBackslash(d *doc.Doc, reader text.Reader) ast.Node {
	const longestPath = 100
	line, segment := reader.PeekLine()
	if !util.IsBlank(line[1:]) || d.Here(reader).Generated || windowsPath.Match(reader.Source()[max(0, segment.Start-longestPath):segment.Start]) {
		return nil
	}
	reader.Advance(1)
	return &tree.Literal{Value: "\u00a0"}
}
