package latex

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"
	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// languages gives the package listings' name for each language that it knows.
var languages = map[string]string{
	"go": "Go", "c": "C", "cpp": "C++", "c++": "C++", "java": "Java", "python": "Python", "py": "Python", "r": "R", "ruby": "Ruby", "perl": "Perl",
	"sh": "sh", "bash": "bash", "shell": "bash", "sql": "SQL", "haskell": "Haskell", "lisp": "Lisp", "matlab": "Matlab", "fortran": "Fortran",
	"html": "HTML", "xml": "XML", "make": "make", "makefile": "make", "tex": "TeX", "latex": "TeX",
}

func (w *writer) listing(l *tree.Listing) string {
	options, name := "", ""
	if language := languages[strings.ToLower(l.Language)]; language != "" {
		options = "[language=" + language + "]"
	}
	if l.Filename != "" {
		name = `\noindent{\footnotesize` + w.code(l.Filename, l) + "}\\nopagebreak\n"
	}
	return name + w.verbatim(l.Code, options, l)
}

// codeCharacter is the width of a character in ems, at \footnotesize.
const codeCharacter = 0.45

func (w *writer) printed(p *tree.Printed) string {
	options := "[style=output]"
	for line := range strings.Lines(p.Value) {
		if codeCharacter*float64(utf8.RuneCountInString(line)) > w.width { // printed columns mean less once they wrap
			options = `[style=output,basicstyle=\ttfamily\scriptsize]`
		}
	}
	return w.verbatim(p.Value, options, p)
}

func (w *writer) verbatim(code, options string, n ast.Node) string {
	if strings.TrimSpace(code) == "" {
		return ""
	}
	if w.argument || strings.Contains(code, `\end{lstlisting}`) || w.hasLongRun(code) || strings.ContainsFunc(code, isLacking) {
		lines := strings.Split(strings.ReplaceAll(code, "\t", "    "), "\n")
		for i, line := range lines {
			lines[i] = w.code(line, n)
		}
		if w.oneLine {
			return strings.Join(lines, " ")
		}
		return w.block(environment("flushleft", `\footnotesize`, `\mbox{}`+strings.Join(lines, "\\\\\n\\mbox{}")))
	}
	var kept strings.Builder
	for _, r := range norm.NFC.String(code) {
		switch {
		case r >= utf8.RuneSelf:
			shown := w.character(r, n)
			if kept.WriteString(shown); len(shown) > 1 {
				w.coded[r] = true
			}
		case r == '\n' || r == '\t' || !unicode.IsControl(r):
			kept.WriteRune(r)
		}
	}
	if options == "" {
		options = "[]" // or a first line in brackets would be taken for them
	}
	return w.need("listings", `\begin{lstlisting}`+options+"\n"+kept.String()+"\n\\end{lstlisting}\n\n")
}

// isLacking reports whether a character needs a font or a picture of its own, which the package listings cannot give it.
func isLacking(r rune) bool {
	if r < utf8.RuneSelf {
		return false
	}
	_, ok := spell(r)
	return !ok
}

// hasLongRun reports whether code has a word too long for a narrow column, or a row of digits and signs too long for the line.
// The package listings can break neither.
func (w *writer) hasLongRun(code string) bool {
	const longestWord = 45
	word, signs := 0, 0
	for _, r := range code {
		if word++; r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			word = 0
		}
		if signs++; unicode.IsLetter(r) || unicode.IsSpace(r) {
			signs = 0
		}
		if word > longestWord || codeCharacter*float64(signs) > w.width {
			return true
		}
	}
	return false
}

// literate tells the package listings, which reads bytes, how to show the characters beyond ASCII.
func (w *writer) literate() []string {
	var pairs []string
	for _, r := range slices.Sorted(maps.Keys(w.coded)) {
		spelled, _ := spell(r)
		pairs = append(pairs, "{"+string(r)+"}{{"+spelled+"}}1")
	}
	if pairs == nil {
		return nil
	}
	return []string{`\lstset{literate=` + strings.Join(pairs, " ") + "}"}
}

// captionedListing stays in the text, since code may run over pages.
func (w *writer) captionedListing(f *tree.Float) string {
	caption := w.short(f.Caption)
	if f.Number != "" {
		if caption != "" {
			caption = ": " + caption
		}
		caption = `\refstepcounter{lstlisting}\label{` + label(f.Label) + `}\lstlistingname~\thelstlisting` + caption
	}
	return w.need("listings", w.block(`\par\medskip\noindent{\small `+caption+"}\\par\\nopagebreak\n"+unbracketed(w.children(f.Content))))
}
