package check

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Error lists why a cell does not compile.
type Error struct {
	Problems []scanner.Error
	// Declares are the names that the cell would have declared.
	Declares []string
}

func (e *Error) Error() string { return e.Problems[0].Error() }

// Refuse is the error of a cell with the given problems.
func (c *Cell) Refuse(problems ...scanner.Error) *Error {
	declares := c.FileNames()
	for _, stmt := range c.Statements {
		for _, id := range syntax.DeclaredBy(stmt) {
			declares[id.Name] = true
		}
	}
	return &Error{Problems: problems, Declares: slices.Sorted(maps.Keys(declares))}
}

// Err is nil if the check found no error.
func (r *Result) Err() error {
	if len(r.Errors) == 0 {
		return nil
	}
	const most = 20
	var problems []scanner.Error
	for _, e := range r.Errors {
		problems = append(problems, r.Problem(e.Pos, e.Msg))
	}
	slices.SortStableFunc(problems, func(a, b scanner.Error) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	return r.Refuse(problems[:min(len(problems), most)]...)
}

// Problem places a message where the user typed the code.
func (r *Result) Problem(at token.Pos, message string) scanner.Error {
	pos := r.Syntax.Position(0)
	if _, inCell := r.Files.Code(at); inCell {
		pos = r.Files.Position(at)
	}
	return scanner.Error{Pos: pos, Msg: message + r.earlierTypeHint(at, message)}
}

// earlierTypeHint explains "cannot use j (variable of type job) as job value".
func (r *Result) earlierTypeHint(at token.Pos, message string) string {
	stmt := r.statementAt(at)
	if stmt == nil {
		return ""
	}
	words := strings.FieldsFunc(message, func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	for n := range ast.Preorder(stmt) {
		expr, ok := n.(ast.Expr)
		if !ok || r.Facts.TypeOf(expr) == nil {
			continue
		}
		for _, old := range r.EarlierTypes(r.Facts.TypeOf(expr)) {
			if slices.Contains(words, old.Name) {
				return r.clash(expr, old)
			}
		}
	}
	return ""
}

func (r *Result) clash(expr ast.Expr, old *scope.Def) string {
	holder, cure := types.ExprString(expr), ""
	for n := range ast.Preorder(expr) {
		if id, ok := n.(*ast.Ident); ok && r.Lookup(r.Facts.Uses[id]) != nil {
			cure = ", so declare " + id.Name + " again"
			break
		}
	}
	return fmt.Sprintf("; %s has the earlier type %s from %s, and not the %[2]s from %[4]s%s",
		holder, old.Name, r.CellOf(old.Unit), r.CellOf(r.Names[old.Name].Unit), cure)
}

// statementAt finds the innermost statement or declaration around a position.
func (r *Result) statementAt(at token.Pos) (found ast.Node) {
	for _, root := range r.Nodes() {
		for n := range ast.Preorder(root) {
			if _, isStmt := n.(ast.Stmt); (isStmt || n == root) && n.Pos() <= at && at < n.End() {
				found = n
			}
		}
	}
	return found
}
