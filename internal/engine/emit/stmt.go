package emit

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// topStatement emits one of the cell's own statements, whose variables are slots.
func (e *emitter) topStatement(stmt ast.Stmt) string {
	switch s := stmt.(type) {
	case *ast.LabeledStmt:
		if len(syntax.DeclaredBy(s)) > 0 {
			return s.Label.Name + ":" + e.mark(s.Stmt.Pos()) + e.topStatement(s.Stmt) + ";"
		}
	case *ast.AssignStmt:
		if s.Tok == token.DEFINE {
			return e.list(s.Lhs) + " =" + e.list(s.Rhs)
		}
	case *ast.DeclStmt:
		var lines []string
		if gen := s.Decl.(*ast.GenDecl); gen.Tok == token.VAR {
			for _, spec := range gen.Specs {
				lines = append(lines, e.assignment(spec.(*ast.ValueSpec)))
			}
		}
		return strings.Join(lines, "\n")
	case *ast.BlockStmt:
		if s == e.Syntax.Main {
			return e.mainBlock(s)
		}
	case *ast.ExprStmt:
		if s.X == e.Trailing() {
			return e.shown(s.X)
		}
	}
	return e.text(stmt)
}

// assignment gives declared variables their values.
func (e *emitter) assignment(spec *ast.ValueSpec) string {
	var targets, zeroes []string
	for _, id := range spec.Names {
		if v := e.variable(id); v != nil {
			targets, zeroes = append(targets, e.reference(v)), append(zeroes, e.live("Zero")+"("+e.slot(v)+")")
		} else {
			targets = append(targets, "_")
		}
	}
	switch {
	case len(spec.Values) == 0:
		return strings.Join(zeroes, "; ")
	case spec.Type != nil && slices.Contains(targets, "_"):
		// Without its type, `_ = nil` would not compile.
		temporaries := make([]string, len(targets))
		for i := range temporaries {
			temporaries[i] = e.temporary()
		}
		names := strings.Join(temporaries, ", ")
		return "{ var " + names + e.at(spec.Type) + " =" + e.list(spec.Values) + "; " + strings.Join(targets, ", ") + " = " + names + " }"
	}
	return strings.Join(targets, ", ") + " =" + e.list(spec.Values)
}

// shown emits the trailing expression.
func (e *emitter) shown(expr ast.Expr) string {
	tv := e.Types[expr]
	if _, list := expr.(*ast.CompositeLit); list && e.Syntax.Several {
		return "tandem_cell.Show(" + e.at(expr) + "...)"
	}
	if tv.IsVoid() {
		return e.text(expr)
	}
	if tv.Value != nil && tv.Value.Kind() == constant.Int && gotype.IsUntyped(tv.Type) {
		if _, fits := constant.Int64Val(tv.Value); !fits {
			return "tandem_cell.Show(" + strconv.Quote(tv.Value.ExactString()) + ")"
		}
	}
	method := "Show"
	if call, ok := ast.Unparen(expr).(*ast.CallExpr); ok && !e.Types[call.Fun].IsType() {
		last := tv.Type
		if results, ok := last.(*types.Tuple); ok {
			last = results.At(results.Len() - 1).Type()
		}
		fails, quiet := types.Identical(last, types.Universe.Lookup("error").Type()), e.isWriting(call)
		switch {
		case fails && quiet:
			method = "Check"
		case fails:
			method = "Try"
		case quiet:
			return e.text(expr)
		}
	}
	return "tandem_cell." + method + "(" + e.at(expr) + ")"
}

// isWriting picks the calls whose results, a count of bytes, nobody wants to see.
func (e *emitter) isWriting(call *ast.CallExpr) bool {
	f := e.Callee(call)
	if f == nil {
		return false
	}
	inFmt := f.Pkg() != nil && f.Pkg().Path() == "fmt"
	return strings.HasPrefix(f.Name(), "Write") || inFmt && (strings.HasPrefix(f.Name(), "Print") || strings.HasPrefix(f.Name(), "Fprint"))
}

