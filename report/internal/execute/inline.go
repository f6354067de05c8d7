package execute

import (
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/maths"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// inline is `{go} expression`.
type inline struct {
	*tree.Value
	doc *doc.Doc
	// runs is false in a document whose cells are all switched off, where the expression could not compile.
	runs *bool
}

func (v inline) Source() (engine.Cell, bool) {
	return engine.Cell{Code: v.Code, File: v.Place.Filename, Line: v.Place.Line, Column: v.Place.Column}, *v.runs
}

func (inline) Shown(result engine.Result) []engine.Output {
	for i, o := range result.Outputs {
		if o.Kind == engine.Value {
			return result.Outputs[i : i+1]
		}
	}
	return nil
}

func (v inline) fill(result *engine.Result) {
	d := v.doc
	if result == nil {
		v.Plain, v.TeX = v.Code, asTeX(v.Code, "")
		tree.Append(v.Value, &tree.Code{Value: v.Code})
		return
	}
	if falseClaims := checkClaims(d, v.Place, result.Outputs); result.Failure != nil {
		logFailure(d, result.Failure, falseClaims)
		return
	}
	shown := v.Shown(*result)
	if shown == nil {
		d.Errorf(v.Place, "this inline code has no value; write an expression, such as fmt.Sprintf(...)")
		return
	}
	text, latex := form(shown[0], display.MIMETypeText), form(shown[0], display.MIMETypeLatex)
	v.Plain, v.TeX = text, asTeX(text, latex)
	// Markup counts only where it is all that the value is, as from display.HTML: a table does not fit in a sentence.
	switch {
	case text != "" && form(shown[0], display.MIMETypeHTML) == text:
		tree.Append(v.Value, &tree.Raw{Format: string(tree.HTML), Markup: text, Place: v.Place})
	case text != "" && form(shown[0], display.MIMETypeMarkdown) == text:
		tree.Append(v.Value, d.Inline(source.Lines(text, source.Generated(v.Place))))
	case latex != "":
		tree.Append(v.Value, maths.Output(d, latex, v.Place))
	default:
		tree.Append(v.Value, &tree.Literal{Value: text})
	}
}

var number = regexp.MustCompile(`^([-+]?[0-9.]+)(?:e(-?)\+?0*([0-9]+))?$`)

// asTeX gives a value as part of a formula.
func asTeX(text, latex string) string {
	switch m := number.FindStringSubmatch(text); {
	case latex != "":
		return strings.Trim(latex, "$")
	case m == nil:
		return `\text{` + tex.Escape(text) + "}"
	case m[3] != "":
		return m[1] + `\times 10^{` + m[2] + m[3] + "}"
	}
	return text
}
