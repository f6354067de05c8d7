package emit

import (
	"go/ast"
	"go/token"
	"go/types"
	"iter"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// summary says whether a function is worth copying, and what a guard of its copy must know.
type summary struct {
	small bool  // the compiler may inline it
	size  int   // in nodes, with the small functions that it calls
	slots []int // its own, and those of all these
	leaf  bool  // it calls none of the user's functions by name
	quiet bool  // it never waits for another goroutine, unless in a function that it is given
}

// The compiler inlines up to 80 nodes of its own kind, and counts a call as 57.
// Syntax has up to twice as many.
const (
	mostNodes    = 200
	nodesPerCall = 110
)

// quietPackages only compute. Their functions wait for nothing, unless they are given code that does.
var quietPackages = []string{
	"bytes", "cmp", "encoding/binary", "errors", "maps", "math", "math/bits", "math/cmplx", "math/rand", "math/rand/v2",
	"slices", "strconv", "strings", "unicode", "unicode/utf8", "unsafe",
}

// lightPackages add little to the link of a cell that copies a function.
var lightPackages = append([]string{"context", "fmt", "iter", "sync", "sync/atomic", "time"}, quietPackages...)

// countsFrames are the functions that look a given number of calls up the stack.
var countsFrames = []string{"runtime.Caller", "runtime.Callers", "log.Output", "(*log.Logger).Output"}

func countNodes(root ast.Node) (count int) {
	for range ast.Preorder(root) {
		count++
	}
	return count
}

func isShort(function ast.Node) bool { return countNodes(function) <= mostNodes }

// declaresType reports whether a second emission of some code would have types of its own.
func declaresType(n ast.Node) bool {
	for n := range ast.Preorder(n) {
		switch n := n.(type) {
		case *ast.TypeSpec:
			return true
		case *ast.StructType:
			if n.Fields.NumFields() > 0 {
				return true
			}
		}
	}
	return false
}

// callsIn yields the calls that some code makes itself, and not those in its function literals.
func callsIn(root ast.Node) iter.Seq[*ast.CallExpr] {
	var calls []*ast.CallExpr
	ast.Inspect(root, func(n ast.Node) bool {
		if call, ok := n.(*ast.CallExpr); ok {
			calls = append(calls, call)
		}
		_, literal := n.(*ast.FuncLit)
		return !literal
	})
	return slices.Values(calls)
}

func (e *emitter) summarise(f *scope.Def) *summary {
	if known := e.summaries[f]; known != nil {
		return known
	}
	e.summaries[f] = &summary{size: mostNodes + 1} // as a recursive call sees it
	c, body := f.Decl, f.Func().Body
	s := &summary{size: countNodes(body), slots: []int{f.Slot}, leaf: true}
	s.small = s.size <= mostNodes && !c.Stale && !strings.Contains(c.Directives, "noinline") && !c.Recovers() && !declaresType(c.Node) &&
		!syntax.Contains[*ast.GoStmt](body) && !syntax.Contains[*ast.DeferStmt](body)
	for _, path := range c.Packages {
		s.small = s.small && (slices.Contains(lightPackages, path) || f.Unit == e.Unit)
	}
	for call := range callsIn(body) {
		if callee := c.Callee(call); callee != nil && slices.Contains(countsFrames, callee.FullName()) {
			s.small = false // the guard of a copy would be one of the frames
		}
		if callee := e.calleeOf(c.Facts, call); s.small && callee != nil {
			if inner := e.summarise(callee); inner.small {
				s.size, s.slots = s.size+inner.size, append(s.slots, inner.slots...)
			} else {
				s.size += nodesPerCall
			}
			s.leaf, s.small = false, s.size <= mostNodes && callee != f
		}
	}
	s.quiet = s.small && e.isQuiet(c.Facts, body, true)
	e.summaries[f] = s
	return s
}

// isQuiet reports whether some code can never wait for another goroutine or hear from one,
// even by looping until a variable changes.
// If trusting, the functions that it has been given as parameters are taken to be quiet.
func (e *emitter) isQuiet(facts *scope.Facts, root ast.Node, trusting bool) bool {
	bounded := true
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false
		case *ast.ForStmt, *ast.LabeledStmt:
			bounded = false
		case *ast.RangeStmt:
			count, ok := gotype.Core(facts.TypeOf(n.X)).(*types.Basic)
			bounded = bounded && (!ok || count.Info()&types.IsInteger == 0)
		}
		return bounded
	})
	return bounded && e.neverBlocks(facts, root, trusting)
}

func (e *emitter) neverBlocks(facts *scope.Facts, root ast.Node, trusting bool) bool {
	quiet := true
	ast.Inspect(root, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncLit:
			return false // it counts where it is passed
		case *ast.SendStmt, *ast.SelectStmt, *ast.GoStmt, *ast.DeferStmt:
			quiet = false
		case *ast.UnaryExpr:
			quiet = quiet && n.Op != token.ARROW
		case *ast.RangeStmt:
			switch gotype.Core(facts.TypeOf(n.X)).(type) {
			case *types.Chan:
				quiet = false
			case *types.Signature:
				quiet = quiet && e.isQuietIterator(facts, n.X)
			}
		case *ast.CallExpr:
			quiet = quiet && e.isQuietCall(facts, n, trusting)
		}
		return quiet
	})
	return quiet
}

func (e *emitter) isQuietCall(facts *scope.Facts, call *ast.CallExpr, trusting bool) bool {
	if fun := facts.Types[call.Fun]; fun.IsType() || fun.IsBuiltin() {
		return !syntax.Identifiers(call.Fun)["len"] || !isChannel(facts.TypeOf(call.Args[0]))
	}
	for _, arg := range call.Args {
		if lit, ok := arg.(*ast.FuncLit); ok && e.isQuiet(facts, lit.Body, false) {
			continue
		}
		if gotype.AnyPart(facts.TypeOf(arg), isCode) {
			return false
		}
	}
	if f := e.calleeOf(facts, call); f != nil {
		return e.summarise(f).quiet
	}
	if callee := facts.Callee(call); callee != nil {
		// A receiver may hold the user's code, as a rand.Rand holds its source.
		return callee.Signature().Recv() == nil && slices.Contains(quietPackages, callee.Pkg().Path())
	}
	id, _ := call.Fun.(*ast.Ident)
	param, ok := facts.Uses[id].(*types.Var)
	return trusting && ok && param.Kind() == types.ParamVar
}

func isChannel(t types.Type) bool {
	_, ok := gotype.Core(t).(*types.Chan)
	return ok
}

// isCode reports whether a callee could run unknown code by way of a value of type t.
func isCode(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Signature, *types.Interface, *types.Tuple:
		return true
	}
	return false
}

// isQuietIterator accepts a call of a quiet library, or of a function that only returns a quiet literal.
func (e *emitter) isQuietIterator(facts *scope.Facts, expr ast.Expr) bool {
	call, ok := expr.(*ast.CallExpr)
	if !ok || facts.Callee(call) == nil {
		return false
	}
	f := e.calleeOf(facts, call)
	if f == nil {
		return e.isQuietCall(facts, call, false)
	}
	if body := f.Func().Body.List; len(body) == 1 {
		if result, ok := body[0].(*ast.ReturnStmt); ok && len(result.Results) == 1 {
			lit, ok := result.Results[0].(*ast.FuncLit)
			return ok && e.neverBlocks(f.Decl.Facts, lit.Body, true)
		}
	}
	return false
}
