package latex

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var specials = [utf8.RuneSelf]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'"': `\textquotedbl{}`, '`': `\textasciigrave{}`,
}

// escape makes text show as it is. It came from n.
func (w *writer) escape(text string, n ast.Node) string {
	return w.escapeWith(text, n, false)
}

// code is escape for a typewriter font, in which quotes stay straight and spaces count.
func (w *writer) code(text string, n ast.Node) string {
	return `\texttt{` + w.escapeWith(text, n, true) + "}"
}

func (w *writer) escapeWith(text string, n ast.Node, isCode bool) string {
	// TeX cannot hyphenate code or an address, so a long one is given places to break.
	const longWord, longCode, longRun = 30, 16, 12
	long := longWord
	if isCode {
		long = longCode
	}
	text = norm.NFC.String(text)
	var out strings.Builder
	previous, breaks, run := ' ', false, 0
	for i, r := range text {
		if previous == ' ' || previous == '\n' || isEastAsian(previous) {
			word, _, _ := strings.Cut(text[i:min(len(text), i+long+1)], " ")
			breaks, run = utf8.RuneCountInString(word) > long, 0
		} else if run++; breaks && r != ' ' && (run > longRun || run > 2 && strings.ContainsRune("/._,(=-", previous)) {
			out.WriteString(`\allowbreak{}`)
			run = 0
		}
		next, _ := utf8.DecodeRuneInString(text[min(len(text), i+utf8.RuneLen(r)):])
		switch {
		case combining[r] != "" && takesAccent(previous):
		case combining[next] != "" && takesAccent(r):
			out.WriteString(`\ensuremath{` + combining[next] + "{" + cmp.Or(tex.CommandFor(r), string(r)) + "}}")
		case r == '\u00a0', isCode && r == ' ' && previous == ' ':
			out.WriteByte('~')
		case r >= utf8.RuneSelf:
			out.WriteString(w.character(r, n))
		case specials[r] != "":
			out.WriteString(specials[r])
		case isCode && r == '\'':
			out.WriteString(`\textquotesingle{}`)
		case r == '-' && isSign(text, i) && !inTable(n): // a line may end after a hyphen
			out.WriteString(`\mbox{-}`)
		case r == previous && (r == '-' || r == ',' || r == '\''): // a ligature
			out.WriteString("{}" + string(r))
		case r == '\n' || r == '\t':
			out.WriteByte(' ')
		case !unicode.IsControl(r):
			out.WriteRune(r)
		}
		previous = r
	}
	return out.String()
}

// combining has the accents that Unicode has no letter for over a symbol, as in x̄ and p̂.
var combining = map[rune]string{'\u0302': `\hat`, '\u0303': `\tilde`, '\u0304': `\bar`, '\u0305': `\bar`, '\u0307': `\dot`, '\u20d7': `\vec`}

func takesAccent(r rune) bool {
	return unicode.IsLetter(r) && (r < utf8.RuneSelf || unicode.Is(unicode.Greek, r) && tex.CommandFor(r) != "")
}

var beforeSign = regexp.MustCompile(`(^|[\s(\[=<>:,]|\de)$`)

// isSign reports whether the hyphen at i is the sign of a number, or of its exponent.
func isSign(text string, i int) bool {
	digits := strings.TrimPrefix(text[i+1:], ".")
	return digits != "" && '0' <= digits[0] && digits[0] <= '9' && beforeSign.MatchString(text[max(0, i-2):i])
}

func inTable(n ast.Node) bool {
	if n == nil {
		return false
	}
	_, within := tree.Within[*tree.Table](n)
	_, is := n.(*tree.Table)
	return within || is
}

// declareAll has the preamble declare the characters of a text that goes to LaTeX as it is.
func (w *writer) declareAll(text string, n ast.Node) {
	for _, r := range text {
		if r >= utf8.RuneSelf {
			w.character(r, n)
		}
	}
}

// character keeps a character for the preamble to declare, unless it is only space.
func (w *writer) character(r rune, n ast.Node) string {
	if w.characters[r] {
		return string(r)
	}
	switch spelled, ok := spell(r); {
	case !ok:
		w.noteLacking(r, w.where(n))
	case spelled == "" || spelled == " ":
		return spelled
	}
	w.characters[r] = true
	return string(r)
}