// statement emits any node that is not an expression.
func (e *emitter) statement(n ast.Node) string {
	switch n := n.(type) {
	case *ast.BlockStmt:
		return e.block(n, "")
	case *ast.CaseClause:
		return e.splice(n.Pos(), n.Colon+1, syntax.AsNodes(n.List)...) + e.clauseBody(n, n.Colon, n.Body)
	case *ast.CommClause:
		return e.commClause(n)
	case *ast.ForStmt, *ast.RangeStmt, *ast.LabeledStmt:
		return e.loop(n.(ast.Stmt))
	case *ast.SelectStmt:
		return e.selectStmt(n)
	case *ast.TypeSwitchStmt:
		if assign, ok := n.Assign.(*ast.AssignStmt); ok && e.Unused[assign.Pos()] {
			e.override[assign] = e.at(assign.Rhs[0])
		}
	case *ast.SendStmt:
		if !e.background {
			return e.live("To") + "(" + e.at(n.Chan) + ").Send(" + e.at(n.Value) + ")"
		}
	case *ast.GoStmt:
		return e.goStmt(n)
	case *ast.DeferStmt:
		e.deferred = n.Call
		return "defer" + e.mark(n.Call.Pos()) + e.laterCall(n.Call)
	case *ast.BranchStmt:
		if n.Tok == token.GOTO {
			return "{" + e.poll() + e.verbatim(n) + "}"
		}
	case *ast.AssignStmt, *ast.IncDecStmt:
		return e.writeThrough(n, e.verbatim(n)) + e.suffixes[n]
	case *ast.DeclStmt:
		return e.verbatim(n) + e.suffixes[n]
	case *ast.Field:
		if len(n.Names) == 0 {
			e.keepEmbeddedName(n.Type)
		}
	}
	return e.verbatim(n)
}

// block emits a block with extra code at its start.
func (e *emitter) block(b *ast.BlockStmt, first string) string {
	first += e.suffixes[b]
	if first != "" {
		first += e.mark(b.Lbrace + 1)
	}
	return "{" + first + e.splice(b.Lbrace+1, b.Rbrace, syntax.AsNodes(b.List)...) + "}"
}

func (e *emitter) clauseBody(clause ast.Stmt, colon token.Pos, body []ast.Stmt) string {
	return e.suffixes[clause] + e.mark(colon+1) + e.splice(colon+1, clause.End(), syntax.AsNodes(body)...)
}

// findUnused arranges a use for each local variable that has none, which only a cell may leave.
func (e *emitter) findUnused(root ast.Node) {
	blank := func(ids []*ast.Ident) (text string) {
		for _, id := range ids {
			if e.Unused[id.Pos()] && e.variable(id) == nil {
				text += "_ = " + id.Name + ";"
			}
		}
		return text
	}
	// A variable in a header is used at the start of the body.
	inHeader := map[ast.Node]bool{}
	header := func(stmt ast.Stmt, body ast.Node) {
		inHeader[stmt] = true
		e.suffixes[body] += blank(syntax.DeclaredBy(stmt))
	}
	switchHeader := func(stmt ast.Stmt, clauses *ast.BlockStmt) {
		if len(clauses.List) > 0 {
			header(stmt, clauses.List[0])
		} else {
			e.suffixes[clauses] = "default: "
			header(stmt, clauses)
		}
	}
	for n := range ast.Preorder(root) {
		switch n := n.(type) {
		case *ast.IfStmt:
			header(n.Init, n.Body)
		case *ast.ForStmt:
			header(n.Init, n.Body)
		case *ast.SwitchStmt:
			switchHeader(n.Init, n.Body)
		case *ast.TypeSwitchStmt:
			switchHeader(n.Init, n.Body)
			inHeader[n.Assign] = true
		case *ast.CommClause:
			header(n.Comm, n)
		case *ast.RangeStmt:
			header(&ast.AssignStmt{Lhs: syntax.AssignedBy(n), Tok: n.Tok}, n.Body)
		case *ast.AssignStmt, *ast.DeclStmt:
			if text := blank(syntax.DeclaredBy(n.(ast.Stmt))); text != "" && !inHeader[n] {
				e.suffixes[n] = "; " + strings.TrimSuffix(text, ";")
			}
		}
	}
}
