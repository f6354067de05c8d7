package maths

import (
	"go/token"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	environment = regexp.MustCompile(`^\\begin\{([a-zA-Z]+\*?)\}`)
	definition  = regexp.MustCompile(`^\\((re)?new(command|environment)|providecommand|Declare(MathOperator|PairedDelimiter)|definecolor|g?def|let)\*? ?[{\\]`)
	// The second form is bookdown's.
	reference = regexp.MustCompile(`^\\(?:(?:eq|auto|[cC])?ref\{([^{}\n]+)\}|@ref\((eq:[^()\s]+)\))`)
)

// environmentAt is the name of the environment of maths that text starts with, or "".
func environmentAt(text string) string {
	if m := environment.FindStringSubmatch(text); m != nil && tex.IsEnvironment(m[1]) {
		return m[1]
	}
	return ""
}

// backslashes reads the TeX that needs no dollars.
type backslashes struct {
	doc *doc.Doc
	// parentheses is set if the first searched bytes of the document have \( \) around what is surely TeX.
	parentheses bool
	searched    int
	// stray is the place of the last command that was outside a formula.
	stray token.Position
}

func (b *backslashes) parse(reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	switch {
	case len(line) < 2:
		return nil
	case line[1] == '[', line[1] == '(':
		return b.bracketed(reader, line[1] == '[')
	}
	if m := reference.FindSubmatch(line); m != nil {
		label := strings.TrimSpace(string(m[1]) + string(m[2]))
		r := &tree.Reference{Key: label, Label: label, Place: b.doc.Here(reader).Position, TeX: string(m[0]), Parenthesized: line[1] == 'e' || line[1] == '@'}
		r.NumberOnly = r.Parenthesized || line[1] == 'r'
		reader.Advance(len(m[0]))
		return r
	}
	if m := environment.FindSubmatch(line); m != nil {
		return b.environment(reader, string(m[1]))
	}
	if reader.PrecendingCharacter() == '\n' && definition.Match(line) {
		return b.definitions(reader)
	}
	b.noticeStray(reader, string(commandName.Find(line)))
	return nil
}

var (
	commandName   = regexp.MustCompile(`^\\[a-zA-Z]{2,}`)
	mathsCommands = sync.OnceValue(tex.Commands)
)

// noticeStray tells of the first command of maths on a line that is in no formula, as when a dollar has a space on its inner side.
func (b *backslashes) noticeStray(reader text.Reader, name string) {
	if name == "" {
		return
	}
	if _, known := slices.BinarySearch(mathsCommands(), name); !known || name == `\end` {
		return
	}
	if here := b.doc.Here(reader).Position; here.Filename != b.stray.Filename || here.Line != b.stray.Line {
		advice := "put it between dollars, with no space inside them"
		if b.stray = here; name == `\label` {
			advice = "label anything else as in {#fig-name}"
		}
		b.doc.Noticef(here, "%s is outside any formula, so it stays text; %s", name, advice)
	}
}

func (b *backslashes) environment(reader text.Reader, name string) ast.Node {
	d, end := b.doc, `\end{`+name+"}"
	if !tex.IsEnvironment(name) {
		d.Noticef(d.Here(reader).Position, `\begin{%s} is shown as text, since it is no environment of maths that Tandem knows`, name)
		return nil
	}
	if i := find(reader, 0, end); i >= 0 {
		return newFormula(d, d.Take(reader, i+len(end)), true)
	}
	report := d.Noticef // within a line, it may be only a mention
	if reader.PrecendingCharacter() == '\n' {
		report = d.Errorf
	}
	report(d.Here(reader).Position, `\begin{%s} is never closed; add %s before the next blank line`, name, end)
	return nil
}

// definitions reads up to the end of a line that is outside braces.
func (b *backslashes) definitions(reader text.Reader) ast.Node {
	rest := doc.Ahead(reader, doc.MaxInline)
	length, depth := 0, 0
	for ; length < len(rest) && (rest[length] != '\n' || depth > 0); length++ {
		switch rest[length] {
		case '\\':
			length++
		case '{':
			depth++
		case '}':
			depth--
		}
	}
	return newFormula(b.doc, b.doc.Take(reader, min(length, len(rest))), false)
}

