// Package scope holds what each top-level name of a notebook means. It is the
// data that the passes share, and decides when a name that is declared again
// keeps its storage.
package scope

import (
	"context"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"hash/crc32"
	"maps"

	"github.com/tandem-notebook/tandem/internal/engine/live"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Library provides the packages that cells import.
type Library interface {
	Import(ctx context.Context, path string) (*types.Package, error)
	// Automatic maps the name of each package that imports itself to its path.
	Automatic() map[string]string
	// Synopsis is the first sentence of an imported package's documentation.
	Synopsis(path string) string
	// Source returns a library's file, as export data names it, or "".
	Source(file string) string
}

// Notebook is what all of a notebook's scopes share.
type Notebook struct {
	Files   *syntax.Set
	Library Library
	Pkg     *types.Package // the same for every check, so that lower-case fields stay visible

	committed map[types.Object]*Def
	starts    []token.Position // of each unit's cell
	lastID    int
}

// NewID returns a number for a version.
func (n *Notebook) NewID() int {
	n.lastID++
	return n.lastID
}

// NewUnit numbers the code of the cell that starts at a position.
func (n *Notebook) NewUnit(start token.Position) int {
	n.starts = append(n.starts, start)
	return len(n.starts)
}

// CellOf names a unit's cell for the user: "In[3]" or "paper.md:12".
func (n *Notebook) CellOf(unit int) string {
	start := n.starts[unit-1]
	if start.Line <= 1 {
		return start.Filename
	}
	return fmt.Sprintf("%s:%d", start.Filename, start.Line)
}

// Scope is the top-level names at one point of a notebook.
type Scope struct {
	*Notebook
	Names   map[string]*Def   // methods too, as "T.m"
	Imports map[string]string // by name, those that the user wrote

	pending map[types.Object]*Def // until Commit
	slots   map[int]bool          // all that are taken, even by names that have gone
}

// New returns the empty scope of a new notebook.
func New(files *syntax.Set, library Library) *Scope {
	n := &Notebook{
		Files: files, Library: library, Pkg: types.NewPackage("main", "main"),
		committed: map[types.Object]*Def{},
	}
	return &Scope{Notebook: n, Names: map[string]*Def{}, Imports: map[string]string{}, slots: map[int]bool{0: true, live.ContextSlot: true}}
}

// Clone returns a scope that can change without s.
func (s *Scope) Clone() *Scope {
	return &Scope{s.Notebook, maps.Clone(s.Names), maps.Clone(s.Imports), map[types.Object]*Def{}, maps.Clone(s.slots)}
}

// newSlot numbers storage after its name, so that a cell's code does not depend on what else has run.
func (s *Scope) newSlot(name string) int {
	slot := int(crc32.ChecksumIEEE([]byte(name)) >> 2)
	for s.slots[slot] {
		slot++
	}
	s.slots[slot] = true
	return slot
}

// Commit makes the scope's new definitions known to those of later cells.
func (s *Scope) Commit() {
	maps.Copy(s.committed, s.pending)
	maps.DeleteFunc(s.Imports, func(name, _ string) bool { return s.Names[name] != nil })
}

// Lookup finds the top-level definition that declared an object, or nil.
func (s *Scope) Lookup(obj types.Object) *Def {
	if f, ok := obj.(*types.Func); ok {
		obj = f.Origin()
	}
	if found := s.pending[obj]; found != nil {
		return found
	}
	return s.committed[obj]
}

// Current is the definition whose body is now in the slot of a function or method.
// It is nil if that has lost its name.
func (s *Scope) Current(f *Def) *Def {
	if now := s.Names[f.Name]; now != nil && now.Slot == f.Slot && (f.Slot != 0 || now == f) {
		return now
	}
	return nil
}

// Variable is the top-level variable that an expression names, or nil.
func (s *Scope) Variable(facts *Facts, expr ast.Expr) *Def {
	if id, ok := ast.Unparen(expr).(*ast.Ident); ok {
		if obj, ok := facts.ObjectOf(id).(*types.Var); ok {
			return s.Lookup(obj)
		}
	}
	return nil
}

// KnowsPackage reports whether a cell could use the package name without importing it.
func (s *Scope) KnowsPackage(name string) bool {
	return s.Imports[name] != "" || s.Library.Automatic()[name] != ""
}

// Qualifier names packages in types as the user would write them.
func (n *Notebook) Qualifier(pkg *types.Package) string {
	if pkg == n.Pkg {
		return ""
	}
	return pkg.Name()
}
