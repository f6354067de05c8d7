package dialect

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

var (
	codeFence   = regexp.MustCompile("^(?:[-*+] +|\\d+[.)] +)?(```+|~~~+)([^`]*)$")
	loneDollars = regexp.MustCompile(`^\s*\$\$\s*(?:\{#[^{}]*\}\s*)?$`)
)

// CloseUp takes out the blank lines at which CommonMark would end something that its author has not: those within
// a comment, which would publish the rest of it, those just inside the dollars of a displayed formula, and those within an environment of maths.
// It also joins to an item or a heading the next line, where that belongs to it.
func CloseUp(lines []source.Line) []source.Line {
	kept := make([]source.Line, 0, len(lines))
	fence, inFormula, lastCloser := "", false, -1
	for i, line := range lines {
		if strings.Contains(line.Text, "-->") {
			lastCloser = i
		}
	}
	environmentEnd := 0 // the line that ends the last environment of maths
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
		case i < environmentEnd && strings.TrimSpace(line.Text) == "":
			continue
		case line.Text == "" || text == "" && !strings.Contains(line.Text, ">"):
			if inFormula && (loneDollars.MatchString(kept[len(kept)-1].Text) || i+1 < len(lines) && loneDollars.MatchString(lines[i+1].Text)) && closesSoon(lines[i:]) {
				continue
			}
			if inFormula = false; len(kept) > 0 && awaitsText(kept[len(kept)-1].Text, lines[i:]) {
				continue
			}
		case strings.HasPrefix(text, `\label`) && labelHeading(kept, text):
			continue
		case !inFormula && macroLines(lines[i:]) > 0:
			end := i + macroLines(lines[i:])
			kept = append(kept, slices.DeleteFunc(slices.Clone(lines[i:end+1]), func(l source.Line) bool { return remark.MatchString(l.Text) })...)
			i = end
			continue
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
		if fence == "" && m == nil && i > 0 {
			line = withoutMixedIndent(line)
			line = underMark(lines[i-1].Text, line)
		}
		if fence == "" && i >= environmentEnd && strings.Contains(text, `\begin`) {
			environmentEnd = i + environmentLines(lines[i:])
		}
		kept = append(kept, line)
	}
	return kept
}

var (
	beginning = regexp.MustCompile(`\\begin\{([a-zA-Z]+\*?)\}`)
	notMaths  = regexp.MustCompile("^\\s*(?:```|~~~|:::|#+ |<!--)")
)

// environmentLines is the number of lines after the first up to the end of an environment of maths that it leaves open, or 0.
func environmentLines(lines []source.Line) int {
	const longest = 100
	first := lines[0].Text
	for _, m := range beginning.FindAllStringSubmatchIndex(first, -1) {
		begin, end := first[m[0]:m[1]], `\end{`+first[m[2]:m[3]]+"}"
		if !tex.IsEnvironment(first[m[2]:m[3]]) || strings.Contains(first[m[1]:], end) || strings.Count(first[:m[0]], "`")%2 == 1 {
			continue
		}
		for i, line := range lines[1:min(len(lines), longest)] {
			before, _, ends := strings.Cut(line.Text, end)
			if notMaths.MatchString(before) || strings.Contains(before, begin) || strings.Contains(before, "$$") {
				break
			} else if ends {
				return i + 1
			}
		}
	}
	return 0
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
