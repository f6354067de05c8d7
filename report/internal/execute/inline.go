package execute

import (
	"regexp"
	"strconv"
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
	text = withoutExponent(text)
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

var largeNumber = regexp.MustCompile(`^(-?[1-9])\.([0-9]+)e\+([0-9]{2})$`)

// withoutExponent writes 1.234567891e+06 as 1234567.891, where that adds no digit.
func withoutExponent(text string) string {
	m := largeNumber.FindStringSubmatch(text)
	if m == nil {
		return text
	}
	exponent, _ := strconv.Atoi(m[3])         // it is two digits
	if exponent < 6 || exponent > len(m[2]) { // Go has no exponent below 6 unless it is asked to
		return text
	}
	return strings.TrimSuffix(m[1]+m[2][:exponent]+"."+m[2][exponent:], ".")
}

var (
	// single is a value that a power or a product applies to as a whole.
	single = regexp.MustCompile(`^([0-9.]+|\\?[a-zA-Z]+|\\text\{[^-+/ ]*\}|\\begin\{[pbBvV]matrix\}(?s:.*)matrix\})$`)
	// ownGroup ends in a brace that opens no argument.
	ownGroup = regexp.MustCompile(`(^|[^_^}\]a-zA-Z\s])\s*\{\s*$`)
	raised   = regexp.MustCompile(`^\s*[\^!]`)
	factor   = regexp.MustCompile(`([0-9)]|(^|[^\\a-zA-Z])[a-zA-Z])\s*$`)
)

// asOperand puts a value in parentheses if what was typed around it would bind to a part: −3² is not (−3)², nor is 1/2×10⁹ one over 2×10⁹.
func asOperand(value, before, after string) string {
	const near = 40
	before = before[max(0, len(before)-near):]
	if strings.HasSuffix(before, "_") || single.MatchString(value) {
		return value
	}
	if rest, closed := strings.CutPrefix(strings.TrimSpace(after), "}"); closed && ownGroup.MatchString(before) {
		after = rest
	}
	divisor := strings.HasSuffix(strings.TrimSpace(before), "/") && strings.Contains(value, `\times`)
	if raised.MatchString(after) || divisor || strings.HasPrefix(value, "-") && factor.MatchString(before) {
		return `\left(` + value + `\right)`
	}
	return value
}
