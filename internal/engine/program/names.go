package program

import (
	"cmp"
	"fmt"
	"go/types"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Methods lists the methods that cells have declared, one line for each.
func (p *Program) Methods() []string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(p.scope.Names)) {
		if v := p.scope.Names[name]; v.Owner != nil && p.scope.Names[v.Owner.Name] == v.Owner {
			lines = append(lines, types.ObjectString(v.Obj, p.scope.Qualifier))
		}
	}
	return lines
}

// Imports lists the imports that cells have written, one line for each.
func (p *Program) Imports() []string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(p.scope.Imports)) {
		if importPath := p.scope.Imports[name]; name == path.Base(importPath) {
			lines = append(lines, fmt.Sprintf("import %q", importPath))
		} else {
			lines = append(lines, fmt.Sprintf("import %s %q", name, importPath))
		}
	}
	return lines
}

// Forget unbinds all of the names, or none. Code that was compiled with them goes on working.
func (p *Program) Forget(names []string) error {
	for _, name := range names {
		v := p.scope.Names[strings.Replace(name, "~", ".", 1)] // GoNB's spelling of a method
		switch {
		case v != nil && v.Owner != nil:
			return fmt.Errorf("a method goes only with its type; %%rm %s, and declare the type again", v.Owner.Name)
		case v != nil && v == p.builtIn.Names[name]:
			return fmt.Errorf("%s is predeclared, and stays", name)
		case v == nil && p.scope.Imports[name] == "":
			return fmt.Errorf("%s is not declared; %%ls lists what is", name)
		}
	}
	p.scope = p.scope.Clone()
	for _, name := range names {
		p.unbind(name)
	}
	return nil
}

func (p *Program) unbind(name string) {
	delete(p.scope.Imports, name)
	delete(p.scope.Names, name)
	for key, method := range p.scope.Names {
		if method.Owner != nil && method.Owner.Name == name {
			delete(p.scope.Names, key)
		}
	}
	if predeclared := p.builtIn.Names[name]; predeclared != nil {
		p.scope.Names[name] = predeclared
	}
}

var testName = regexp.MustCompile(`^(Test|Benchmark|Example|Fuzz)($|\P{Ll})`)

// Tests names the functions that go test would run, in the order of their declaration:
// all that there will be after a cell, and the cell's own.
func (p *Program) Tests(cell *syntax.Cell) (all, own []string) {
	for _, f := range cell.Funcs {
		if f.Recv == nil && testName.MatchString(f.Name.Name) && !slices.Contains(own, f.Name.Name) {
			own = append(own, f.Name.Name)
		}
	}
	for name, v := range p.scope.Names {
		if v.Func() != nil && v.Owner == nil && testName.MatchString(name) && !slices.Contains(own, name) {
			all = append(all, name)
		}
	}
	slices.SortFunc(all, func(a, b string) int {
		return cmp.Compare(p.scope.Names[a].Func().Pos(), p.scope.Names[b].Func().Pos())
	})
	return append(all, own...), own
}
