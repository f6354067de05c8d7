package maths

import (
	"bytes"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
)

// InlineLength is the length of the $...$ that text starts with, or 0.
// The first dollar has no space after it. The next has none before it and no digit after, or neither is maths.
func InlineLength(text string) int {
	if len(text) < 3 || text[0] != '$' || text[1] == '$' || util.IsSpace(text[1]) {
		return 0
	}
	textDepth := 0 // within \text{...}, where dollars nest
	for i := 1; i < min(len(text), maxInline); i++ {
		switch c := text[i]; {
		case strings.HasPrefix(text[i:], `\text{`):
			textDepth++
			i += len(`\text`)
		case c == '\\':
			i++
		case c == '`' && !strings.HasPrefix(text[i:], valueStart) && textDepth == 0:
			return 0 // a code span binds more tightly
		case c == '`':
			i += doc.CodeSpan(text[i:]) - 1
		case c == '{' && textDepth > 0:
			textDepth++
		case c == '}' && textDepth > 0:
			textDepth--
		case c == '$' && textDepth == 0:
			if util.IsSpace(text[i-1]) || i+1 < len(text) && util.IsNumeric(text[i+1]) {
				return 0
			}
			return i + 1
		}
	}
	return 0
}

var openDisplayKey = parser.NewContextKey()

// openDisplay is how far a paragraph has been searched for $$.
type openDisplay struct {
	paragraph ast.Node
	lines     int
	open      bool
}

// insideDisplay keeps a line of a formula that starts with - or = from being read as a list or a heading.
func insideDisplay(reader text.Reader, pc parser.Context) bool {
	paragraph := pc.LastOpenedBlock().Node
	if !ast.IsParagraph(paragraph) {
		return false
	}
	state, _ := pc.Get(openDisplayKey).(*openDisplay)
	if state == nil || state.paragraph != paragraph {
		state = &openDisplay{paragraph: paragraph}
		pc.Set(openDisplayKey, state)
	}
	for ; state.lines < paragraph.Lines().Len(); state.lines++ {
		segment := paragraph.Lines().At(state.lines)
		line := string(segment.Value(reader.Source()))
		for i := 0; i < len(line); i++ {
			switch {
			case strings.HasPrefix(line[i:], "$$"):
				state.open = !state.open
				i++
			case line[i] == '\\':
				i++
			case line[i] == '`':
				i += doc.CodeSpan(line[i:]) - 1
			}
		}
	}
	if !state.open {
		return false
	}
	_, segment := reader.Position()
	rest := reader.Source()[segment.Start:]
	formula, _, closed := bytes.Cut(rest[:min(len(rest), maxInline)], []byte("$$"))
	return closed && !bytes.Contains(formula, []byte("\n\n"))
}
