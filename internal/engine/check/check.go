package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Options are choices that the caller may have to revise, and check again.
type Options struct {
	// Assign lets := assign to earlier variables where Go would.
	Assign bool
	// NewLayouts are the types that are known to have changed their layout.
	NewLayouts map[string]bool
}

// Result is one check of a cell. Its scope has the names as the cell leaves them.
type Result struct {
	*Cell
	*scope.Update
	Facts  *scope.Facts
	Decls  []*scope.Decl
	Errors []types.Error
	// Assigned reports whether [Options.Assign] made a difference.
	Assigned bool
	// NewSignatures are the receivers of the new method bodies that do not fit their methods.
	NewSignatures []string
}

type facts = scope.Facts

type checker struct {
	*Result
	*facts
	options Options
	pins    []*ast.ValueSpec

	inEarlierCode bool
}

// Check checks the cell's statements along with copies of the given declarations.
// The error is only for a cancelled context.
func (c *Cell) Check(decls []*scope.Decl, options Options) (*Result, error) {
	for {
		known := len(c.automatic)
		k := c.check(decls, options)
		if k.findAutomatic(); len(c.automatic) == known || c.ctx.Err() != nil {
			return k.Result, c.ctx.Err()
		}
	}
}

// check takes three passes. Statements need the functions' signatures, and the
// functions' bodies need the statements' variables.
func (c *Cell) check(decls []*scope.Decl, options Options) *checker {
	found := &scope.Facts{Unused: map[token.Pos]bool{}, Info: &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Instances:  map[*ast.Ident]types.Instance{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
		Scopes:     map[ast.Node]*types.Scope{},
	}}
	d := &checker{Result: &Result{Cell: c, Update: c.Before.Update(c.Unit), Facts: found}, facts: found, options: options}
	for _, decl := range decls {
		d.Decls = append(d.Decls, new(*decl))
	}
	d.checkDeclarations()
	d.bindDeclarations()
	inFile := maps.Clone(d.Names)

	d.pass(d.Names, d.file(blankFunc(d.statements()), nil, d.isBound))
	d.bindStatements()
	d.checkBodies(inFile)
	d.recordUses()
	d.Assigned = len(d.pins) > 0
	return d
}

func (d *checker) isBound(name string) bool { return d.Names[name] != nil }

func (d *checker) checkDeclarations() {
	declares, earlier := d.FileNames(), maps.Clone(d.Before.Names)
	taken := func(name string) bool { return declares[name] || d.isBound(name) }
	var files []*ast.File
	for _, c := range d.Decls {
		var node ast.Decl
		switch n := c.Node.(type) {
		case *ast.GenDecl:
			node = n
		case *ast.TypeSpec:
			spec := *n
			if id, ok := n.Type.(*ast.Ident); ok && !d.declaresType(id.Name) {
				// The checker follows a bare name to its declaration, which an earlier type lacks.
				spec.Type = &ast.ParenExpr{Lparen: id.Pos(), X: id, Rparen: id.End() - 1}
			}
			node = &ast.GenDecl{Tok: token.TYPE, Specs: []ast.Spec{&spec}}
		case *ast.FuncDecl:
			endless := &ast.BlockStmt{List: []ast.Stmt{&ast.ForStmt{Body: &ast.BlockStmt{}}}}
			name := n.Name
			if c.BodyOnly { // its type has a method of this name already
				name = &ast.Ident{NamePos: n.Name.Pos(), Name: "_"}
				defer func() { d.Defs[n.Name] = d.Defs[name] }()
			}
			node = &ast.FuncDecl{Recv: n.Recv, Name: name, Type: n.Type, Body: endless}
		}
		files = append(files, d.file(node, c.From, taken))
		for _, id := range c.Idents() {
			delete(earlier, id.Name)
		}
	}
	for _, spec := range d.Globals {
		files = append(files, d.file(&ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}}, nil, taken))
		for _, id := range spec.Names {
			delete(earlier, id.Name)
		}
	}
	d.pass(earlier, files...)
}

func (d *checker) declaresType(name string) bool {
	return slices.ContainsFunc(d.Decls, func(c *scope.Decl) bool { return c.Key() == name })
}

