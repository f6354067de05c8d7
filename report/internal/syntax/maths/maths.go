// Package maths is the syntax of formulas: $...$, $$...$$ {#eq-label}, \(...\), \[...\], and bare \begin{align}, \newcommand and \eqref.
package maths

import (
	"go/token"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// maxDisplay is how far the end of a displayed formula is looked for.
const maxDisplay = 128 << 10

var inlineCode = regexp.MustCompile(regexp.QuoteMeta(doc.ValueStart) + "[^`]*`")

func newFormula(d *doc.Doc, lines []source.Line, display bool) *tree.Formula {
	f := &tree.Formula{Source: lines, Display: display, TeX: source.Join(lines)}
	f.Values = inlineCode.FindAllStringIndex(f.TeX, -1)
	for _, span := range f.Values {
		tree.Append(f, d.Inline(source.Lines(f.TeX[span[0]:span[1]], f.Origin(span[0]))))
	}
	return f
}

// Output gives the node for TeX that a cell showed: text with formulas between dollars, or one bare formula.
func Output(d *doc.Doc, latex string, pos token.Position) ast.Node {
	latex = strings.TrimSpace(latex)
	lines := func(text string) []source.Line { return source.Lines(text, source.Generated(pos)) }
	for _, pair := range [][2]string{{"$$", "$$"}, {`\[`, `\]`}, {"$", "$"}, {`\(`, `\)`}} {
		inside, opens := strings.CutPrefix(latex, pair[0])
		inside, closes := strings.CutSuffix(inside, pair[1])
		if opens && closes && !strings.Contains(strings.ReplaceAll(inside, `\$`, ""), pair[1]) {
			return newFormula(d, lines(inside), pair[0] == "$$" || pair[0] == `\[`)
		}
	}
	if strings.Contains(latex, "$") {
		return d.Inline(lines(latex))
	}
	return newFormula(d, lines(latex), true)
}

// Syntax finds formulas.
func Syntax(d *doc.Doc) doc.Syntax {
	b := &backslashes{doc: d}
	return doc.Syntax{
		Holds: insideDisplay,
		Inlines: []util.PrioritizedValue{
			doc.OnInline("$", func(_ ast.Node, reader text.Reader) ast.Node { return dollars(d, reader) }),
			doc.OnInline(`\`, func(_ ast.Node, reader text.Reader) ast.Node { return b.parse(reader) }),
		},
		Signs: "$\\{",
		Lower: func(root ast.Node) {
			for _, f := range tree.All[*tree.Formula](root) {
				if f.Display && f.Place.Line == 0 {
					f.Target = attr.After(d, f).Target
					d.CheckKind(&f.Target, "an equation", "eq")
				}
			}
		},
	}
}

func dollars(d *doc.Doc, reader text.Reader) ast.Node {
	line, segment := reader.PeekLine()
	if len(line) < 2 || line[1] != '$' {
		length := doc.FormulaSpan(doc.Ahead(reader, doc.MaxInline))
		if length == 0 {
			length = looseLength(line)
		}
		if length > 0 {
			return newFormula(d, d.TakeBetween(reader, 1, length-2, 1), false)
		}
		return nil
	}
	if length := find(reader, 2, "$$"); length > 0 {
		return newFormula(d, d.TakeBetween(reader, 2, length, 2), true)
	}
	if origin := d.Here(reader); reader.PrecendingCharacter() == '\n' && !strings.HasPrefix(string(line), "$$$") {
		d.Errorf(origin.Position, `this $$ is never closed; close it before the next blank line, or write \$\$ for the signs`)
	}
	reader.Advance(2)
	return ast.NewTextSegment(segment.WithStop(segment.Start + 2))
}

// find returns how far closer is from skip bytes ahead, or -1. Most formulas are short, so it looks nearby first.
func find(reader text.Reader, skip int, closer string) int {
	if i := strings.Index(doc.Ahead(reader, 1<<10)[skip:], closer); i >= 0 {
		return i
	}
	return strings.Index(doc.Ahead(reader, maxDisplay)[skip:], closer)
}
