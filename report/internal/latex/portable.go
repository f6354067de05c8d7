package latex

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/image/colornames"

	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	hexColour = regexp.MustCompile(`(\\(?:text)?color)\s*\{#([0-9a-fA-F]{6}|[0-9a-fA-F]{3})[0-9a-fA-F]{0,2}\}`)
	// TeX's blackboard font has capitals only, and other symbols in the place of digits.
	blackboardOne = regexp.MustCompile(`\\mathbbm?\s*(?:\{\s*1\s*\}|1)`)
	noSuchLetter  = regexp.MustCompile(`\\math(?:bbm?|cal|scr)\s*\{[^\\{}]*[a-jl-z0-9][^\\{}]*\}`)
	colourName    = regexp.MustCompile(`\\(?:text)?color\s*\{([a-zA-Z]+)\}`)
	textStyles    = strings.Fields(`\text \textrm \textnormal \textup \mbox \hbox \textbf \textit \emph \texttt \textsf \textsc \fbox \tag`)
)

// portable respells what a browser allows in a formula and pdflatex does not.
func (w *writer) portable(f *tree.Formula) string {
	text := strings.TrimSuffix(f.TeX, "\n")
	if strings.Contains(text, "color") {
		text = hexColour.ReplaceAllStringFunc(text, func(typed string) string {
			m := hexColour.FindStringSubmatch(typed)
			digits := strings.ToUpper(m[2])
			if len(digits) == 3 {
				digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
			}
			return m[1] + "[HTML]{" + digits + "}"
		})
		for _, m := range colourName.FindAllStringSubmatch(text, -1) {
			if c, ok := colornames.Map[strings.ToLower(m[1])]; ok {
				if line := fmt.Sprintf(`\providecolor{%s}{RGB}{%d,%d,%d}`, m[1], c.R, c.G, c.B); !slices.Contains(w.macros, line) {
					w.macros = append(w.macros, line)
				}
			}
		}
	}
	if strings.Contains(text, `\math`) {
		text = blackboardOne.ReplaceAllString(text, `\TandemOne{}`)
		if typed := noSuchLetter.FindString(text); typed != "" {
			w.doc.Noticef(w.where(f), "TeX's font for %s has only capitals, so this will show another symbol", typed)
		}
	}
	var out strings.Builder
	tokens, done := tex.Scan(text), 0
	textEnd, nested := 0, false // the token after the text that is open, and whether maths is open within it
	for i, t := range tokens {
		inText, spelled := i < textEnd && !nested, t.Text
		switch r, _ := utf8.DecodeRuneInString(t.Text); {
		case i >= textEnd && r == '\\' && slices.Contains(textStyles, t.Text):
			textEnd, nested = afterArgument(tokens, after(tokens, i+1, "*")), false
		case r == '$':
			nested = !nested
		case inText && (r == '_' || r == '^' || r == '&' || r == '#' && !strings.ContainsAny(text[t.Offset+1:min(len(text), t.Offset+2)], "123456789")):
			spelled = specials[r]
		case inText && r == '\\' && tex.IsSymbol(t.Text) && len(t.Text) > len(`\S`):
			spelled = `\ensuremath{` + t.Text + "}"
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

// additions gives the line of the preamble for each command that Tandem knows, and LaTeX with amsmath does not.
var additions = map[string]string{
	`\lt`: `\providecommand{\lt}{<}`, `\gt`: `\providecommand{\gt}{>}`, `\omicron`: `\providecommand{\omicron}{o}`,
	`\degree`: `\providecommand{\degree}{\ensuremath{^\circ}}`, `\mathup`: `\providecommand{\mathup}{\mathrm}`,
	`\argmax`: `\providecommand{\argmax}{\operatorname*{arg\,max}}`, `\argmin`: `\providecommand{\argmin}{\operatorname*{arg\,min}}`,
	`\llbracket`: `\providecommand{\llbracket}{[\![}`, `\rrbracket`: `\providecommand{\rrbracket}{]\!]}`,
	`\mathbbm`: `\providecommand{\mathbbm}{\mathbb}`, `\TandemOne`: `\providecommand{\TandemOne}{{\mathrm{1\mkern-4.5mu l}}}`,
	`\cancel`: `\usepackage{cancel}`, `\bm`: `\usepackage{bm}`, `\mathscr`: `\usepackage{mathrsfs}`,
	`{darray}`: `\newenvironment{darray}{\everymath{\displaystyle}\array}{\endarray}`,
}

// needCommandsOf notes the additions that some TeX uses.
func (w *writer) needCommandsOf(text string) {
	for _, t := range tex.Scan(text) {
		if additions[t.Text] != "" {
			w.needs[t.Text] = true
		}
	}
	w.needs["{darray}"] = w.needs["{darray}"] || strings.Contains(text, "{darray}")
	w.needs["matrix"] = w.needs["matrix"] || strings.Contains(text, "matrix}")
}
