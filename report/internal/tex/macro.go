package tex

import (
	"slices"
	"strconv"
	"strings"
)

type macro struct {
	body       []token
	parameters int
	optional   bool // the first parameter is in square brackets
	fallback   []token
	// delimiters has what \def wants before the first parameter, and after each.
	delimiters [][]token
	// starred is the body if a star follows the name, and sized if a size does in square brackets.
	starred, sized []token
}

// meaning is the macro that a token stands for. An environment of the author's own is one too, and its name is then taken.
func (p *parser) meaning(t token) (macro, bool) {
	if !t.isCommand() {
		return macro{}, false
	}
	if t.text == `\begin` || t.text == `\end` {
		const longest = 40
		name := t.text
		for i := len(p.input) - 1; i >= max(0, len(p.input)-longest) && !strings.HasSuffix(name, "}"); i-- {
			name += p.input[i].text
			if m, ok := p.macros[name]; ok {
				p.input = p.input[:i]
				return m, true
			}
		}
	}
	m, ok := p.macros[t.text]
	if !ok || t.builtin {
		m, ok = builtinMacros()[t.text]
	}
	return m, ok
}

// expand replaces a use of a macro by its body. Faults in the body are blamed on the use.
func (p *parser) expand(use token, m macro) {
	var arguments [][]token
	if m.optional {
		argument, given := p.rawOption()
		if !given {
			argument = placed(m.fallback, use.offset)
		}
		arguments = append(arguments, argument)
	}
	if m.starred != nil && p.accept("*") {
		m.body = m.starred
	} else if m.sized != nil {
		if size, given := p.rawOption(); given {
			m.body = slices.Concat(size, m.sized[:1], m.body[1:len(m.body)-1], size, m.sized[1:])
		}
	}
	if m.delimiters != nil && len(m.delimiters[0]) > 0 && len(p.delimited(use, m.delimiters[0])) > 0 {
		p.stop(use, "%s must be followed by %s, as in its definition", use.text, spell(m.delimiters[0]))
	}
	for len(arguments) < m.parameters {
		if m.delimiters != nil && len(m.delimiters[len(arguments)+1]) > 0 {
			arguments = append(arguments, p.delimited(use, m.delimiters[len(arguments)+1]))
		} else {
			arguments = append(arguments, p.rawArgument(use))
		}
	}
	var result []token
	for i := 0; i < len(m.body) && p.added+len(result) <= maxTokens; i++ {
		if m.body[i].text == "#" && i+1 < len(m.body) && m.body[i+1].isDigit() {
			if n := int(m.body[i+1].text[0] - '1'); 0 <= n && n < len(arguments) {
				result = append(result, arguments[n]...)
				i++
				continue
			}
		}
		if m.body[i].text == "#" && i+1 < len(m.body) && m.body[i+1].text == "#" { // for a definition within this one
			i++
		}
		result = append(result, token{text: m.body[i].text, offset: use.offset, builtin: m.body[i].builtin})
	}
	if p.added += len(result) + 1; p.added > maxTokens {
		p.stop(use, "%s expands past the limit of %d tokens; does it use itself?", use.text, maxTokens)
	}
	p.push(result)
}

// delimited reads an argument that ends at some tokens.
func (p *parser) delimited(use token, end []token) []token {
	var tokens []token
	for depth := 0; ; {
		t := p.take()
		switch t.text {
		case "{":
			depth++
		case "}":
			depth--
		}
		if t.isEnd() || depth < 0 {
			p.stop(use, "%s lacks the %s that ends its argument", use.text, spell(end))
			return nil
		}
		tokens = append(tokens, t)
		if n := len(tokens) - len(end); depth == 0 && n >= 0 && slices.EqualFunc(tokens[n:], end, func(a, b token) bool { return a.text == b.text }) {
			return tokens[:n]
		}
	}
}

func placed(tokens []token, offset int) []token {
	moved := make([]token, len(tokens))
	for i, t := range tokens {
		moved[i] = token{text: t.text, offset: offset}
	}
	return moved
}

// macroName reads the command that a definition is for.
func (p *parser) macroName(command token) string {
	name := spell(p.rawArgument(command))
	if words := tokenize(name); len(words) != 1 || !words[0].isCommand() {
		p.stop(command, `%s needs a name such as \rate first`, command.text)
	}
	return name
}

func (p *parser) define(name string, m macro) {
	if !p.stopped {
		p.macros[name] = m
	}
}

// parameters reads the [2][default] of \newcommand.
func (p *parser) parameters(command token) macro {
	var m macro
	if count, given := p.rawOption(); given {
		n, err := strconv.Atoi(spell(count))
		if err != nil || n < 0 || n > 9 {
			p.stop(command, "a macro has from 0 to 9 parameters, not %q", spell(count))
			return m
		}
		m.parameters = n
		m.fallback, m.optional = p.rawOption()
	}
	return m
}

func (p *parser) newCommand(command token) {
	p.accept("*")
	name := p.macroName(command)
	m := p.parameters(command)
	m.body = p.rawArgument(command)
	if _, defined := p.macros[name]; !defined || command.text != `\providecommand` {
		p.define(name, m)
	}
}

func (p *parser) newEnvironment(command token) {
	p.accept("*")
	name := spell(p.rawArgument(command))
	m := p.parameters(command)
	m.body = p.rawArgument(command)
	p.define(`\begin{`+name+"}", m)
	p.define(`\end{`+name+"}", macro{body: p.rawArgument(command)})
}

func (p *parser) def(command token) {
	name := p.macroName(command)
	m := macro{delimiters: [][]token{nil}}
	t := p.take()
	for ; t.text != "{" && !t.isEnd(); t = p.take() {
		if t.text == "#" {
			p.take()
			m.parameters, m.delimiters = m.parameters+1, append(m.delimiters, nil)
		} else if t.text != " " {
			m.delimiters[m.parameters] = append(m.delimiters[m.parameters], t)
		}
	}
	p.unread(t)
	m.body = p.rawArgument(command)
	if command.text == `\edef` || command.text == `\xdef` {
		rest := p.input
		p.input = nil
		p.push(m.body)
		m.body = nil
		for t := p.expanded(); !t.isEnd(); t = p.expanded() {
			m.body = append(m.body, t)
		}
		if !p.stopped {
			p.input = rest
		}
	}
	p.define(name, m)
}

func (p *parser) let(command token) {
	name, t := p.macroName(command), p.takeSolid()
	if t.text == "=" {
		t = p.takeSolid()
	}
	m, ok := p.macros[t.text]
	if t.isEnd() {
		p.missingArgument(command)
	} else if !ok {
		m.body = []token{{text: t.text, builtin: true}}
	}
	p.define(name, m)
}

func (p *parser) declareOperator(command token) {
	start := `\operatorname{`
	if p.accept("*") {
		start = `\operatorname*{`
	}
	name := p.macroName(command)
	p.define(name, macro{body: slices.Concat(tokenize(start), p.rawArgument(command), tokenize("}"))})
}

// declareDelimiter reads mathtools' \DeclarePairedDelimiter.
func (p *parser) declareDelimiter(command token) {
	name, left, right, inside := p.macroName(command), p.rawArgument(command), p.rawArgument(command), tokenize("#1")
	m := macro{parameters: 1, body: slices.Concat(left, inside, right), starred: slices.Concat(tokenize(`\left`), left, inside, tokenize(`\right`), right)}
	if len(left) == 1 && len(right) == 1 {
		m.sized = slices.Concat(left, right)
	}
	p.define(name, m)
}
