package dialect

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

var (
	loneLabel  = regexp.MustCompile(`^\\label\{(\pL[\w:.-]*)\}\s*$`)
	definition = regexp.MustCompile(`^\s*\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|def|let)\b`)
	remark     = regexp.MustCompile(`^\s*(?:%.*|<!--.*-->\s*)?$`)
)

// labelHeading gives a \label that has its line to itself to any heading just before it, and reports whether it did.
func labelHeading(before []source.Line, text string) bool {
	m, i := loneLabel.FindStringSubmatch(text), len(before)-1
	if i > 0 && before[i].Text == "" {
		i--
	}
	if m == nil || i < 0 || !strings.HasPrefix(strings.TrimLeft(before[i].Text, "#"), " ") || before[i].Text[0] != '#' || strings.HasSuffix(strings.TrimSpace(before[i].Text), "}") {
		return false
	}
	before[i].Text += " {#" + m[1] + "}"
	return true
}

// macroLines is the number of lines after an opening $$ up to the closing one, if all between are definitions, remarks or blank. Otherwise it is 0.
func macroLines(lines []source.Line) int {
	if strings.TrimSpace(lines[0].Text) != "$$" {
		return 0
	}
	end := 1 + slices.IndexFunc(lines[1:], func(l source.Line) bool { return !definition.MatchString(l.Text) && !remark.MatchString(l.Text) })
	if strings.TrimSpace(lines[end].Text) != "$$" || !slices.ContainsFunc(lines[:end], func(l source.Line) bool { return definition.MatchString(l.Text) }) {
		return 0
	}
	return end
}
