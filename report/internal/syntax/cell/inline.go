package cell

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var inlineMark = regexp.MustCompile(`^\{go\}\s+\S`)

// otherLanguage is Quarto's inline code, or a call in R Markdown's.
var otherLanguage = regexp.MustCompile(`^(?:\{(r|python|julia|ojs)\} +\S|(r) +[\w.]+[($])`)

// lowerSpan finds `{go} expression`.
func lowerSpan(d *doc.Doc, span *ast.CodeSpan) {
	first, ok := span.FirstChild().(*ast.Text)
	if !ok {
		return
	}
	code := d.PlainText(span)
	if quoted, ok := strings.CutPrefix(code, "{{go}}"); ok { // Quarto's way to show the syntax
		tree.Replace(span, &tree.Code{Value: "{go}" + quoted})
		return
	}
	origin := d.Origin(first.Segment.Start)
	if m := otherLanguage.FindStringSubmatch(code); m != nil && !origin.Generated {
		d.Noticef(origin.Position, "only {go} code can run, so this %s is shown and not its value", m[1]+m[2])
	}
	if !inlineMark.MatchString(code) || origin.Generated {
		return
	}
	expression := strings.TrimSpace(strings.TrimPrefix(code, "{go}"))
	origin.Column += len(strings.TrimRight(code, " ")) - len(expression)
	tree.Replace(span, &tree.Value{Code: expression, Place: origin.Position})
}
