package depend

import (
	"context"
	"go/types"
	"slices"
	"strings"
)

// Variable is a library's, which the worker watches for changes through pointers, and knows pointers into.
type Variable struct{ Path, Name string }

// Variables lists the exported ones that lead to other memory, in the packages that are not read, and the sentinels of those
// that are. A package comes after its imports. It is not only what the cells name, since a later cell may compare a stored pointer with any.
func (d *Document) Variables() []Variable { return d.variables }

func (d *Document) findVariables(ctx context.Context, l Libraries) error {
	for _, path := range d.linked {
		parts := strings.Split(path, "/")
		if d.isRead(path) {
			d.variables = append(d.variables, d.sentinels[path]...)
			continue
		}
		if obstacles[path] != "" || slices.Contains(parts, "internal") || slices.Contains(parts, "vendor") {
			continue
		}
		pkg, err := l.Import(ctx, path)
		if err != nil {
			return err
		}
		for _, name := range pkg.Scope().Names() {
			v, ok := pkg.Scope().Lookup(name).(*types.Var)
			if !ok || !v.Exported() || obstacleOf(path, name) != "" || slices.Contains(connectionPools, path+"."+name) {
				continue
			}
			if (isError(v) || !isSelfContained(v.Type())) && v.Type().String() != "*os.File" {
				d.variables = append(d.variables, Variable{path, name})
			}
		}
	}
	return nil
}

func isError(v *types.Var) bool { return v.Type() == types.Universe.Lookup("error").Type() }

// sentinelsOf lists the variables that count as constants, though each is a pointer with an identity: errors and exported patterns.
func sentinelsOf(pkg *types.Package) (found []Variable) {
	for _, name := range pkg.Scope().Names() {
		if v, ok := pkg.Scope().Lookup(name).(*types.Var); ok && (isError(v) || v.Exported() && v.Type().String() == "*regexp.Regexp") {
			found = append(found, Variable{pkg.Path(), name})
		}
	}
	return found
}
