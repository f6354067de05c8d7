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
			excluded[e.rootVariable(target)] = true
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
		return excluded[v] || e.shared[v.Slot] || words(v.Obj.Type()) > mostWords
	})
}

// mostWords is the largest value that the compiler keeps in registers.
const mostWords = 4

// words counts a struct's fields. An array is too large, since its elements can change unseen.
func words(t types.Type) (count int) {
	switch t := t.Underlying().(type) {
	case *types.Array:
		return mostWords + 1
	case *types.Struct:
		for field := range t.Fields() {
			count += words(field.Type())
		}
		return count
	}
	return 1
}

// rootVariable is the top-level variable that an expression names, or of which it names a field.
func (e *emitter) rootVariable(expr ast.Expr) *scope.Def {
	if selector, ok := ast.Unparen(expr).(*ast.SelectorExpr); ok {
		if selection := e.Selections[selector]; selection != nil && selection.Kind() == types.FieldVal && !selection.Indirect() {
			return e.rootVariable(selector.X)
		}
	}
	return e.variable(expr)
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
		if local := e.cached[e.rootVariable(target)]; local != "" {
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
		if v := e.rootVariable(expr); v != nil {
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
