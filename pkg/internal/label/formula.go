package label

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tandem-notebook/tandem/pkg/texsymbol"
)

// Level is the height at which a run is set.
type Level int

// The levels. Scripts of scripts are set at the level of the first.
const (
	Base Level = iota
	Sub
	Super
)

// Run is a stretch of a label in one style.
type Run struct {
	Text   string
	Italic bool
	Level  Level
	Bold   bool
}

// Runs sets a label on one line. It knows the TeX that axis labels need:
// symbols, scripts, accents, alphabets, \text, \frac and \sqrt.
func Runs(s string) ([]Run, error) {
	var runs []Run
	for _, p := range Spans(s) {
		if !p.Math {
			runs = add(runs, Run{Text: p.Text})
			continue
		}
		more, err := formula(p.Text)
		if err != nil {
			return nil, fmt.Errorf("label %q: %w", s, err)
		}
		runs = add(runs, more...)
	}
	return runs, nil
}

// add joins runs of one style.
func add(runs []Run, more ...Run) []Run {
	for _, r := range more {
		if last := len(runs) - 1; last >= 0 && runs[last].Italic == r.Italic && runs[last].Level == r.Level && runs[last].Bold == r.Bold {
			runs[last].Text += r.Text
		} else if r.Text != "" {
			runs = append(runs, r)
		}
	}
	return runs
}

const longestFormula = 1000 // bytes, which also bounds the nesting

func formula(tex string) ([]Run, error) {
	if len(tex) > longestFormula {
		return nil, fmt.Errorf("a formula is longer than %d bytes", longestFormula)
	}
	p := parser{rest: []rune(tex)}
	runs := p.sequence(style{})
	if len(p.rest) > 0 {
		p.fail(errors.New("a } has no {"))
	}
	return runs, p.err
}

type style struct {
	level         Level
	upright, bold bool
	alphabet      string // such as \mathbb
	text          bool   // spaces and hyphens stand as typed
}

type parser struct {
	rest         []rune
	afterOperand bool // so a minus sign is binary
	afterName    bool // such as log, which needs a space before its argument
	err          error
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
	p.rest = nil
}

func (p *parser) next() rune {
	if len(p.rest) == 0 {
		p.fail(errors.New("the formula ends too soon"))
		return ' '
	}
	r := p.rest[0]
	p.rest = p.rest[1:]
	return r
}

func (p *parser) sequence(s style) []Run {
	var runs []Run
	for len(p.rest) > 0 && p.rest[0] != '}' {
		runs = add(runs, p.atom(s)...)
	}
	return runs
}

func (p *parser) argument(s style) []Run {
	for len(p.rest) > 0 && p.rest[0] == ' ' {
		p.next()
	}
	return p.atom(s)
}

func (p *parser) atom(s style) []Run {
	switch r := p.next(); {
	case r == '{':
		runs := p.sequence(s)
		p.next()
		return runs
	case r == '\\':
		return p.command(s)
	case s.text:
		return []Run{{Text: string(r), Level: s.level, Bold: s.bold}}
	case r == ' ':
		return nil
	case r == '_' && s.level == Base:
		s.level = Sub
		return p.argument(s)
	case r == '^' && s.level == Base:
		s.level = Super
		return p.argument(s)
	case r == '_', r == '^':
		return p.argument(s)
	default:
		return p.symbol(typed(r), s)
	}
}

// typed is the symbol for a character as it stands in a formula.
func typed(r rune) texsymbol.Symbol {
	text := string(r)
	switch r {
	case '\'':
		text = "′"
	case '~':
		text = " "
	case '·':
		return texsymbol.Symbol{Text: text, Class: "bin"}
	}
	if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
		for s := range texsymbol.All() {
			if s.Command == text || r >= utf8.RuneSelf && s.Text == text {
				return s
			}
		}
	}
	return texsymbol.Symbol{Text: text, Class: "ord"}
}

