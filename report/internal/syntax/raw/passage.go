package raw

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// passage is a stretch of LaTeX's prose, which knows where it was typed.
type passage struct {
	text   string
	origin source.Origin
}

func (p passage) slice(start, end int) passage {
	before, origin := p.text[:start], p.origin
	if !origin.Generated {
		if origin.Line += strings.Count(before, "\n"); strings.Contains(before, "\n") {
			origin.Column = 1
		}
		origin.Column += len(before) - 1 - strings.LastIndexByte(before, '\n')
	}
	return passage{p.text[start:end], origin}
}

func (p passage) from(start int) passage { return p.slice(start, len(p.text)) }

// argument takes what the passage starts with between a pair of braces or of square brackets.
func (p passage) argument(opener byte) (inside, rest passage, ok bool) {
	start := len(p.text) - len(strings.TrimLeft(p.text, " \t"))
	if start == len(p.text) || p.text[start] != opener {
		return passage{}, p, false
	}
	end := start + argumentLength(p.text[start:]) - 1
	if opener == '[' {
		for end = start; end < len(p.text) && p.text[end] != ']'; {
			end += unitLength(p.text[end:])
		}
	}
	if end <= start || end >= len(p.text) {
		return passage{}, p, false
	}
	return p.slice(start+1, end), p.from(end + 1), true
}

var (
	beginning   = regexp.MustCompile(`^\\begin\{([a-zA-Z]+\*?)\}`)
	controlName = regexp.MustCompile(`^\\(?:[a-zA-Z]+|(?s:.))`)
)

// environmentLength is that of the whole environment that text starts with, or 0.
func environmentLength(text string) int {
	m := beginning.FindStringSubmatch(text)
	if m == nil {
		return 0
	}
	end := `\end{` + m[1] + "}"
	for i, depth := 0, 0; i < len(text); i++ {
		switch rest := text[i:]; {
		case rest[0] == '%' && m[1] != "verbatim":
			i += lineLength(rest) - 1
		case rest[0] != '\\':
		case strings.HasPrefix(rest, m[0]):
			depth++
		case strings.HasPrefix(rest, end):
			if depth--; depth == 0 {
				return i + len(end)
			}
		default:
			i++
		}
	}
	return 0
}

func lineLength(text string) int {
	line, _, _ := strings.Cut(text, "\n")
	return len(line)
}

// unitLength is that of the comment, formula, environment, group, command or byte that text starts with.
func unitLength(text string) int {
	for _, pair := range [...][2]string{{"$$", "$$"}, {`\[`, `\]`}, {`\(`, `\)`}} {
		if strings.HasPrefix(text, pair[0]) {
			if inside, _, closed := strings.Cut(text[2:], pair[1]); closed {
				return len(inside) + 4
			}
			return 2
		}
	}
	switch text[0] {
	case '%':
		return lineLength(text)
	case '$':
		return doc.Span(text)
	case '{':
		return max(1, argumentLength(text))
	case '\\':
		return max(1, environmentLength(text), len(controlName.FindString(text)))
	}
	return 1
}

// split cuts a passage at each of a command or a sign that is in no group, formula or environment.
func (p passage) split(separator string) []passage {
	var parts []passage
	for i := 0; i < len(p.text); {
		n := unitLength(p.text[i:])
		if p.text[i:i+n] == separator {
			parts, p, i = append(parts, p.slice(0, i)), p.from(i+n), 0
		} else {
			i += n
		}
	}
	return append(parts, p)
}

// take takes out the first use of a command, and gives its argument. Any option is dropped.
func (p passage) take(command string) (argument, rest passage) {
	parts := p.split(command)
	if len(parts) == 1 {
		return passage{}, p
	}
	_, after, _ := p.from(len(parts[0].text) + len(command)).argument('[')
	argument, after, ok := after.argument('{')
	if !ok {
		return passage{}, p
	}
	lines := strings.Count(p.text[len(parts[0].text):len(p.text)-len(after.text)], "\n")
	return argument, passage{parts[0].text + strings.Repeat("%\n", lines) + after.text, p.origin}
}

// respelled has the signs that mean one thing to TeX and another to Markdown.
var respelled = map[string]string{`\\`: `\newline{}`, "~": "\u00a0", "*": `\*`, "@": `\@`, "<": `\<`, `\,`: "\u202f", `\;`: " ", `\!`: "", `\-`: "", `\par`: "\n\n"}

// blockMark is how a line of Markdown begins a list, a quotation, a heading or a table.
var blockMark = regexp.MustCompile(`^(?:[>|]|(?:[-+:]|#+|=+|\(?\w{1,9}[.)])(?:\s|$))`)

// commandEnd is what the argument of a command follows.
var commandEnd = regexp.MustCompile(`(?:\\[a-zA-Z]+\s*|\\\S|[]}*])$`)

// markdown respells a passage for the parser of Markdown, which reads its formulas and its commands.
func (p passage) markdown() []source.Line {
	const longestName = 64
	var out strings.Builder
	atLineStart := func() bool { return strings.HasSuffix(strings.TrimRight(out.String(), " \t"), "\n") }
	for text := p.text; text != ""; {
		n := unitLength(text)
		unit := text[:n]
		spelled, differs := respelled[unit]
		switch m := beginning.FindStringSubmatch(unit); {
		case differs:
			if unit == `\\` {
				n += len(shift.FindString(text[n:]))
			}
		case strings.HasPrefix(text, "``"):
			spelled, n = "“", 2
		case strings.HasPrefix(text, "''"):
			spelled, n = "”", 2
		case unit == "`":
			spelled = "‘"
		case unit[0] == '%':
			if atLineStart() { // or the line that it fills would end the paragraph
				n = min(n+1, len(text))
			}
		case (atLineStart() || strings.TrimSpace(out.String()) == "") && blockMark.MatchString(text), unit == "(" && strings.HasSuffix(out.String(), "]"):
			spelled = fmt.Sprintf("&#%d;", unit[0]) // a backslash before a bracket would begin a formula
		case unit[0] == '{' && n > 1 && unit[1] != '\\' && !commandEnd.MatchString(out.String()[max(0, out.Len()-longestName):]):
			text = unit[1:n-1] + text[n:] // a group that sets nothing
			continue
		case m != nil && !tex.IsEnvironment(m[1]) && !atLineStart():
			spelled = "\n" + unit
		default:
			spelled = unit
		}
		out.WriteString(spelled)
		text = text[n:]
	}
	lines := source.Lines(out.String(), p.origin)
	for i, line := range lines { // indented, it would be code
		lines[i].Text = strings.TrimSpace(line.Text)
		lines[i].Origin.Column += strings.Index(line.Text, lines[i].Text)
	}
	return lines
}
