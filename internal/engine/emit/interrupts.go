package emit

import (
	"cmp"
	"go/ast"
	"go/types"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// isInterruptible reports whether functions must heed an interrupt. In a document
// they rarely need to, since the process ends with the cell that is stopped.
func (e *emitter) isInterruptible() bool { return e.document == nil || e.document.interruptible }

// poll is the check by which an interrupt stops running code.
func (e *emitter) poll() string {
	switch {
	case e.topLevel:
		return "if tandem_cell.Stop.Load() { panic(" + e.live("Exit") + "()) };"
	case !e.isInterruptible():
		return ""
	case e.short:
		return e.live("IfInterrupting") + "(" + e.live("Poll") + ");"
	}
	return "if " + e.live("Interrupting") + "() { " + e.live("Poll") + "() };"
}

// mayRecurse reports whether a function could run long without a loop, and so must poll on entry.
// A poll can keep the compiler from inlining, so it looks closely. Only the newest function of a
// cycle needs to see it. Recursion through values is long only if some step does more than one call.
func (e *emitter) mayRecurse(body *ast.BlockStmt) bool {
	if !e.isInterruptible() {
		return false
	}
	calls := 0
	for call := range callsIn(body) {
		if fun := e.Types[call.Fun]; !fun.IsType() && !fun.IsBuiltin() {
			calls++
		}
	}
	seen := map[*scope.Def]bool{}
	var leadsBack func(facts *scope.Facts, root ast.Node) bool
	leadsBack = func(facts *scope.Facts, root ast.Node) bool {
		for n := range ast.Preorder(root) {
			switch n := n.(type) {
			case *ast.CallExpr:
				if calls > 1 && isDynamic(facts, n) {
					return true
				}
			case *ast.Ident:
				if f := e.Lookup(facts.Uses[n]); f.Func() != nil {
					if f = cmp.Or(e.Current(f), f); !seen[f] {
						seen[f] = true
						if f.Func().Body == body || leadsBack(f.Decl.Facts, f.Func().Body) {
							return true
						}
					}
				}
			}
		}
		return false
	}
	return calls > 0 && leadsBack(e.facts, body)
}

// isDynamic reports whether a call is of a function value or of an interface's method.
func isDynamic(facts *scope.Facts, call *ast.CallExpr) bool {
	_, literal := ast.Unparen(call.Fun).(*ast.FuncLit)
	if fun := facts.Types[call.Fun]; fun.IsType() || fun.IsBuiltin() || literal {
		return false
	}
	f := facts.Callee(call)
	return f == nil || f.Signature().Recv() != nil && types.IsInterface(f.Signature().Recv().Type())
}
