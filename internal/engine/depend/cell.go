package depend

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/emit"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// cell is what one cell adds to the graph.
type cell struct {
	statements   *summary
	overwritten  []int
	declarations []keyed
	// functions are those that a value can be, by their lines. The summary of one that is more than its code is nil.
	functions []function
	types     map[string]wire.TypeName
	shapes    []typeShape
}

// typeShape is all that a value tells of its type.
type typeShape struct {
	name, shape, place string
	isLocal            bool
}

type keyed struct {
	key string
	*summary
}

type function struct {
	keyed
	def *scope.Def // nil for a literal
}

func (d *Document) readCell(checked *check.Result) *cell {
	c := &cell{types: map[string]wire.TypeName{}}
	r := reader{Document: d, info: checked.Facts.Info, files: checked.Files.FileSet, scope: checked.Scope}
	for _, decl := range checked.Decls {
		if decl.Def != nil && decl.Def.Slot != 0 {
			d.lastBodies[decl.Def.Slot] = decl.Def
		}
		if decl.Receiver != "" && strings.Contains(decl.Tokens, "recover") {
			d.recovering[decl.Name] = true
		}
		for _, id := range decl.Idents() {
			if def := checked.Lookup(r.info.Defs[id]); def != nil {
				d.declared[def.Name]++
				d.ordinals[def] = d.declared[def.Name]
				if _, isType := def.Obj.(*types.TypeName); isType {
					c.types[emit.UnitPath(def.Unit)+"."+def.Name] = wire.TypeName{Name: fmt.Sprint("main.", def.Name, "#", d.ordinals[def]), Node: usersKey(def.Name)}
				}
			}
		}
	}
	run := slices.Concat(syntax.AsNodes(checked.Globals), syntax.AsNodes(checked.Statements))
	for _, decl := range checked.Decls {
		if f, ok := decl.Node.(*ast.FuncDecl); ok && f.Recv == nil && (decl.Name == "init" || decl.Name == "main" && checked.IsProgram()) {
			run = append(run, f)
		}
		if decl.Name != "" {
			c.declarations = append(c.declarations, keyed{keyOf(decl), r.summarise(decl.Tokens, decl.Node)})
		}
	}
	for _, root := range checked.Nodes() {
		c.functions, c.shapes = append(c.functions, r.functionsIn(checked, root)...), append(c.shapes, r.shapesIn(root)...)
	}

	ends := d.overwrites(checked)
	r.targets = map[*ast.Ident]bool{}
	for _, o := range ends {
		r.targets[o.id] = true
	}
	tokens := []string{fmt.Sprint(checked.Syntax.HasPackage, checked.Syntax.Several, len(checked.Globals))}
	for _, n := range run {
		tokens = append(tokens, checked.Files.Tokens(n))
	}
	c.statements = r.summarise(strings.Join(tokens, "\n"), run...)
	for _, o := range ends {
		v := checked.Variable(checked.Facts, o.id)
		if !v.IsVariable() || slices.Contains(c.overwritten, v.Slot) {
			continue
		}
		if first, named := c.statements.first[v.Slot]; !named || first >= o.end {
			c.overwritten = append(c.overwritten, v.Slot)
		}
	}
	return c
}

func keyOf(decl *scope.Decl) string {
	switch {
	case decl.Receiver == "":
		return usersKey(decl.Name)
	case token.IsExported(decl.Name):
		return usersKey(decl.Receiver) // any library that gets the value may call it
	}
	return privateKey(decl.Name)
}

// overwrite is a name that has a new value from a place on.
type overwrite struct {
	id  *ast.Ident
	end token.Pos
}

// overwrites is empty unless the statements run in the order of the text, and to its end.
func (d *Document) overwrites(checked *check.Result) (all []overwrite) {
	if checked.IsProgram() || slices.ContainsFunc(checked.Decls, func(c *scope.Decl) bool { return c.Key() == "init" }) ||
		slices.ContainsFunc(checked.Statements, func(stmt ast.Stmt) bool { return d.jumps(checked, stmt) }) {
		return nil
	}
	for _, spec := range checked.Globals {
		for _, id := range spec.Names {
			all = append(all, overwrite{id, spec.End()})
		}
	}
	for _, stmt := range checked.Statements {
		for _, id := range targetsOf(stmt) {
			all = append(all, overwrite{id, stmt.End()})
		}
	}
	return all
}

// jumps reports whether a statement may pass over others. A panic does, if a deferred call recovers.
func (d *Document) jumps(checked *check.Result, stmt ast.Stmt) (found bool) {
	ast.Inspect(stmt, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ReturnStmt:
			found = true
		case *ast.BranchStmt:
			found = found || n.Tok == token.GOTO
		case *ast.DeferStmt:
			callee := checked.Facts.Callee(n.Call)
			found = found || callee == nil || callee.Pkg() == checked.Pkg || d.recovering[callee.Name()] && isAbstract(callee) ||
				callee.Pkg() != nil && d.isRead(callee.Pkg().Path())
		}
		return !isLiteral(n)
	})
	return found
}

// isAbstract reports whether a function is an interface's method.
func isAbstract(callee types.Object) bool {
	signature, ok := callee.Type().(*types.Signature)
	return ok && signature.Recv() != nil && types.IsInterface(signature.Recv().Type())
}

func (r reader) shapesIn(root ast.Node) (found []typeShape) {
	for n := range ast.Preorder(root) {
		if spec, ok := n.(*ast.TypeSpec); ok && !spec.Assign.IsValid() && r.info.Defs[spec.Name] != nil {
			obj := r.info.Defs[spec.Name]
			found = append(found, typeShape{obj.Name(), obj.Name() + " " + obj.Type().Underlying().String(), r.place(spec), r.scope.Lookup(obj) == nil})
		}
	}
	return found
}

func (r reader) functionsIn(checked *check.Result, root ast.Node) (found []function) {
	decl, _ := root.(*ast.FuncDecl)
	// What is compiled for several types gets them in a closure.
	generic := decl != nil && (decl.Type.TypeParams != nil ||
		decl.Recv != nil && (syntax.Contains[*ast.IndexExpr](decl.Recv) || syntax.Contains[*ast.IndexListExpr](decl.Recv)))
	for n := range ast.Preorder(root) {
		lit, isLit := n.(*ast.FuncLit)
		if _, isDecl := n.(*ast.FuncDecl); !isLit && !isDecl {
			continue
		}
		pos := r.files.Position(n.Pos())
		f := function{keyed: keyed{key: wire.FuncKey(emit.DirectiveFile(pos.Filename), pos.Line)}}
		if i := slices.IndexFunc(checked.Decls, func(c *scope.Decl) bool { return c.Node == n }); i >= 0 {
			f.def = checked.Decls[i].Def
		}
		if !generic && (!isLit || !r.captures(lit)) {
			f.summary = r.summarise(r.scope.Files.Tokens(n), n)
		}
		found = append(found, f)
	}
	return found
}
