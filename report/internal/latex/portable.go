package latex

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	hexColour = regexp.MustCompile(`(\\(?:text|math)?color(?:box)?)\s*\{#?([0-9a-fA-F]{6}|[0-9a-fA-F]{3})[0-9a-fA-F]{0,2}\}`)
	// TeX's blackboard font has capitals only, and other symbols in the place of digits.
	blackboardOne = regexp.MustCompile(`\\(?:mathbbm?|mathds|Bbb)\s*(?:\{\s*1\s*\}|1)`)
	standIn       = regexp.MustCompile(`\\mathbbstandin\{(.)\}`)
	spacedColour  = regexp.MustCompile(`(\\(?:text|math)?color(?:box)?)\s*\{\s*([#\w!.]+)\s*\}`)
	colourName    = regexp.MustCompile(`\\(?:text|math|f)?color(?:box)?\s*\{([a-zA-Z0-9!.]+)\}(?:\{([a-zA-Z]{3,})\})?`)
	// KaTeX takes a length with or without braces, where TeX wants one or the other.
	bracedLength  = regexp.MustCompile(`(\\(?:above|m?kern|[mh]skip))\s*\{([^{}]*)\}`)
	textSpace     = regexp.MustCompile(`\\mspace(\s*\{[^{}]*(?:em|ex|pt|mm|cm|in)\s*\})`)
	bareLength    = regexp.MustCompile(`(\\hspace)\s*(-?[0-9.]+[a-z]{2})`)
	characterCode = regexp.MustCompile(`\\char"([0-9a-fA-F]{3,5})|\\unicode\{0?x([0-9a-fA-F]+)\}`)
	packageLine   = regexp.MustCompile(`\\usepackage\s*(?:\[[^\]]*\])?\s*\{[^{}]*\}\s*`)
	lateRule      = regexp.MustCompile(`(\\\\\s*)((?:[^\\]|\\[^\\])*?&\s*)\\hline\b`)
	textStyles    = strings.Fields(`\text \textrm \textnormal \textup \mbox \hbox \textbf \textit \emph \texttt \textsf \textsc \fbox \tag \textsl \textmd \intertext \shortintertext`)
)

// portable respells what a browser allows in a formula and pdflatex does not.
func (w *writer) portable(f *tree.Formula, text string) string {
	text = strings.TrimSuffix(text, "\n")
	if strings.Contains(text, `\usepackage`) { // what a formula's commands need is loaded anyway
		text = packageLine.ReplaceAllString(text, "")
	}
	if strings.Contains(text, `\hline`) {
		text = lateRule.ReplaceAllString(text, `$1\hline $2`)
	}
	if strings.Contains(text, "color") {
		text = w.colours(text)
	}
	text = textSpace.ReplaceAllString(text, `\hspace$1`)
	text = bareLength.ReplaceAllString(bracedLength.ReplaceAllString(text, "$1 $2 "), "$1{$2}")
	text = characterCode.ReplaceAllStringFunc(strings.ReplaceAll(text, "{displaymath}", "{equation*}"), func(typed string) string {
		m := characterCode.FindStringSubmatch(typed)
		code, _ := strconv.ParseInt(m[1]+m[2], 16, 32) // the converter has refused any that is too large
		return string(rune(code))
	})
	if strings.Contains(text, `\math`) || strings.Contains(text, `\Bbb`) {
		text = blackboardOne.ReplaceAllString(text, `\TandemOne{}`)
		if m := standIn.FindStringSubmatch(text); m != nil {
			w.doc.Noticef(w.where(f), `TeX's font for \mathbb has only capitals, so this %s is set in bold; load bbold in the header to have it`, m[1])
		}
	}
	var out strings.Builder
	tokens, done := tex.Scan(text), 0
	isText := textModes(tokens)
	for i, t := range tokens {
		inText, spelled := isText[i], t.Text
		switch r, _ := utf8.DecodeRuneInString(t.Text); {
		case inText && (r == '_' || r == '^' || r == '&' || r == '#' && !strings.ContainsAny(text[t.Offset+1:min(len(text), t.Offset+2)], "123456789")):
			spelled = specials[r]
		case inText && r == '\\' && tex.IsSymbol(t.Text) && len(t.Text) > len(`\S`):
			spelled = `\ensuremath{` + t.Text + "}"
		case !inText && tex.IsTextOnly(t.Text) && !w.defined[t.Text] && !slices.ContainsFunc(definers, func(d string) bool { return strings.Contains(text, d) }):
			spelled = `\text{` + t.Text + "}"
		case !inText && (t.Text == `\TeX` || t.Text == `\LaTeX`):
			spelled = `\text{` + t.Text + "}"
		case !inText && t.Text == `\url`:
			spelled = `\TandemURL`
		case t.Text == `\displaylines`: // TeX's own must be a whole display
			spelled = `\TandemLines`
		case t.Text == `\vcenter` && !strings.Contains(text, `\hbox`):
			spelled = `\TandemCentred`
		case r == '−' && !inText:
			spelled = "-"
		case r >= utf8.RuneSelf && !inText && tex.CommandFor(r) != "":
			spelled = strings.Replace(tex.CommandFor(r), "^", "{}^", 1) + " "
		case r >= utf8.RuneSelf && !inText:
			spelled = `\text{` + w.character(r, f) + "}"
		case r >= utf8.RuneSelf:
			spelled = w.character(r, f)
		}
		if spelled != t.Text {
			out.WriteString(text[done:t.Offset] + spelled)
			done = t.Offset + len(t.Text)
		}
	}
	text = strings.ReplaceAll(out.String()+text[done:], "\u00a0", " ")
	w.needCommandsOf(text)
	return text
}

// textModes tells of each token whether it is in text, such as that of \text, and not in maths within that.
func textModes(tokens []tex.Token) []bool {
	type scope struct {
		end    int
		inText bool
	}
	modes, open := make([]bool, len(tokens)), []scope{{end: len(tokens) + 1}}
	for i, t := range tokens {
		for open[len(open)-1].end <= i {
			open = open[:len(open)-1]
		}
		inner := &open[len(open)-1]
		switch modes[i] = inner.inText; {
		case t.Text == "$" || t.Text == `\(` || t.Text == `\)`:
			inner.inText = !inner.inText
		case t.Text == `\ensuremath` || t.Text == `\boxed` || t.Text == `\ref` || t.Text == `\eqref` || t.Text == `\label`:
			open = append(open, scope{afterArgument(tokens, i+1), false})
		case slices.Contains(textStyles, t.Text):
			open = append(open, scope{afterArgument(tokens, after(tokens, i+1, "*")), true})
		}
	}
	return modes
}

// colours spells those of CSS for xcolor, and defines each name that nothing else does. One that is unknown is black.
func (w *writer) colours(text string) string {
	text = hexColour.ReplaceAllStringFunc(spacedColour.ReplaceAllString(text, "$1{$2}"), func(typed string) string {
		m := hexColour.FindStringSubmatch(typed)
		digits := strings.ToUpper(m[2])
		if len(digits) == 3 {
			digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
		}
		return m[1] + "[HTML]{" + digits + "}"
	})
	for _, m := range colourName.FindAllStringSubmatch(text, -1) {
		for i, name := range strings.Split(m[1]+"!"+m[2], "!") {
			if c, known := tex.NamedColour(name); known || i == 0 && name != "" && name != "." {
				if line := fmt.Sprintf(`\providecolor{%s}{RGB}{%d,%d,%d}`, name, c.R, c.G, c.B); !slices.Contains(w.macros, line) {
					w.macros = append(w.macros, line)
				}
			}
		}
	}
	return text
}
