package emit

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"
)

func (e *emitter) expression(expr ast.Expr) string {
	switch n := expr.(type) {
	case *ast.Ident:
		return e.ident(n)
	case *ast.SelectorExpr:
		return e.selector(n)
	case *ast.CallExpr:
		return e.call(n)
	case *ast.CompositeLit:
		return e.composite(n, false)
	case *ast.StructType:
		return e.structType(n)
	case *ast.FuncLit:
		return e.funcLit(n, "", e.background)
	case *ast.UnaryExpr:
		if lit, ok := ast.Unparen(n.X).(*ast.CompositeLit); ok && n.Op == token.AND {
			return e.composite(lit, true)
		}
		if n.Op == token.ARROW && !e.background {
			return e.receive(n)
		}
	}
	return e.verbatim(expr)
}

// receive makes <-ch interruptible.
func (e *emitter) receive(n *ast.UnaryExpr) string {
	results, commaOK := e.TypeOf(n).(*types.Tuple)
	if !commaOK {
		return e.live("Receive") + "(" + e.at(n.X) + ")"
	}
	if _, named := types.Unalias(results.At(1).Type()).(*types.Named); named {
		return e.verbatim(n) // a function's bool could not be assigned
	}
	return e.live("ReceiveOK") + "(" + e.at(n.X) + ")"
}

func (e *emitter) ident(id *ast.Ident) string {
	obj := e.Uses[id]
	if obj == nil {
		obj = e.Defs[id]
	}
	if obj == nil || id.Name == "_" {
		return id.Name
	}
	return e.object(obj)
}

// object is the code for a use of anything that has a name.
func (e *emitter) object(obj types.Object) string {
	if f, ok := obj.(*types.Func); ok && f.Signature().Recv() != nil {
		return e.methodName(f)
	}
	if top := e.Lookup(obj); top != nil {
		return e.reference(top)
	}
	if fatal := e.fatal(obj); fatal != "" {
		return fatal + "(" + e.pkg("log") + ".Default())"
	}
	if pkg := obj.Pkg(); pkg != nil && pkg != e.Pkg && pkg.Scope().Lookup(obj.Name()) == obj {
		return e.pkg(pkg.Path()) + "." + obj.Name()
	}
	return obj.Name()
}

func (e *emitter) selector(n *ast.SelectorExpr) string {
	selection := e.Selections[n]
	if selection == nil { // a package's member
		return e.ident(n.Sel)
	}
	if field, ok := selection.Obj().(*types.Var); ok && e.isForeign(field) {
		return e.throughFields(e.operand(n.X), selection.Index(), n.Pos()).text
	}
	if fatal := e.fatal(selection.Obj()); fatal != "" {
		if logger, ok := e.receiver(n); ok {
			return fatal + "(" + logger + ")"
		}
	}
	return e.verbatim(n)
}

// fatal names what stands in for log.Fatal and its kin, given a logger. It ends the
// cell where they would end the process. For any other object it is empty.
func (e *emitter) fatal(obj types.Object) string {
	suffix, ok := strings.CutPrefix(obj.Name(), "Fatal")
	if _, isFunc := obj.(*types.Func); !ok || !isFunc || obj.Pkg() == nil || obj.Pkg().Path() != "log" {
		return ""
	}
	return e.helper("log."+obj.Name(), func(name string) string {
		signature := obj.(*types.Func).Signature()
		params := e.speller(token.NoPos).Signature(signature)
		return fmt.Sprintf("func %s(logger *%s.Logger) func%s { return func%[3]s { text := %s.Sprint%s(%s); _ = logger.Output(2, text); %s(text) } }",
			name, e.pkg("log"), params, e.pkg("fmt"), suffix, forwarded(signature), e.live("Host.Fatal"))
	})
}
