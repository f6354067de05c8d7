package check

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// StepOf numbers a cell's statement. Step 1 initialises its leading variables.
func StepOf(index int) int { return index + 2 }

// bindDeclarations binds what the first pass found. Types go first, since the
// others ask whether their own types have kept their layout.
func (d *checker) bindDeclarations() {
	for _, c := range d.Decls {
		if spec, ok := c.Node.(*ast.TypeSpec); ok && d.Defs[spec.Name] != nil {
			d.BindType(d.Defs[spec.Name], c, d.options.NewLayouts[c.Name])
		}
	}
	d.MigrateVariables()
	for _, c := range d.Decls {
		for _, id := range c.Idents() {
			switch obj := d.Defs[id].(type) {
			case *types.Const:
				d.BindConstant(obj, c)
			case *types.Func:
				d.BindFunction(obj, c)
			}
		}
		if f, ok := c.Node.(*ast.FuncDecl); ok && f.Recv != nil {
			d.bindMethod(f, c)
		}
	}
	for _, spec := range d.Globals {
		for _, id := range spec.Names {
			d.bindVariable(id, 1)
		}
	}
}

func (d *checker) bindMethod(f *ast.FuncDecl, c *scope.Decl) {
	switch obj, ok := d.Defs[f.Name].(*types.Func); {
	case !ok:
	case !c.BodyOnly:
		d.BindMethod(obj, c, d.IsProgram() && c.From == nil)
	case !d.BindMethodBody(obj, c):
		d.NewSignatures = append(d.NewSignatures, c.Receiver)
	}
}

func (d *checker) bindVariable(id *ast.Ident, step int) {
	if obj, ok := d.Defs[id].(*types.Var); ok && id.Name != "_" {
		d.BindVariable(obj, step)
	}
}

func (d *checker) bindStatements() {
	for i, stmt := range d.Statements {
		for _, pin := range d.pins {
			if pin.Pos() == stmt.Pos() {
				d.Alias(d.Defs[pin.Names[0]], d.Names[pin.Names[0].Name])
			}
		}
		for _, id := range syntax.DeclaredBy(stmt) {
			if obj, ok := d.Defs[id].(*types.Const); ok {
				d.BindConstant(obj, nil)
			} else {
				d.bindVariable(id, StepOf(i))
			}
		}
	}
}

// CallsDirectly reports whether a function, which may be nil, bypasses callee's slot.
// Those of a pasted program do, so that it is compiled as under go run.
func (r *Result) CallsDirectly(caller *scope.Decl, callee *scope.Def) bool {
	return caller != nil && caller.From == nil && slices.Contains(r.Decls, caller) &&
		callee.Unit == r.Unit && callee.Func() != nil && callee.Owner == nil && r.IsProgram()
}

func (d *checker) recordUses() {
	for _, c := range d.Decls {
		c.Facts, c.Needs, c.Packages = d.facts, d.UsesIn(d.facts, c.Node), map[string]string{}
		for name, u := range c.Needs {
			c.Needs[name] = scope.Use{Def: u.Def, Direct: d.CallsDirectly(c, u.Def)}
		}
		for n := range ast.Preorder(c.Node) {
			if id, ok := n.(*ast.Ident); ok {
				if pkg, ok := d.Uses[id].(*types.PkgName); ok {
					c.Packages[id.Name] = pkg.Imported().Path()
				}
			}
		}
	}
}

// Nodes are all the syntax that was checked.
func (r *Result) Nodes() []ast.Node {
	var nodes []ast.Node
	for _, c := range r.Decls {
		nodes = append(nodes, c.Node)
	}
	return slices.Concat(nodes, syntax.AsNodes(r.Globals), syntax.AsNodes(r.Statements))
}
