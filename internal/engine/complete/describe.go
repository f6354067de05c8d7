package complete

import (
	"context"
	"go/ast"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
)

// Describe answers `name?` below some code. With source, it gives a cell's declaration of the name, if there is one.
// It returns "" for a name that means nothing.
func Describe(ctx context.Context, p *scope.Scope, above, name string, source bool) string {
	if decl := p.Names[name].Declaration(); source && decl != nil && strings.TrimSpace(above) == "" {
		code := p.Files.Text(decl.Node.Pos(), decl.Node.End())
		if _, isType := decl.Node.(*ast.TypeSpec); isType {
			code = "type " + code
		}
		return code
	}
	code := above + "\n" + name
	text := Inspect(ctx, p, code, len(code))
	if dot := strings.LastIndex(name, "."); text == "" && dot > 0 { // a type's field, or a method of its pointer
		code = above + "\nnew(" + name[:dot] + ")" + name[dot:]
		text = Inspect(ctx, p, code, len(code))
	}
	return text
}
