package redefine

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// boxedTypes lists the types whose identity matters to some code as it runs: those that
// go into interfaces or come out of them, and type arguments, for which that is not known.
func boxedTypes(facts *scope.Facts, root ast.Node) (boxed []types.Type) {
	check.Conversions(facts, root, func(value ast.Expr, to types.Type, _ bool) {
		from := facts.TypeOf(value)
		if !types.IsInterface(to) || types.Identical(from, to) || facts.Types[value].IsNil() {
			return
		}
		boxed = append(boxed, to)
		if results, ok := from.(*types.Tuple); ok {
			for v := range results.Variables() {
				boxed = append(boxed, v.Type())
			}
		} else {
			boxed = append(boxed, from)
		}
	})
	asserted := func(from ast.Expr, to ...ast.Expr) {
		for _, expr := range append(to, from) {
			if t := facts.TypeOf(expr); t != nil {
				boxed = append(boxed, t)
			}
		}
	}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.TypeAssertExpr:
			asserted(n.X, n.Type)
		case *ast.SwitchStmt:
			if n.Tag != nil && types.IsInterface(facts.TypeOf(n.Tag)) {
				asserted(n.Tag, cases(n.Body)...)
			}
		case *ast.TypeSwitchStmt:
			asserted(nil, cases(n.Body)...)
		case *ast.Ident:
			boxed = slices.AppendSeq(boxed, facts.Instances[n].TypeArgs.Types())
		case *ast.SelectorExpr:
			if selection := facts.Selections[n]; selection != nil && selection.Kind() != types.FieldVal {
				if generic, ok := types.Unalias(gotype.Deref(selection.Recv())).(*types.Named); ok {
					boxed = slices.AppendSeq(boxed, generic.TypeArgs().Types())
				}
			}
		}
	}
	return boxed
}

func cases(clauses *ast.BlockStmt) (all []ast.Expr) {
	for _, clause := range clauses.List {
		all = append(all, clause.(*ast.CaseClause).List...)
	}
	return all
}
