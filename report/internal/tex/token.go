package tex

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// token is a command with its backslash, one character, or " " for any white space.
type token struct {
	text   string
	offset int
	// builtin is set for a command that \let has saved, which a later macro of its name does not replace.
	builtin bool
}

const (
	controlSpace = `\ `
	// verb is one token with its argument, in which no character is special.
	verb = `\verb`
)

func (t token) isEnd() bool     { return t.text == "" }
func (t token) isCommand() bool { return strings.HasPrefix(t.text, `\`) }
func (t token) isDigit() bool   { return len(t.text) == 1 && '0' <= t.text[0] && t.text[0] <= '9' }

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func tokenize(formula string) []token {
	var tokens []token
	afterWord := false
	for i := 0; i < len(formula); {
		r, size := utf8.DecodeRuneInString(formula[i:])
		end := i + size
		switch {
		case r == '%':
			comment, _, _ := strings.Cut(formula[i:], "\n")
			end = i + len(comment)
		case unicode.IsSpace(r):
			if !afterWord && (len(tokens) == 0 || tokens[len(tokens)-1].text != " ") {
				tokens = append(tokens, token{text: " ", offset: i})
			}
		case r == '\\':
			for end < len(formula) && isLetter(formula[end]) {
				end++
			}
			afterWord = end > i+1
			name := formula[i:end]
			if name == verb && end < len(formula) {
				if n := strings.IndexByte(formula[end+1:], formula[end]); n >= 0 && formula[end] < utf8.RuneSelf {
					tokens = append(tokens, token{text: formula[i : end+n+2], offset: i})
					i, afterWord = end+n+2, false
					continue
				}
			}
			if !afterWord {
				r, size = utf8.DecodeRuneInString(formula[end:])
				end += size
				if name = formula[i:end]; size == 0 || unicode.IsSpace(r) {
					name = controlSpace
				}
			}
			tokens = append(tokens, token{text: name, offset: i})
		default:
			afterWord = false
			tokens = append(tokens, token{text: string(r), offset: i})
		}
		i = end
	}
	return tokens
}

// push puts tokens back in front of the input.
func (p *parser) push(tokens []token) {
	if p.stopped {
		return
	}
	for _, t := range slices.Backward(tokens) {
		p.input = append(p.input, t)
	}
}

// take returns the next token as it was typed.
func (p *parser) take() token {
	if len(p.input) == 0 {
		return token{offset: p.end}
	}
	t := p.input[len(p.input)-1]
	p.input = p.input[:len(p.input)-1]
	return t
}

// takeSolid is take, without white space.
func (p *parser) takeSolid() token {
	t := p.take()
	for t.text == " " {
		t = p.take()
	}
	return t
}

// expanded returns the next token that is not a macro.
func (p *parser) expanded() token {
	for {
		t := p.take()
		if t.isCommand() && p.packaged(t) {
			continue
		}
		m, ok := p.meaning(t)
		if !ok {
			return t
		}
		p.expand(t, m)
	}
}

// next is expanded, without white space, which means nothing in maths.
func (p *parser) next() token {
	t := p.expanded()
	for t.text == " " {
		t = p.expanded()
	}
	return t
}

func (p *parser) unread(t token) {
	if !t.isEnd() {
		p.push([]token{t})
	}
}

func (p *parser) peek() token {
	t := p.next()
	p.unread(t)
	return t
}

// accept takes the very next token if it is text.
func (p *parser) accept(text string) bool {
	if n := len(p.input); n > 0 && p.input[n-1].text == text {
		p.take()
		return true
	}
	return false
}

// rawArgument returns one token, or those between braces, unexpanded.
func (p *parser) rawArgument(command token) []token {
	t := p.takeSolid()
	switch t.text {
	case "", "}":
		p.missingArgument(command)
		return nil
	case "{":
		return p.rawUntil(t, "}")
	}
	return []token{t}
}

// rawOption returns the tokens between square brackets, if there are any.
func (p *parser) rawOption() ([]token, bool) {
	t := p.takeSolid()
	if t.text != "[" {
		p.unread(t)
		return nil, false
	}
	return p.rawUntil(t, "]"), true
}

func (p *parser) rawUntil(open token, closer string) []token {
	var tokens []token
	for depth := 0; ; {
		t := p.take()
		switch {
		case t.text == closer && depth == 0:
			return tokens
		case t.isEnd():
			p.stop(open, "this %s is never closed; add %s", open.text, closer)
			return nil
		case t.text == "{":
			depth++
		case t.text == "}":
			depth--
		}
		tokens = append(tokens, t)
	}
}

// group puts tokens back as one argument.
func (p *parser) group(command token, tokens []token) {
	p.push(slices.Concat([]token{{text: "{", offset: command.offset}}, tokens, []token{{text: "}", offset: command.offset}}))
}

func spell(tokens []token) string {
	var text strings.Builder
	for _, t := range tokens {
		text.WriteString(t.text)
	}
	return strings.TrimSpace(text.String())
}

// emsPerUnit assumes type of ten points.
var emsPerUnit = map[string]float64{"em": 1, "ex": 0.431, "mu": 1.0 / 18, "pt": 0.1, "bp": 0.1004, "pc": 1.2, "px": 0.075, "mm": 0.2845, "cm": 2.845, "in": 7.227}

// length reads a length, with or without braces, in ems.
func (p *parser) length(command token) float64 {
	if p.peek().text == "{" {
		return p.ems(command, spell(p.rawArgument(command)))
	}
	var tokens []token
	for t := p.peek(); t.isDigit() || t.text == "." || t.text == "-" || t.text == "+"; t = p.peek() {
		tokens = append(tokens, p.next())
	}
	return p.ems(command, spell(append(tokens, p.next(), p.next())))
}

func ems(length float64) string {
	return strconv.FormatFloat(math.Round(length*1e4)/1e4, 'f', -1, 64) + "em"
}

func (p *parser) ems(command token, length string) float64 {
	cut := max(0, len(length)-2)
	number, err := strconv.ParseFloat(strings.TrimSpace(length[:cut]), 64)
	unit, known := emsPerUnit[length[cut:]]
	if plausible := -1000 < number && number < 1000; err != nil || !known || !plausible {
		p.stop(command, "%q is not a length; write one such as 1em or 4pt", length)
		return 0
	}
	return number * unit
}
