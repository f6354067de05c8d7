package depend

import (
	"crypto/sha256"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/gotype"
	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// summary is what a piece of code names.
type summary struct {
	wire.Node
	changes []change
	// escapes are the slots that may be read at any later time: by a function literal, or through a pointer.
	escapes []int
	first   map[int]token.Pos // where each slot is first named, other than to be overwritten
}

// change is code that alters a library's state.
type change struct {
	key       string // of the node that this makes an obstacle
	importers bool   // and so do the packages that import it
	reason    string
}

// reader summarises the code of a cell, or of a package.
type reader struct {
	*Document
	info  *types.Info
	files *token.FileSet
	scope *scope.Scope // nil in a package
	// initialises is the package whose variables the code gives their first values, if it does.
	initialises *types.Package
	targets     map[*ast.Ident]bool // that a cell's top level assigns as a whole
}

func digest(parts ...any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

// summarise takes the code's tokens, and adds what each name in it means.
func (r reader) summarise(tokens string, nodes ...ast.Node) *summary {
	s := &summary{first: map[int]token.Pos{}}
	var meanings strings.Builder
	for _, root := range nodes {
		ast.PreorderStack(root, nil, func(n ast.Node, stack []ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok {
				fmt.Fprintln(&meanings, r.mention(s, id, stack))
			}
			if expr, ok := n.(ast.Expr); ok && len(stack) > 0 {
				s.Times = s.Times || r.passesFileInfo(expr, stack[len(stack)-1])
			}
			return true
		})
	}
	s.Digest = digest(tokens, meanings.String())
	return s
}

// passesFileInfo reports whether one goes where code may look at its time without naming ModTime, as tar.FileInfoHeader and templates do.
func (r reader) passesFileInfo(expr ast.Expr, parent ast.Node) bool {
	if value := r.info.Types[expr]; !value.IsValue() || !hasFileInfo(value.Type) {
		return false
	}
	switch parent := parent.(type) {
	case *ast.SelectorExpr, *ast.IndexExpr, *ast.RangeStmt, *ast.BinaryExpr:
		return false
	case *ast.CallExpr:
		name := syntax.CalleeName(parent)
		return name == nil || name.Name != "len" && (name.Name != "must" || !hasFileInfo(r.info.TypeOf(parent)))
	case *ast.AssignStmt:
		return slices.ContainsFunc(parent.Lhs, func(left ast.Expr) bool {
			t := r.info.TypeOf(left)
			return t != nil && types.IsInterface(t) && !hasFileInfo(t) && t.String() != "error"
		})
	}
	return true
}

// hasFileInfo also holds for a slice of them, and for the results of a call.
func hasFileInfo(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.Slice:
		return hasFileInfo(t.Elem())
	case *types.Tuple:
		return slices.ContainsFunc(slices.Collect(t.Variables()), func(v *types.Var) bool { return hasFileInfo(v.Type()) })
	case *types.Named:
		return t.Obj().Name() == "FileInfo" && t.String() == "io/fs.FileInfo"
	}
	return false
}

func (s *summary) need(key string) {
	if !slices.Contains(s.Needs, key) {
		s.Needs = append(s.Needs, key)
	}
}

func (s *summary) obstruct(reason string) {
	if s.Obstacle == "" {
		s.Obstacle = reason
	}
}

// privateKey is that of all the cells' lower-case methods of one name. No library can call
// them, so a cell depends on them only if it reaches the name.
func privateKey(method string) string { return "main.." + method }

func usersKey(name string) string { return "main." + name }

// mention notes a name, and returns what tells its meaning from others.
func (r reader) mention(s *summary, id *ast.Ident, stack []ast.Node) string {
	obj := r.info.Uses[id]
	if obj == nil {
		obj = r.info.Defs[id]
	}
	if obj == nil || obj.Pkg() == nil {
		return ""
	}
	if name, ok := obj.(*types.PkgName); ok {
		return name.Imported().Path()
	}
	if r.scope == nil || obj.Pkg() != r.scope.Pkg {
		return r.mentionLibrary(s, obj, id, stack)
	}
	if f, ok := obj.(*types.Func); ok && f.Signature().Recv() != nil && !f.Exported() {
		s.need(privateKey(f.Name()))
	}
	def := r.scope.Lookup(obj)
	if def == nil {
		return ""
	}
	switch obj := def.Obj.(type) {
	case *types.Const:
		return obj.Val().ExactString() + r.mentionType(s, obj.Type())
	case *types.Var:
		r.mentionVariable(s, def, id, stack)
		return fmt.Sprint(slices.Index(s.Slots, def.Slot), r.mentionType(s, obj.Type()))
	}
	return r.mentionDeclaration(s, def)
}

func (r reader) mentionDeclaration(s *summary, def *scope.Def) string {
	if def.Owner != nil {
		def = def.Owner
	}
	s.need(usersKey(def.Name))
	return fmt.Sprint(def.Name, "#", r.ordinals[def])
}

func (r reader) mentionType(s *summary, t types.Type) (meaning string) {
	gotype.AnyPart(t, func(t types.Type) bool {
		if named, ok := t.(*types.Named); ok && named.Obj().Pkg() != nil {
			obj := named.Obj()
			if obj.Pkg() != r.scope.Pkg {
				s.need(wire.PackageKey(obj.Pkg().Path()))
				s.need(obj.Pkg().Path() + "." + obj.Name())
			} else if def := r.scope.Lookup(obj); def != nil {
				meaning += r.mentionDeclaration(s, def)
			}
		}
		return false
	})
	return meaning + t.String()
}

func isLiteral(n ast.Node) bool {
	_, ok := n.(*ast.FuncLit)
	return ok
}

const contextKey = "the predeclared ctx"

func (r reader) mentionVariable(s *summary, v *scope.Def, id *ast.Ident, stack []ast.Node) {
	how := useOf(r.info, id, stack)
	if v.Slot == live.ContextSlot {
		if s.need(contextKey); how >= assigned {
			r.change(s, id, change{key: contextKey}, "changes ctx")
		}
		return
	}
	if !slices.Contains(s.Slots, v.Slot) {
		s.Slots = append(s.Slots, v.Slot)
	}
	if how == addressed || slices.ContainsFunc(stack, isLiteral) {
		s.escapes = append(s.escapes, v.Slot)
	}
	if first, named := s.first[v.Slot]; !r.targets[id] && (!named || id.Pos() < first) {
		s.first[v.Slot] = id.Pos()
	}
}

func (r reader) place(n ast.Node) string {
	pos := r.files.Position(n.Pos())
	return fmt.Sprintf("%s:%d", pos.Filename, pos.Line)
}

func (r reader) change(s *summary, at ast.Node, c change, what string) {
	c.reason = r.place(at) + " " + what + ", which Tandem can neither compare nor store"
	s.changes = append(s.changes, c)
	s.need(c.key)
}

// declaredName is "F" or "T.M" for what a package declares at its top level, and "" for a field or a local name.
func declaredName(obj types.Object) string {
	if f, ok := obj.(*types.Func); ok && f.Signature().Recv() != nil {
		if named, ok := types.Unalias(gotype.Deref(f.Signature().Recv().Type())).(*types.Named); ok {
			return named.Obj().Name() + "." + f.Name()
		}
		return ""
	}
	if obj.Pkg().Scope().Lookup(obj.Name()) != obj {
		return ""
	}
	return obj.Name()
}

func (r reader) mentionLibrary(s *summary, obj types.Object, id *ast.Ident, stack []ast.Node) string {
	path, name := obj.Pkg().Path(), declaredName(obj)
	s.need(wire.PackageKey(path))
	if name == "" {
		return ""
	}
	owner, method, _ := strings.Cut(name, ".")
	key, shown := path+"."+owner, obj.Pkg().Name()+"."+name
	s.need(key)
	s.Times = s.Times || method == "ModTime" || method == "Sys" || slices.Contains(timeReaders, path+"."+name)
	v, isVariable := obj.(*types.Var)
	if _, isConstant := obj.(*types.Const); isConstant || r.info.Uses[id] == nil {
		return key
	}
	if r.isRead(path) {
		if isVariable && r.mayChange(v, id, stack) {
			r.change(s, id, change{key: key}, "may change the package's variable "+shown)
		}
		return key
	}
	if reason := obstacleOf(path, name); reason != "" {
		s.obstruct(fmt.Sprintf("%s uses %s, which %s", r.place(id), shown, reason))
	}
	switch setter := method == "" && isSetter(obj); {
	case isVariable && useOf(r.info, id, stack) >= assigned, r.isModule(path) && (setter || isVariable && r.scope == nil && handsOn(r.info, id, stack)):
		r.change(s, id, change{key: wire.PackageKey(path), importers: true}, "changes a library's settings through "+shown)
	case setter:
		for _, path := range sharingSettings(path) {
			r.change(s, id, change{key: wire.PackageKey(path)}, "changes a library's settings through "+shown)
		}
	case key == "runtime.GOMAXPROCS" && !r.passesZero(stack):
		r.change(s, id, change{key: key}, "changes the number of threads")
	case key == "time.AfterFunc", key == "context.AfterFunc":
		s.changes = append(s.changes, change{key: anyCell, reason: r.place(id) + " sets a function to run later, which may change what the cell reads"})
	}
	if _, isFunc := obj.(*types.Func); isFunc && method == "" || key == "crypto.Hash" {
		r.addKnown(path, owner)
	}
	return key
}

// passesZero reports whether the qualified name that a stack leads to is called with the constant 0.
func (r reader) passesZero(stack []ast.Node) bool {
	call, ok := stack[max(0, len(stack)-2)].(*ast.CallExpr)
	return ok && len(call.Args) == 1 && fmt.Sprint(r.info.Types[call.Args[0]].Value) == "0"
}

// mayChange judges a use of a variable of a package that is read.
func (r reader) mayChange(v *types.Var, id *ast.Ident, stack []ast.Node) bool {
	switch how := useOf(r.info, id, stack); {
	case slices.Contains(statelessTypes, v.Type().String()):
		return false
	case how == assigned:
		return v.Pkg() != r.initialises || slices.ContainsFunc(stack, isLiteral)
	case how == shared:
		return !r.plainFunctions[v.Pkg().Path()+"."+v.Name()]
	default:
		return how == addressed
	}
}

// captures reports whether a function literal uses a local name from outside it.
func (r reader) captures(lit *ast.FuncLit) bool {
	for n := range ast.Preorder(lit) {
		id, _ := n.(*ast.Ident)
		obj := r.info.Uses[id]
		switch obj := obj.(type) {
		case nil, *types.PkgName, *types.Func:
			continue
		case *types.Var:
			if obj.IsField() {
				continue
			}
		}
		if obj.Pkg() == r.scope.Pkg && r.scope.Lookup(obj) == nil && (obj.Pos() < lit.Pos() || obj.Pos() >= lit.End()) {
			return true
		}
	}
	return false
}

// targetsOf lists the names that a top-level statement assigns as a whole, without a look at their values.
func targetsOf(stmt ast.Stmt) []*ast.Ident {
	assignment, ok := stmt.(*ast.AssignStmt)
	if !ok || assignment.Tok != token.ASSIGN {
		return syntax.DeclaredBy(stmt)
	}
	var ids []*ast.Ident
	for _, left := range assignment.Lhs {
		if id, ok := left.(*ast.Ident); ok {
			ids = append(ids, id)
		}
	}
	return ids
}
