package include

import (
	"go/token"
	"os"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Verbatim fills in meta and var within code that is shown, and within raw markup. It comes after the syntaxes of those.
func Verbatim(d *doc.Doc, matter *front.Matter) doc.Syntax {
	s := &shortcodes{doc: d, matter: matter}
	return doc.Syntax{Signs: "{", Lower: func(root ast.Node) {
		tree.Walk(root, func(n ast.Node) {
			switch n := n.(type) {
			case *tree.Listing:
				if !n.Literal {
					n.Code = s.fill(n.Code, n.Place)
				}
			case *tree.Raw:
				if n.Markup = s.fill(n.Markup, n.Place); !strings.HasPrefix(n.Markup, "<!--") && variable.MatchString(n.Markup) {
					d.Noticef(n.Place, "%s stays as typed here; only a key with some text, and no parameter, works in raw markup", variable.FindString(n.Markup))
				}
			case *ast.CodeSpan:
				code := d.PlainText(n)
				if filled := s.fill(code, d.Where(n)); filled != code {
					tree.Replace(n, &tree.Code{Value: filled})
				}
			}
		})
	}}
}

// mayBeQuoted is a variable, or any shortcode in three braces, which show it.
var mayBeQuoted = regexp.MustCompile(`\{\{\{<.*?>\}\}\}|` + variable.String())

// fill leaves a shortcode that names nothing, since code may be there to show one.
func (s *shortcodes) fill(text string, pos token.Position) string {
	if !strings.Contains(text, "{{<") {
		return text
	}
	return mayBeQuoted.ReplaceAllStringFunc(text, func(typed string) string {
		if strings.HasPrefix(typed, "{{{") {
			return typed[1 : len(typed)-1]
		}
		m := variable.FindStringSubmatch(typed)
		if strings.HasPrefix(m[2], "params.") || m[1] == "var" && !s.hasVariables(pos) {
			return typed
		}
		if value := s.lookUp(m[1], m[2], pos).Text; value != "" {
			return value
		}
		return typed
	})
}

func (s *shortcodes) hasVariables(pos token.Position) bool {
	_, err := os.Stat(s.doc.Locate(s.variablesName(), pos))
	return err == nil
}
