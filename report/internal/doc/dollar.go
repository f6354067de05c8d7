package doc

import (
	"strings"

	"github.com/yuin/goldmark/util"
)

// MaxInline is how far the end of a formula within text is looked for.
const MaxInline = 8 << 10

// ValueStart is how inline code begins.
const ValueStart = "`{go} "

// FormulaSpan is the length of the $...$ that text starts with, or 0.
// The first dollar has no space after it. The next has none before it and no digit after, or neither is maths.
func FormulaSpan(text string) int {
	if len(text) < 3 || text[0] != '$' || text[1] == '$' || util.IsSpace(text[1]) {
		return 0
	}
	textDepth := 0 // within \text{...}, where dollars nest
	for i := 1; i < min(len(text), MaxInline); i++ {
		switch c := text[i]; {
		case strings.HasPrefix(text[i:], `\text{`):
			textDepth++
			i += len(`\text`)
		case c == '\\':
			i++
		case c == '`' && !strings.HasPrefix(text[i:], ValueStart) && textDepth == 0:
			return 0 // a code span binds more tightly
		case c == '`':
			i += CodeSpan(text[i:]) - 1
		case c == '{' && textDepth > 0:
			textDepth++
		case c == '}' && textDepth > 0:
			textDepth--
		case c == '$' && textDepth == 0:
			if util.IsSpace(text[i-1]) || i+1 < len(text) && util.IsNumeric(text[i+1]) {
				return 0
			}
			return i + 1
		}
	}
	return 0
}