func blankFunc(body *ast.BlockStmt) *ast.FuncDecl {
	return &ast.FuncDecl{Name: ast.NewIdent("_"), Type: &ast.FuncType{Params: &ast.FieldList{}}, Body: body}
}

// statements arranges the body so that Go's scopes give the cell's rules.
func (d *checker) statements() *ast.BlockStmt {
	outer := &ast.BlockStmt{Lbrace: d.Syntax.Body.Lbrace, Rbrace: d.Syntax.Body.Rbrace}
	block, inBlock := outer, map[string]bool{}
	for _, stmt := range d.Statements {
		ids := slices.DeleteFunc(syntax.DeclaredBy(stmt), func(id *ast.Ident) bool { return id.Name == "_" })
		repeated := func(id *ast.Ident) bool { return inBlock[id.Name] }
		earlier := func(id *ast.Ident) bool { return !inBlock[id.Name] && d.Names[id.Name].IsVariable() }
		isNew := func(id *ast.Ident) bool { return !repeated(id) && !earlier(id) }
		_, short := syntax.Unlabel(stmt).(*ast.AssignStmt)

		switch {
		case short && d.options.Assign && slices.ContainsFunc(ids, isNew):
			// `var x = x` brings an earlier x into the block, so that := assigns it.
			for _, id := range ids {
				if earlier(id) {
					pin := &ast.ValueSpec{
						Names:  []*ast.Ident{{NamePos: stmt.Pos(), Name: id.Name}},
						Values: []ast.Expr{&ast.Ident{NamePos: stmt.Pos(), Name: id.Name}},
					}
					d.pins = append(d.pins, pin)
					block.List = append(block.List, &ast.DeclStmt{Decl: &ast.GenDecl{TokPos: stmt.Pos(), Tok: token.VAR, Specs: []ast.Spec{pin}}})
				}
			}
		case slices.ContainsFunc(ids, repeated) && (!short || !slices.ContainsFunc(ids, func(id *ast.Ident) bool { return !repeated(id) })):
			// A name may be declared again, even in the same cell.
			inner := &ast.BlockStmt{Lbrace: stmt.Pos(), Rbrace: outer.Rbrace}
			block.List = append(block.List, inner)
			block, inBlock = inner, map[string]bool{}
		}
		block.List = append(block.List, stmt)
		for _, id := range ids {
			inBlock[id.Name] = true
		}
	}
	return outer
}

// pass checks files in a package scope that holds the given names.
func (d *checker) pass(names map[string]*scope.Def, files ...*ast.File) {
	if len(files) == 0 {
		return
	}
	pkg := d.Pkg
	*pkg.Scope() = *types.NewPackage("main", "main").Scope() // a scope cannot forget a name
	for _, def := range names {
		if def.Owner == nil && (d.setAside[def.Name] != def || d.inEarlierCode) {
			pkg.Scope().Insert(def.Obj)
		}
	}
	config := types.Config{Importer: d, Sizes: types.SizesFor("gc", runtime.GOARCH), Error: func(err error) {
		e, _ := err.(types.Error) //nolint:errorlint // the checker's own type, unwrapped
		d.judge(e)
	}}
	_ = types.NewChecker(&config, d.Files.FileSet, pkg, d.Info).Files(files) // judge has seen each error
}

// judge keeps an error unless cells allow what it complains of.
func (d *checker) judge(e types.Error) {
	trailing := d.Trailing()
	switch {
	case strings.HasPrefix(e.Msg, "declared and not used: "), strings.HasSuffix(e.Msg, " declared and not used") && !strings.HasPrefix(e.Msg, "label "):
		d.Unused[e.Pos] = true
	case !e.Pos.IsValid() && strings.HasSuffix(e.Msg, " not used"): // an import
	case strings.Contains(e.Msg, "already declared through import"), strings.HasPrefix(e.Msg, "\t"):
	case trailing != nil && strings.HasSuffix(e.Msg, " is not used") && (e.Pos == trailing.Pos() || e.Pos == ast.Unparen(trailing).Pos()):
	case !slices.ContainsFunc(d.Errors, func(known types.Error) bool { return known.Pos == e.Pos && known.Msg == e.Msg }):
		d.Errors = append(d.Errors, e)
	}
}
