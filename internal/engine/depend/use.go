package depend

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// use is what code may do to a variable that it names.
type use int

const (
	copied    use = iota // it takes a value that leads to nothing of the variable's
	shared               // it takes a pointer, a slice or the like, through which anything may happen
	assigned             // to the variable, or to something that it leads to
	addressed            // it takes the address of the variable or of a part
)

// useOf looks at what surrounds a name. The stack has its ancestors.
func useOf(info *types.Info, id *ast.Ident, stack []ast.Node) use {
	var expr ast.Expr = id
	for _, parent := range slices.Backward(stack) {
		if selectsFrom(info, parent, expr) {
			expr = parent.(ast.Expr)
			continue
		}
		if slices.Contains(syntax.AssignedBy(parent), expr) {
			return assigned
		}
		if how, decided := useBy(info, parent, expr); decided {
			return how
		}
		break
	}
	if isSelfContained(info.TypeOf(expr)) {
		return copied
	}
	return shared
}

// selectsFrom reports whether parent is a part of expr, or expr with its package's name.
func selectsFrom(info *types.Info, parent ast.Node, expr ast.Expr) bool {
	switch parent := parent.(type) {
	case *ast.ParenExpr, *ast.StarExpr, *ast.TypeAssertExpr:
		return true
	case *ast.IndexExpr:
		return parent.X == expr
	case *ast.SelectorExpr:
		selection := info.Selections[parent]
		return selection == nil || selection.Kind() == types.FieldVal
	}
	return false
}

func useBy(info *types.Info, parent ast.Node, expr ast.Expr) (_ use, decided bool) {
	t := info.TypeOf(expr)
	if t == nil {
		return shared, true
	}
	switch parent := parent.(type) {
	case *ast.UnaryExpr:
		return addressed, parent.Op == token.AND
	case *ast.SliceExpr:
		_, isArray := t.Underlying().(*types.Array)
		return addressed, isArray && parent.X == expr
	case *ast.SelectorExpr: // a method
		if parent.Sel.Name == "Longest" && t.String() == "*regexp.Regexp" { // which the worker would not see as a package starts
			return assigned, true
		}
		_, needsPointer := types.Unalias(info.Selections[parent].Obj().(*types.Func).Signature().Recv().Type()).(*types.Pointer)
		_, isPointer := t.Underlying().(*types.Pointer)
		return addressed, needsPointer && !isPointer
	case *ast.RangeStmt:
		switch t := t.Underlying().(type) {
		case *types.Slice:
			return copied, isSelfContained(t.Elem())
		case *types.Map:
			return copied, isSelfContained(t.Key()) && isSelfContained(t.Elem())
		}
	case *ast.CallExpr:
		if builtin, ok := info.Uses[syntax.CalleeName(parent)].(*types.Builtin); ok {
			switch builtin.Name() {
			case "len", "cap":
				return copied, true
			case "clear", "copy", "delete":
				return assigned, parent.Args[0] == expr
			}
		}
	}
	return copied, false
}

// handsOn reports whether a library's slice or map, as in "plotutil.DefaultColors", goes where any code may change its elements.
// The worker sees such a change, unless a package makes it as it starts.
func handsOn(info *types.Info, id *ast.Ident, stack []ast.Node) bool {
	switch info.TypeOf(id).Underlying().(type) {
	case *types.Slice, *types.Map:
	default:
		return false
	}
	switch stack[max(0, len(stack)-2)].(type) {
	case *ast.IndexExpr, *ast.RangeStmt:
		return false
	}
	return useOf(info, id, stack) == shared
}

// constantTypes lead to other memory, which nothing changes in a way that shows.
var constantTypes = []string{"error", "*regexp.Regexp", "*strings.Replacer", "time.Time", "*time.Location", "embed.FS", "reflect.Type"}

// statelessTypes change, but tell later code nothing.
var statelessTypes = []string{"sync.Pool", "*sync.Pool", "sync.Mutex", "sync.RWMutex"}

func isSelfContained(t types.Type) bool {
	if t == nil {
		return false
	}
	if slices.Contains(constantTypes, t.String()) {
		return true
	}
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() != types.UnsafePointer
	case *types.Array:
		return isSelfContained(t.Elem())
	case *types.Tuple: // v, ok := m[k]
		return isSelfContained(t.At(0).Type())
	case *types.Struct:
		return !slices.ContainsFunc(slices.Collect(t.Fields()), func(f *types.Var) bool { return !isSelfContained(f.Type()) })
	}
	return false
}
