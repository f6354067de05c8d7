package tex

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// class is an atom's part in TeX's spacing rules.
type class int

const (
	ordinary class = iota
	largeOperator
	function // such as \sin
	binary
	relation
	opening
	closing
	punctuation
	fenced // between \left and \right
	glue
)

// limits says where an atom's scripts go.
type limits int

const (
	beside  limits = iota
	movable        // above and below in display style only
	stacked
)

// atom is one MathML element.
type atom struct {
	xml    string
	class  class
	limits limits
	// before and after are the spaces that its neighbours call for.
	before, after string
	// colour is an attribute. It is kept apart so that a coloured operator is spaced as any other.
	colour string
}

// painted is the atom with its colour in its markup.
func (a atom) painted() atom {
	if a.colour != "" {
		a.xml, a.colour = element("mstyle", a.colour, a.xml), ""
	}
	return a
}

// style is what a group passes on to the groups within it.
type style struct {
	font            *alphabet
	heavy           bool // within \boldsymbol
	script, display bool
}

type parser struct {
	input []token // the next token is last
	end   int
	*Converter
	style
	depth, added int
	numbers      Numbers
	mark         Mark // of the row that is being read
	result       Formula
	errors       []Error
	stopped      bool
}

const (
	emptyRow  = "<mrow></mrow>"
	thinSpace = `<mspace width="0.1667em"></mspace>`
)

func (p *parser) errorf(at token, format string, args ...any) {
	if !p.stopped {
		p.errors = append(p.errors, Error{at.offset, fmt.Sprintf(format, args...)})
	}
}

func (p *parser) noticef(at token, format string, args ...any) {
	p.result.Notices = append(p.result.Notices, Error{at.offset, fmt.Sprintf(format, args...)})
}

// stop records a fault after which the rest cannot be understood, and drops the rest.
func (p *parser) stop(at token, format string, args ...any) {
	p.errorf(at, format, args...)
	p.input, p.stopped = nil, true
}

func (p *parser) missingArgument(command token) {
	p.stop(command, "%s lacks an argument; give it one in braces", command.text)
}

func (p *parser) unexpected(t token) {
	switch t.text {
	case "}":
		p.stop(t, "this } closes nothing; remove it or add a {")
	case `\right`, `\middle`:
		p.stop(t, `%s has no \left in the same group; add \left. for an invisible one`, t.text)
	case `\)`:
		p.stop(t, `this \) closes nothing; remove it`)
	case `\end`:
		p.stop(t, `\end has no \begin`)
	case "&":
		p.stop(t, `& belongs directly in an environment such as aligned; write \& for the sign`)
	case `\\`:
		p.stop(t, `\\ cannot break a line inside a group; use an environment such as aligned`)
	default:
		p.stop(t, `%s has no meaning here; write \%[1]s for the sign`, t.text)
	}
}

// expect takes the token that closes open.
func (p *parser) expect(open token, closer string) {
	switch t := p.next(); t.text {
	case closer:
	case "&", `\\`:
		p.unexpected(t)
	default:
		p.stop(open, "this %s is never closed; add %s", open.text, closer)
	}
}

// nest guards a recursive call, and undoes the style changes made in it.
func (p *parser) nest() (leave func()) {
	if p.depth++; p.depth > maxDepth {
		p.stop(p.take(), "the formula nests deeper than the limit of %d; simplify it", maxDepth)
	}
	outer := p.style
	return func() { p.style, p.depth = outer, p.depth-1 }
}

func endsList(t token) bool {
	switch t.text {
	case "", "}", "&", "$", `\)`, `\\`, `\right`, `\middle`, `\end`:
		return true
	}
	return false
}

// list reads atoms up to the end of the group.
func (p *parser) list() []atom {
	defer p.nest()()
	var atoms []atom
	for !endsList(p.peek()) {
		t := p.next()
		if font, ok := fontSwitches[t.text]; ok {
			p.font = font
			continue
		}
		if size, ok := sizes[t.text]; ok {
			return append(atoms, atom{xml: element("mstyle", `style="`+size+`"`, p.join(p.list()))})
		}
		switch t.text {
		case `\over`, `\atop`, `\choose`, `\brace`, `\brack`, `\above`:
			shape := fractions[t.text]
			if t.text == `\above` {
				shape.rule = ems(p.length(t))
			}
			return []atom{shape.of(p.row(atoms), p.row(p.list()))}
		case `\displaystyle`, `\textstyle`, `\scriptstyle`, `\scriptscriptstyle`:
			p.display, p.script = t.text == `\displaystyle`, strings.HasPrefix(t.text, `\script`)
			return append(atoms, atom{xml: element("mstyle", mathStyles[t.text], p.join(p.list()))})
		case `\color`:
			colour := `mathcolor="` + p.colour(t) + `"`
			for _, a := range p.list() {
				a.colour = cmp.Or(a.colour, colour)
				atoms = append(atoms, a)
			}
			return atoms
		case "^", "_", "'":
			p.unread(t)
			atoms = append(atoms, p.scripts(atom{xml: emptyRow}))
		default:
			if a := p.atom(t, true); a.xml != "" {
				if next := p.peek().text; a.class == closing && (next == "^" || next == "_") {
					atoms, a = p.enclose(atoms, a)
				}
				atoms = append(atoms, p.scripts(a))
			}
		}
	}
	return atoms
}

