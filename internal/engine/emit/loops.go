package emit

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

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
		return e.guardedIteration(over)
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

// guardedIteration lets the compiler inline an iterator. The other version gives its body to unknown
// code, which would move the variables that it assigns to the heap. So that one works on copies.
func (e *emitter) guardedIteration(loop *ast.RangeStmt) string {
	return e.guardedTwice(func(how calling) string {
		names := e.plainLocalsAssignedBy(loop)
		if how == byCopy || names == nil {
			return "{" + e.at(loop) + "}"
		}
		temporaries := make([]string, len(names))
		for i := range temporaries {
			temporaries[i] = e.temporary()
		}
		return fmt.Sprintf("{ %s := %s; { %[2]s := %[1]s; %[3]s; %[1]s = %[2]s }; %[2]s = %[1]s }", strings.Join(temporaries, ", "), strings.Join(names, ", "), e.at(loop))
	})
}

// plainLocalsAssignedBy lists the numbers and strings from outside a loop that it assigns. It gives none
// if anything could look at one before the loop has ended, or the loop can be left by a jump.
func (e *emitter) plainLocalsAssignedBy(loop *ast.RangeStmt) (names []string) {
	if e.decl == nil {
		return nil
	}
	for n := range ast.Preorder(e.decl.Node) {
		switch n := n.(type) {
		case *ast.FuncLit, *ast.DeferStmt, *ast.LabeledStmt:
			return nil
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				return nil
			}
		}
	}
	if syntax.Contains[*ast.ReturnStmt](loop) {
		return nil
	}
	for n := range ast.Preorder(loop) {
		for _, target := range syntax.AssignedBy(n) {
			id, _ := target.(*ast.Ident)
			v, ok := e.Uses[id].(*types.Var)
			if !ok || e.Lookup(v) != nil || v.Pkg() != e.Pkg || v.Pos() > loop.Pos() || slices.Contains(names, v.Name()) {
				continue
			}
			if _, plain := v.Type().(*types.Basic); plain {
				names = append(names, v.Name())
			}
		}
	}
	return names
}