// bracketed reads \[...\] or \(...\), unless those are Markdown's escapes around ordinary text.
func (b *backslashes) bracketed(reader text.Reader, display bool) ast.Node {
	opener, closer := `\(`, `\)`
	if display {
		opener, closer = `\[`, `\]`
	}
	inside, closed := upTo(doc.Ahead(reader, 1<<8)[2:], opener, closer)
	if !closed && len(inside) >= 1<<8-2 {
		inside, closed = upTo(doc.Ahead(reader, doc.MaxInline)[2:], opener, closer)
	}
	before := reader.PrecendingCharacter()
	switch {
	case strings.TrimSpace(inside) == "" && closed:
		return nil
	case !closed:
		if command.MatchString(inside) || strings.TrimSpace(inside) == "" && before == '\n' {
			b.doc.Noticef(b.doc.Here(reader).Position, "this %s is shown as text; for a formula, add %s before the next blank line", opener, closer)
		}
		return nil
	case display && !isDisplayed(inside), hasMarkdown(inside), escapedProse.MatchString(inside) && !command.MatchString(inside):
		return nil
	case !display && !isTeX(inside) && !b.usesParentheses():
		// Converters escape the (a) of a list and the file(s) of prose.
		if before == '\n' || unicode.IsLetter(before) || word.MatchString(inside) || !strings.ContainsFunc(inside, unicode.IsLetter) {
			return nil
		}
	}
	return newFormula(b.doc, b.doc.TakeBetween(reader, 2, len(inside), 2), display)
}

// upTo gives the text before closer. If another opener or the end comes first, it gives the text before that.
func upTo(text, opener, closer string) (inside string, closed bool) {
	for i := 0; i < len(text); i++ {
		switch rest := text[i:]; {
		case strings.HasPrefix(rest, closer):
			return text[:i], true
		case strings.HasPrefix(rest, opener):
			return text[:i], false
		case rest[0] == '\\':
			i++
		}
	}
	return text, false
}

var (
	command = regexp.MustCompile(`\\[a-zA-Z]`)
	word    = regexp.MustCompile(`\pL{3}`)
	// texSign is what prose seldom has: a script on one letter, an equals sign, or an operator between letters that stand alone.
	texSign = regexp.MustCompile(`\\[a-zA-Z]|(^|[^\\\pL])\pL[_^]|[)}\d]\^|[^\\]=|(^|\PL)\pL ?[-+<>] ?(\pL|\d+)(\PL|$)`)
	// markdown is what a formula cannot have, and text in escaped brackets may.
	markdown = regexp.MustCompile("://|\\]\\(|^[^{]*\\$|`[^{ ][^`']*`")
	// escapedProse has an escape or an emphasis that TeX could not read.
	escapedProse = regexp.MustCompile(`[^\\]\\[.+-]|(?:^|\s)_\pL+_(?:\s|$)`)
	parentheses  = regexp.MustCompile(`\\\((.{1,200}?)\\\)`)
)

var (
	// onlyMarkdown is an escape that TeX has no use for, or a superscript between two carets.
	onlyMarkdown = regexp.MustCompile(`(?:^|[^\\])\\<|\^\w+\^`)
	textArgument = regexp.MustCompile(`\\(?:text|[hm]box|tag|intertext|fbox|raisebox|colorbox)`)
)

// hasMarkdown reports whether text between escaped brackets has formulas of its own, or other signs of being prose.
func hasMarkdown(text string) bool {
	dollars := strings.Count(text, "$") - strings.Count(text, `\$`)
	return dollars > 1 && !textArgument.MatchString(text) || onlyMarkdown.MatchString(text) && !command.MatchString(text)
}

func isTeX(text string) bool {
	text = inlineCode.ReplaceAllString(text, "x")
	if command.MatchString(text) {
		return !strings.HasPrefix(text, "$") && (!markdown.MatchString(text) || strings.Contains(text, "{"))
	}
	return texSign.MatchString(text) && !markdown.MatchString(text) && len(longWord.FindAllString(text, 2)) < 2
}

var longWord = regexp.MustCompile(`\pL{5,}`)

// isDisplayed reports whether \[ and \] are around a formula: one with signs of TeX, or letters with space around them.
func isDisplayed(text string) bool {
	spaced := strings.TrimLeft(text, " \n") != text && strings.TrimRight(text, " \n") != text
	return isTeX(text) || strings.HasPrefix(text, "\n") || spaced && strings.ContainsFunc(text, unicode.IsLetter) && !word.MatchString(text)
}

// usesParentheses reports whether the document's author writes formulas between \( and \).
func (b *backslashes) usesParentheses() bool {
	for rest := b.doc.Bytes()[b.searched:]; !b.parentheses; {
		m := parentheses.FindSubmatchIndex(rest)
		if m == nil {
			break
		}
		b.parentheses, rest = isTeX(string(rest[m[2]:m[3]])), rest[m[1]:]
	}
	b.searched = len(b.doc.Bytes())
	return b.parentheses
}
