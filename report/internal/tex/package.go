package tex

import (
	"slices"
	"strings"
)

// packageCommands has the commands of the packages physics, siunitx and mhchem. Each reads its arguments, and gives the same in plain TeX.
// It reports false for a form that it does not know, and the command is then unknown.
var packageCommands = map[string]func(*parser, token) (string, bool){}

// physicsLoaded is the macro that says that the document asks for physics, which changes the meaning of \div and \braket.
const physicsLoaded = `\require{physics}`

func (p *parser) require(t token) {
	p.rawOption()
	if slices.Contains(strings.Split(strings.ReplaceAll(spell(p.rawArgument(t)), " ", ""), ","), "physics") {
		p.define(physicsLoaded, macro{})
	}
}

// packaged replaces a package's command, whose name has been taken, by plain TeX.
func (p *parser) packaged(t token) bool {
	read := packageCommands[t.text]
	if _, own := p.macros[t.text]; read == nil || own && !t.builtin {
		return false
	}
	// A reader that gives up has taken tokens, and may have put the last one back. So those below are still in place.
	input, errors, stopped := p.input, p.errors, p.stopped
	text, ok := read(p, t)
	if !ok || p.stopped {
		p.input, p.errors, p.stopped = input, errors, stopped
		return false
	}
	tokens := placed(tokenize(text), t.offset)
	if p.added += len(tokens) + 1; p.added > maxTokens {
		p.stop(t, "%s expands past the limit of %d tokens; does it use itself?", t.text, maxTokens)
	}
	p.push(tokens)
	return true
}

// Respell gives a formula with the commands of physics, siunitx and mhchem in plain TeX, but for those that LaTeX will have.
func (c *Converter) Respell(formula string, has func(command, owner string) bool) string {
	tokens := tokenize(formula)
	if !slices.ContainsFunc(tokens, func(t token) bool { return packageCommands[t.text] != nil }) {
		return formula
	}
	p := &parser{Converter: c, end: len(formula)}
	p.push(tokens)
	var kept []token
	changed := false
	for t := p.take(); !t.isEnd(); t = p.take() {
		if packageCommands[t.text] != nil && !has(t.text, packageOf(t.text)) && p.packaged(t) {
			changed = true
		} else {
			kept = append(kept, t)
		}
	}
	if !changed || p.stopped {
		return formula
	}
	return typed(kept)
}

func packageOf(command string) string {
	switch {
	case plainCommands[command] != "":
		return "plain TeX"
	case command == `\ce` || command == `\pu`:
		return "mhchem"
	case slices.Contains(unitCommands, command):
		return "siunitx"
	}
	return "physics"
}

// typed gives tokens as TeX that reads back as the same.
func typed(tokens []token) string {
	var text strings.Builder
	for _, t := range tokens {
		if text.WriteString(t.text); t.isCommand() && isLetter(t.text[len(t.text)-1]) {
			text.WriteByte(' ')
		}
	}
	return text.String()
}

// upcoming is the text of the next token that is not white space.
func (p *parser) upcoming() string {
	for _, t := range slices.Backward(p.input) {
		if t.text != " " {
			return t.text
		}
	}
	return ""
}

// braced reads an argument if one in braces comes next.
func (p *parser) braced(command token) (string, bool) {
	if p.upcoming() != "{" {
		return "", false
	}
	return typed(p.rawArgument(command)), true
}

// bracketed reads an option if one comes next.
func (p *parser) bracketed() (string, bool) {
	if p.upcoming() != "[" {
		return "", false
	}
	tokens, _ := p.rawOption()
	return typed(tokens), true
}

// enclosed reads what is in (), [] or ||, if that comes next, and gives it with delimiters that grow.
func (p *parser) enclosed() (string, bool) {
	opener := p.upcoming()
	closer := map[string]string{"(": ")", "[": "]", "|": "|"}[opener]
	if closer == "" {
		return "", false
	}
	p.takeSolid()
	var inside []token
	for depth, braces := 0, 0; ; {
		t := p.take()
		switch {
		case t.isEnd():
			p.stopped = true // which makes the command unknown
			return "", false
		case t.text == "{":
			braces++
		case t.text == "}":
			braces--
		case braces > 0:
		case t.text == closer && depth == 0:
			return `\left` + opener + typed(inside) + `\right` + closer, true
		case t.text == closer:
			depth--
		case t.text == opener:
			depth++
		}
		inside = append(inside, t)
	}
}
