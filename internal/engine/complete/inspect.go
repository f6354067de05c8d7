package complete

import (
	"cmp"
	"context"
	"fmt"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/syntax"
)

// Inspect describes the name at the cursor, or else the function whose
// Arguments are being typed. It returns "" if there is neither.
func Inspect(ctx context.Context, p *scope.Scope, code string, cursor int) string {
	for _, offset := range append([]int{cursor}, syntax.OpenCalls(code[:cursor])...) {
		start, end := nameAround(code, offset)
		if start == end {
			continue
		}
		name := code[start:end]
		d, path := understand(ctx, p, code[:start], name, code[end:])
		if path == nil {
			continue
		}
		if obj := d.ObjectOf(path[len(path)-1].(*ast.Ident)); obj != nil {
			return d.describe(obj)
		}
		if _, isMember := path[len(path)-2].(*ast.SelectorExpr); !isMember && p.KnowsPackage(name) {
			if pkg, err := p.Library.Import(ctx, cmp.Or(p.Imports[name], p.Library.Automatic()[name])); err == nil {
				return d.describe(types.NewPkgName(0, p.Pkg, name, pkg))
			}
		}
	}
	return ""
}

func (d *understood) describe(obj types.Object) string {
	if pkg, ok := obj.(*types.PkgName); ok {
		path := pkg.Imported().Path()
		return paragraphs(fmt.Sprintf("package %s // import %q", pkg.Imported().Name(), path), d.Library.Synopsis(path))
	}
	if _, isType := obj.(*types.TypeName); !isType || obj.Pkg() == nil {
		head := types.ObjectString(obj, d.Qualifier)
		if c, ok := obj.(*types.Const); ok {
			head += " = " + c.Val().String()
		}
		return paragraphs(head, d.comment(obj))
	}

	head := types.ObjectString(obj, d.Qualifier)
	if structure, ok := obj.Type().Underlying().(*types.Struct); ok {
		head = "type " + types.TypeString(obj.Type(), d.Qualifier) + " struct {\n"
		for field := range structure.Fields() {
			if field.Exported() || d.IsPrivate(field) {
				line := "\t" + field.Name() + " " + d.typeText(field)
				if comment := d.comment(field); comment != "" {
					line += " // " + strings.ReplaceAll(comment, "\n", " ")
				}
				head += line + "\n"
			}
		}
		head += "}"
	}
	var methods []string
	members(obj.Type(), func(member types.Object) {
		if _, ok := member.(*types.Func); ok && (member.Exported() || d.IsPrivate(member)) {
			methods = append(methods, member.Name()+strings.TrimPrefix(d.typeText(member), "func"))
		}
	})
	return paragraphs(head, d.comment(obj), strings.Join(methods, "\n"))
}

func paragraphs(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n\n")
}

func (d *understood) typeText(obj types.Object) string {
	if _, builtin := obj.(*types.Builtin); builtin {
		return ""
	}
	return types.TypeString(obj.Type(), d.Qualifier)
}

// comment returns the // lines above a declaration, or else the comment after it.
func (d *understood) comment(obj types.Object) string {
	files := d.Files
	at := obj.Pos()
	if top := d.Lookup(obj); top.Func() != nil && d.Current(top) != nil {
		at = d.Current(top).Func().Pos() // a method may have a newer body
	}
	var lines []string
	var line int
	if code, inCell := files.Code(at); inCell {
		lines, line = strings.Split(code, "\n"), strings.Count(code[:files.Offset(at)], "\n")
	} else if pos := files.Position(at); pos.IsValid() {
		lines, line = strings.Split(d.Library.Source(pos.Filename), "\n"), pos.Line-1
	}
	if line >= len(lines) {
		return ""
	}
	var above []string
	for _, text := range slices.Backward(lines[:line]) {
		text, ok := strings.CutPrefix(strings.TrimSpace(text), "//")
		if !ok || strings.HasPrefix(text, "|") {
			break
		}
		if !strings.HasPrefix(text, "go:") {
			above = slices.Insert(above, 0, strings.TrimPrefix(text, " "))
		}
	}
	if len(above) > 0 {
		return strings.TrimSpace(strings.Join(above, "\n"))
	}
	_, after, _ := strings.Cut(lines[line], " // ")
	return after
}
