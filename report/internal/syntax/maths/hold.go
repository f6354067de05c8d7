package maths

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
)

var openDisplayKey = parser.NewContextKey()

// openDisplay is how far a paragraph has been searched for displayed formulas.
type openDisplay struct {
	paragraph ast.Node
	lines     int
	// closer ends the formula that is open, if one is, and start is where in the source its TeX starts.
	closer string
	start  int
}

func (o *openDisplay) scan(line string, offset int) {
	for i := 0; i < len(line); i++ {
		rest := line[i:]
		switch {
		case o.closer != "" && strings.HasPrefix(rest, o.closer):
			i, o.closer = i+len(o.closer)-1, ""
		case strings.HasPrefix(rest, "$$") && (o.closer == "" || o.closer == `\]`):
			i, o.closer, o.start = i+1, "$$", offset+i+2
		case o.closer == "" && strings.HasPrefix(rest, `\[`):
			i, o.closer, o.start = i+1, `\]`, offset+i+2
		case line[i] == '\\':
			if name := environmentAt(rest); o.closer == "" && name != "" {
				o.closer, o.start = `\end{`+name+"}", offset+i
			}
			i++
		case line[i] == '`':
			i += doc.CodeSpan(rest) - 1
		}
	}
}

var blankLine = regexp.MustCompile(`\n[ \t]*\n`)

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
	source := reader.Source()
	for ; state.lines < paragraph.Lines().Len(); state.lines++ {
		segment := paragraph.Lines().At(state.lines)
		state.scan(string(source[segment.Start:segment.Stop]), segment.Start)
	}
	if state.closer == "" {
		return insideInline(paragraph, reader)
	}
	_, segment := reader.Position()
	rest := source[segment.Start:]
	formula, _, closed := bytes.Cut(rest[:min(len(rest), doc.MaxInline)], []byte(state.closer))
	if !closed || blankLine.Match(formula) {
		return false
	}
	end := segment.Start + len(formula)
	return state.closer != `\]` || isDisplayed(string(source[max(state.start, end-doc.MaxInline):end]))
}

// insideInline reports whether the line that a reader is at is within a formula that the paragraph has opened with one dollar.
func insideInline(paragraph ast.Node, reader text.Reader) bool {
	const mostLines, ahead = 12, 1 << 10
	lines, source := paragraph.Lines(), reader.Source()
	var before []byte
	for _, line := range lines.Sliced(max(0, lines.Len()-mostLines), lines.Len()) {
		before = append(before, line.Value(source)...)
	}
	at := bytes.LastIndexByte(before, '$')
	if bytes.Count(before, []byte("$"))%2 == 0 || bytes.ContainsRune(before[at:], '`') || at > 0 && (before[at-1] == '\\' || before[at-1] == '`') {
		return false
	}
	_, segment := reader.Position()
	next, _ := reader.PeekLine()
	if bytes.IndexByte(next, '$') < 0 { // it may close further on, if it is surely TeX
		if next = source[segment.Start:min(len(source), segment.Start+ahead)]; !command.Match(before[at:]) {
			return false
		}
		if end := blankLine.FindIndex(next); end != nil {
			next = next[:end[0]]
		}
	}
	return doc.FormulaSpan(string(before[at:])+string(next)) > len(before)-at
}