// enclose takes what a closing bracket closes off the end of atoms, so that a script belongs to all
// of (1-p) for a screen reader. It leaves tall content, where TeX sets the script by the bracket alone.
func (p *parser) enclose(atoms []atom, closer atom) ([]atom, atom) {
	const longest = 2 << 10 // bytes of MathML
	depth, length := 1, 0
	for i, a := range slices.Backward(atoms) {
		if length += len(a.xml); length > longest || tall.MatchString(a.xml) {
			break
		}
		if a.class == closing && !strings.Contains(a.xml, ">!<") {
			depth++
		} else if a.class == opening {
			depth--
		}
		if depth == 0 && !strings.Contains(closer.xml, ">!<") {
			return atoms[:i], atom{xml: p.row(append(atoms[i:], closer)), class: fenced}
		}
	}
	return atoms, closer
}

// atom reads what t starts. Unless greedy, a digit stands alone, as in \frac12.
func (p *parser) atom(t token, greedy bool) atom {
	if t.text == "{" {
		atoms := p.list()
		p.expect(t, "}")
		if len(atoms) == 1 && atoms[0].class != largeOperator {
			atoms[0].xml = unspaced(atoms[0].xml) // as in 1{,}000
		}
		return atom{xml: p.row(atoms)}
	}
	if t.text == "(" && p.bookdownLabel(t) {
		return atom{}
	}
	if t.isDigit() {
		number := t.text
		if greedy {
			number += p.digits()
		}
		return atom{xml: element("mn", "", p.font.apply(number))}
	}
	if greedy && p.font == upright && len(t.text) == 1 && isLetter(t.text[0]) {
		return p.identifier(t.text + p.letters())
	}
	if a, ok := p.symbol(t); ok {
		return a
	}
	return p.command(t)
}

// digits reads the rest of a number.
func (p *parser) digits() string {
	var number strings.Builder
	for n := len(p.input); n > 0; n = len(p.input) {
		if t := p.input[n-1]; !t.isDigit() && (t.text != "." || n < 2 || !p.input[n-2].isDigit()) {
			break
		}
		number.WriteString(p.take().text)
	}
	return number.String()
}

// letters reads the rest of a word.
func (p *parser) letters() string {
	var word strings.Builder
	for n := len(p.input); n > 0 && isLetter(p.input[n-1].text[0]); n-- {
		word.WriteString(p.take().text)
	}
	return word.String()
}

// argument reads one argument of a command.
func (p *parser) argument(command token) atom {
	defer p.nest()()
	t := p.next()
	if endsList(t) || t.text == "^" || t.text == "_" {
		p.missingArgument(command)
		return atom{xml: emptyRow}
	}
	if t.text != "{" {
		if a := p.atom(t, false); a.xml != "" {
			return a
		}
		return atom{xml: emptyRow}
	}
	atoms := p.list()
	p.expect(t, "}")
	if len(atoms) == 1 {
		return atoms[0].painted()
	}
	return atom{xml: p.row(atoms)}
}

func (p *parser) scriptArgument(command token) string {
	defer p.nest()()
	if p.script, p.display = true, false; p.upcoming() == "{" && hasRows(slices.Backward(p.input)) { // its author means them to be stacked
		tokens := p.rawArgument(command)
		p.push(slices.Concat(placed(tokenize(`{\substack{`), command.offset), tokens, placed(tokenize("}}"), command.offset)))
	}
	return unspaced(p.argument(command).xml)
}

// hasRows reports whether the first group among some tokens is closed, and has a \\ of its own.
func hasRows(tokens iter.Seq2[int, token]) bool {
	depth, found := 0, false
	for _, t := range tokens {
		switch t.text {
		case "{", `\begin`:
			depth++
		case "}", `\end`:
			if depth--; depth == 0 {
				return found
			}
		case `\\`:
			found = found || depth == 1
		}
	}
	return false
}

