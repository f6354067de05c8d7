package doc

import (
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

type inlineParser struct {
	triggers string
	parse    func(ast.Node, text.Reader) ast.Node
}

func (p inlineParser) Trigger() []byte { return []byte(p.triggers) }

func (p inlineParser) Parse(parent ast.Node, reader text.Reader, _ parser.Context) ast.Node {
	return p.parse(parent, reader)
}

// OnInline has parse tried at each of the trigger characters, ahead of CommonMark's own rules.
// It returns nil for text that is not its own.
func OnInline(triggers string, parse func(parent ast.Node, reader text.Reader) ast.Node) util.PrioritizedValue {
	return util.Prioritized(inlineParser{triggers, parse}, 150)
}

// Ahead returns up to limit bytes of the rest of a paragraph, and does not move on.
func Ahead(reader text.Reader, limit int) string {
	line, position := reader.Position()
	defer reader.SetPosition(line, position)
	var rest strings.Builder
	for rest.Len() < limit {
		line, _ := reader.PeekLine()
		if line == nil {
			break
		}
		rest.Write(line[:min(len(line), limit-rest.Len())])
		reader.AdvanceLine()
	}
	return rest.String()
}

// Take moves past n bytes of a paragraph and returns them.
func (d *Doc) Take(reader text.Reader, n int) []source.Line {
	var lines []source.Line
	for n > 0 {
		line, segment := reader.PeekLine()
		if line == nil {
			break
		}
		taken := min(n, len(line))
		lines = append(lines, source.Line{Text: strings.TrimSuffix(string(line[:taken]), "\n"), Origin: d.Origin(segment.Start)})
		if n -= taken; taken == len(line) {
			reader.AdvanceLine()
		} else {
			reader.Advance(taken)
		}
	}
	return lines
}

// TakeBetween is Take for n bytes between delimiters of the given lengths.
func (d *Doc) TakeBetween(reader text.Reader, opener, n, closer int) []source.Line {
	d.Take(reader, opener)
	lines := d.Take(reader, n)
	d.Take(reader, closer)
	return lines
}

// Here is the origin of the byte that a reader is at.
func (d *Doc) Here(reader text.Reader) source.Origin {
	_, segment := reader.Position()
	return d.Origin(segment.Start)
}

// Bracketed returns the text between the [ that a reader is at, after skip bytes, and its ], and a little of what follows.
func Bracketed(reader text.Reader, skip int) (inside, after string, ok bool) {
	const limit = 4 << 10
	if line, _ := reader.PeekLine(); len(line) <= skip || line[skip] != '[' {
		return "", "", false
	}
	rest := Ahead(reader, limit)[skip:]
	end := closingBracket(rest, true)
	if end < 0 { // as in [$5] or [US$]
		end = closingBracket(rest, false)
	}
	if end < 0 {
		return "", "", false
	}
	return rest[1:end], rest[end+1:], true
}

// closingBracket finds the ] of the [ that text starts with, or gives -1. It can pass over code and formulas, such as $[0,1)$.
func closingBracket(text string, pastSpans bool) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case (c == '`' || c == '$') && pastSpans:
			i += Span(text[i:]) - 1
		case c == '[':
			depth++
		case c == ']':
			if depth--; depth == 0 {
				return i
			}
		}
	}
	return -1
}

// Span is the length of the code or the formula that text starts with, within which no sign is markup. It is at least 1.
func Span(text string) int {
	if text[0] == '`' {
		return CodeSpan(text)
	}
	return max(1, FormulaSpan(text))
}

// CodeSpan is the length of the code span that text starts with, or of its backticks if they open none.
func CodeSpan(text string) int {
	ticks := len(text) - len(strings.TrimLeft(text, "`"))
	if end := strings.Index(text[ticks:], text[:ticks]); end >= 0 {
		return end + 2*ticks
	}
	return ticks
}
