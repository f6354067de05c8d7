package check

import (
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// Import implements types.Importer.
func (c *Cell) Import(path string) (*types.Package, error) {
	return c.Before.Library.Import(c.ctx, path)
}

// ResolveImports applies the cell's import declarations.
func (c *Cell) ResolveImports() error {
	var problems []scanner.Error
	for _, spec := range c.Syntax.Imports {
		path, _ := strconv.Unquote(spec.Path.Value)
		pkg, err := c.Import(path)
		if c.ctx.Err() != nil {
			return c.ctx.Err()
		}
		if err != nil {
			problems = append(problems, scanner.Error{Pos: c.Before.Files.Position(spec.Path.Pos()), Msg: err.Error()})
			continue
		}
		c.Imported = append(c.Imported, pkg.Path())
		name := pkg.Name()
		if spec.Name != nil {
			name = spec.Name.Name
		}
		switch name {
		case "_":
		case ".":
			for _, name := range pkg.Scope().Names() {
				if obj := pkg.Scope().Lookup(name); obj.Exported() && (c.Before.Names[name] == nil || c.Before.Names[name].Obj != obj) {
					c.Before.Names[name] = &scope.Def{Name: name, Obj: obj, Version: c.Before.NewID(), Predeclared: true}
				}
			}
		default:
			c.Before.Imports[name] = pkg.Path()
			delete(c.Before.Names, name)
		}
	}
	if problems != nil {
		return c.Refuse(problems...)
	}
	return nil
}

// findAutomatic imports the packages whose names are undefined before a dot.
func (d *checker) findAutomatic() (found bool) {
	for _, e := range d.Errors {
		name, undefined := strings.CutPrefix(e.Msg, "undefined: ")
		path := d.Library.Automatic()[name]
		code, inCell := d.Files.Code(e.Pos)
		if !undefined || path == "" || d.automatic[name] != "" || !inCell {
			continue
		}
		if after := code[d.Files.Offset(e.Pos)+len(name):]; strings.HasPrefix(strings.TrimSpace(after), ".") {
			d.automatic[name], found = path, true
		}
	}
	return found
}

// file wraps a declaration with the imports that it may use. Top-level names
// win over the cell's imports; an earlier declaration keeps those it had.
func (d *checker) file(node ast.Decl, from *scope.Decl, taken func(name string) bool) *ast.File {
	paths := map[string]string{}
	if from != nil {
		paths = from.Packages
	} else {
		for _, available := range []map[string]string{d.automatic, d.Imports} {
			for name, path := range available {
				if d.Mentioned[name] && !taken(name) {
					paths[name] = path
				}
			}
		}
	}
	imports := &ast.GenDecl{Tok: token.IMPORT}
	for _, name := range slices.Sorted(maps.Keys(paths)) {
		imports.Specs = append(imports.Specs, &ast.ImportSpec{
			Name: ast.NewIdent(name),
			Path: &ast.BasicLit{Kind: token.STRING, Value: strconv.Quote(paths[name])},
		})
	}
	return &ast.File{Name: ast.NewIdent("main"), Decls: []ast.Decl{imports, node}}
}
