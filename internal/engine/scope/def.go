package scope

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Def is one meaning of a top-level name, or of a method.
type Def struct {
	Name string
	Obj  types.Object
	// Version changes when code that uses the name must be compiled again.
	Version int
	Unit    int // that compiled it

	Decl   *Decl // of a constant, type, function or method
	Owner  *Def  // of a method: its type
	Layout int   // of a type: shared by the declarations that differ only in methods

	// Slot holds a variable's value, or the current body of a function or method.
	// It is zero for a body that cannot be replaced, such as a generic one.
	Slot int
	// Inherits says that a method has the slot of an earlier type's, which forwards to it.
	Inherits bool
	// Hints are libraries' objects that may lead to a variable's type, if that has no public name.
	Hints []Instance

	Predeclared bool
}

// Instance is a library's exported object, with its type arguments if it is generic.
type Instance struct {
	Obj types.Object
	types.Instance
}

// IsVariable reports whether v, which may be nil, is a variable of the user's.
func (v *Def) IsVariable() bool {
	if v == nil || v.Predeclared {
		return false
	}
	_, ok := v.Obj.(*types.Var)
	return ok
}

// Declaration is nil if v is nil or has none.
func (v *Def) Declaration() *Decl {
	if v == nil {
		return nil
	}
	return v.Decl
}

// Func is the syntax of a function or method of the user's, and nil for anything else.
func (v *Def) Func() *ast.FuncDecl {
	if v.Declaration() == nil {
		return nil
	}
	f, _ := v.Decl.Node.(*ast.FuncDecl)
	return f
}

// Decl is a declaration that can be checked and compiled again.
type Decl struct {
	Node       ast.Node // *ast.FuncDecl, *ast.TypeSpec, or a const *ast.GenDecl
	Name       string   // empty for constants
	Receiver   string   // the type of a method
	Directives string   // of a function
	Tokens     string   // its code, without comments and layout
	From       *Decl    // nil if it is typed in the cell at hand, whose errors its errors then are
	BodyOnly   bool     // it is a new body for a method of a type that stays as it is

	// The rest is known once it has been checked.

	*Facts
	Def      *Def // of a function or method that has a name
	Packages map[string]string
	Needs    Uses
	Inlined  []int // the slots of the functions whose bodies its code has copied
	Stale    bool  // it no longer compiles, and lives on as it was
}

// Key is the name that the declaration has in a scope.
func (c *Decl) Key() string {
	if c.Receiver == "" {
		return c.Name
	}
	return c.Receiver + "." + c.Name
}

// Idents are the top-level names that a declaration binds.
func (c *Decl) Idents() []*ast.Ident {
	switch node := c.Node.(type) {
	case *ast.TypeSpec:
		return []*ast.Ident{node.Name}
	case *ast.FuncDecl:
		if node.Recv == nil && node.Name.Name != "init" {
			return []*ast.Ident{node.Name}
		}
	case *ast.GenDecl:
		return syntax.DeclaredBy(&ast.DeclStmt{Decl: node})
	}
	return nil
}

// Recovers reports whether a function may call recover, which works only in the
// very function that was deferred, and so not behind one that forwards to it.
func (c *Decl) Recovers() bool { return syntax.Identifiers(c.Node)["recover"] }

// Facts are what one check found.
type Facts struct {
	*types.Info
	Unused map[token.Pos]bool // local variables
}

// Callee is the function or method that a call names, or nil.
func (f *Facts) Callee(call *ast.CallExpr) *types.Func {
	callee, _ := f.Uses[syntax.CalleeName(call)].(*types.Func)
	return callee
}
