package list

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// definition is a block that starts with a colon or a tilde, after a term on one line.
type definition struct{ hanging }

var (
	definitionMark = regexp.MustCompile(`^( {0,3}[:~])[ \t]+\S`)
	// captioned is the rest of a paragraph, and then the start of a table.
	captioned = regexp.MustCompile(`^(?:.*\{#tbl-|(?:.*\S.*\n)+?(?:[ >]*\n)+(?:[ >]*(?:\+[-=:]{2}|---+\s*\n.*\S)|(?:.*\S.*\n)?[ >|:]*-+(?:[ :]*\|| +-)[-|: ]*\n))`)
)

type definitionParser struct{ hangingParser }

func (definitionParser) Trigger() []byte { return []byte(":~") }

func (definitionParser) Open(parent ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	const near = 4 << 10
	line, segment := reader.PeekLine()
	m := definitionMark.FindSubmatch(line)
	_, goesOn := parent.LastChild().(*definition)
	term, isTerm := parent.LastChild().(*ast.Paragraph)
	if rest := reader.Source()[segment.Start:]; m == nil || !goesOn && (!isTerm || term.Lines().Len() != 1) ||
		bytes.HasSuffix(m[1], []byte(":")) && isCaption(reader.Source()[:segment.Start], rest[:min(len(rest), near)]) {
		return nil, parser.NoChildren
	}
	block := &definition{}
	block.open(reader, len(m[1]))
	return block, parser.HasChildren
}

// isCaption reports whether a colon, between two stretches of text, starts the caption of the table that follows.
func isCaption(before, rest []byte) bool {
	before = bytes.TrimSuffix(bytes.TrimRight(before, " >"), []byte("\n"))
	return bytes.HasSuffix(bytes.TrimRight(before, " >"), []byte("\n")) && captioned.Match(rest)
}

func (definitionParser) Continue(node ast.Node, reader text.Reader, _ parser.Context) parser.State {
	return node.(*definition).proceed(reader)
}

func lowerDefinition(typed *definition) {
	var term ast.Node
	if p := typed.PreviousSibling(); p != nil && (ast.IsParagraph(p) || p.Kind() == ast.KindTextBlock) {
		term = tree.With(&tree.Term{}, tree.Contents(tree.Remove(p)))
	}
	list, ok := typed.PreviousSibling().(*tree.Definitions)
	if !ok {
		list = &tree.Definitions{}
		typed.Parent().InsertBefore(typed.Parent(), typed, list)
	}
	if !typed.HasBlankPreviousLines() && !isSpaced(typed) {
		tighten(typed)
	}
	tree.Append(list, term, tree.With(&tree.Definition{}, slices.Collect(tree.Children(tree.Remove(typed)))...))
}
