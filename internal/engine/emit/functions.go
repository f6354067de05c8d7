package emit

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// funcDecl emits one of the unit's own functions or methods.
func (e *emitter) funcDecl(c *scope.Decl) string {
	f := c.Node.(*ast.FuncDecl)
	return e.within(e.functionPlace(c, guarded), func() string {
		optional := func(fields *ast.FieldList) string {
			if fields == nil {
				return ""
			}
			return e.at(fields)
		}
		head, first := optional(f.Recv)+" "+e.funcName(c)+optional(f.Type.TypeParams)+e.at(f.Type.Params), ""
		if method := c.Def; c.BodyOnly {
			head = e.funcName(c) + e.flatParameters(f)
		} else if method != nil && method.Owner != nil && method.Slot != 0 && !e.document.isFinal(method) {
			head, first = e.forwardingMethod(c)
		}
		return c.Directives + e.mark(f.Pos())[1:] + "func " + head + optional(f.Type.Results) + e.functionBody(f.Type, f.Body, first)
	})
}

// funcCopy emits a small function or method again, for the compiler to inline.
// It runs only while the small functions that it calls stay as they are, too.
func (e *emitter) funcCopy(original *scope.Def) string {
	f := original.Func()
	return e.within(e.functionPlace(original.Decl, byCopy), func() string {
		e.prepare(f)
		text := e.mark(f.Pos()) + "func " + e.copyName(original) + e.flatParameters(f)
		if f.Type.Results != nil {
			text += e.at(f.Type.Results)
		}
		return text + e.functionBody(f.Type, f.Body, "")
	})
}

func (e *emitter) functionPlace(c *scope.Decl, how calling) place {
	return place{facts: c.Facts, decl: c, background: !e.isInterruptible(), short: isShort(c.Node), calling: how, assumption: &assumption{decl: c}}
}

func (e *emitter) funcLit(lit *ast.FuncLit, first string, background bool) string {
	inner := place{facts: e.facts, decl: e.decl, background: background || !e.isInterruptible(), short: isShort(lit), assumption: &assumption{decl: e.decl}}
	if e.calling == bySlot {
		inner.calling = bySlot // or each level of nesting would double the code
	}
	return e.within(inner, func() string { return e.text(lit.Type) + e.functionBody(lit.Type, lit.Body, first) })
}

func (e *emitter) functionBody(signature *ast.FuncType, body *ast.BlockStmt, first string) string {
	if e.mayRecurse(body) {
		first += e.poll()
	}
	var text string
	if e.canGuard(body) && !e.declaresAgain(signature, body) {
		text = "{" + e.guardedBlock(body, "") + "}"
	} else {
		text = e.block(body, "")
	}
	return e.mark(body.Pos()) + "{" + first + e.guardPointer() + e.mark(body.Lbrace+1) + strings.TrimPrefix(text, "{")
}

// forwardingMethod gives the head of a method whose body can be replaced, and the
// statement by which it then calls the new one. So its type can stay as it is.
func (e *emitter) forwardingMethod(c *scope.Decl) (head, first string) {
	f := c.Node.(*ast.FuncDecl)
	declared, args := e.parameters(f)
	current := &assumption{slots: []int{c.Def.Slot}}
	call := "(*" + e.slot(c.Def) + ")(" + strings.Join(args, ", ") + ")"
	if f.Type.Results.NumFields() > 0 {
		call = "return " + call
	} else {
		call += "; return"
	}
	return "(" + declared[0] + ") " + e.funcName(c) + "(" + strings.Join(declared[1:], ",") + ")",
		generated + "if " + e.assumptionName(current) + ".Broken() { " + call + " };"
}

// flatParameters makes a method's receiver its first parameter.
func (e *emitter) flatParameters(f *ast.FuncDecl) string {
	declared, _ := e.parameters(f)
	return "(" + strings.Join(declared, ",") + ")"
}

// parameters lists the receiver and the parameters, each with a name, as declared and as passed on.
func (e *emitter) parameters(f *ast.FuncDecl) (declared, args []string) {
	fields := f.Type.Params.List
	if f.Recv != nil {
		fields = slices.Concat(f.Recv.List, fields)
	}
	for _, field := range fields {
		for i := range max(len(field.Names), 1) {
			name := "tandem_a" + strconv.Itoa(len(args))
			if field.Names != nil && field.Names[i].Name != "_" {
				name = field.Names[i].Name
			}
			declared = append(declared, name+e.at(field.Type))
			if _, variadic := field.Type.(*ast.Ellipsis); variadic {
				name += "..."
			}
			args = append(args, name)
		}
	}
	return declared, args
}

// forwarded passes on the parameters that [gotype.Speller.Signature] declares.
func forwarded(signature *types.Signature) string {
	args := make([]string, signature.Params().Len())
	for i := range args {
		args[i] = "p" + strconv.Itoa(i)
	}
	if signature.Variadic() {
		args[len(args)-1] += "..."
	}
	return strings.Join(args, ", ")
}

// returned makes a call the last statement of a function with the same results.
func returned(signature *types.Signature, call string) string {
	if signature.Results().Len() > 0 {
		return "return " + call
	}
	return call
}

// functionValue follows later definitions even after it has been stored.
func (e *emitter) functionValue(f *scope.Def) string {
	switch {
	case f.Predeclared:
		return e.live(strings.ToUpper(f.Name[:1]) + f.Name[1:])
	case f.Slot == 0 && f.Unit == e.Unit:
		return genericPrefix + f.Name
	case f.Slot == 0:
		return e.pkg(e.unitPath(f.Unit)) + "." + genericPrefix + f.Name
	}
	now := e.target(f.Obj)
	if body := e.finalBody(now); body != "" {
		return body
	}
	if cmp.Or(now, f).Decl.Recovers() {
		return "(*" + e.slot(f) + ")"
	}
	return e.helper(fmt.Sprint("value ", f.Version), func(name string) string {
		signature := f.Signature()
		return "func " + name + e.speller(f.Obj.Pos()).Signature(signature) + " { " + returned(signature, "(*"+e.slot(f)+")("+forwarded(signature)+")") + " }"
	})
}
