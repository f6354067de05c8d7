// Package complete answers an editor: it completes the name at the cursor, or describes it.
package complete

import (
	"context"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/redefine"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Candidate is one way to complete a name.
type Candidate struct {
	Name      string
	Kind      string // in Jupyter's words: function, class, module, instance, keyword
	Signature string
}

// cursorName stands in for the unfinished name, which may be empty or a keyword.
const cursorName = "tandem_cursor"

func isNamePart(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

// nameAround returns the bounds of the name that touches offset.
func nameAround(code string, offset int) (start, end int) {
	return len(strings.TrimRightFunc(code[:offset], isNamePart)), len(code) - len(strings.TrimLeftFunc(code[offset:], isNamePart))
}

// understood is a cell that is still being typed, checked as far as it goes.
type understood struct {
	*scope.Scope
	*scope.Facts
}

// understand checks code that is still being typed, ignoring its errors. It
// returns the nodes from the top level down to the name.
func understand(ctx context.Context, p *scope.Scope, before, name, after string) (d *understood, path []ast.Node) {
	defer func() {
		if recover() != nil { // broken syntax can take the checker anywhere
			d, path = nil, nil
		}
	}()
	head, closers := before+name, syntax.Closers(before)
	var cell *syntax.Cell
	for _, code := range []string{head + after, head + closers, head + "() {}" + closers, head + ":" + closers} {
		var err error
		if cell, err = p.Files.Parse(syntax.Source{Code: code}); err == nil {
			break
		}
	}
	sorted := check.NewCell(ctx, p, cell)
	_ = sorted.ResolveImports() // the imports that work are enough
	settled, err := redefine.Settle(sorted)
	if err != nil {
		return nil, nil
	}
	d = &understood{settled.Scope, settled.Facts}
	for _, root := range append(syntax.AsNodes(cell.Funcs), cell.Body) {
		ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok && id.Name == name && p.Files.Offset(id.Pos()) == len(before) {
				path = append(slices.Clone(stack), id)
			}
			return path == nil
		})
	}
	return d, path
}

// Candidates lists what could stand from start up to the cursor, a byte offset.
func Candidates(ctx context.Context, p *scope.Scope, code string, cursor int) (candidates []Candidate, start int) {
	found := map[string]Candidate{}
	start, end := nameAround(code, cursor)
	if d, path := understand(ctx, p, code[:start], cursorName, code[end:]); path != nil {
		d.offer(path, code[start:cursor], found)
	}
	for _, name := range slices.Sorted(maps.Keys(found)) {
		if strings.HasPrefix(name, code[start:cursor]) && name != cursorName && name != "_" {
			candidates = append(candidates, found[name])
		}
	}
	return candidates, start
}

func (d *understood) offer(path []ast.Node, prefix string, found map[string]Candidate) {
	add := func(obj types.Object) {
		if strings.HasPrefix(obj.Name(), prefix) && (obj.Exported() || obj.Pkg() == nil || obj.Pkg() == d.Pkg) {
			found[obj.Name()] = Candidate{obj.Name(), kindOf(obj), d.typeText(obj)}
		}
	}
	addScope := func(block *types.Scope, before token.Pos) {
		for _, name := range block.Names() {
			if obj := block.Lookup(name); !before.IsValid() || obj.Pos() < before {
				add(obj)
			}
		}
	}
	id := path[len(path)-1]
	switch parent := path[len(path)-2].(type) {
	case *ast.SelectorExpr:
		if parent.Sel != id {
			break
		}
		qualifier, _ := parent.X.(*ast.Ident)
		if pkg, ok := d.Uses[qualifier].(*types.PkgName); ok {
			addScope(pkg.Imported().Scope(), token.NoPos)
		} else if t := d.TypeOf(parent.X); t != nil {
			members(t, add)
		}
		return
	case *ast.CompositeLit:
		if t := d.TypeOf(parent); t != nil && parent.Type != id {
			if structure, ok := gotype.Deref(t).Underlying().(*types.Struct); ok {
				for field := range structure.Fields() {
					add(field)
				}
			}
			if len(found) > 0 {
				return
			}
		}
	}

	for tok := token.BREAK; tok.IsKeyword(); tok++ {
		found[tok.String()] = Candidate{Name: tok.String(), Kind: "keyword"}
	}
	for _, packages := range []map[string]string{d.Library.Automatic(), d.Imports} {
		for name, path := range packages {
			found[name] = Candidate{name, "module", path}
		}
	}
	addScope(types.Universe, token.NoPos)
	for _, v := range d.Names {
		if v.Owner == nil {
			add(v.Obj)
		}
	}
	for _, block := range d.Scopes {
		if block.Contains(id.Pos()) {
			addScope(block, id.Pos())
		}
	}
}

// members visits the methods and the fields of t, promoted ones too.
func members(t types.Type, visit func(types.Object)) {
	for _, method := range typeutil.IntuitiveMethodSet(t, nil) {
		visit(method.Obj())
	}
	seen := map[types.Type]bool{}
	for queue := []types.Type{t}; len(queue) > 0; queue = queue[1:] {
		structure, ok := gotype.Deref(queue[0]).Underlying().(*types.Struct)
		if !ok || seen[structure] {
			continue
		}
		seen[structure] = true
		for field := range structure.Fields() {
			if visit(field); field.Embedded() {
				queue = append(queue, field.Type())
			}
		}
	}
}

func kindOf(obj types.Object) string {
	switch obj.(type) {
	case *types.Func, *types.Builtin:
		return "function"
	case *types.TypeName:
		return "class"
	}
	return "instance"
}
