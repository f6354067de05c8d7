package emit

import (
	"go/ast"
	"go/types"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// printing emits a call of fmt that prints to a standard stream, and is empty for any other. It lets the
// worker see which goroutine prints, which a file descriptor does not tell. Documents and pasted programs stay as they are.
func (e *emitter) printing(callee *types.Func, call *ast.CallExpr) string {
	if e.document != nil || e.Syntax.HasPackage {
		return ""
	}
	stream, from, args := "Stdout(),", call.Lparen+1, call.Args
	suffix, found := strings.CutPrefix(callee.FullName(), "fmt.Print")
	if !found {
		if suffix, found = strings.CutPrefix(callee.FullName(), "fmt.Fprint"); !found || e.standardStream(args[0]) == "" || call == e.deferred { // which reads the stream now
			return ""
		}
		stream, from, args = e.standardStream(args[0])+"()", args[0].End(), args[1:]
	}
	if len(args) == 1 {
		if _, several := e.TypeOf(args[0]).(*types.Tuple); several {
			return ""
		}
	}
	return e.pkg("fmt") + ".Fprint" + suffix + e.mark(call.Lparen) + "(" + e.live("Host."+stream) + e.mark(from) + e.splice(from, call.End(), syntax.AsNodes(args)...)
}

// standardStream is Stdout or Stderr for those variables of package os, unless a go statement has read them already.
func (e *emitter) standardStream(expr ast.Expr) string {
	selector, ok := expr.(*ast.SelectorExpr)
	if _, held := e.override[expr]; !ok || held || e.Selections[selector] != nil {
		return ""
	}
	if obj := e.Uses[selector.Sel]; obj != nil && obj.Pkg().Path() == "os" && (obj.Name() == "Stdout" || obj.Name() == "Stderr") {
		return obj.Name()
	}
	return ""
}
