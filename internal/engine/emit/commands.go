package emit

import (
	"go/ast"
	"go/types"
	"slices"
)

// Packages flag and testing are made for a process that runs once and ends at the first fault. A worker does neither.

// mainBlock emits the block that stands for GoNB's %%.
func (e *emitter) mainBlock(block *ast.BlockStmt) string {
	if n := len(block.List); n > 0 {
		if last, ok := block.List[n-1].(*ast.ExprStmt); ok && last.X == e.Trailing() {
			e.override[last] = e.shown(last.X)
		}
	}
	return e.live("Host.ParseFlags") + "(); " + e.text(block)
}

// adaptCall changes the calls of those packages that would end the process, or fail when a cell is run again.
// It returns what to do once the call is emitted, which may happen again in another place.
func (e *emitter) adaptCall(callee *types.Func, call *ast.CallExpr) (undo func()) {
	undo = func() {}
	params := slices.Collect(callee.Signature().Params().Variables())
	if callee.Pkg() == nil || len(params) != len(call.Args) {
		return undo
	}
	wrap := func(i int, function string) {
		if _, done := e.override[call.Args[i]]; !done {
			e.override[call.Args[i]] = e.live(function) + "(" + e.at(call.Args[i]) + ")"
			undo = func() { delete(e.override, call.Args[i]) }
		}
	}
	parameter := func(name string) int {
		return slices.IndexFunc(params, func(p *types.Var) bool { return p.Name() == name })
	}
	switch name := callee.FullName(); name {
	case "flag.Parse":
		e.override[ast.Unparen(call.Fun)] = e.live("Host.ParseFlags")
	case "(*testing.T).Run", "(*testing.B).Run":
		wrap(1, "Testing")
	case "(*testing.common).Cleanup", "(*testing.B).RunParallel":
		e.catchPanicIn(call.Args[0])
	default:
		if name == "flag."+callee.Name() && parameter("name") >= 0 && parameter("usage") >= 0 {
			wrap(parameter("name"), "Host.FreeFlag")
		}
	}
	return undo
}
