// Package check type-checks a cell against the names so far.
//
// To go/types, all cells are one package whose names can be bound again. Which
// earlier declarations are checked along with the cell is for package redefine to say.
package check

import (
	"context"
	"errors"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Cell is a parsed cell, sorted into what a file would hold and what a function would.
type Cell struct {
	Syntax *syntax.Cell
	Unit   int
	// Before has the names before the cell, with the cell's own imports applied.
	Before *scope.Scope

	Typed      []*scope.Decl    // its constants, types, functions and methods
	Globals    []*ast.ValueSpec // variables before its first statement, which are as in a file
	Statements []ast.Stmt
	Imported   []string        // the paths that it imports
	Mentioned  map[string]bool // its identifiers

	ctx       context.Context
	automatic map[string]string // packages that it uses without an import
	// setAside are earlier names such as max, which in a pasted file mean what Go predeclares.
	setAside map[string]*scope.Def
}

// Parse parses a cell and applies its imports. A fault in the cell is an *Error.
func Parse(ctx context.Context, before *scope.Scope, source syntax.Source) (*Cell, error) {
	parsed, err := before.Files.Parse(source)
	c := NewCell(ctx, before, parsed)
	if fault, ok := errors.AsType[scanner.Error](err); ok {
		return nil, c.Refuse(fault)
	}
	return c, c.ResolveImports()
}

// NewCell sorts a cell, which may have syntax errors.
func NewCell(ctx context.Context, before *scope.Scope, parsed *syntax.Cell) *Cell {
	c := &Cell{
		Syntax: parsed, Unit: before.NewUnit(parsed.Position(0)), Before: before.Clone(),
		Mentioned: syntax.Identifiers(parsed.Body), ctx: ctx, automatic: map[string]string{}, setAside: map[string]*scope.Def{},
	}
	for _, f := range parsed.Funcs {
		maps.Copy(c.Mentioned, syntax.Identifiers(f))
		c.Typed = append(c.Typed, &scope.Decl{Node: f, Name: f.Name.Name, Receiver: syntax.ReceiverName(f), Directives: parsed.Directives[f]})
	}
	for name := range c.Mentioned {
		if v := c.Before.Names[name]; v != nil && parsed.HasPackage && types.Universe.Lookup(name) != nil {
			c.setAside[name] = v
		}
	}
	c.sortStatements()
	return c
}

// sortStatements lifts out of the body what a file would hold.
func (c *Cell) sortStatements() {
	inVar := map[string]bool{}
	for _, stmt := range c.Syntax.Body.List {
		if _, ok := stmt.(*ast.DeclStmt); ok {
			for _, id := range syntax.DeclaredBy(stmt) {
				inVar[id.Name] = true
			}
		}
	}
	global, local := map[string]bool{}, map[string]bool{}
	for _, stmt := range c.Syntax.Body.List {
		var gen *ast.GenDecl
		if declStmt, ok := stmt.(*ast.DeclStmt); ok {
			gen, _ = declStmt.Decl.(*ast.GenDecl)
		}
		_, empty := stmt.(*ast.EmptyStmt)
		switch {
		case empty:
		case gen != nil && gen.Tok == token.TYPE:
			for _, spec := range gen.Specs {
				c.Typed = append(c.Typed, &scope.Decl{Node: spec, Name: spec.(*ast.TypeSpec).Name.Name})
			}
		case gen != nil && gen.Tok == token.CONST && !syntax.MentionsAny(gen, local):
			c.Typed = append(c.Typed, &scope.Decl{Node: gen})
		case gen != nil && gen.Tok == token.VAR && len(c.Statements) == 0 && c.fitsFile(gen, inVar, global):
			for _, spec := range gen.Specs {
				c.Globals = append(c.Globals, spec.(*ast.ValueSpec))
			}
			for _, id := range syntax.DeclaredBy(stmt) {
				global[id.Name] = true
			}
		default:
			c.Statements = append(c.Statements, stmt)
			for _, id := range syntax.DeclaredBy(stmt) {
				local[id.Name] = true
			}
		}
	}
}

// fitsFile rules out `var x = x + 1` and others that need an earlier variable,
// unless they also need a later one, as only a file allows.
func (c *Cell) fitsFile(gen *ast.GenDecl, inVar, global map[string]bool) bool {
	for _, spec := range gen.Specs {
		spec := spec.(*ast.ValueSpec)
		own := map[string]bool{}
		for _, id := range spec.Names {
			if own[id.Name] = true; global[id.Name] && id.Name != "_" {
				return false
			}
		}
		for _, value := range spec.Values {
			earlier, later := false, false
			for name := range syntax.Identifiers(value) {
				earlier = earlier || c.Before.Names[name].IsVariable() && (own[name] || !inVar[name])
				later = later || inVar[name] && !own[name] && !global[name]
			}
			if earlier && !later {
				return false
			}
		}
	}
	return true
}

// FileNames are those that the cell declares as a file would.
func (c *Cell) FileNames() map[string]bool {
	names := map[string]bool{}
	for _, fresh := range c.Typed {
		for _, id := range fresh.Idents() {
			names[id.Name] = true
		}
	}
	for _, spec := range c.Globals {
		for _, id := range spec.Names {
			names[id.Name] = true
		}
	}
	return names
}

// IsProgram reports whether the cell declares main, and so is run as a program.
func (c *Cell) IsProgram() bool {
	return slices.ContainsFunc(c.Syntax.Funcs, func(f *ast.FuncDecl) bool { return f.Recv == nil && f.Name.Name == "main" })
}

// Trailing is the expression whose value the cell shows, or nil.
func (c *Cell) Trailing() ast.Expr {
	statements := c.Statements
	if n := len(statements); n > 0 && statements[n-1] == ast.Stmt(c.Syntax.Main) {
		statements = c.Syntax.Main.List
	}
	if len(statements) > 0 {
		if stmt, ok := statements[len(statements)-1].(*ast.ExprStmt); ok {
			return stmt.X
		}
	}
	return nil
}
