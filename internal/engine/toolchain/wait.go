package toolchain

import (
	"fmt"
	"path"
	"slices"
	"strings"
)

// waitFor tells OnWait of a step that may take long, and returns what to call when it has ended.
func (b *Builder) waitFor(task string) (done func()) {
	if b.workspace.OnWait == nil {
		return func() {}
	}
	return b.workspace.OnWait(task)
}

// describe words a step that the cache will spare later runs. Of its packages, it names those that no other imports.
func describe(verb string, packages []*Package) string {
	var paths []string
	for _, p := range packages {
		if !slices.ContainsFunc(packages, func(other *Package) bool { return slices.Contains(other.Imports, p.ImportPath) }) {
			paths = append(paths, p.ImportPath)
		}
	}
	return describePaths(verb, paths)
}

func describePaths(verb string, paths []string) string {
	var names []string
	for _, p := range paths {
		switch _, internal := internalParent(p); {
		case internal, p == "context", within(p, "runtime"): // every cell has these
		case within(p, Module):
			names = append(names, path.Base(p))
		default:
			names = append(names, p)
		}
	}
	if names == nil {
		return verb + " Go's runtime and Tandem's for the first time"
	}
	const most = 3
	if names = slices.Compact(slices.Sorted(slices.Values(names))); len(names) > most {
		names = append(names[:most], fmt.Sprint(len(names)-most, " more"))
	}
	return verb + " " + strings.Join(names, ", ") + " for the first time"
}
