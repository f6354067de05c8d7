package emit

import (
	"fmt"
	"go/ast"
	"go/types"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// A call through a slot follows a new definition, but cannot be inlined. So small
// functions are copied into the cells that call them, and a guard falls back on the
// slot once the original has been replaced.

// calling is how the code at hand reaches small functions.
type calling int

const (
	guarded calling = iota // by a copy, once a guard has found it current
	byCopy                 // by a copy, which is known to be current
	bySlot                 // the guard has failed
)

// assumption is that some slots keep their bodies; see [live.Assumption].
type assumption struct {
	name  string
	slots []int
	decl  *scope.Decl // whose code relies on it, if any
}

func (e *emitter) assumptionName(a *assumption) string {
	if a.name == "" {
		a.name = e.helper(fmt.Sprint("assumption ", len(e.assumptions)), func(name string) string { return "var " + name + " " + e.live("Assumption") })
		e.assumptions = append(e.assumptions, a)
	}
	return a.name
}

// guard is the enclosing function's local pointer to its assumption. In a loop that
// stays in a register, while a plugin would look up a global's address on every turn.
func (e *emitter) guard() string {
	e.assumptionName(e.assumption)
	return "tandem_guard"
}

// guardPointer declares it, if the function has used it.
func (e *emitter) guardPointer() string {
	a := e.assumption
	if a.name == "" {
		return ""
	}
	return "tandem_guard := " + e.helper("pointer "+a.name, func(name string) string { return "var " + name + " = &" + a.name }) + ";"
}

// assumed registers the unit's assumptions, and tells each declaration what it has inlined.
func (e *emitter) assumed() (lines []string) {
	for _, a := range e.assumptions {
		slices.Sort(a.slots)
		a.slots = slices.Compact(a.slots)
		lines = append(lines, fmt.Sprintf("%s.Register(%#v)", a.name, a.slots))
		if slices.Contains(e.Decls, a.decl) {
			a.decl.Inlined = append(a.decl.Inlined, a.slots...)
		}
	}
	return lines
}

// target is the current definition of a function or method that has a slot. It is
// nil for other objects, and for one that has since lost its name or changed its type.
func (e *emitter) target(obj types.Object) *scope.Def {
	was := e.Lookup(obj)
	if was.Func() == nil || was.Slot == 0 {
		return nil
	}
	if now := e.Current(was); now != nil && now.Version == was.Version {
		if !slices.Contains(e.unit.calls, now) {
			e.unit.calls = append(e.unit.calls, now)
		}
		return now
	}
	return nil
}

// calleeOf is target for a call whose receiver, if any, can become an argument.
func (e *emitter) calleeOf(facts *scope.Facts, call *ast.CallExpr) *scope.Def {
	callee := facts.Callee(call)
	if callee == nil {
		return nil
	}
	if selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if selection := facts.Selections[selector]; selection == nil || selection.Kind() != types.MethodVal {
			return nil
		}
		if len(call.Args) == 1 {
			if _, several := facts.TypeOf(call.Args[0]).(*types.Tuple); several {
				return nil
			}
		}
	}
	return e.target(callee)
}

func (e *emitter) call(call *ast.CallExpr) string {
	if f := e.Callee(call); f != nil && !e.background {
		switch f.FullName() {
		case "time.Sleep":
			return e.live("Host.Sleep") + "(int64(" + e.at(call.Args[0]) + "))"
		case "(*sync.WaitGroup).Wait":
			if len(call.Args) == 0 {
				return e.live("Await") + "(" + e.at(call.Fun) + ")"
			}
		}
	}
	f := e.calleeOf(e.facts, call)
	switch {
	case !e.needsCopy(f):
	case e.calling == byCopy:
		return e.callAs(e.copyOf(f), call)
	case e.calling == guarded && !e.topLevel && (e.summarise(f).leaf || e.isQuietCall(e.facts, call, false)):
		return e.callAs(e.guardedCallee(f), call)
	}
	return e.laterCall(call)
}

