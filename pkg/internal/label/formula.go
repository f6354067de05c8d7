package label

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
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
}

// Runs sets a label on one line. It knows the TeX that axis labels need:
// Greek letters, common symbols, scripts, \text, \frac and \sqrt.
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
		if last := len(runs) - 1; last >= 0 && runs[last].Italic == r.Italic && runs[last].Level == r.Level {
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
	level   Level
	upright bool
	text    bool // spaces and hyphens stand as typed
}

type parser struct {
	rest         []rune
	afterOperand bool // so a minus sign is binary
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
		return []Run{{Text: string(r), Level: s.level}}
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
		return p.symbol(r, s)
	}
}

func (p *parser) symbol(r rune, s style) []Run {
	switch r {
	case '-':
		r = '−'
	case '\'':
		r = '′'
	case '~':
		r = ' '
	}
	text := string(r)
	operator := strings.ContainsRune("=<>≤≥≠≈→+−±×·", r)
	if s.level == Base && operator && p.afterOperand {
		text = " " + text + " "
	} else if s.level == Base && r == ',' {
		text = ", "
	}
	p.afterOperand = !operator && !strings.ContainsRune("([,", r)
	capitalGreek := unicode.IsUpper(r) && r > unicode.MaxLatin1
	return []Run{{Text: text, Italic: unicode.IsLetter(r) && !capitalGreek && !s.upright, Level: s.level}}
}

// symbols pairs each command with its character.
const symbols = ` alpha α beta β gamma γ delta δ epsilon ε varepsilon ε zeta ζ eta η theta θ iota ι kappa κ` +
	` lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi φ varphi φ chi χ psi ψ omega ω` +
	` Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω ell ℓ sum ∑ prod ∏` +
	` infty ∞ partial ∂ times × cdot · pm ± le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ to → rightarrow →` +
	` dots … ldots … cdots … prime ′ mid | lt < gt > % % $ $ & & # # _ _ { { } } `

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
	case ",", ";", ":", " ", "quad":
		return plain(" ")
	case "!", "left", "right":
		return nil
	case "log", "ln", "exp", "min", "max", "lim", "Pr":
		p.afterOperand = true
		return plain(name)
	case "text", "textrm":
		s.text, p.afterOperand = true, true
		return p.argument(s)
	case "mathrm", "operatorname":
		s.upright = true
		return p.argument(s)
	case "mathit":
		return p.argument(s)
	case "frac", "tfrac":
		return add(add(operand(), plain("/")...), operand()...)
	case "sqrt":
		return add(plain("√"), operand()...)
	}
	fields := strings.Fields(symbols)
	for i := 0; i < len(fields); i += 2 {
		if fields[i] == name {
			return p.symbol([]rune(fields[i+1])[0], s)
		}
	}
	p.fail(fmt.Errorf(`\%s is not known here; labels take Greek letters, common symbols, scripts, \text, \frac and \sqrt`, name))
	return nil
}
