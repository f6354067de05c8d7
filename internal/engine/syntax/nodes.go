package syntax

import (
	"go/ast"
	"go/token"
)

// Identifiers collects the names in n, but for those after a dot.
func Identifiers(n ast.Node) map[string]bool {
	names := map[string]bool{}
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			names[n.Name] = true
		case *ast.SelectorExpr:
			ast.Inspect(n.X, visit)
			return false
		}
		return true
	}
	ast.Inspect(n, visit)
	return names
}

// MentionsAny reports whether n has one of the names.
func MentionsAny(n ast.Node, names map[string]bool) bool {
	for name := range Identifiers(n) {
		if names[name] {
			return true
		}
	}
	return false
}

// Contains reports whether n has a node of type T.
func Contains[T ast.Node](n ast.Node) bool {
	for n := range ast.Preorder(n) {
		if _, ok := n.(T); ok {
			return true
		}
	}
	return false
}

// Unlabel is the statement behind any labels.
func Unlabel(stmt ast.Stmt) ast.Stmt {
	for {
		labeled, ok := stmt.(*ast.LabeledStmt)
		if !ok {
			return stmt
		}
		stmt = labeled.Stmt
	}
}

// DeclaredBy lists the names on the left of a :=, var or const statement.
func DeclaredBy(stmt ast.Stmt) []*ast.Ident {
	var ids []*ast.Ident
	switch stmt := Unlabel(stmt).(type) {
	case *ast.AssignStmt:
		for _, left := range stmt.Lhs {
			if id, ok := left.(*ast.Ident); ok && stmt.Tok == token.DEFINE {
				ids = append(ids, id)
			}
		}
	case *ast.DeclStmt:
		if gen, ok := stmt.Decl.(*ast.GenDecl); ok {
			for _, spec := range gen.Specs {
				if spec, ok := spec.(*ast.ValueSpec); ok {
					ids = append(ids, spec.Names...)
				}
			}
		}
	}
	return ids
}

// AssignedBy lists the operands that a statement or range clause writes.
func AssignedBy(n ast.Node) []ast.Expr {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		return []ast.Expr{n.Key, n.Value}
	}
	return nil
}

// ReceiverName is the type that a method names as its receiver, and empty for a function.
func ReceiverName(f *ast.FuncDecl) string {
	if f.Recv == nil || len(f.Recv.List) == 0 {
		return ""
	}
	return BaseName(f.Recv.List[0].Type)
}

// BaseIdent finds T in *T, T[A] and (T).
func BaseIdent(expr ast.Expr) *ast.Ident {
	switch expr := ast.Unparen(expr).(type) {
	case *ast.Ident:
		return expr
	case *ast.StarExpr:
		return BaseIdent(expr.X)
	case *ast.IndexExpr:
		return BaseIdent(expr.X)
	case *ast.IndexListExpr:
		return BaseIdent(expr.X)
	}
	return nil
}

// BaseName is the name of BaseIdent, or empty.
func BaseName(expr ast.Expr) string {
	if id := BaseIdent(expr); id != nil {
		return id.Name
	}
	return ""
}

// Children lists the nodes directly below n, in the order of the source.
func Children(n ast.Node) []ast.Node {
	var below []ast.Node
	ast.Inspect(n, func(child ast.Node) bool {
		if child != nil && child != n {
			below = append(below, child)
		}
		return child == n
	})
	return below
}

// AsNodes converts a list of any one kind of node.
func AsNodes[T ast.Node](list []T) []ast.Node {
	nodes := make([]ast.Node, len(list))
	for i, n := range list {
		nodes[i] = n
	}
	return nodes
}

// CalleeName finds f in f(), x.f() and f[T](), or is nil.
func CalleeName(call *ast.CallExpr) *ast.Ident {
	fun := ast.Unparen(call.Fun)
	switch indexed := fun.(type) {
	case *ast.IndexExpr:
		fun = indexed.X
	case *ast.IndexListExpr:
		fun = indexed.X
	}
	if selector, ok := fun.(*ast.SelectorExpr); ok {
		fun = selector.Sel
	}
	id, _ := fun.(*ast.Ident)
	return id
}
