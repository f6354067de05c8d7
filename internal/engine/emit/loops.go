package emit

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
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

	poll := e.poll()
	if over, ok := stmt.(*ast.RangeStmt); ok {
		switch gotype.Deref(e.TypeOf(over.X)).Underlying().(type) {
		case *types.Chan:
			if !e.background {
				e.override[over.X] = e.live("Range") + "(" + e.at(over.X) + ")"
			}
		case *types.Slice, *types.Array:
			if !syntax.Contains[*ast.CallExpr](body) && !syntax.Contains[*ast.RangeStmt](body) {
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

// cachedLoop keeps top-level variables in locals while a loop runs, so that
// they can stay in registers. Each write also goes to the slot, so closures,
// goroutines and later cells see the right value however the loop ends.
func (e *emitter) cachedLoop(loop ast.Stmt) string {
	inner := *e.place
	inner.cached, inner.calling = map[*scope.Def]string{}, byCopy // no cell runs while this one does
	var prelude strings.Builder
	for _, v := range e.cacheable(loop) {
		local := e.temporary()
		inner.cached[v] = local
		prelude.WriteString(local + "p := " + e.slot(v) + "; " + local + " := *" + local + "p; _ = " + local + "; ")
	}
	text := e.within(inner, func() string { return e.at(loop) })
	if prelude.Len() == 0 {
		return text
	}
	return "{ " + prelude.String() + text + " }"
}

// cacheable lists the variables that only the loop's own plain statements can change while it runs.
func (e *emitter) cacheable(loop ast.Stmt) []*scope.Def {
	if slices.ContainsFunc(e.Statements, hasGoto) {
		return nil // it might jump into the block that holds the locals
	}
	var used []*scope.Def
	excluded := map[*scope.Def]bool{}
	exclude := func(n ast.Node) {
		for _, target := range syntax.AssignedBy(n) {
			excluded[e.variable(target)] = true
		}
	}
	ast.Inspect(loop, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.RangeStmt:
			exclude(n)
		case *ast.CommClause:
			exclude(n.Comm)
		case *ast.IfStmt:
			exclude(n.Init)
		case *ast.SwitchStmt:
			exclude(n.Init)
		case *ast.TypeSwitchStmt:
			exclude(n.Init)
		case *ast.Ident:
			if v := e.variable(n); v != nil && !slices.Contains(used, v) {
				used = append(used, v)
			}
		}
		return true
	})
	return slices.DeleteFunc(used, func(v *scope.Def) bool {
		switch v.Obj.Type().Underlying().(type) {
		case *types.Struct, *types.Array:
			return true
		}
		return excluded[v] || e.shared[v.Slot]
	})
}

func hasGoto(stmt ast.Stmt) bool {
	for n := range ast.Preorder(stmt) {
		if branch, ok := n.(*ast.BranchStmt); ok && branch.Tok == token.GOTO {
			return true
		}
	}
	return false
}

func (e *emitter) cachedTargets(stmt ast.Node) []string {
	var locals []string
	for _, target := range syntax.AssignedBy(stmt) {
		if local := e.cached[e.variable(target)]; local != "" {
			locals = append(locals, local)
		}
	}
	return locals
}

// writeThrough follows an assignment to cached variables with one to their slots.
func (e *emitter) writeThrough(stmt ast.Node, text string) string {
	locals := e.cachedTargets(stmt)
	if len(locals) == 0 {
		return text
	}
	for _, local := range locals {
		text += "; *" + local + "p = " + local
	}
	return "{ " + text + " }"
}

// findShared notes the variables that a function or a pointer can change behind a loop's back.
func (e *emitter) findShared(root ast.Node) {
	share := func(expr ast.Expr) {
		if v := e.variable(expr); v != nil {
			e.shared[v.Slot] = true
		}
	}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.FuncDecl, *ast.FuncLit:
			for inner := range ast.Preorder(n) {
				for _, target := range syntax.AssignedBy(inner) {
					share(target)
				}
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				share(n.X)
			}
		case *ast.SelectorExpr:
			if method, ok := e.Uses[n.Sel].(*types.Func); ok && e.Selections[n] != nil {
				receiver := method.Signature().Recv().Type()
				if gotype.Deref(receiver) != receiver && gotype.Deref(e.TypeOf(n.X)) == e.TypeOf(n.X) {
					share(n.X)
				}
			}
		}
	}
}
