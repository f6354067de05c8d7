package syntax

import (
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"iter"
)

// lexemesOf yields the tokens and comments of code from an offset on, each with the offset of its end.
func lexemesOf(code string, from int) iter.Seq2[lexeme, int] {
	return func(yield func(lexeme, int) bool) {
		var s scanner.Scanner
		rest := code[from:]
		file := token.NewFileSet().AddFile("", -1, len(rest))
		s.Init(file, []byte(rest), nil, scanner.ScanComments)
		depth := 0
		for pos, tok, text := s.Scan(); tok != token.EOF; pos, tok, text = s.Scan() {
			if tok == token.RPAREN || tok == token.RBRACK || tok == token.RBRACE {
				depth = max(depth-1, 0)
			}
			l := lexeme{tok, from + file.Offset(pos), depth}
			if _, opens := closers[tok]; opens {
				depth++
			}
			if text == "" {
				text = tok.String()
			}
			end := l.offset
			for n := 0; n < len(text) && end < len(code); end++ {
				if code[end] != '\r' || text[n] == '\r' { // the scanner drops those in raw strings
					n++
				}
			}
			if !yield(l, end) {
				return
			}
		}
	}
}

// endsLine reports whether a lexeme is the semicolon that a line's end stands for, outside all brackets.
func (l lexeme) endsLine(code string) bool {
	return l.Token == token.SEMICOLON && l.depth == 0 && (l.offset >= len(code) || code[l.offset] != ';')
}

// StatementsEnd is the end of the last token of the statements on the line that has from.
// They may go on over more lines.
func StatementsEnd(code string, from int) int {
	last := from
	for l, end := range lexemesOf(code, from) {
		if l.endsLine(code) {
			break
		}
		if l.Token != token.COMMENT {
			last = end
		}
	}
	return last
}

// expressions parses a list such as `a, b`. It is nil if code is anything else.
func expressions(code string) []ast.Expr {
	expr, err := parser.ParseExpr("f(" + code + ",)")
	if call, ok := expr.(*ast.CallExpr); ok && err == nil && !call.Ellipsis.IsValid() {
		if _, whole := call.Fun.(*ast.Ident); whole {
			return call.Args
		}
	}
	return nil
}

// IsExpression reports whether code is one expression, or a list of them.
func IsExpression(code string) bool { return expressions(code) != nil }

// ListValues makes a last statement such as `a, b` into one expression, which Go can parse.
func (s Source) ListValues() Source {
	var start, last, itemEnd int
	var item []lexeme
	for l, end := range lexemesOf(s.Code, 0) {
		switch {
		case l.Token == token.COMMENT:
		case l.Token == token.SEMICOLON && l.depth == 0:
			if len(item) > 0 && !isDeclaration(append(item, l)) {
				start, last = item[0].offset, itemEnd
			}
			item = item[:0]
		default:
			item, itemEnd = append(item, l), end
		}
	}
	if len(item) > 0 || len(expressions(s.Code[start:last])) < 2 {
		return s
	}
	s = s.Insert(last, "}", last).Insert(start, "[]interface{}{", start)
	s.Several = true
	return s
}

// OpenString is the text so far of the string literal that code ends in, and its quote. That is 0 if there is none.
func OpenString(code string) (text string, quote byte) {
	for l, end := range lexemesOf(code+"x", 0) {
		if l.Token == token.STRING && l.offset < len(code) && end > len(code) {
			return code[l.offset+1:], code[l.offset]
		}
	}
	return "", 0
}
