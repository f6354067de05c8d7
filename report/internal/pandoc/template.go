// Package pandoc fills templates in Pandoc's language, which is that of Quarto's templates for LaTeX.
package pandoc

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Value is a variable: text, a list or a map. The zero Value is unset, and false.
type Value struct {
	Text   string
	Items  []Value
	Fields map[string]Value
}

func (v Value) isSet() bool {
	return v.Text != "" || len(v.Fields) > 0 || slices.ContainsFunc(v.Items, Value.isSet)
}

func (v Value) list() []Value {
	if v.Items != nil || !v.isSet() {
		return v.Items
	}
	return []Value{v}
}

func (v Value) join(separator string) string {
	if v.Items == nil {
		return v.Text
	}
	texts := make([]string, len(v.Items))
	for i, item := range v.Items {
		texts[i] = item.join("")
	}
	return strings.Join(texts, separator)
}

// Error is a fault in a template.
type Error struct {
	Template     string
	Line, Column int
	Message      string
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s:%d:%d: %s", e.Template, e.Line, e.Column, e.Message)
}

// Limits on filling a template.
const (
	maxDepth = 50
	maxSteps = 1_000_000
	maxText  = 256 << 20
)

// Partials finds the template that a call such as $title.tex()$ names, and gives the name for its faults.
type Partials func(name string) (path, text string, ok bool)

type filler struct {
	partials     Partials
	depth, steps int
	size         int
}

// Fill puts variables into a template.
func Fill(name, template string, variables map[string]Value, partials Partials) (string, error) {
	return (&filler{partials: partials}).template(name, template, variables)
}

func (f *filler) template(name, text string, scope map[string]Value) (string, error) {
	pieces, err := parse(name, text)
	if err != nil {
		return "", err
	}
	return f.pieces(pieces, scope)
}

func (f *filler) pieces(pieces []piece, scope map[string]Value) (string, error) {
	var out strings.Builder
	for _, p := range pieces {
		text, err := f.piece(p, scope)
		if err != nil {
			return "", err
		}
		if f.steps, f.size = f.steps+1, f.size+len(text); f.steps > maxSteps || f.size > maxText {
			return "", p.fault("the template grows past its limit; does a partial call itself?")
		}
		out.WriteString(text)
	}
	return out.String(), nil
}

func (f *filler) piece(p piece, scope map[string]Value) (string, error) {
	if p.kind == literal {
		return p.text, nil
	}
	value, err := p.through(lookUp(scope, p.variable))
	switch {
	case err != nil:
		return "", err
	case p.kind == conditional && value.isSet():
		return f.pieces(p.body, scope)
	case p.kind == conditional:
		return f.pieces(p.other, scope)
	case p.kind == loop:
		separator, err := f.pieces(p.other, scope)
		if err != nil {
			return "", err
		}
		return each(p.variable, value, scope, separator, func(scope map[string]Value) (string, error) { return f.pieces(p.body, scope) })
	case p.partial != "" && p.variable != "":
		return each(p.variable, value, scope, p.separator, func(scope map[string]Value) (string, error) { return f.partial(p, scope) })
	case p.partial != "":
		return f.partial(p, scope)
	}
	return value.join(p.separator), nil
}

func (f *filler) partial(p piece, scope map[string]Value) (string, error) {
	path, text, ok := f.partials(p.partial)
	if !ok {
		return "", p.fault("there is no partial " + p.partial + "; put it beside the template, or list it under template-partials")
	}
	if f.depth++; f.depth > maxDepth {
		return "", p.fault("partials nest too deeply; does one call itself?")
	}
	defer func() { f.depth-- }()
	return f.template(path, strings.TrimSuffix(text, "\n"), scope)
}

// each fills something for each item of a value, which goes by the variable's name and by "it".
func each(name string, value Value, scope map[string]Value, separator string, fill func(map[string]Value) (string, error)) (string, error) {
	var texts []string
	for _, item := range value.list() {
		inner := map[string]Value{}
		maps.Copy(inner, scope)
		inner[name], inner["it"] = item, item
		text, err := fill(inner)
		if err != nil {
			return "", err
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, separator), nil
}

// lookUp follows a name with dots. A loop may have bound the first few parts of it.
func lookUp(scope map[string]Value, name string) Value {
	if v, ok := scope[name]; ok {
		return v
	}
	if dot := strings.LastIndexByte(name, '.'); dot >= 0 {
		return lookUp(scope, name[:dot]).Fields[name[dot+1:]]
	}
	return Value{}
}

// through applies a piece's pipes.
func (p piece) through(v Value) (Value, error) {
	for _, pipe := range p.pipes {
		items := v.list()
		one := min(1, len(items))
		switch pipe {
		case "first":
			v = append(items[:one:one], Value{})[0]
		case "last":
			v = append(slices.Clone(items[len(items)-one:]), Value{})[0]
		case "rest":
			v = Value{Items: items[one:]}
		case "allbutlast":
			v = Value{Items: items[:len(items)-one]}
		case "reverse":
			v = Value{Items: slices.Clone(items)}
			slices.Reverse(v.Items)
		case "length":
			v = Value{Text: strconv.Itoa(cmp.Or(len(v.Items), len(v.Fields), utf8.RuneCountInString(v.Text)))}
		case "uppercase":
			v = Value{Text: strings.ToUpper(v.join(""))}
		case "lowercase":
			v = Value{Text: strings.ToLower(v.join(""))}
		case "chomp":
			v = Value{Text: strings.TrimRight(v.join(""), "\n")}
		case "nowrap":
		default:
			return v, p.fault("the pipe " + pipe + " is not supported; use first, last, rest, allbutlast, reverse, length, uppercase, lowercase or chomp")
		}
	}
	return v, nil
}