// laterCall stays a call of the same function, so it also serves go and defer.
func (e *emitter) laterCall(call *ast.CallExpr) string {
	callee := e.Callee(call)
	if callee == nil {
		return e.verbatim(call)
	}
	if callee.Pkg() != e.Pkg && slices.Contains([]string{"Go", "TryGo", "AfterFunc"}, callee.Name()) && len(call.Args) > 0 {
		e.catchPanicIn(call.Args[len(call.Args)-1])
	}
	if text := e.printing(callee, call); text != "" {
		return text
	}
	defer e.adaptCall(callee, call)()
	f, was := e.calleeOf(e.facts, call), e.Lookup(callee)
	_, held := e.override[ast.Unparen(call.Fun)]
	switch {
	case held || was.Func() == nil || was.Slot == 0:
	case was.Owner != nil:
		if f != nil && f.Decl.BodyOnly {
			if body := e.finalBody(f); body != "" {
				return e.callAs(body, call)
			}
		}
	case f != nil && f.Unit == e.Unit && (e.topLevel || e.decl == f.Decl || e.CallsDirectly(e.decl, f)):
		return e.callAs(e.funcName(f.Decl), call)
	default:
		if body := e.finalBody(f); body != "" {
			return e.callAs(body, call)
		}
		return e.callAs("(*"+e.slot(was)+")", call)
	}
	return e.verbatim(call)
}

// callAs calls another function with the same receiver and arguments.
func (e *emitter) callAs(function string, call *ast.CallExpr) string {
	receiver := ""
	if selector, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		if receiver, ok = e.receiver(selector); !ok {
			return e.verbatim(call)
		}
		receiver = e.mark(selector.Pos()) + receiver + ","
	}
	return function + e.mark(call.Lparen) + "(" + receiver + e.mark(call.Lparen+1) + e.splice(call.Lparen+1, call.End(), syntax.AsNodes(call.Args)...)
}

// needsCopy reports whether f, which may be nil, can be inlined only by way of a copy.
func (e *emitter) needsCopy(f *scope.Def) bool {
	return f != nil && !e.document.isFinal(f) && !e.CallsDirectly(e.decl, f) && e.summarise(f).small
}

func (e *emitter) copyOf(f *scope.Def) string {
	e.helper("copy "+f.Name, func(string) string { return e.funcCopy(f) })
	if e.assumption != nil {
		e.assumption.slots = append(e.assumption.slots, e.summarise(f).slots...)
	}
	return e.copyName(f)
}

// guardedCallee is a function literal that calls f's copy while that is current.
// The compiler inlines a literal that is called at once, even a long one.
func (e *emitter) guardedCallee(f *scope.Def) string {
	signature := f.Signature()
	args, fallback := "("+forwarded(signature)+")", "(*"+e.slot(f)+")"
	if f.Owner != nil {
		fallback = "(" + e.typeExpr(signature.Params().At(0).Type(), f.Obj.Pos()) + ")." + e.methodName(f.Obj)
	}
	hoisting := gotype.Speller{Special: func(t types.Type) (string, bool) { return e.typeExpr(t, f.Obj.Pos()), true }}
	return fmt.Sprintf("%sfunc%s { if %s.Holds() { %s } else { %s } }", generated, hoisting.Signature(signature),
		e.guard(), returned(signature, e.copyOf(f)+args), returned(signature, fallback+args))
}

// canGuard reports whether one guard can serve all the calls in a block. It can if the block
// never waits for another goroutine, and so cannot tell that a cell has run meanwhile.
func (e *emitter) canGuard(block ast.Stmt) bool {
	if e.topLevel || e.calling != guarded || declaresType(block) {
		return false
	}
	for call := range callsIn(block) {
		if e.needsCopy(e.calleeOf(e.facts, call)) {
			return e.isQuiet(e.facts, block, false)
		}
	}
	return false
}

// guardedTwice emits a block for either outcome of a guard. The variables of the
// fast one stay on the stack, which a call through a slot would prevent.
func (e *emitter) guardedTwice(block func(calling) string) string {
	version := func(how calling) string {
		inner := *e.place
		inner.calling = how
		return e.within(inner, func() string { return block(how) })
	}
	return "{ if " + e.guard() + ".Holds()" + version(byCopy) + " else" + version(bySlot) + " }"
}

// guardedBlock polls only where the guard has failed, as it does during an interrupt.
func (e *emitter) guardedBlock(block *ast.BlockStmt, poll string) string {
	return e.guardedTwice(func(how calling) string {
		return e.mark(block.Pos()) + e.block(block, map[calling]string{bySlot: poll}[how])
	})
}

// declaresAgain reports whether := assigns to a parameter or a result, as it would not in an inner block.
func (e *emitter) declaresAgain(signature *ast.FuncType, body *ast.BlockStmt) bool {
	return slices.ContainsFunc(body.List, func(stmt ast.Stmt) bool {
		return slices.ContainsFunc(syntax.DeclaredBy(stmt), func(id *ast.Ident) bool { return e.Uses[id] != nil && e.Uses[id].Pos() < signature.End() })
	})
}
