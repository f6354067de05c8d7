package table

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
	"golang.org/x/text/width"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// drawn is a table whose columns are where its characters stand: Pandoc's grid, simple and multiline tables.
type drawn struct {
	ast.BaseBlock
	lines []source.Line
	// length is how many lines it is to have.
	length int
}

var kindDrawn = ast.NewNodeKind("DrawnTable")

func (*drawn) Kind() ast.NodeKind { return kindDrawn }
func (*drawn) Dump([]byte, int)   {}

var (
	border = regexp.MustCompile(`^\+(?:[-=:]+\+)+$`)
	// columnRule has a run of dashes for each column.
	columnRule = regexp.MustCompile(`^(?:-+ +)*--+(?: +-+)+$|^(?:-+ +)+--+$`)
	fullRule   = regexp.MustCompile(`^---+$`)
)

func isRule(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "-") && (fullRule.MatchString(line) || columnRule.MatchString(line))
}

// lookahead gives the lines of a text as they are asked for, without their indentation or marks of quotation.
type lookahead struct {
	rest  []byte
	lines []string
}

// at is "" past the end.
func (l *lookahead) at(i int) string {
	for len(l.lines) <= i {
		var line []byte
		line, l.rest, _ = bytes.Cut(l.rest, []byte("\n"))
		l.lines = append(l.lines, string(bytes.TrimSpace(bytes.TrimLeft(line, " \t>"))))
	}
	return l.lines[i]
}

// length is the number of lines in the table that starts here, or 0.
func (l *lookahead) length() int {
	const tallestHeader = 10
	first, n := l.at(0), 1
	switch {
	case l.at(1) == "":
		return 0
	case strings.HasPrefix(first, "+") && border.MatchString(first) && l.at(1)[0] == '|':
		for strings.HasPrefix(l.at(n), "|") || strings.HasPrefix(l.at(n), "+") {
			n++
		}
		return n
	case !isRule(first):
		if !isRule(l.at(1)) || fullRule.MatchString(l.at(1)) || l.at(2) == "" {
			return 0
		}
		for n = 2; l.at(n) != "" && !strings.HasPrefix(l.at(n), ":::") && !captionStart.MatchString(l.at(n)); n++ {
			if isRule(l.at(n)) {
				return n + 1
			}
		}
		return n
	case !fullRule.MatchString(first):
		return l.closedAfter(1)
	}
	for ; n <= tallestHeader && l.at(n) != ""; n++ {
		if n > 1 && columnRule.MatchString(l.at(n)) {
			return l.closedAfter(n + 1)
		}
	}
	return 0
}

// closedAfter is the length of a table whose rows start at a line and end with a rule, or 0.
func (l *lookahead) closedAfter(start int) int {
	const tallest = 2000
	for n := start; n < tallest && l.at(n)+l.at(n+1) != "" && !strings.HasPrefix(l.at(n), ":::"); n++ {
		if isRule(l.at(n)) {
			if n == start {
				return 0
			}
			return n + 1
		}
	}
	return 0
}

// drawnParser with no triggers finds a simple table by its header.
type drawnParser struct {
	doc      *doc.Doc
	triggers []byte
}

func (p drawnParser) Trigger() []byte                           { return p.triggers }
func (drawnParser) CanInterruptParagraph() bool                 { return false }
func (p drawnParser) CanAcceptIndentedLine() bool               { return p.triggers == nil }
func (drawnParser) Close(ast.Node, text.Reader, parser.Context) {}

func (p drawnParser) Open(parent ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	ahead := lookahead{rest: reader.Source()[segment.Start:]}
	if parent.Kind() == ast.KindList || util.IsBlank(line) || p.triggers != nil && !isRule(ahead.at(0)) && !border.MatchString(ahead.at(0)) {
		return nil, parser.NoChildren
	}
	t := &drawn{length: ahead.length()}
	if t.length == 0 {
		return nil, parser.NoChildren
	}
	if pc.BlockIndent() >= 4 { // it is code, unless only the header is so far in
		_, next, _ := bytes.Cut(reader.Source()[segment.Start:], []byte("\n"))
		if len(next)-len(bytes.TrimLeft(next, " >")) >= reader.LineOffset()+4 || bytes.HasPrefix(next, []byte("\t")) {
			return nil, parser.NoChildren
		}
	}
	p.Continue(t, reader, pc)
	return t, parser.NoChildren
}

func (p drawnParser) Continue(node ast.Node, reader text.Reader, _ parser.Context) parser.State {
	t := node.(*drawn)
	if len(t.lines) == t.length {
		return parser.Close
	}
	line, segment := reader.PeekLine()
	origin := p.doc.Origin(segment.Start)
	origin.Column -= segment.Padding
	t.lines = append(t.lines, source.Line{Text: strings.TrimRight(string(line), " \t\n"), Origin: origin})
	reader.AdvanceToEOL()
	return parser.Continue | parser.NoChildren
}

// offsetOf is the byte of a line that is shown in a column, or the line's length.
func offsetOf(line string, column int) int {
	at := 0
	for offset, r := range line {
		if unicode.Is(unicode.Mn, r) {
			continue
		}
		if at >= column {
			return offset
		}
		switch kind := width.LookupRune(r).Kind(); {
		case r == '\t':
			at += 4 - at%4
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			at += 2
		default:
			at++
		}
	}
	return len(line)
}

// between is the part of a line from one column up to another.
func between(line source.Line, from, to int) source.Line {
	start := offsetOf(line.Text, from)
	line.Text = line.Text[start:offsetOf(line.Text, to)]
	line.Origin.Column += start
	return line
}

// cellOf parses the lines of a cell.
func cellOf(d *doc.Doc, lines []source.Line, align tree.Alignment, blocks bool) *tree.TableCell {
	indentOf := func(l source.Line) int { return len(l.Text) - len(strings.TrimLeft(l.Text, " \t")) }
	least := doc.MaxText
	for i := range lines {
		if lines[i].Text = strings.TrimRight(lines[i].Text, " \t"); lines[i].Text != "" {
			least = min(least, indentOf(lines[i]))
		}
	}
	for i, line := range lines {
		cut := indentOf(line)
		if blocks {
			cut = min(cut, least)
		}
		lines[i].Text, lines[i].Origin.Column = line.Text[cut:], line.Origin.Column+cut
	}
	// A lone - or + in a cell is a sign, and no empty list.
	if !blocks || len(strings.TrimSpace(source.Join(lines))) < 3 {
		return tree.With(&tree.TableCell{Align: align}, d.Inline(lines))
	}
	content := d.Blocks(lines)
	if content.ChildCount() == 1 && ast.IsParagraph(content.FirstChild()) {
		content = tree.Contents(content.FirstChild())
	}
	return tree.With(&tree.TableCell{Align: align}, content)
}

func lowerDrawn(d *doc.Doc, typed *drawn) {
	read := ruled
	if border.MatchString(strings.TrimSpace(typed.lines[0].Text)) {
		read = grid
	}
	if t := read(d, typed.lines); t != nil && t.HasChildren() {
		replace(d, typed, t)
		return
	}
	place := typed.lines[0].Origin.Position
	d.Noticef(place, "this table is shown as typed; line up its borders")
	replace(d, typed, &tree.Listing{Code: strings.TrimSuffix(source.Join(typed.lines), "\n"), Place: place})
}
