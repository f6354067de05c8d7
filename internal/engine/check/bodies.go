package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// checkBodies checks the functions, which see the cell's variables. In a
// program those would be local to main, so where one of them hides a type, a
// function, a package or a built-in that a function needs, the function gets that.
func (d *checker) checkBodies(inFile map[string]*scope.Def) {
	visible, hidden := maps.Clone(d.Names), map[string]*scope.Def{} // nil for a package or a built-in
	for name, v := range d.Names {
		switch was := inFile[name]; {
		case !v.IsVariable():
		case was.Declaration() != nil && was.Unit == d.Unit:
			visible[name] = was
		case was != nil && !was.IsVariable():
			hidden[name] = was
		case types.Universe.Lookup(name) != nil, d.Imports[name] != "", d.Library.Automatic()[name] != "":
			hidden[name] = nil
		}
	}

	functions := slices.DeleteFunc(slices.Clone(d.Decls), func(c *scope.Decl) bool {
		_, isFunc := c.Node.(*ast.FuncDecl)
		return !isFunc
	})
	earlier := len(d.Errors)
	d.passBodies(visible, functions...)
	for _, c := range functions {
		outside := func(e types.Error) bool { return e.Pos < c.Node.Pos() || c.Node.End() <= e.Pos }
		if own := slices.DeleteFunc(slices.Clone(d.Errors[earlier:]), outside); len(own) > 0 && d.retry(c, own, visible, hidden) {
			d.Errors = append(d.Errors[:earlier], slices.DeleteFunc(d.Errors[earlier:], func(e types.Error) bool { return !outside(e) })...)
		}
	}
}

// passBodies checks the cell's own functions, and then the earlier ones, which see the names that are set aside.
func (d *checker) passBodies(names map[string]*scope.Def, functions ...*scope.Decl) {
	for _, d.inEarlierCode = range []bool{false, true} {
		var files []*ast.File
		for _, c := range functions {
			if f := c.Node.(*ast.FuncDecl); (c.From != nil) == d.inEarlierCode {
				blank := &ast.FuncDecl{Recv: f.Recv, Name: &ast.Ident{NamePos: f.Name.Pos(), Name: "_"}, Type: f.Type, Body: f.Body}
				files = append(files, d.file(blank, c.From, func(name string) bool { return names[name] != nil }))
			}
		}
		d.pass(names, files...)
	}
	d.inEarlierCode = false
}

// retry reports whether a function compiles once the names that its errors
// complain of mean what the variables hide.
func (d *checker) retry(c *scope.Decl, errors []types.Error, visible, hidden map[string]*scope.Def) bool {
	defer func(all []types.Error) { d.Errors = all }(d.Errors)
	names := maps.Clone(visible)
	uncover := func() (found bool) {
		for _, e := range d.Errors {
			name := nameAt(c.Node, e.Pos)
			if was, hides := hidden[name]; hides && names[name] != was {
				if names[name], found = was, true; was == nil {
					delete(names, name)
				}
			}
		}
		return found
	}
	for d.Errors = errors; uncover() || d.findAutomatic(); d.passBodies(names, c) {
		d.Errors = nil
		for n := range ast.Preorder(c.Node) {
			delete(d.Unused, n.Pos())
			if selector, ok := n.(*ast.SelectorExpr); ok {
				delete(d.Selections, selector)
			}
		}
	}
	return len(d.Errors) == 0
}

// nameAt is the name at pos, or before the dot of a selector there.
func nameAt(root ast.Node, pos token.Pos) string {
	for n := range ast.Preorder(root) {
		id, _ := n.(*ast.Ident)
		at := n.Pos()
		if selector, ok := n.(*ast.SelectorExpr); ok {
			id, _ = selector.X.(*ast.Ident)
			at = selector.Sel.Pos()
		}
		if id != nil && at == pos {
			return id.Name
		}
	}
	return ""
}
