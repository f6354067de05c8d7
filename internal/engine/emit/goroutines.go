package emit

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// catchPanic keeps a goroutine's panic from ending the process and losing the variables.
func (e *emitter) catchPanic() string {
	e.unit.startsGoroutines = true
	return "defer " + e.live("Recover") + "();"
}

func (e *emitter) goStmt(stmt *ast.GoStmt) string {
	call := stmt.Call
	if lit, ok := ast.Unparen(call.Fun).(*ast.FuncLit); ok {
		e.override[lit] = e.funcLit(lit, e.catchPanic(), true)
		return "go" + e.mark(call.Pos()) + e.verbatim(call)
	}

	// The operands are evaluated now, and the call is made on the new goroutine.
	var prelude strings.Builder
	hold := func(expr ast.Expr) {
		tv := e.Types[expr]
		if tv.Value != nil || tv.IsNil() || tv.IsType() || e.isGenericFunction(expr) {
			return
		}
		names := []string{e.temporary()}
		if tuple, ok := tv.Type.(*types.Tuple); ok {
			for len(names) < tuple.Len() {
				names = append(names, e.temporary())
			}
		}
		// A comparison or a shift takes its type from the parameter.
		typed := ""
		if _, several := tv.Type.(*types.Tuple); !several && syntax.Contains[*ast.BinaryExpr](expr) && e.hidden(tv.Type) == nil && !gotype.IsUntyped(tv.Type) {
			typed = " " + e.typeExpr(tv.Type, expr.Pos())
		}
		prelude.WriteString("var " + strings.Join(names, ", ") + typed + " =" + e.at(expr) + "; ")
		e.override[expr] = strings.Join(names, ", ")
	}
	f := e.Callee(call)
	if method, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok && f != nil && isConcreteMethod(f) && e.fatal(f) == "" {
		if receiver, ok := e.receiver(method); ok { // a method value would be allocated, and a generic method has none
			name := e.temporary()
			prelude.WriteString(name + " := " + receiver + "; ")
			e.override[method] = name + "." + e.methodName(f)
		}
	}
	if _, held := e.override[ast.Unparen(call.Fun)]; !held && !e.Types[call.Fun].IsBuiltin() && (f == nil || f.Signature().Recv() != nil) {
		hold(call.Fun)
	}
	for _, arg := range call.Args {
		hold(arg)
	}
	return "{ " + prelude.String() + e.mark(stmt.Pos()) + "go func() { " + e.catchPanic() + e.laterCall(call) + " }() }"
}

func (e *emitter) isGenericFunction(expr ast.Expr) bool {
	if selector, ok := ast.Unparen(expr).(*ast.SelectorExpr); ok {
		expr = selector.Sel
	}
	_, instantiated := e.Instances[syntax.BaseIdent(expr)]
	_, isFunc := e.Uses[syntax.BaseIdent(expr)].(*types.Func)
	return instantiated && isFunc
}

// catchPanicIn protects a function that a library runs on a new goroutine, as wg.Go does.
func (e *emitter) catchPanicIn(arg ast.Expr) {
	if _, done := e.override[arg]; done {
		return
	}
	if lit, ok := ast.Unparen(arg).(*ast.FuncLit); ok {
		e.override[lit] = e.funcLit(lit, e.catchPanic(), true)
	} else if types.Identical(e.TypeOf(arg), types.NewSignatureType(nil, nil, nil, nil, nil, false)) {
		e.unit.startsGoroutines = true
		e.override[arg] = e.live("Recovering") + "(" + e.at(arg) + ")"
	}
}

// selectStmt adds a case by which an interrupt ends the wait.
func (e *emitter) selectStmt(stmt *ast.SelectStmt) string {
	waits := !e.background
	for _, clause := range stmt.Body.List {
		waits = waits && clause.(*ast.CommClause).Comm != nil
	}
	if !waits {
		return e.verbatim(stmt)
	}
	return "select" + e.block(stmt.Body, "case <-"+e.live("Host.Wake")+"(): panic("+e.live("Exit")+"());")
}

// commClause leaves a case's own send or receive as it is.
func (e *emitter) commClause(clause *ast.CommClause) string {
	var head string
	receive := func(expr ast.Expr) string { return "<-" + e.at(ast.Unparen(expr).(*ast.UnaryExpr).X) }
	switch comm := clause.Comm.(type) {
	case nil:
		head = "default"
	case *ast.SendStmt:
		head = "case" + e.at(comm.Chan) + " <-" + e.at(comm.Value)
	case *ast.ExprStmt:
		head = "case " + receive(comm.X)
	case *ast.AssignStmt:
		head = "case" + e.list(comm.Lhs) + " " + comm.Tok.String() + " " + receive(comm.Rhs[0])
	}
	return head + ":" + e.clauseBody(clause, clause.Colon, clause.Body)
}

func isConcreteMethod(f *types.Func) bool {
	return f.Signature().Recv() != nil && !types.IsInterface(f.Signature().Recv().Type())
}