// scripts attaches any subscript, superscript and primes to base.
func (p *parser) scripts(base atom) atom {
	var sub, sup, primes string
	for {
		switch t := p.next(); {
		case t.text == `\limits`:
			base.limits = stacked
			base.xml = strings.Replace(base.xml, `movablelimits="true"`, `movablelimits="false"`, 1)
		case t.text == `\displaylimits`:
		case t.text == `\nolimits`:
			base.limits = beside
		case t.text == "'" && sup == "":
			primes += `<mo lspace="0" rspace="0">′</mo>`
		case t.text == "^" && sup == "":
			sup = p.scriptArgument(t)
		case t.text == "_" && sub == "":
			sub = p.scriptArgument(t)
		case t.text == "^", t.text == "_", t.text == "'":
			p.stop(t, "a second %s on the same symbol is ambiguous; group with braces", t.text)
		default:
			p.unread(t)
			if base.limits == movable && !p.display && !strings.Contains(base.xml, "movablelimits") {
				base.limits = beside // a browser moves those of an operator only
			}
			if primes != "" {
				sup = element("mrow", "", primes+sup)
			}
			return attach(base, sub, sup)
		}
	}
}

// leans has the italic corrections, in ems, of the letters under which a subscript tucks.
var leans = map[string]float64{
	"F": .13, "P": .14, "T": .15, "V": .21, "W": .13, "Y": .21, "N": .1, "M": .1, "U": .1, "J": .1,
	"C": .07, "H": .08, "I": .08, "K": .07, "Z": .07, "f": .09, "τ": .1,
}

func attach(base atom, sub, sup string) atom {
	if lean := leans[strings.TrimSuffix(strings.TrimPrefix(base.xml, "<mi>"), "</mi>")]; lean > 0 && sub != "" {
		const scriptSize = 0.7
		sub = element("mrow", fmt.Sprintf(`style="margin-left:-%.2fem"`, lean/scriptSize), sub)
	}
	names := [3]string{"msubsup", "msub", "msup"}
	if base.limits != beside {
		names = [3]string{"munderover", "munder", "mover"}
	}
	switch {
	case sub != "" && sup != "":
		base.xml = element(names[0], "", base.xml+sub+sup)
	case sub != "":
		base.xml = element(names[1], "", base.xml+sub)
	case sup != "":
		base.xml = element(names[2], "", base.xml+sup)
	}
	return base
}

// space applies those of TeX's spacing rules that MathML's operator dictionary lacks.
func (p *parser) space(atoms []atom) {
	var previous *atom
	for i := range atoms {
		a := &atoms[i]
		if a.class == glue {
			continue
		}
		afterOperand := previous != nil && (previous.class == ordinary || previous.class == closing || previous.class == fenced)
		switch {
		case a.class == binary && !afterOperand: // a sign
			a.class, a.xml = ordinary, unspaced(a.xml)
		case p.script && (a.class == binary || a.class == relation || a.class == punctuation):
			a.xml = unspaced(a.xml)
		case a.class == relation && previous != nil && previous.class == relation: // as in :=
			previous.xml, a.xml = withSpaces(previous.xml, "0.2778em", "0"), withSpaces(a.xml, "0", "0.2778em")
		case a.class == function && afterOperand:
			a.before = thinSpace
		}
		if a.class == function {
			a.after = "<mo>\u2061</mo>" // function application, which screen readers say as "of"
		}
		if previous != nil && previous.class == function && (a.class == ordinary || a.class == function) {
			previous.after += thinSpace
		}
		previous = a
	}
}

func unspaced(xml string) string { return withSpaces(xml, "0", "0") }

// withSpaces sets the space around an operator, and leaves anything else as it is.
func withSpaces(xml, left, right string) string {
	rest, isOperator := strings.CutPrefix(xml, "<mo")
	if !isOperator || rest[0] != ' ' && rest[0] != '>' {
		return xml
	}
	if strings.HasPrefix(rest, " lspace=") {
		rest = strings.SplitN(rest, `"`, 5)[4]
	}
	return `<mo lspace="` + left + `" rspace="` + right + `"` + rest
}

func concatenate(atoms []atom) string {
	var xml strings.Builder
	for _, a := range atoms {
		xml.WriteString(a.before)
		xml.WriteString(a.painted().xml)
		xml.WriteString(a.after)
	}
	return xml.String()
}

// join gives the atoms as a sequence of elements.
func (p *parser) join(atoms []atom) string {
	p.space(atoms)
	return concatenate(atoms)
}

// row gives the atoms as one element.
func (p *parser) row(atoms []atom) string {
	if len(atoms) == 1 {
		return atoms[0].painted().xml
	}
	return element("mrow", "", p.join(atoms))
}

func element(name, attributes, content string) string {
	if attributes != "" {
		attributes = " " + attributes
	}
	return "<" + name + attributes + ">" + content + "</" + name + ">"
}
