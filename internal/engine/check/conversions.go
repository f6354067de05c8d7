package check

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// Conversions visits each value under root that is assigned, passed, returned,
// compared or converted, with the type that it then has. The value may be a call
// with several results, which is visited once for each type that receives one.
func Conversions(facts *scope.Facts, root ast.Node, visit func(value ast.Expr, to types.Type, explicit bool)) {
	conversions{facts, visit}.find(root)
}

type conversions struct {
	*scope.Facts
	visit func(value ast.Expr, to types.Type, explicit bool)
}

func (e conversions) find(root ast.Node) {
	var results []*types.Tuple // of the enclosing functions
	var visit func(ast.Node) bool
	function := func(signature types.Type, body *ast.BlockStmt) bool {
		results = append(results, signature.(*types.Signature).Results())
		ast.Inspect(body, visit)
		results = results[:len(results)-1]
		return false
	}
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			return function(e.Defs[n.Name].Type(), n.Body)
		case *ast.FuncLit:
			return function(e.TypeOf(n), n.Body)
		case *ast.ReturnStmt:
			for i := 0; len(n.Results) > 0 && i < results[len(results)-1].Len(); i++ {
				e.assigned(nth(n.Results, i), results[len(results)-1].At(i).Type())
			}
		case *ast.AssignStmt:
			for i, left := range n.Lhs {
				e.assigned(nth(n.Rhs, i), e.TypeOf(left))
			}
		case *ast.ValueSpec:
			for i := 0; len(n.Values) > 0 && i < len(n.Names); i++ {
				e.assigned(nth(n.Values, i), e.TypeOf(n.Names[i]))
			}
		case *ast.SendStmt:
			if ch, ok := gotype.Core(e.TypeOf(n.Chan)).(*types.Chan); ok {
				e.assigned(n.Value, ch.Elem())
			}
		case *ast.BinaryExpr:
			if n.Op == token.EQL || n.Op == token.NEQ {
				if types.IsInterface(e.TypeOf(n.Y)) {
					e.assigned(n.X, e.TypeOf(n.Y))
				} else {
					e.assigned(n.Y, e.TypeOf(n.X))
				}
			}
		case *ast.IndexExpr:
			if m, ok := gotype.Core(e.TypeOf(n.X)).(*types.Map); ok && e.Types[n.X].IsValue() {
				e.assigned(n.Index, m.Key())
			}
		case *ast.CallExpr:
			e.call(n)
		case *ast.CompositeLit:
			e.elements(n)
		}
		return true
	}
	ast.Inspect(root, visit)
}

// nth is the expression that gives the value at an index.
func nth(values []ast.Expr, index int) ast.Expr { return values[min(index, len(values)-1)] }

func (e conversions) assigned(value ast.Expr, to types.Type) {
	if to != nil && e.TypeOf(value) != nil {
		e.visit(value, to, false)
	}
}

func (e conversions) call(call *ast.CallExpr) {
	fun := e.Types[call.Fun]
	if fun.Type == nil {
		return
	}
	if fun.IsType() {
		e.visit(call.Args[0], fun.Type, true)
		return
	}
	signature, ok := gotype.Core(fun.Type).(*types.Signature)
	if !ok || signature.Params().Len() == 0 {
		return
	}
	last := signature.Params().Len() - 1
	count := len(call.Args)
	if count == 1 {
		if results, ok := e.TypeOf(call.Args[0]).(*types.Tuple); ok {
			count = results.Len()
		}
	}
	for i := range count {
		to := signature.Params().At(min(i, last)).Type()
		if slice, ok := to.(*types.Slice); ok && signature.Variadic() && i >= last && !call.Ellipsis.IsValid() {
			to = slice.Elem()
		}
		e.assigned(nth(call.Args, i), to)
	}
}

func (e conversions) elements(lit *ast.CompositeLit) {
	t := gotype.Core(gotype.Deref(e.TypeOf(lit)))
	for i, element := range lit.Elts {
		var key ast.Expr
		if pair, ok := element.(*ast.KeyValueExpr); ok {
			key, element = pair.Key, pair.Value
		}
		switch t := t.(type) {
		case *types.Struct:
			if key != nil {
				e.assigned(element, e.TypeOf(key))
			} else {
				e.assigned(element, t.Field(i).Type())
			}
		case *types.Map:
			e.assigned(key, t.Key())
			e.assigned(element, t.Elem())
		case interface{ Elem() types.Type }:
			e.assigned(element, t.Elem())
		}
	}
}
