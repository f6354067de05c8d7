package thin

import (
	"slices"
	"strings"
)

// keeper returns an object that keeps the linker from dropping any symbol of some objects.
// It takes the place of the plugin's main function, from which the linker starts.
func keeper(pluginPath string, like *reader, objects []*reader) *object {
	o := emptyLike(like)
	root := scalars(pluginPath+".main", nil)
	for _, r := range objects {
		for _, s := range r.public {
			if isWorthKeeping(s) {
				root.relocations = append(root.relocations, relocation{kind: keepRelocation, target: o.refer(s.name())})
			}
		}
	}
	o.define(root)
	return o
}

// startsProgram lists the runtime's symbols that lead to a program's main, which a plugin lacks.
var startsProgram = []string{"runtime.main", "runtime.rt0_", "runtime.addmoduledata"}

func isWorthKeeping(s symbol) bool {
	switch {
	case s.flags&localFlag != 0, strings.HasPrefix(s.text, "go:"):
		return false // each package that uses one of these has its own
	case s.isCode() && (s.size == 0 || s.abi == stackABI):
		return false // assembly is kept by its Go declaration, and the rest is for C or other kinds of program
	}
	return !slices.ContainsFunc(startsProgram, func(prefix string) bool { return strings.HasPrefix(s.text, prefix) })
}
