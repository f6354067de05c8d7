package syntax

import (
	"go/build/constraint"
	"go/version"
	"slices"
	"strings"
)

// directive is a comment such as //go:noinline, which the compiler must see before its function.
type directive struct {
	name   string
	offset int
}

var functionDirectives = []string{"//go:noinline", "//go:nosplit", "//go:norace", "//go:nocheckptr", "//go:uintptrescapes"}

func functionDirective(comment string) (name string, ok bool) {
	name = strings.Fields(comment)[0]
	return name, slices.Contains(functionDirectives, name)
}

// unsupported explains a directive that would change what a program does, and that a cell cannot obey.
func unsupported(comment string) string {
	switch strings.Fields(comment)[0] {
	case "//go:embed":
		return "a cell has no package folder for //go:embed; use os.ReadFile or os.DirFS"
	case "//go:linkname":
		return "a cell cannot use //go:linkname; put the code in a package of your module"
	case "//go:debug":
		return "a cell cannot use //go:debug, which is for a whole process; use %env GODEBUG=SETTING"
	case "//go:build":
		if expr, err := constraint.Parse(comment); err == nil {
			if v := constraint.GoVersion(expr); v != "" && version.Compare(v, "go1.22") < 0 {
				return "this line asks for the loop variables of Go 1.21, which cells do not have; remove it"
			}
		}
	}
	return ""
}

// directivesAt returns, as lines, the directives of the declaration that starts at an offset.
func (o outline) directivesAt(offset int) string {
	var lines strings.Builder
	for _, item := range o.declarations {
		if item.start == offset {
			for _, d := range item.directives {
				lines.WriteString(d.name + "\n")
			}
		}
	}
	return lines.String()
}
