package tex

import (
	"cmp"
	"fmt"
	"html"
	"strconv"
	"strings"
	"unicode"
)

func (p *parser) smash(t token) atom {
	sides := map[string]string{"t": `height="0"`, "b": `depth="0"`, "": `height="0" depth="0"`}[p.letterOption("tb")]
	return atom{xml: element("mpadded", sides, p.argument(t).xml)}
}

// lifted moves some MathML up, and keeps room for it.
func lifted(xml string, by float64) string {
	side, length := "top", by
	if by < 0 {
		side, length = "bottom", -by
	}
	return element("mpadded", `voffset="`+ems(by)+`" style="padding-`+side+":"+ems(length)+`"`, xml)
}

func (p *parser) rule(t token) atom {
	lift := 0.0
	if option, given := p.rawOption(); given {
		lift = p.ems(t, spell(option))
	}
	width, height := p.length(t), p.length(t)
	return atom{xml: lifted(element("mspace", `width="`+ems(width)+`" height="`+ems(height)+`" style="background:currentColor"`, ""), lift)}
}

func (p *parser) raised(t token) atom {
	by := p.length(t)
	switch t.text {
	case `\raisebox`:
		p.rawOption() // the height and depth that it claims to have
		p.rawOption()
		return atom{xml: lifted(p.text(t), by)}
	case `\lower`:
		by = -by
	}
	return atom{xml: lifted(p.argument(t).xml, by)}
}

// scriptPair reads a group such as {_a^b}, and gives its subscript and superscript.
func (p *parser) scriptPair(command token) string {
	sub, sup := "", ""
	p.push(append(p.rawArgument(command), token{text: "}", offset: command.offset}))
	for t := p.next(); t.text != "}" && !t.isEnd(); t = p.next() {
		switch t.text {
		case "_":
			sub = p.scriptArgument(t)
		case "^":
			sup += p.scriptArgument(t)
		case "'":
			sup += unspaced("<mo>′</mo>")
		default:
			p.stop(t, `%s is not a script; \sideset takes those such as {_a^b}`, t.text)
		}
	}
	return cmp.Or(sub, emptyRow) + element("mrow", "", sup)
}

const preScripts = "<mprescripts></mprescripts>"

func (p *parser) sideSet(t token) atom {
	left, right := p.scriptPair(t), p.scriptPair(t)
	a := p.argument(t)
	a.xml = element("mmultiscripts", "", a.xml+right+preScripts+left)
	return a
}

func (p *parser) preScript(t token) atom {
	sup, sub := p.scriptArgument(t), p.scriptArgument(t)
	return atom{xml: element("mmultiscripts", "", p.argument(t).xml+preScripts+sub+sup)}
}

// character reads \char"263A and \unicode{x263A}.
func (p *parser) character(t token) atom {
	var typed string
	if t.text == `\unicode` {
		typed = strings.Replace(strings.TrimPrefix(spell(p.rawArgument(t)), "0"), "x", `"`, 1)
	} else {
		digits := "0123456789"
		if p.accept(`"`) {
			typed, digits = `"`, digits+"ABCDEFabcdef"
		} else if p.accept("'") {
			typed = "'"
		}
		var number strings.Builder
		for n := len(p.input); n > 0 && len(p.input[n-1].text) == 1 && strings.Contains(digits, p.input[n-1].text); n-- {
			number.WriteString(p.take().text)
		}
		typed += number.String()
	}
	code, err := strconv.ParseInt(strings.NewReplacer(`"`, "0x", "'", "0o").Replace(typed), 0, 32)
	if err != nil || !unicode.IsGraphic(rune(code)) {
		p.stop(t, "%q is not a character's number; type the character itself", typed)
		return atom{}
	}
	return atom{xml: element("mtext", "", html.EscapeString(string(rune(code))))}
}

// link reads \url and \href. MathML has links only around text.
func (p *parser) link(t token) atom {
	address := strings.NewReplacer(`\%`, "%", `\#`, "#", `\_`, "_", `\&`, "&").Replace(spell(p.rawArgument(t)))
	xml := element("mtext", `class="tex-mono"`, html.EscapeString(address))
	if t.text == `\href` {
		xml = p.argument(t).xml
	}
	isWeb := strings.HasPrefix(address, "https://") || strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "#")
	start, words, _ := strings.Cut(xml, ">")
	if !isWeb || !strings.HasPrefix(start, "<mtext") {
		p.noticef(t, `this is shown without its link; in a formula, only \text can link, and only to the web or within the page`)
		return atom{xml: xml}
	}
	return atom{xml: fmt.Sprintf(`%s><a href="%s">%s</a></mtext>`, start, html.EscapeString(address), strings.TrimSuffix(words, "</mtext>"))}
}

// webOnly reads the commands that give a script or a style sheet a hold on part of a formula.
func (p *parser) webOnly(t token) atom {
	if t.text == `\bbox` {
		p.rawOption()
	} else {
		p.rawArgument(t)
	}
	p.noticef(t, `%s has no effect but to show its maths; use \color, \colorbox or \boxed to mark that`, t.text)
	return p.argument(t)
}
