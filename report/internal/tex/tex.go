// Package tex converts TeX formulas to MathML Core.
//
// Browsers leave some of the layout to CSS: the classes and the columnalign
// attribute that this package writes have their rules in the page's style sheet.
package tex

import (
	"fmt"
	"html"
	"image/color"
	"regexp"
	"strings"
)

// Limits on one formula.
const (
	maxLength = 64 << 10
	maxDepth  = 100
	maxTokens = 200_000 // that macros may add
)

// Error is a fault in a formula.
type Error struct {
	Offset  int // in bytes
	Message string
}

// beyondUs matches the faults that are about what this package knows, and not about TeX's grammar.
var beyondUs = regexp.MustCompile(`^unknown | is not a | needs its columns | needs a delimiter |cannot break a line| limit of \d+ bytes`)

// MayBeValid reports whether LaTeX, with the right package, might accept the formula all the same.
func (e Error) MayBeValid() bool { return beyondUs.MatchString(e.Message) }

// Formula is a converted formula.
type Formula struct {
	// MathML is empty if the formula only defines macros, or has a fault.
	MathML string
	// Mark is for the whole formula, and Rows has those of the rows that are numbered by themselves.
	Mark
	Rows []Mark
	// References are the arguments of \ref and \eqref.
	References []Label
	// Notices say where the MathML falls short of what was typed.
	Notices []Error
}

// Converter converts the formulas of one document, which share their macros and colours.
type Converter struct {
	macros  map[string]macro
	colours map[string]color.RGBA
	// scriptLetters has the command, \mathcal or \mathscr, that each letter first came from.
	scriptLetters map[string]string
}

// Convert converts a formula, in display style or in text style. Its labels get no numbers.
func (c *Converter) Convert(formula string, display bool) (Formula, []Error) {
	return c.ConvertNumbered(formula, display, Numbers{})
}

// ConvertNumbered is Convert for a formula whose rows and references have been given their numbers.
func (c *Converter) ConvertNumbered(formula string, display bool, numbers Numbers) (Formula, []Error) {
	if len(formula) > maxLength {
		return Formula{}, []Error{{0, fmt.Sprintf("the formula is longer than the limit of %d bytes; split it", maxLength)}}
	}
	if c.macros == nil {
		c.macros, c.colours, c.scriptLetters = map[string]macro{}, map[string]color.RGBA{}, map[string]string{}
	}
	defer delete(c.macros, arrayStretch) // a setting, which ends with its formula
	p := &parser{Converter: c, end: len(formula), numbers: numbers, style: style{display: display}}
	p.push(tokenize(formula))
	rows := p.cellRows(layout{})
	if t := p.next(); !t.isEnd() {
		p.unexpected(t)
	}
	p.result.Mark = p.mark
	if len(p.errors) > 0 {
		return p.result, p.errors
	}
	var parts []string
	switch {
	case len(rows) > 1:
		parts = []string{p.table(rows, environments["gathered"])}
	case len(rows[0].cells[0].atoms) == 0:
	case display:
		parts = []string{p.join(rows[0].cells[0].atoms)}
	default:
		parts = p.breakable(rows[0].cells[0].atoms)
	}
	attributes := ""
	if display {
		attributes = ` display="block"`
	}
	for i, part := range parts {
		if i == 0 { // the source, for screen readers and for whoever copies the formula
			parts[i] = "<math" + attributes + ` alttext="` + html.EscapeString(strings.TrimSpace(withoutComments(formula))) + `">` + part + "</math>"
		} else {
			parts[i] = "<math>" + part + "</math>"
		}
	}
	p.result.MathML = strings.Join(parts, "<wbr>")
	return p.result, nil
}

// breakable cuts a long formula in text after its relations and binary
// operators, as TeX may, because browsers break no line inside a math element.
func (p *parser) breakable(atoms []atom) []string {
	const longRun = 10
	p.space(atoms)
	var parts []string
	start, depth := 0, 0
	for i, a := range atoms[:len(atoms)-1] {
		switch a.class {
		case opening:
			depth++
		case closing:
			depth--
		case relation, binary, punctuation:
			if depth <= 0 && i-start >= longRun && atoms[i+1].class != relation {
				// The empty row keeps the operator between two operands.
				parts = append(parts, concatenate(atoms[start:i+1])+emptyRow)
				start = i + 1
			}
		}
	}
	return append(parts, concatenate(atoms[start:]))
}

// Escape makes text safe inside \text{...}.
var Escape = strings.NewReplacer(`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "%", `\%`, "~", `\textasciitilde{}`).Replace
