// Package emit writes a checked cell as an ordinary Go package. To go/types all
// cells are one package, and to the compiler each is its own; the emitter makes
// up the difference. docs/architecture.md lists what becomes of each construct.
package emit

import (
	"fmt"
	"go/ast"
	"go/scanner"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/redefine"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// File is generated Go.
type File struct {
	Text    string
	Imports []string // libraries and units
}

// Unit is a cell's code.
type Unit struct {
	// ID is the number in the names of its code.
	ID int
	// Repeats says that an earlier unit had this ID and the very same code, so that there is nothing to load.
	Repeats bool
	// Entry registers the cell when it is loaded. It exports nothing, so it can share a package with other entries.
	Entry File
	// Package, unless nil, must be compiled at UnitPath for Entry and later cells to import.
	Package *File
	// State is for the next cell, if this one is committed.
	State State

	input            input
	calls            []*scope.Def // the functions and methods that it may call
	startsGoroutines bool
}

// State is what the emitter remembers from cell to cell. The zero value is for the first.
type State struct {
	shapes map[string]shape
	shared map[int]bool  // slots that code other than a cell's top level may write
	names  *contentNames // nil if units are simply counted
}

type input struct {
	*check.Result
	migration *redefine.Migration
	before    State
	document  *document // nil unless all later cells are known
}

// Cell writes a cell so that any later one may follow. A fault in it is a *check.Error.
func Cell(checked *check.Result, migration *redefine.Migration, before State) (*Unit, error) {
	recordHints(checked)
	return input{checked, migration, before, nil}.emit()
}

// emitter copies the user's text, changes what must differ, and marks the
// original positions with line directives.
type emitter struct {
	input
	*place
	unit *Unit
	State

	paths    map[string]string // import path to the name it has here
	helpers  []string          // generated declarations
	made     map[string]string // key of a helper to its name
	problems []scanner.Error
	exports  bool     // later cells may import the package
	bindings []string // of the slots

	temporaries int

	assumptions []*assumption
	summaries   map[*scope.Def]*summary

	prepared map[ast.Node]bool
	native   map[*types.Var]bool // fields that this package declares
	override map[ast.Node]string // code that stands in for a node
	suffixes map[ast.Node]string // to write after a statement, or after the opening of a block or clause
	casts    map[ast.Expr]types.Type
	deferred *ast.CallExpr // of the latest defer statement
}

type facts = scope.Facts

// place is where in the cell the emitter stands.
type place struct {
	*facts                           // an earlier cell's, in a copy of its function
	decl       *scope.Decl           // nil among the cell's statements
	topLevel   bool                  // among those, and in no function literal
	background bool                  // where an interrupt need not end a wait
	short      bool                  // in a function that the compiler may inline
	cached     map[*scope.Def]string // variables that the enclosing loop keeps in locals

	calling    calling
	assumption *assumption // of the enclosing function
}

func (in input) emit() (*Unit, error) {
	e := &emitter{
		input: in, place: &place{facts: in.Facts, topLevel: true}, unit: &Unit{ID: in.Unit, input: in},
		State: State{map[string]shape{}, map[int]bool{live.ContextSlot: true}, in.before.names},
		paths: map[string]string{}, made: map[string]string{}, summaries: map[*scope.Def]*summary{},
		prepared: map[ast.Node]bool{}, native: map[*types.Var]bool{},
		override: map[ast.Node]string{}, suffixes: map[ast.Node]string{}, casts: map[ast.Expr]types.Type{},
		exports: in.document != nil && in.document.imported[in.Unit],
	}
	maps.Copy(e.shapes, in.before.shapes)
	maps.Copy(e.shared, in.before.shared)
	for _, n := range e.Nodes() {
		e.prepare(n)
	}
	var code []string
	for _, c := range e.Decls {
		code = append(code, e.declaration(c))
	}
	code = append(code, e.run())
	inside, outside := e.entry()
	code = append(code, inside)
	if len(e.problems) > 0 {
		return nil, e.Refuse(e.problems...)
	}

	for _, path := range e.Imported {
		if e.paths[path] == "" {
			e.paths[path] = "_"
		}
	}
	imports := slices.Sorted(maps.Keys(e.paths))
	var text strings.Builder
	fmt.Fprintf(&text, "//line %s:1\npackage main\n", GeneratedFile)
	for _, path := range imports {
		fmt.Fprintf(&text, "import %s %q\n", e.paths[path], path)
	}
	for _, part := range slices.Concat(e.helpers, code) {
		fmt.Fprintf(&text, "//line %s:1\n%s\n", GeneratedFile, part)
	}
	unit := e.unit
	if unit.State, unit.Entry = e.State, (File{text.String(), imports}); outside != nil {
		unit.Package, unit.Entry = new(unit.Entry), *outside
	}
	if e.names != nil {
		e.nameByContent()
	}
	return unit, nil
}

// prepare gathers what the emitter must know before it meets a node.
func (e *emitter) prepare(n ast.Node) {
	if !e.prepared[n] {
		e.prepared[n] = true
		e.findStructs(n)
		e.findCasts(n)
		e.findUnused(n)
		e.findShared(n)
	}
}

func (e *emitter) fail(pos token.Pos, format string, args ...any) {
	e.problems = append(e.problems, e.Problem(pos, fmt.Sprintf(format, args...)))
}

// pkg imports a package, under a name that nothing can shadow.
func (e *emitter) pkg(path string) string {
	if e.paths[path] == "" {
		e.paths[path] = "tandem_p" + strconv.Itoa(len(e.paths))
	}
	return e.paths[path]
}

func (e *emitter) live(name string) string { return e.pkg(LivePath) + "." + name }

// helper declares something once for each key, and returns its name.
func (e *emitter) helper(key string, declare func(name string) string) string {
	if e.made[key] == "" {
		e.made[key] = fmt.Sprintf("tandem_%s_%d", e.number(e.Unit), len(e.made))
		declaration := declare(e.made[key])
		e.helpers = append(e.helpers, declaration)
	}
	return e.made[key]
}

// variable is the top-level variable that an expression names, or nil.
func (e *emitter) variable(expr ast.Expr) *scope.Def { return e.Variable(e.facts, expr) }

// temporary returns a name for a local variable that is new in this unit.
func (e *emitter) temporary() string {
	e.temporaries++
	return "tandem_x" + strconv.Itoa(e.temporaries)
}

// within emits from another place. It starts with no overrides, since a node may be emitted in several.
func (e *emitter) within(p place, emit func() string) string {
	defer func(outer *place, override map[ast.Node]string) { e.place, e.override = outer, override }(e.place, e.override)
	e.place, e.override = &p, map[ast.Node]string{}
	return emit()
}

// mark gives the next token the position pos.
func (e *emitter) mark(pos token.Pos) string {
	p := e.Files.Position(pos)
	return fmt.Sprintf(" /*line %s:%d:%d*/", e.DirectiveFile(p.Filename, pos), p.Line, p.Column)
}

// at is text, for a node that does not follow its original neighbour.
func (e *emitter) at(n ast.Node) string { return e.mark(n.Pos()) + e.text(n) }

func (e *emitter) list(exprs []ast.Expr) string {
	texts := make([]string, len(exprs))
	for i, expr := range exprs {
		texts[i] = e.at(expr)
	}
	return strings.Join(texts, ",")
}

// text is the code for a node.
func (e *emitter) text(n ast.Node) string {
	if text, ok := e.override[n]; ok {
		return text
	}
	expr, ok := n.(ast.Expr)
	if !ok {
		return e.statement(n)
	}
	text := e.expression(expr)
	if target := e.casts[expr]; target != nil {
		return e.live("Cast") + "[" + e.typeExpr(target, expr.Pos()) + "](" + text + ")"
	}
	return text
}

// verbatim copies a node, with each child emitted in its place.
func (e *emitter) verbatim(n ast.Node) string {
	return e.splice(n.Pos(), n.End(), syntax.Children(n)...)
}

func (e *emitter) splice(from, to token.Pos, nodes ...ast.Node) string {
	files := e.Files
	var text strings.Builder
	for _, n := range nodes {
		if empty, ok := n.(*ast.EmptyStmt); ok && empty.Implicit {
			continue
		}
		emitted := e.text(n)
		text.WriteString(files.Text(from, n.Pos()) + emitted)
		if from = n.End(); emitted != files.Text(n.Pos(), from) {
			text.WriteString(e.mark(from))
		}
	}
	return text.String() + files.Text(from, max(from, to))
}
