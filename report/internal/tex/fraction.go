package tex

import "strings"

// fractionShape is what \genfrac's first four arguments say.
type fractionShape struct {
	left, right string
	rule        string // its thickness, or "" for the usual
	style       string // such as \displaystyle
}

var fractions = map[string]fractionShape{
	`\dfrac`: {style: `\displaystyle`}, `\cfrac`: {style: `\displaystyle`}, `\tfrac`: {style: `\textstyle`}, `\atop`: {rule: "0"},
	`\binom`: {"(", ")", "0", ""}, `\dbinom`: {"(", ")", "0", `\displaystyle`}, `\tbinom`: {"(", ")", "0", `\textstyle`},
	`\choose`: {"(", ")", "0", ""}, `\brace`: {"{", "}", "0", ""}, `\brack`: {"[", "]", "0", ""},
}

func (s fractionShape) of(above, below string) atom {
	attributes := ""
	if s.rule != "" {
		attributes = `linethickness="` + s.rule + `"`
	}
	xml := element("mfrac", attributes, above+below)
	if s.left+s.right != "" {
		xml = between(s.left, xml, s.right)
	}
	if s.style != "" {
		xml = element("mstyle", mathStyles[s.style], xml)
	}
	return atom{xml: xml}
}

func (p *parser) fraction(t token) atom {
	if t.text == `\cfrac` {
		p.letterOption("lcr")
	}
	return p.fractionIn(t, fractions[t.text])
}

func (p *parser) fractionIn(t token, shape fractionShape) atom {
	defer p.nest()()
	p.display = false
	return shape.of(p.argument(t).xml, p.argument(t).xml)
}

func (p *parser) generalFraction(t token) atom {
	delimiter := func() string {
		tokens := p.rawArgument(t)
		if spell(tokens) == "" {
			return ""
		}
		p.push(tokens)
		return p.delimiter(t)
	}
	shape := fractionShape{left: delimiter(), right: delimiter()}
	if rule := spell(p.rawArgument(t)); rule != "" {
		shape.rule = ems(p.ems(t, rule))
	}
	shape.style = map[string]string{"0": `\displaystyle`, "1": `\textstyle`, "2": `\scriptstyle`, "3": `\scriptscriptstyle`}[spell(p.rawArgument(t))]
	return p.fractionIn(t, shape)
}

// choice reads \mathchoice. It takes a script's script for a script.
func (p *parser) choice(t token) atom {
	display, text, script, _ := p.rawArgument(t), p.rawArgument(t), p.rawArgument(t), p.rawArgument(t)
	switch {
	case p.display:
		p.push(display)
	case p.script:
		p.push(script)
	default:
		p.push(text)
	}
	return atom{}
}

// barred reads \set, \Set and \Braket, in which bars part the argument.
func (p *parser) barred(t token) atom {
	shape := map[string][3]string{
		`\set`: {`\{\,`, `\mid`, `\,\}`}, `\Set`: {`\left\{\:`, `\;\middle|\;`, `\:\right\}`}, `\Braket`: {`\left\langle`, `\,\middle|\,`, `\right\rangle`},
	}[t.text]
	spelled := func(text string) []token { return placed(tokenize(text), t.offset) }
	tokens, depth, parts := spelled(shape[0]), 0, true
	for _, inner := range p.rawArgument(t) {
		switch inner.text {
		case "{", `\left`:
			depth++
		case "}", `\right`:
			depth--
		}
		if inner.text == "|" && depth == 0 && parts {
			tokens, parts = append(tokens, spelled(shape[1])...), !strings.EqualFold(t.text, `\set`)
		} else {
			tokens = append(tokens, inner)
		}
	}
	p.group(t, append(tokens, spelled(shape[2])...))
	return atom{xml: p.argument(t).xml}
}
