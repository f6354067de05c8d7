// Package span is the syntax of styled runs of text: [text]{.class}, H~2~O and 2^10^.
package span

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/syntax/maths"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var script = regexp.MustCompile("^(?:\\^([^\\s^\\[$`]{1,80})\\^|~([^\\s~$`]{1,80})~)")

// Syntax finds spans.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{Inlines: []util.PrioritizedValue{
		util.Prioritized(starParser{parser.NewEmphasisParser()}, 450),
		doc.OnInline("[", func(_ ast.Node, reader text.Reader) ast.Node {
			inside, after, ok := doc.Bracketed(reader, 0)
			if !strings.HasPrefix(after, "{") && (!ok || strings.ContainsAny(inside, "$`")) {
				inside, after, ok = pastFormulas(reader)
			}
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
}

// pastFormulas is [doc.Bracketed] for text whose code or formulas have odd brackets, as $[0,1)$ has.
func pastFormulas(reader text.Reader) (inside, after string, ok bool) {
	const limit = 4 << 10
	rest, depth := doc.Ahead(reader, limit), 0
	if !strings.HasPrefix(rest, "[") || !strings.Contains(rest, "]{") {
		return "", "", false
	}
	for i := 0; i < len(rest); i++ {
		switch rest[i] {
		case '\\':
			i++
		case '`':
			i += doc.CodeSpan(rest[i:]) - 1
		case '$':
			i += max(1, maths.InlineLength(rest[i:])) - 1
		case '[':
			depth++
		case ']':
			if depth--; depth == 0 {
				return rest[1:i], rest[i+1:], true
			}
		}
	}
	return "", "", false
}
