package syntax

import (
	"fmt"
	"go/scanner"
	"go/token"
	"slices"
	"strings"
)

type fault struct {
	offset  int
	message string
}

type lexeme struct {
	token.Token
	offset int
	depth  int // of brackets around it; a bracket is outside itself
}

// span is a package clause, an import or a function declaration.
type span struct {
	keyword    token.Token
	start, end int
	directives []directive // between it and what came before
}

// outline is what tokens alone tell of a cell.
type outline struct {
	declarations []span
	open         []lexeme // brackets that are never closed
	dangling     bool     // it ends in an operator, a raw string or a comment
	fault        *fault
}

var closers = map[token.Token]token.Token{token.LPAREN: token.RPAREN, token.LBRACK: token.RBRACK, token.LBRACE: token.RBRACE}

func scan(code string) outline {
	var o outline
	refuse := func(offset int, message string) {
		if o.fault == nil {
			o.fault = &fault{offset, message}
		}
	}
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(code))
	s.Init(file, []byte(code), func(_ token.Position, message string) {
		o.dangling = o.dangling || message == "raw string literal not terminated" || message == "comment not terminated"
	}, scanner.ScanComments)

	var lexemes []lexeme
	var directives []directive
	for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
		l := lexeme{tok, file.Offset(pos), len(o.open)}
		switch tok {
		case token.COMMENT:
			if why := unsupported(text); why != "" {
				refuse(l.offset, why)
			} else if name, ok := functionDirective(text); ok && l.depth == 0 {
				directives = append(directives, directive{name, l.offset})
			}
			continue
		case token.LPAREN, token.LBRACK, token.LBRACE:
			o.open = append(o.open, l)
		case token.RPAREN, token.RBRACK, token.RBRACE:
			if l.depth == 0 {
				refuse(l.offset, fmt.Sprintf("syntax error: %s closes nothing", tok))
				break
			}
			l.depth--
			o.open = o.open[:l.depth]
		}
		lexemes = append(lexemes, l)
	}
	o.dangling = o.dangling || len(lexemes) > 0 && lexemes[len(lexemes)-1].Token != token.SEMICOLON

	for len(lexemes) > 0 {
		n := slices.IndexFunc(lexemes, func(l lexeme) bool { return l.Token == token.SEMICOLON && l.depth == 0 })
		end := len(code)
		if n < 0 {
			n = len(lexemes) - 1
		} else {
			end = min(lexemes[n].offset+1, end)
		}
		item := span{keyword: lexemes[0].Token, start: lexemes[0].offset, end: end}
		for ; len(directives) > 0 && directives[0].offset < lexemes[n].offset; directives = directives[1:] {
			if directives[0].offset < item.start {
				item.directives = append(item.directives, directives[0])
			}
		}
		if isDeclaration(lexemes[:n+1]) {
			o.declarations = append(o.declarations, item)
		}
		lexemes = lexemes[n+1:]
	}
	return o
}

// isDeclaration tells what only a file can hold from what a function body can.
func isDeclaration(item []lexeme) bool {
	var outer []token.Token
	for _, l := range item {
		if l.depth == 0 && len(outer) < 7 {
			outer = append(outer, l.Token)
		}
	}
	startsWith := func(prefix ...token.Token) bool {
		return len(outer) >= len(prefix) && slices.Equal(outer[:len(prefix)], prefix)
	}
	return startsWith(token.PACKAGE, token.IDENT, token.SEMICOLON) || startsWith(token.IMPORT) || startsWith(token.FUNC, token.IDENT) ||
		startsWith(token.FUNC, token.LPAREN, token.RPAREN, token.IDENT, token.LPAREN) ||
		startsWith(token.FUNC, token.LPAREN, token.RPAREN, token.IDENT, token.LBRACK, token.RBRACK, token.LPAREN) // a generic method
}

// unfinished explains a cell that ends too early, at the given offset.
func (o outline) unfinished(end int) *fault {
	if len(o.open) > 0 {
		last := o.open[len(o.open)-1]
		return &fault{last.offset, fmt.Sprintf("syntax error: %s is never closed", last.Token)}
	}
	return &fault{end, "syntax error: the cell ends in the middle of a statement"}
}

// Unfinished reports whether more lines must follow, and how many brackets are open.
func Unfinished(code string) (unfinished bool, depth int) {
	o := scan(code)
	return o.fault == nil && (o.dangling || len(o.open) > 0), len(o.open)
}

// Closers returns the brackets that code leaves open, closed.
func Closers(code string) string {
	var text strings.Builder
	for _, l := range slices.Backward(scan(code).open) {
		text.WriteString(closers[l.Token].String())
	}
	return text.String()
}

// OpenCalls returns the offsets of the brackets that code leaves open, innermost first.
func OpenCalls(code string) []int {
	var offsets []int
	for _, l := range slices.Backward(scan(code).open) {
		offsets = append(offsets, l.offset)
	}
	return offsets
}
