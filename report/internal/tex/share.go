package tex

import (
	"maps"
	"regexp"
	"strings"
)

// Clone gives a converter that starts with the same macros and colours. That of nil has none.
func (c *Converter) Clone() *Converter {
	if c == nil || c.macros == nil {
		return new(Converter)
	}
	return &Converter{macros: maps.Clone(c.macros), colours: maps.Clone(c.colours), scriptLetters: map[string]string{}}
}

var definer = regexp.MustCompile(`\\(?:[gex]?def|let|(?:re)?new(?:command|environment)|providecommand|Declare[A-Za-z]+|definecolor|colorlet|require)\b`)

// MayDefine reports whether a formula has a command that defines a macro or a colour.
func MayDefine(formula string) bool { return definer.MatchString(formula) }

// Definitions finds the definitions in a preamble, or in HTML that was written for MathJax.
// Each runs to the end of its line, or on until its braces close.
func Definitions(text string) []string {
	found := mathJaxMacros(text)
	if asksForPhysics.MatchString(withoutComments(text)) {
		found = append(found, physicsLoaded)
	}
	text = notTeX.ReplaceAllString(text, "")
	open, depth := "", 0
	for line := range strings.Lines(text) {
		if line = comment.ReplaceAllString(line, "$1"); open == "" {
			at := definer.FindStringIndex(line)
			if at == nil {
				continue
			}
			line = line[at[0]:]
		}
		for _, t := range Scan(line) {
			depth += map[string]int{"{": 1, "}": -1}[t.Text]
		}
		if open += line; depth <= 0 {
			found, open, depth = append(found, closer.ReplaceAllString(open, "")), "", 0
		}
	}
	return found
}

var (
	asksForPhysics = regexp.MustCompile(`\\usepackage(?:\[[^\]]*\])?\{[^{}]*\bphysics\b|\[tex\]/physics`)
	notTeX         = regexp.MustCompile(`(?is)<script.*?</script>|<!--.*?-->`)
	comment        = regexp.MustCompile(`(^|[^\\])%.*`)
	closer         = regexp.MustCompile(`(?:\s|\$|\\\)|\\\]|</\w+>)*$`)
)

func withoutComments(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	return comment.ReplaceAllString(text, "$1")
}
