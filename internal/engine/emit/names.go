package emit

import (
	"go/ast"
	"go/types"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// LivePath is the package that generated code calls.
const LivePath = "github.com/tandem-notebook/tandem/internal/engine/live"

// GeneratedFile is the file name of code that the user did not write.
const GeneratedFile = "<generated>"

// Renamed declarations keep the user's name after a prefix, which Plain removes.
const (
	genericPrefix = "Tandem_f_"
	methodPrefix  = "Tandem_m_"
	typePrefix    = "Tandem_t_"
	// dot is a letter that stands for the dot of "T.m" where a method becomes a function.
	dot = "ˑ"
	// RunFunc and a number name the function that holds a cell's statements.
	RunFunc = "tandem_run"
)

var generatedName = regexp.MustCompile(regexp.QuoteMeta(wire.UnitPrefix) + `\d+(_entry)?\.|\b[Tt]andem_[cfmt]\d*_| in argument to tandem_\S+`)

// Plain removes generated names from a message of the compiler or the runtime.
func Plain(text string) string {
	return strings.ReplaceAll(generatedName.ReplaceAllString(text, ""), dot, ".")
}

// UnitPath is the import path of a unit, given its [Unit.ID].
func UnitPath(id int) string { return wire.UnitPrefix + strconv.Itoa(id) }

// EntryPath is that of the package that entries share, given the first of their units.
func EntryPath(id int) string { return UnitPath(id) + entrySuffix }

const entrySuffix = "_entry"

func (e *emitter) unitPath(unit int) string { return wire.UnitPrefix + e.number(unit) }

// DirectiveFile is how a cell's file is named to the compiler, and so in stack traces.
func DirectiveFile(name string) string {
	return strings.NewReplacer("*/", "*_", "\n", "_", `\`, "/", "../", "__/", "./", "_/").Replace(name)
}

// bodyName names a unit's function so that it differs from those of all other units.
func (e *emitter) bodyName(unit int, name string) string {
	prefix := "tandem_f"
	if e.document != nil && e.document.imported[unit] {
		prefix = "Tandem_f"
	}
	return prefix + e.number(unit) + "_" + strings.ReplaceAll(name, ".", dot)
}

// copyName names this unit's copy of a function.
func (e *emitter) copyName(f *scope.Def) string {
	return "tandem_c" + e.number(e.Unit) + "_" + strings.ReplaceAll(f.Name, ".", dot)
}

// methodName exports a lower-case method, so that other cells can call and implement it.
func (e *emitter) methodName(method types.Object) string {
	if e.IsPrivate(method) && method.Name() != "_" {
		return methodPrefix + method.Name()
	}
	return method.Name()
}

// funcName is what a declaration's own package calls it.
func (e *emitter) funcName(c *scope.Decl) string {
	f := c.Node.(*ast.FuncDecl)
	switch {
	case c.Name == "_":
		return "_"
	case f.Recv != nil && !c.BodyOnly:
		return e.methodName(c.Defs[f.Name])
	case f.Type.TypeParams != nil:
		return genericPrefix + c.Name
	case c.Key() == "init":
		return e.bodyName(e.Unit, "init_tandem"+strconv.Itoa(slices.Index(e.Decls, c)))
	}
	return e.bodyName(e.Unit, c.Key())
}