// spellings are for the characters that neither a formula nor a bibliography knows.
var spellings = map[rune]string{
	'✓': `\ensuremath{\checkmark}`, '✔': `\ensuremath{\checkmark}`, '✗': `\ensuremath{\times}`, '✘': `\ensuremath{\times}`,
	'−': `\ensuremath{-}`, '′': `\ensuremath{{}^\prime}`, '″': `\ensuremath{{}^{\prime\prime}}`, '²': `\textsuperscript{2}`, '³': `\textsuperscript{3}`, '¹': `\textsuperscript{1}`,
	'µ': `\textmu{}`, '•': `\textbullet{}`, '€': `\texteuro{}`, '‰': `\textperthousand{}`, '½': `\textonehalf{}`, '¼': `\textonequarter{}`, '¾': `\textthreequarters{}`,
	'«': `\guillemotleft{}`, '»': `\guillemotright{}`, '‹': `\guilsinglleft{}`, '›': `\guilsinglright{}`, '„': `\quotedblbase{}`, '‚': `\quotesinglbase{}`,
	'¡': `\textexclamdown{}`, '¿': `\textquestiondown{}`, '¢': `\textcent{}`, '¥': `\textyen{}`, '´': `\textasciiacute{}`, '°': `\textdegree{}`,
	'ℕ': `\ensuremath{\mathbb{N}}`, 'ℤ': `\ensuremath{\mathbb{Z}}`, 'ℚ': `\ensuremath{\mathbb{Q}}`, 'ℝ': `\ensuremath{\mathbb{R}}`, 'ℂ': `\ensuremath{\mathbb{C}}`,
	'ℙ': `\ensuremath{\mathbb{P}}`, '𝔼': `\ensuremath{\mathbb{E}}`, '★': `\ensuremath{\bigstar}`, '●': `\ensuremath{\bullet}`, '○': `\ensuremath{\circ}`,
	'─': "-{}", '━': "=", '│': `\textbar{}`, '┌': "+", '┐': "+", '└': "+", '┘': "+", '├': "+", '┤': "+", '┬': "+", '┴': "+", '┼': "+",
	'█': `\rule{0.5em}{1.5ex}`, '\ufe0f': "", '\u200d': "", '◦': `\ensuremath{\circ}`, '►': `\ensuremath{\blacktriangleright}`, '▪': `\ensuremath{\blacksquare}`,
	'◻': `\ensuremath{\square}`, '☐': `\ensuremath{\square}`, '☑': `\ensuremath{\boxtimes}`, '☒': `\ensuremath{\boxtimes}`, '∶': ":", '➔': `\ensuremath{\to}`,
	'➡': `\ensuremath{\to}`, '⁻': `\textsuperscript{\ensuremath{-}}`, '₋': `\textsubscript{\ensuremath{-}}`, '℃': `\textcelsius{}`, '‾': `\textasciimacron{}`,
	'¯': `\textasciimacron{}`, 'ˆ': `\textasciicircum{}`, '˚': `\r{}`, '⅓': `\ensuremath{{}^1\!/_3}`, '⅔': `\ensuremath{{}^2\!/_3}`,
}

// latinLike are the Greek capitals for which TeX has no commands.
var latinLike = strings.NewReplacer("Α", "A", "Β", "B", "Ε", "E", "Ζ", "Z", "Η", "H", "Ι", "I", "Κ", "K", "Μ", "M", "Ν", "N", "Ο", "O", "Ρ", "P", "Τ", "T", "Χ", "X")

// spell gives a character in ASCII, for text and formulas alike. If it cannot, it gives a stand-in.
func spell(r rune) (string, bool) {
	if spelled, ok := spellings[r]; ok {
		return spelled, true
	}
	spelled := tex.WriteProse(styled.Plain(latinLike.Replace(string(r))), true)
	if strings.ContainsFunc(spelled, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return fmt.Sprintf(`\mbox{[U+%04X]}`, r), false
	}
	if formula, ok := strings.CutPrefix(spelled, "{$"); ok {
		return `\ensuremath{` + strings.TrimSuffix(formula, "$}") + "}", true
	}
	return spelled, true
}

// isBuiltIn reports whether LaTeX shows a character in text without being told how.
func isBuiltIn(r rune) bool {
	return r <= 'ž' && !strings.ContainsRune("ĦħĸĿŀŉŦŧ", r) || strings.ContainsRune("–—‘’‚“”„†‡•…‰‹›€™", r)
}

// label gives a label in the characters that are safe in \label. Most labels stay as they are.
func label(name string) string {
	var out strings.Builder
	for _, r := range name {
		if r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_:.-/+", r)) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "U%04X", r)
		}
	}
	return out.String()
}

// address makes a URL safe in \url and \href, also within another command's argument.
func address(url string) string {
	var out strings.Builder
	for _, c := range []byte(url) {
		switch {
		case c == '%' || c == '#' || c == '&':
			out.WriteString(`\` + string(c))
		case c <= ' ' || c >= utf8.RuneSelf-1 || strings.IndexByte("\\{}^\"`$", c) >= 0:
			fmt.Fprintf(&out, `\%%%02X`, c)
		default:
			out.WriteByte(c)
		}
	}
	return out.String()
}
