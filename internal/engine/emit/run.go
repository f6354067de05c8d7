package emit

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// run emits the function that does what the cell says.
func (e *emitter) run() string {
	lines := []string{e.migrate(), "if tandem_cell.Skipped() { return }"}
	if e.Syntax.HasPackage {
		lines = append(lines, e.live("Host.ResetFlags()"))
	}
	for _, spec := range e.initOrder() {
		lines = append(lines, e.mark(spec.Pos())+e.assignment(spec))
	}
	lines = append(lines, "tandem_cell.Step(1)")
	for _, c := range e.Decls {
		if _, ok := c.Node.(*ast.FuncDecl); ok && c.Key() == "init" {
			lines = append(lines, generated+e.funcName(c)+"()")
		}
	}
	for i, stmt := range e.Statements {
		lines = append(lines, e.mark(stmt.Pos())+e.topStatement(stmt), fmt.Sprintf("%standem_cell.Step(%d)", generated, check.StepOf(i)))
	}
	if e.IsProgram() && !syntax.Identifiers(&ast.BlockStmt{List: e.Statements})["main"] {
		lines = append(lines, generated+e.bodyName(e.Unit, "main")+"()")
	}
	definitions := e.definitions()
	lines = slices.Concat(e.bindings, definitions, e.assumed(), lines)
	return fmt.Sprintf("func %s%s(tandem_cell *%s) {\n%s\n}", RunFunc, e.number(e.Unit), e.live("Cell"), strings.Join(lines, "\n"))
}

// definitions put the cell's functions in their slots.
func (e *emitter) definitions() (lines []string) {
	for _, c := range e.Decls {
		f := c.Def
		if f == nil || f.Slot == 0 || f.Name == "_" {
			continue
		}
		body := e.funcName(c)
		if f.Owner != nil && !c.BodyOnly {
			if !f.Inherits {
				continue // no earlier method forwards to it
			}
			body = "(" + e.typeExpr(f.Signature().Params().At(0).Type(), c.Node.Pos()) + ")." + body
		}
		lines = append(lines, fmt.Sprintf("*%s = %s; tandem_cell.Defined(%d)", e.slot(f), body, f.Slot))
	}
	return lines
}

// entry emits the code that registers the unit. If later cells may import the
// package, it leaves that to a file outside, so that they do not link the statements.
func (e *emitter) entry() (inside string, outside *File) {
	register := fmt.Sprintf("%s(%s, %s%[2]s)", e.live("Register"), e.number(e.Unit), RunFunc)
	if !e.exports {
		return "func init() { " + register + " }", nil
	}
	// Exported functions of two main packages would clash in one plugin; methods do not.
	return "type Tandem_unit struct{}\nfunc (Tandem_unit) Register() { " + register + " }", &File{
		Text:    fmt.Sprintf("package main\nimport cell \"%s\"\nfunc init() { cell.Tandem_unit{}.Register() }\n", e.unitPath(e.Unit)),
		Imports: []string{e.unitPath(e.Unit)},
	}
}

const generated = " /*line " + GeneratedFile + ":1:1*/"

// migrate tells the worker which types the cell replaces.
func (e *emitter) migrate() string {
	m := e.migration
	if m == nil {
		return ""
	}
	nilPointer := func(t types.Type) string {
		if t == nil {
			return "nil"
		}
		return "(*" + e.typeExpr(t, token.NoPos) + ")(nil)"
	}
	var names, local, successions, retyped []string
	for _, old := range m.Replaced {
		names = append(names, e.unitPath(old.Unit)+"."+old.Name)
	}
	for _, t := range m.Local {
		entry := t.Unit
		if e.document != nil {
			entry = e.document.first
		}
		local = append(local, e.unitPath(t.Unit)+"."+t.Name, e.unitPath(entry)+entrySuffix+"."+t.Name)
	}
	for _, t := range m.Types {
		if e.hidden(t.Old) == nil {
			successions = append(successions, fmt.Sprintf("{Old: %s, New: %s}", nilPointer(t.Old), nilPointer(t.New)))
		}
	}
	for _, v := range e.Migrated {
		retyped = append(retyped, fmt.Sprintf("%d: %s", v.Slot, e.slot(v)))
	}
	return fmt.Sprintf("%s(%s{Replaced: %#v, Local: %#v, Types: []%s{%s}, Retyped: map[int]interface{}{%s}, Slots: %#v, Overwritten: %#v})",
		e.live("Host.Migrate"), e.live("Migration"), names, local, e.live("Succession"), strings.Join(successions, ", "),
		strings.Join(retyped, ", "), m.Slots, m.Overwritten)
}

// initOrder sorts the leading variables as Go does: each after those that it
// needs, directly or through the cell's functions.
func (e *emitter) initOrder() []*ast.ValueSpec {
	source := map[types.Object]ast.Node{}
	for _, c := range e.Decls {
		if c.Def != nil {
			source[c.Def.Obj] = c.Node
		}
	}
	var pending []*ast.ValueSpec
	for _, spec := range e.Globals {
		for _, single := range split(spec) {
			pending = append(pending, single)
			for _, id := range single.Names {
				if v := e.variable(id); v != nil {
					source[e.Defs[id]], source[v.Obj] = single, single
				}
			}
		}
	}
	needs := map[*ast.ValueSpec]map[ast.Node]bool{}
	for _, spec := range pending {
		needs[spec] = map[ast.Node]bool{}
		e.reach(spec, source, needs[spec])
	}
	var order []*ast.ValueSpec
	for len(pending) > 0 {
		ready := max(0, slices.IndexFunc(pending, func(spec *ast.ValueSpec) bool {
			return !slices.ContainsFunc(pending, func(other *ast.ValueSpec) bool { return other != spec && needs[spec][other] })
		}))
		order = append(order, pending[ready])
		pending = slices.Delete(pending, ready, ready+1)
	}
	return order
}

func (e *emitter) reach(from ast.Node, source map[types.Object]ast.Node, reached map[ast.Node]bool) {
	for n := range ast.Preorder(from) {
		if id, ok := n.(*ast.Ident); ok {
			obj := e.Uses[id]
			if f, ok := obj.(*types.Func); ok {
				obj = f.Origin()
			}
			if next := source[obj]; next != nil && !reached[next] {
				reached[next] = true
				e.reach(next, source, reached)
			}
		}
	}
}

// split makes two declarations of `var a, b = x, y`, which Go initialises one by one.
func split(spec *ast.ValueSpec) []*ast.ValueSpec {
	if len(spec.Values) != len(spec.Names) {
		return []*ast.ValueSpec{spec}
	}
	singles := make([]*ast.ValueSpec, len(spec.Names))
	for i := range singles {
		singles[i] = &ast.ValueSpec{Names: spec.Names[i : i+1], Type: spec.Type, Values: spec.Values[i : i+1]}
	}
	return singles
}