func (p *parser) symbol(symbol texsymbol.Symbol, s style) []Run {
	r, _ := utf8.DecodeRuneInString(symbol.Text)
	run, gap := Run{Text: symbol.Text, Level: s.level, Bold: s.bold}, Run{Level: s.level}
	operator := (symbol.Class == "bin" || symbol.Class == "rel") && !strings.ContainsRune(":∣∗", r)
	name, letter := symbol.Class == "fn", unicode.IsLetter(r)
	switch {
	case s.level != Base:
	case operator && p.afterOperand:
		run.Text = " " + run.Text + " "
	case r == ',':
		run.Text = ", "
	case name && p.afterOperand, p.afterName && (letter || unicode.IsDigit(r)):
		gap.Text = " "
	}
	if s.level == Base {
		p.afterName = name
	}
	p.afterOperand = !operator && symbol.Class != "open" && r != ','
	if styled := texsymbol.InAlphabet(s.alphabet, r); styled != r && !name {
		run.Text = string(styled)
	} else {
		capitalGreek := unicode.IsUpper(r) && r > unicode.MaxLatin1
		run.Italic = letter && !name && !capitalGreek && !s.upright
	}
	return add(nil, gap, run)
}

// combining gives the character for an accent, or 0.
func combining(name string) rune {
	switch name {
	case "bar", "overline":
		return '\u0304'
	case "hat", "widehat":
		return '\u0302'
	case "tilde", "widetilde":
		return '\u0303'
	case "dot":
		return '\u0307'
	case "ddot":
		return '\u0308'
	case "check":
		return '\u030c'
	case "vec":
		return '\u20d7'
	}
	return 0
}

// accent marks one symbol, which may have scripts.
func (p *parser) accent(name string, s style) []Run {
	runs, marked := p.argument(s), 0
	for i, run := range runs {
		if run.Level == s.level && strings.TrimSpace(run.Text) != "" {
			runs[i].Text += string(combining(name))
			marked += utf8.RuneCountInString(run.Text)
		}
	}
	if marked != 1 {
		p.fail(fmt.Errorf(`here \%s goes over one symbol only`, name))
	}
	return runs
}

func (p *parser) command(s style) []Run {
	name := string(p.next())
	for unicode.IsLetter(rune(name[0])) && len(p.rest) > 0 && p.rest[0] < unicode.MaxASCII && unicode.IsLetter(p.rest[0]) {
		name += string(p.next())
	}
	plain := func(text string) []Run { return []Run{{Text: text, Level: s.level}} }
	// A fraction or root on one line needs brackets around a sum.
	operand := func() []Run {
		p.afterOperand = false
		runs := p.argument(s)
		for _, r := range runs {
			if r.Level == s.level && strings.ContainsAny(r.Text, "+−/") {
				return add(add(plain("("), runs...), plain(")")...)
			}
		}
		return runs
	}
	switch name {
	case ",", ";", ":", ">", " ", "quad", "qquad":
		p.afterName = false
		return plain(" ")
	case "left", "right":
		if len(p.rest) > 0 && p.rest[0] == '.' { // which stands for no bracket
			p.next()
		}
		return nil
	case "!", "big", "bigl", "bigr", "Big", "Bigl", "Bigr", "displaystyle", "textstyle", "limits":
		return nil
	case "text", "textrm", "textbf":
		s.text, s.bold, p.afterOperand = true, name == "textbf", true
		return p.argument(s)
	case "mathrm", "operatorname", "mathbf":
		s.upright, s.bold = true, name == "mathbf"
		return p.argument(s)
	case "mathit", "boldsymbol", "bm":
		s.bold = name != "mathit"
		return p.argument(s)
	case "mathbb", "mathcal", "mathscr", "mathfrak", "mathsf", "mathtt":
		s.alphabet = `\` + name
		return p.argument(s)
	case "frac", "tfrac", "dfrac":
		return add(add(operand(), plain("/")...), operand()...)
	case "sqrt":
		if len(p.rest) > 0 && p.rest[0] == '[' {
			p.fail(errors.New(`here \sqrt takes no index; write a power such as ^{1/3}`))
		}
		return add(plain("√"), operand()...)
	}
	if combining(name) != 0 {
		return p.accent(name, s)
	}
	for symbol := range texsymbol.All() {
		if symbol.Command[0] == '\\' && symbol.Command[1:] == name {
			return p.symbol(symbol, s)
		}
	}
	p.fail(fmt.Errorf(`\%s is not known here; labels take symbols, scripts, accents, alphabets such as \mathbb, \text, \frac and \sqrt`, name))
	return nil
}
