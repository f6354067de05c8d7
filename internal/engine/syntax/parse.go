// Package syntax parses cells, which mix what Go keeps apart: imports,
// declarations and statements.
package syntax

import (
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"strings"
)

// Cell is a parsed cell.
type Cell struct {
	Source
	HasPackage bool // it has a package clause, as a pasted program does
	Imports    []*ast.ImportSpec
	Funcs      []*ast.FuncDecl
	Body       *ast.BlockStmt // everything else, with const, type and var declarations
	Main       *ast.BlockStmt // the one of those that stands for GoNB's %%, or nil
	// Directives holds the lines such as //go:noinline that stand before a function.
	Directives map[*ast.FuncDecl]string
}

// Set holds the positions and the text of all cells so far.
type Set struct {
	*token.FileSet
	code map[*token.File]string
}

// NewSet returns an empty set.
func NewSet() *Set { return &Set{token.NewFileSet(), map[*token.File]string{}} }

// A cell is parsed twice, as a file and as a function body, each time with the
// other's parts blanked. The prefixes are equally long, so offsets agree.
const (
	filePrefix = "package p;         "
	bodyPrefix = "package p;func _(){"
)

// Offset is the place of pos in its cell's code.
func (s *Set) Offset(pos token.Pos) int { return s.File(pos).Offset(pos) - len(filePrefix) }

// Code returns all of the cell that holds pos, or false if pos is in no cell.
func (s *Set) Code(pos token.Pos) (string, bool) {
	code, ok := s.code[s.File(pos)]
	return code, ok
}

// Text is the code between two positions of one cell.
func (s *Set) Text(from, to token.Pos) string {
	code, _ := s.Code(from)
	start := s.Offset(from)
	return code[start : start+int(to-from)]
}

// Parse parses a cell. With a syntax error, which is a scanner.Error, it also
// returns as much of the cell as could be understood.
func (s *Set) Parse(source Source) (*Cell, error) {
	outline := scan(source.Code)
	asFile, asBody := []byte(Blank(source.Code)), []byte(source.Code)
	cell := &Cell{Source: source, Body: &ast.BlockStmt{}, Directives: map[*ast.FuncDecl]string{}}
	for _, item := range outline.declarations {
		copy(asBody[item.start:item.end], asFile[item.start:item.end])
		if item.keyword == token.PACKAGE {
			cell.HasPackage = true
		} else {
			copy(asFile[item.start:item.end], source.Code[item.start:item.end])
		}
	}

	first := outline.fault
	for _, decl := range s.parse(source, filePrefix+string(asFile)+"\n", &first) {
		switch decl := decl.(type) {
		case *ast.FuncDecl:
			cell.Funcs = append(cell.Funcs, decl)
			cell.Directives[decl] = outline.directivesAt(s.Offset(decl.Pos()))
			if decl.Body == nil && first == nil {
				first = &fault{s.Offset(decl.Name.Pos()), "missing function body"}
			}
		case *ast.GenDecl:
			for _, spec := range decl.Specs {
				if spec, ok := spec.(*ast.ImportSpec); ok {
					cell.Imports = append(cell.Imports, spec)
				}
			}
		}
	}
	if decls := s.parse(source, bodyPrefix+string(asBody)+"\n}", &first); len(decls) > 0 {
		if wrapper, ok := decls[0].(*ast.FuncDecl); ok && wrapper.Body != nil {
			cell.Body = wrapper.Body
		}
	}
	for _, stmt := range cell.Body.List {
		if block, ok := stmt.(*ast.BlockStmt); ok && s.Position(block.Pos()).Line == source.MainLine {
			cell.Main = block
		}
	}
	if first == nil {
		return cell, nil
	}
	if end := len(strings.TrimRight(source.Code, " \t\r\n")); first.offset >= end {
		first = outline.unfinished(end)
	}
	return cell, scanner.Error{Pos: source.Position(first.offset), Msg: first.message}
}

// parse keeps the earliest fault, since later ones mostly follow from it.
func (s *Set) parse(source Source, text string, first **fault) []ast.Decl {
	file, err := parser.ParseFile(s.FileSet, source.File, text, parser.SkipObjectResolution)
	list, _ := errors.AsType[scanner.ErrorList](err)
	for _, e := range list {
		offset := e.Pos.Offset - len(filePrefix)
		if !strings.HasPrefix(e.Msg, "imports must appear before") && (*first == nil || offset < (*first).offset) {
			*first = &fault{offset, "syntax error: " + e.Msg}
		}
	}
	tokens := s.File(file.FileStart)
	s.code[tokens] = source.Code
	source.locate(tokens, len(filePrefix))
	return file.Decls
}

// Blank replaces all but the line ends by spaces, which keeps every position.
func Blank(text string) string {
	blank := []byte(text)
	for i, b := range blank {
		if b != '\n' {
			blank[i] = ' '
		}
	}
	return string(blank)
}

// Tokens is the code of a node without its comments and layout, to tell whether an edit has changed it.
func (s *Set) Tokens(n ast.Node) string {
	code := s.Text(n.Pos(), n.End())
	var lexer scanner.Scanner
	lexer.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), nil, 0)
	var words []string
	for _, tok, text := lexer.Scan(); tok != token.EOF; _, tok, text = lexer.Scan() {
		if !tok.IsLiteral() {
			text = tok.String()
		}
		if last := len(words) - 1; (tok == token.RBRACE || tok == token.RPAREN) && last >= 0 && (words[last] == ";" || words[last] == ",") {
			words = words[:last] // optional before a closing bracket
		}
		words = append(words, text)
	}
	return strings.Join(words, " ")
}
