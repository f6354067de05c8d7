package latex

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// definition is a macro's name, how it was typed, and LaTeX that defines it whether or not the name is taken.
type definition struct{ name, typed, text string }

// after skips white space, and then a token if it is text.
func after(tokens []tex.Token, i int, text string) int {
	for i < len(tokens) && tokens[i].Text == " " {
		i++
	}
	if i < len(tokens) && tokens[i].Text == text {
		i++
	}
	return i
}

// afterArgument skips one token, or a group in braces.
func afterArgument(tokens []tex.Token, i int) int {
	depth := 0
	for i = after(tokens, i, " "); i < len(tokens); i++ {
		switch tokens[i].Text {
		case "{":
			depth++
		case "}":
			depth--
		}
		if depth <= 0 {
			return i + 1
		}
	}
	return i
}

func offsetOf(tokens []tex.Token, i int, text string) int {
	if i < len(tokens) {
		return tokens[i].Offset
	}
	return len(text)
}

var (
	// primitiveDefiners have parameters such as #1#2 between the name and the body.
	primitiveDefiners = strings.Fields(`\def \gdef \edef \xdef`)
	definers          = append(strings.Fields(`\newcommand \renewcommand \providecommand \DeclareRobustCommand \DeclareMathOperator
		\let \DeclarePairedDelimiter \newenvironment \renewenvironment \definecolor`), primitiveDefiners...)
	prefixes = regexp.MustCompile(`(\\(global|long)\s*)+$`)
)

// cutDefinitions takes the definitions out of a formula, since in LaTeX they would end with it.
func cutDefinitions(text string) (definitions []definition, rest string) {
	tokens, done := tex.Scan(text), 0
	for i := 0; i < len(tokens); i++ {
		command := tokens[i]
		if !slices.Contains(definers, command.Text) {
			continue
		}
		named := after(tokens, i+1, "*")
		starred, end := named > 0 && tokens[named-1].Text == "*", afterArgument(tokens, named)
		name := strings.Trim(text[offsetOf(tokens, named, text):offsetOf(tokens, end, text)], "{} \t\n")
		if name == `\arraystretch` { // a setting for this formula alone
			continue
		}
		arguments := offsetOf(tokens, end, text)
		for inOption := false; end < len(tokens) && (inOption || tokens[end].Text == "[" || tokens[end].Text == " " ||
			command.Text == `\let` && tokens[end].Text == "=" || slices.Contains(primitiveDefiners, command.Text) && tokens[end].Text != "{"); end++ {
			inOption = tokens[end].Text == "[" || inOption && tokens[end].Text != "]"
		}
		end = afterArgument(tokens, end)
		if strings.HasSuffix(command.Text, "environment") || command.Text == `\DeclarePairedDelimiter` || command.Text == `\definecolor` {
			end = afterArgument(tokens, end)
		}
		rest += prefixes.ReplaceAllString(text[done:command.Offset], "")
		done, i = offsetOf(tokens, end, text), end-1
		definitions = append(definitions, definition{name, text[command.Offset:done], define(command.Text, starred, name, strings.TrimSpace(text[arguments:done]))})
	}
	if definitions == nil {
		return nil, text
	}
	return definitions, blankLines.ReplaceAllString(rest+text[done:], "\n")
}

// withFreedNames lets a block of the author's own LaTeX define a macro whose name is taken, as when each chapter includes the block.
func withFreedNames(own string) string {
	return newCommand.ReplaceAllStringFunc(own, func(typed string) string {
		m := newCommand.FindStringSubmatch(typed)
		if vital.MatchString(m[1]) || slices.Contains(textCommands, m[1]) {
			return typed
		}
		return `\let` + m[1] + `\relax` + typed
	})
}

var newCommand = regexp.MustCompile(`(?m)^\\newcommand\*?\s*\{?(\\[a-zA-Z]+)`)

// vital are commands that LaTeX itself cannot do without, and that authors define all the same, as \span for a linear span.
var vital = regexp.MustCompile(`(\\(?:newcommand|renewcommand|def|DeclareMathOperator)\*?\s*\{?\s*)?(\\(?:span|or|if|box|char|number|time|value|par|and|count|line|output|input|index))([^a-zA-Z]|$)`)

// renamed gives an author's macro another name if its own is vital.
func (w *writer) renamed(text string) string {
	if !slices.ContainsFunc(definers, func(command string) bool { return strings.Contains(text, command) }) && !w.renames {
		return text
	}
	return vital.ReplaceAllStringFunc(text, func(use string) string {
		m := vital.FindStringSubmatch(use)
		name := `\my` + m[2][1:]
		if m[1] == "" && !w.defined[name] {
			return use
		}
		w.defined[name], w.renames = true, true
		return m[1] + name + m[3]
	})
}

// textCommands make letters, and so lie behind those in UTF-8. An author's \v or \c must leave Dvořák and façade alone.
var textCommands = strings.Fields(`\b \c \d \H \k \r \t \u \v \i \j \l \L \o \O \P \S \aa \AA \ae \AE \oe \OE \ss \SS \th \TH \dh \DH \ng \NG \dj \DJ`)

// define frees a name first, since a document may give a meaning to any name, and LaTeX refuses one that it has.
func define(command string, starred bool, name, arguments string) string {
	star := map[bool]string{true: "*"}[starred]
	var text string
	switch command {
	case `\def`, `\gdef`, `\edef`, `\xdef`, `\let`:
		text = command + name + arguments
	case `\definecolor`:
		return command + "{" + name + "}" + arguments
	case `\newenvironment`, `\renewenvironment`:
		return fmt.Sprintf(`\expandafter\let\csname %[1]s\endcsname\relax\expandafter\let\csname end%[1]s\endcsname\relax\newenvironment{%[1]s}%s`, name, arguments)
	case `\DeclarePairedDelimiter`:
		text = `\let` + name + `\relax` + command + "{" + name + "}" + arguments
	case `\providecommand`:
		return command + "{" + name + "}" + arguments
	case `\DeclareMathOperator`:
		text = `\let` + name + `\relax\newcommand{` + name + `}{\operatorname` + star + arguments + "}"
	default:
		text = `\let` + name + `\relax\newcommand` + star + "{" + name + "}" + arguments
	}
	if !slices.Contains(textCommands, name) {
		return text
	}
	inText, inMaths := `\TandemText`+name[1:], `\TandemMaths`+name[1:]
	return fmt.Sprintf(`\ifdefined%[2]s\else\let%[2]s%[1]s\fi%[4]s\let%[3]s%[1]s\protected\def%[1]s{\ifmmode\expandafter%[3]s\else\expandafter%[2]s\fi}`,
		name, inText, inMaths, text)
}
