package emit

import (
	"go/ast"
	"go/types"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// loop emits a for statement, with any labels before it.
func (e *emitter) loop(labeled ast.Stmt) string {
	stmt := syntax.Unlabel(labeled)
	var body *ast.BlockStmt
	switch stmt := stmt.(type) {
	case *ast.ForStmt:
		body = stmt.Body
	case *ast.RangeStmt:
		body = stmt.Body
	default:
		return e.verbatim(labeled)
	}
	if e.topLevel && e.cached == nil {
		return e.cachedLoop(labeled)
	}
	if labeled != stmt {
		return e.verbatim(labeled)
	}

	if over, ok := stmt.(*ast.RangeStmt); ok && isFunction(e.TypeOf(over.X)) && e.canGuard(stmt) {
		return e.guardedTwice(func(calling) string { return "{" + e.at(stmt) + "}" }) // so that the iterator is inlined
	}

	poll := e.poll()
	if over, ok := stmt.(*ast.RangeStmt); ok {
		switch t := gotype.Deref(e.TypeOf(over.X)).Underlying().(type) {
		case *types.Chan:
			if !e.background {
				e.override[over.X] = e.live("Range") + "(" + e.at(over.X) + ")"
			}
		case *types.Signature:
			if e.isQuietIterator(e.facts, over.X) {
				poll = "" // its own loop polls, or memory bounds it
			}
		case *types.Slice, *types.Array:
			if words(gotype.Parts(t)[0]) > 0 && !syntax.Contains[*ast.CallExpr](body) && !syntax.Contains[*ast.RangeStmt](body) {
				poll = "" // memory bounds its length, and a for or goto inside polls
			}
		}
	}
	if counted, ok := stmt.(*ast.ForStmt); ok {
		for _, part := range []ast.Stmt{counted.Init, counted.Post} {
			if len(e.cachedTargets(part)) > 0 {
				e.override[part] = "func() " + e.text(part) + "()"
			}
		}
	}
	if e.canGuard(body) {
		e.override[body] = e.guardedBlock(body, poll)
	} else {
		e.override[body] = e.block(body, poll)
	}
	return e.verbatim(stmt)
}

func isFunction(t types.Type) bool {
	_, ok := gotype.Core(t).(*types.Signature)
	return ok
}
