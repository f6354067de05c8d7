package pandoc

import (
	"regexp"
	"slices"
	"strings"
)

type kind int

const (
	literal kind = iota
	interpolation
	conditional
	loop
)

// piece is one part of a template.
type piece struct {
	kind                         kind
	text                         string
	variable, partial, separator string
	pipes                        []string
	// body is for a condition that holds and for each item of a loop; other is the else, or the separator.
	body, other []piece

	parser *parser
	offset int
}

func (p piece) fault(message string) error {
	before := p.parser.text[:p.offset]
	return &Error{p.parser.name, 1 + strings.Count(before, "\n"), len(before) - strings.LastIndexByte(before, '\n'), message}
}

type parser struct {
	name, text string
	at, depth  int
}

const (
	namePattern = `([\pL][\pL\pN_.-]*)`
	pipePattern = `((?:/\w+)*)`
)

var (
	directive = regexp.MustCompile(`^\$(?:\{[ \t]*([^\n]*?)[ \t]*\}|[ \t]*([^$\n]*?)[ \t]*\$)`)
	opener    = regexp.MustCompile(`^(if|elseif|for)\(` + namePattern + pipePattern + `\)$`)
	call      = regexp.MustCompile(`^(?:` + namePattern + pipePattern + `:)?([\w./-]+)\(\)(?:\[([^\]]*)\])?$`)
	use       = regexp.MustCompile(`^` + namePattern + pipePattern + `(?:\[([^\]]*)\])?$`)
)

func parse(name, text string) ([]piece, error) {
	p := &parser{name: name, text: text}
	pieces, end, err := p.pieces()
	if err == nil && end.text != "" {
		err = end.fault("$" + end.text + "$ closes nothing; remove it")
	}
	return pieces, err
}

// pieces reads up to the end of the text or of a block. It returns the word that ends the block as the text of end.
func (p *parser) pieces() (pieces []piece, end piece, err error) {
	for p.at < len(p.text) {
		here := piece{parser: p, offset: p.at}
		rest := p.text[p.at:]
		if plain, _, _ := strings.Cut(rest, "$"); plain != "" || strings.HasPrefix(rest, "$$") {
			if here.text, p.at = plain, p.at+len(plain); plain == "" {
				here.text, p.at = "$", p.at+2
			}
			pieces = append(pieces, here)
			continue
		}
		if strings.HasPrefix(rest, "$--") {
			comment, _, _ := strings.Cut(rest, "\n")
			p.at += len(comment)
			p.skipLineEnd(here.offset)
			continue
		}
		m := directive.FindStringSubmatch(rest)
		if m == nil {
			return nil, end, here.fault("this $ is never closed; write $$ for a dollar sign")
		}
		p.at += len(m[0])
		word := m[1] + m[2]
		switch {
		case word == "^", word == "~": // these only say how to wrap lines
			continue
		case slices.Contains([]string{"else", "endif", "sep", "endfor"}, word), strings.HasPrefix(word, "elseif("):
			p.skipLineEnd(here.offset)
			here.text = word
			return pieces, here, nil
		case opener.MatchString(word):
			p.skipLineEnd(here.offset)
			err = p.block(&here, word)
		default:
			err = here.interpolate(word)
		}
		if err != nil {
			return nil, end, err
		}
		pieces = append(pieces, here)
	}
	return pieces, end, nil
}

// skipLineEnd leaves no blank line where a keyword or a comment has a line to itself.
func (p *parser) skipLineEnd(start int) {
	before := strings.TrimRight(p.text[:start], " \t")
	after, ends := strings.CutPrefix(strings.TrimLeft(p.text[p.at:], " \t"), "\n")
	if ends && (before == "" || before[len(before)-1] == '\n') {
		p.at = len(p.text) - len(after)
	}
}

func pipes(typed string) []string { return strings.Split(typed, "/")[1:] }

func (p *piece) interpolate(word string) error {
	p.kind = interpolation
	if m := call.FindStringSubmatch(word); m != nil {
		p.variable, p.pipes, p.partial, p.separator = m[1], pipes(m[2]), m[3], m[4]
	} else if m := use.FindStringSubmatch(word); m != nil {
		p.variable, p.pipes, p.separator = m[1], pipes(m[2]), m[3]
	} else {
		return p.fault("$" + word + "$ is not a variable; write $$ for a dollar sign")
	}
	return nil
}

// block reads a conditional or a loop, whose first word has been read.
func (p *parser) block(b *piece, word string) error {
	m := opener.FindStringSubmatch(word)
	if m == nil {
		return b.fault("$" + word + "$ has no variable; write one in the parentheses")
	}
	if p.depth++; p.depth > maxDepth {
		return b.fault("blocks nest too deeply; flatten them")
	}
	defer func() { p.depth-- }()
	b.kind, b.variable, b.pipes = conditional, m[2], pipes(m[3])
	middle, last := "else", "endif"
	if m[1] == "for" {
		b.kind, middle, last = loop, "sep", "endfor"
	}
	body, end, err := p.pieces()
	b.body = body
	if err == nil && b.kind == conditional && strings.HasPrefix(end.text, "elseif(") {
		err = p.block(&end, end.text)
		b.other = []piece{end}
		return err
	}
	if err == nil && end.text == middle {
		b.other, end, err = p.pieces()
	}
	if err == nil && end.text != last {
		return b.fault("$" + word + "$ is never closed; add $" + last + "$")
	}
	return err
}
