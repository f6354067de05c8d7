package redefine

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// History is what earlier cells have left that cannot be compiled again.
type History struct {
	holders    []holder
	functions  []function
	boxed      []types.Type // may be recorded in an interface
	registered []registration
	arguments  map[string][]string // of each generic function and type: the names of the user's types
}

// Effects are what a cell does to the values and the running code of earlier ones.
type Effects struct {
	// Notes say what keeps an earlier definition, as far as the code alone shows.
	Notes []string
	// Stale is the code that keeps one. The worker finds out whether it is still in use.
	Stale []wire.Code
	// Migration is nil unless the cell replaces a type.
	Migration *Migration
	// History takes the place of the earlier one if the cell is committed.
	History History
}

// Effects compares a cell that has no errors with what came before it.
func (s *Settled) Effects(before History) *Effects {
	e := new(Effects)
	s.noteFailed(e)
	s.noteVariables(e)
	s.followHolders(e, before.holders)
	s.followFunctions(e, before)
	s.followTypes(e, before)
	slices.Sort(e.Notes)
	e.Notes = slices.Compact(e.Notes)
	return e
}

func (e *Effects) note(format string, args ...any) {
	e.Notes = append(e.Notes, fmt.Sprintf(format, args...))
}

func (s *Settled) noteFailed(e *Effects) {
	for c, why := range s.failed {
		name := c.Key()
		if name == "" {
			name = "the constant " + c.Idents()[0].Name
		}
		if c.Receiver != "" && s.Names[name] == nil {
			e.note("the method %s is gone, because it no longer compiles (%s); declare it again", name, why)
		} else {
			e.note("%s keeps the earlier %s, because it would no longer compile (%s); declare it again", name, inWords(s.Outdated(c.Needs)), why)
		}
	}
}

func (s *Settled) noteVariables(e *Effects) {
	for name, v := range s.Names {
		if !v.IsVariable() {
			continue
		}
		for _, old := range s.EarlierTypes(v.Obj.Type()) {
			if s.Replaced[old] != nil {
				e.note("%s keeps the earlier type %s; declare %[1]s again", name, old.Name)
			}
		}
	}
}

func inWords(names []string) string {
	switch n := len(names); n {
	case 0:
		return "definitions"
	case 1:
		return names[0]
	default:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
}

// overwritten are the slots of the variables to which the cell's top level gives
// a whole new value before it reads the old one.
func (s *Settled) overwritten() map[int]bool {
	slots, read := map[int]bool{}, map[string]bool{}
	visit := func(targets []ast.Expr, values []ast.Expr) {
		for _, value := range values {
			maps.Copy(read, syntax.Identifiers(value))
		}
		for _, target := range targets {
			if v := s.Variable(s.Facts, target); v != nil && !read[v.Name] {
				slots[v.Slot] = true
			}
		}
	}
	visitSpec := func(spec *ast.ValueSpec) {
		for _, id := range spec.Names {
			visit([]ast.Expr{id}, spec.Values)
		}
	}
	for _, spec := range s.Globals {
		visitSpec(spec)
	}
	for _, stmt := range s.Statements {
		switch stmt := stmt.(type) {
		case *ast.AssignStmt:
			if stmt.Tok == token.ASSIGN || stmt.Tok == token.DEFINE {
				visit(stmt.Lhs, stmt.Rhs)
			}
		case *ast.DeclStmt:
			for _, spec := range stmt.Decl.(*ast.GenDecl).Specs {
				visitSpec(spec.(*ast.ValueSpec))
			}
		}
		maps.Copy(read, syntax.Identifiers(stmt))
	}
	return slots
}
