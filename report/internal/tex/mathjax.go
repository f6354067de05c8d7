package tex

import (
	"regexp"
	"strconv"
	"strings"
)

const (
	jsLiteral = `(?:"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|(?:String\.raw)?` + "`[^`$]*`)"
	jsString  = `(?:` + jsLiteral + `(?:\s*\+\s*` + jsLiteral + `)*)`
)

var (
	macroTable = regexp.MustCompile(`\b[mM]acros["']?\s*[:=]\s*\{`)
	// The groups are the name, a body alone, and a body with its number of parameters and the first one's default.
	macroEntry = regexp.MustCompile(`^(?:\s|,|//.*|(?s:/\*.*?\*/))*([A-Za-z0-9_]+|` + jsString + `)\s*:\s*(?:(` + jsString + `)|\[\s*(` + jsString +
		`)\s*(?:,\s*["']?(\d)["']?\s*(?:,\s*(` + jsString + `)\s*)?)?,?\s*\])\s*(?:[,}]|//|/\*)`)
	jsPiece  = regexp.MustCompile(jsLiteral)
	jsEscape = regexp.MustCompile(`\\(?:u[0-9a-fA-F]{4}|.)`)
)

// mathJaxMacros gives the table of macros in MathJax's settings as definitions. It stops at an entry that is more than strings.
func mathJaxMacros(script string) []string {
	var found []string
	for _, at := range macroTable.FindAllStringIndex(script, -1) {
		for rest := script[at[1]:]; ; {
			m := macroEntry.FindStringSubmatch(rest)
			if m == nil {
				break
			}
			name := m[1]
			if jsPiece.MatchString(name) {
				name = unquoteJS(name)
			}
			definition := `\newcommand{\` + strings.TrimPrefix(name, `\`) + "}"
			if m[4] != "" {
				definition += "[" + m[4] + "]"
			}
			if m[5] != "" {
				definition += "[" + unquoteJS(m[5]) + "]"
			}
			found = append(found, definition+"{"+unquoteJS(m[2]+m[3])+"}")
			rest = rest[len(strings.TrimRight(m[0], ",}/*")):]
		}
	}
	return found
}

// unquoteJS gives the value of some literals with + between them.
func unquoteJS(sum string) string {
	var value strings.Builder
	for _, piece := range jsPiece.FindAllString(sum, -1) {
		if raw, ok := strings.CutPrefix(piece, "String.raw"); ok {
			value.WriteString(raw[1 : len(raw)-1])
		} else {
			value.WriteString(unescapeJS(piece))
		}
	}
	return value.String()
}

func unescapeJS(quoted string) string {
	return jsEscape.ReplaceAllStringFunc(quoted[1:len(quoted)-1], func(escape string) string {
		if text, err := strconv.Unquote(`"` + escape + `"`); err == nil {
			return text
		}
		return escape[1:]
	})
}
