package latex

import (
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// wordByWord gives each word of n to commands that put it in a box, so that lines can break between the words.
func (w *writer) wordByWord(n ast.Node, commands ...string) string {
	if commands == nil {
		return w.children(n)
	}
	if slices.ContainsFunc(tree.All[*tree.Formula](n), func(f *tree.Formula) bool { return f.Display }) {
		w.doc.Noticef(w.where(n.FirstChild()), "LaTeX cannot underline, mark or strike out a displayed formula, so this text is plain")
		return w.children(n)
	}
	p := w.place
	p.holdsNotes = true // a box would lose them
	words := splitWords(w.within(p, func() string { return w.children(n) }))
	for i := range words {
		for _, command := range commands {
			words[i] = command + "{" + words[i] + "}"
		}
	}
	return strings.Join(words, " ")
}

// splitWords cuts LaTeX at the spaces that are outside all arguments and formulas.
func splitWords(text string) []string {
	if strings.Contains(text, `\begin`) || strings.Contains(text, `\[`) {
		return []string{text}
	}
	var words []string
	start, braces, brackets, inFormula := 0, 0, 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '{':
			braces++
		case c == '}':
			braces--
		case braces > 0:
		case c == '$':
			inFormula = !inFormula
		case inFormula:
		case c == '[':
			brackets++
		case c == ']':
			brackets = max(brackets-1, 0)
		case (c == ' ' || c == '\n') && brackets == 0:
			if i > start {
				words = append(words, text[start:i])
			}
			start = i + 1
		}
	}
	if start < len(text) {
		words = append(words, text[start:])
	}
	return words
}
