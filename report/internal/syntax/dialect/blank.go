package dialect

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

var (
	codeFence   = regexp.MustCompile("^(?:[-*+] +|\\d+[.)] +)?(```+|~~~+)([^`]*)$")
	loneDollars = regexp.MustCompile(`^\s*\$\$\s*(?:\{#[^{}]*\}\s*)?$`)
)

// CloseUp takes out the blank lines at which CommonMark would end something that its author has not: those within
// a comment, which would publish the rest of it, and those just inside the dollars of a displayed formula.
func CloseUp(lines []source.Line) []source.Line {
	kept := make([]source.Line, 0, len(lines))
	fence, inFormula, lastCloser := "", false, -1
	for i, line := range lines {
		if strings.Contains(line.Text, "-->") {
			lastCloser = i
		}
	}
	for i := 0; i < len(lines); i++ {
		line := lines[i]
		text := strings.TrimLeft(line.Text, " \t>")
		var m []string
		if strings.Contains(text, "```") || strings.Contains(text, "~~~") {
			m = codeFence.FindStringSubmatch(text)
		}
		switch {
		case m != nil && fence == "":
			fence = m[1]
		case m != nil && strings.HasPrefix(m[1], fence) && strings.TrimSpace(m[2]) == "":
			fence = ""
		case fence != "":
		case line.Text == "" || text == "" && !strings.Contains(line.Text, ">"):
			if inFormula && (loneDollars.MatchString(kept[len(kept)-1].Text) || i+1 < len(lines) && loneDollars.MatchString(lines[i+1].Text)) && closesSoon(lines[i:]) {
				continue
			}
			inFormula = false
		case i < lastCloser && opensComment(text) && (!strings.HasPrefix(text, "<!--") || !strings.HasPrefix(line.Text, "    ")):
			end := i + 1 + slices.IndexFunc(lines[i+1:], func(l source.Line) bool { return strings.Contains(l.Text, "-->") })
			line.Text = line.Text[:strings.LastIndex(line.Text, "<!--")] + "<!-- -->"
			kept = append(kept, line)
			_, rest, _ := strings.Cut(lines[end].Text, "-->")
			if i, line = end, lines[end]; strings.TrimSpace(rest) == "" {
				continue
			}
			line.Text, line.Origin.Column = rest, line.Origin.Column+len(line.Text)-len(rest)
		case strings.Count(text, "$$")%2 == 1:
			inFormula = !inFormula
		}
		kept = append(kept, line)
	}
	return kept
}

// closesSoon reports whether one run of lines leads to dollars that stand alone.
func closesSoon(lines []source.Line) bool {
	const longest = 40
	lines = lines[:min(len(lines), longest)]
	end := slices.IndexFunc(lines, func(l source.Line) bool { return strings.Contains(l.Text, "$$") })
	return end >= 0 && loneDollars.MatchString(lines[end].Text) && !strings.Contains(strings.TrimSpace(source.Join(lines[:end])), "\n\n") &&
		!strings.Contains(source.Join(lines[:end]), "$")
}

// opensComment reports whether a line ends within a comment.
func opensComment(text string) bool {
	if !strings.Contains(text, "<!--") {
		return false
	}
	for i := 0; i < len(text); i++ {
		switch rest := text[i:]; {
		case rest[0] == '\\':
			i++
		case rest[0] == '`':
			i += doc.CodeSpan(rest) - 1
		case strings.HasPrefix(rest, "<!--"):
			end := strings.Index(rest[2:], "-->")
			if end < 0 {
				return true
			}
			i += end + len("<!--")
		}
	}
	return false
}
