package program

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// In GoNB, what follows %% is the body of main, and its names are local. Here they persist like any
// others, unless that could change what a notebook written for GoNB means.

// namesOf lists what statements declare.
func namesOf(statements []ast.Stmt) (names []string) {
	for _, stmt := range statements {
		for _, id := range syntax.DeclaredBy(stmt) {
			names = append(names, id.Name)
		}
		if decl, ok := stmt.(*ast.DeclStmt); ok {
			for _, spec := range decl.Decl.(*ast.GenDecl).Specs {
				if spec, ok := spec.(*ast.TypeSpec); ok {
					names = append(names, spec.Name.Name)
				}
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "_" })
}

// aroundMain names what a cell declares outside the part that %% starts, and inside it.
func aroundMain(cell *syntax.Cell) (outside, inside []string) {
	statements := cell.Body.List
	if i := slices.Index(statements, ast.Stmt(cell.Main)); i >= 0 {
		statements, inside = statements[:i], namesOf(statements[i:])
	}
	outside = namesOf(statements)
	for _, f := range cell.Funcs {
		if f.Recv == nil {
			outside = append(outside, f.Name.Name)
		}
	}
	for _, spec := range cell.Imports {
		if spec.Name != nil {
			outside = append(outside, spec.Name.Name)
		}
	}
	return outside, inside
}

// MainHides reports whether the statements after a cell's %% declare a name that
// means something outside them. They must then be a block, as in GoNB.
func (p *Program) MainHides(cell *syntax.Cell) bool {
	outside, inside := aroundMain(cell)
	return slices.ContainsFunc(inside, func(name string) bool {
		return slices.Contains(outside, name) || p.Knows(name) && !p.fromMain[name] || p.KnowsPackage(name) || types.Universe.Lookup(name) != nil
	})
}

// noteMain keeps fromMain up to date with a cell that has been committed.
func (p *Program) noteMain(cell *syntax.Cell) {
	outside, inside := aroundMain(cell)
	for _, name := range outside {
		delete(p.fromMain, name)
	}
	for _, name := range inside {
		if p.fromMain == nil {
			p.fromMain = map[string]bool{}
		}
		p.fromMain[name] = true
	}
	if cell.Main != nil {
		for _, name := range namesOf(cell.Main.List) {
			if p.fromMain[name] { // an earlier cell's value must not pass for this one's
				p.unbind(name)
			}
		}
	}
}
