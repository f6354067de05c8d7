package tex

import (
	"strings"
	"testing"
	"unicode"
)

// Respelling must leave what a formula shows as it is.
func FuzzStrict(f *testing.F) {
	for _, seed := range []string{
		`\sum_{a \\ b} \overset {c \\ d}{e}`, `x_\hat{a} \sqrt\frac12 \text{b \mathbf{c} $d^\max$}`, `\begin{array}{c} 1 & 2 \cr [3] \end{array}`,
		"x_\\hat{a}% b\nc^\\max % d", `\left( a \middle| b \right)\limits_c f' ' \substack{a & b}`, `\begin{equation} a &= b \\ \begin{gather} c \end{gather} \end{equation}`,
	} {
		f.Add(seed)
	}
	shown := func(mathML string) string {
		return strings.Join(strings.FieldsFunc(strings.ReplaceAll(characters(mathML), "&#39;", "′"), func(r rune) bool { return unicode.IsSpace(r) || r == '\u2061' }), "")
	}
	f.Fuzz(func(t *testing.T, formula string) {
		c := new(Converter)
		before, faults := c.Convert(formula, true)
		if faults != nil || MayDefine(formula) {
			return
		}
		strict := c.Strict(formula, func(string) bool { return true })
		if after, faults := c.Convert(strict, true); faults != nil || shown(after.MathML) != shown(before.MathML) {
			t.Errorf("%q became %q: %v", formula, strict, faults)
		}
	})
}
