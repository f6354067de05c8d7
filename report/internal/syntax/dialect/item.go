package dialect

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

var (
	// The groups are all up to the end of the mark, the space after it, and the item's text.
	itemLine = regexp.MustCompile(`^( *(?:[-*+]|\d{1,2}[.)]|\(?(?:[a-z]|[ivx]{2,4}|\d{1,2})\)|[a-z]\.))(?:( +)(.*))?$`)
	ownBlock = regexp.MustCompile(`^(?::::|#+ |---|<|>|\||\\begin)`)
)

// underMark indents a line that Pandoc gives to the item on the line before, though it is not so far in:
// the text of an item whose mark stands alone, or the definition of an item's term.
func underMark(before string, line source.Line) source.Line {
	const longestMark = 8
	text := strings.TrimLeft(line.Text, " ")
	defines := strings.HasPrefix(text, ": ")
	if mark := strings.TrimSpace(before); mark == "" || text == "" || text[0] == '\t' || len(mark) > longestMark && !defines {
		return line
	}
	m, mayBeCode := itemLine.FindStringSubmatch(before), strings.HasPrefix(before, "    ")
	if m == nil || mayBeCode || (m[3] != "") != defines || itemLine.MatchString(text) || ownBlock.MatchString(text) {
		return line
	}
	if !defines {
		m[2] = " "
	}
	if lacking := len(m[1]+m[2]) - (len(line.Text) - len(text)); lacking > 0 {
		line.Text, line.Origin.Column = strings.Repeat(" ", lacking)+line.Text, line.Origin.Column-lacking
	}
	return line
}

// awaitsText reports whether an item's mark stands alone, and its text comes indented after some blank lines.
func awaitsText(before string, rest []source.Line) bool {
	const longestMark, mostBlanks = 8, 4
	if mark := strings.TrimSpace(before); mark == "" || len(mark) > longestMark {
		return false
	}
	m := itemLine.FindStringSubmatch(before)
	next := slices.IndexFunc(rest[:min(len(rest), mostBlanks)], func(l source.Line) bool { return strings.TrimSpace(l.Text) != "" })
	return m != nil && m[3] == "" && next >= 0 && strings.HasPrefix(rest[next].Text, strings.Repeat(" ", len(m[1])+1))
}

var mixedIndent = regexp.MustCompile(`^ {1,3}\t(?:[-*+]|\d+[.)]) `)

// withoutMixedIndent puts spaces for a tab between others and an item's mark, which goldmark would miss.
func withoutMixedIndent(line source.Line) source.Line {
	if tab := strings.IndexByte(line.Text[:min(len(line.Text), 4)], '\t'); tab > 0 && mixedIndent.MatchString(line.Text) {
		line.Text, line.Origin.Column = "    "+line.Text[tab+1:], line.Origin.Column-(3-tab)
	}
	return line
}
