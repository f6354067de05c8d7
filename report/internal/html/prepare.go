package html

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// prepare makes the markup that must be made in reading order: formulas share macros, and drawings share ids.
// The body comes first because it defines the macros.
func (w *writer) prepare(document *tree.Document) {
	f := &filter{doc: w.doc, tex: new(tex.Converter)}
	if w.book != nil {
		f.tex = w.book.Macros.Clone()
	}
	var inText []*tree.Formula
	visit := func(n ast.Node) {
		switch n := n.(type) {
		case *tree.Formula:
			if w.prepared[n] = w.formula(f.tex, n); !n.Display {
				inText = append(inText, n)
			}
		case *tree.Raw:
			_, f.strict = tree.Within[*tree.Output](n)
			if n.Format == string(tree.HTML) {
				w.prepared[n] = f.rewrite(n.Markup, n.Place)
			} else if n.Environment != "" {
				w.doc.Noticef(n.Place, `only LaTeX can set this %s, so the page lacks it; if that is meant, put it in a %s block`, n.Environment, "```{=latex}")
			}
		case *tree.Image:
			w.prepared[n] = w.image(n)
		case *tree.Media:
			f.strict = true
			w.prepared[n] = media(f, n)
		}
	}
	tree.Walk(document.Body, visit)
	tree.Walk(document.Head, visit)
	for _, raw := range document.After {
		visit(raw)
	}
	for _, formula := range inText {
		w.bindPunctuation(formula)
	}
}

func (w *writer) formula(converter *tex.Converter, f *tree.Formula) string {
	converted, faults := converter.ConvertNumbered(f.TeX, f.Display, w.numbersOf(f))
	for _, fault := range faults {
		if f.ForPaper {
			w.doc.Noticef(f.Origin(fault.Offset).Position, "%s (the page lacks this formula)", fault.Message)
		} else {
			w.doc.Errorf(f.Origin(fault.Offset).Position, "%s", fault.Message)
		}
	}
	for _, notice := range converted.Notices {
		w.doc.Noticef(f.Origin(notice.Offset).Position, "%s", notice.Message)
	}
	if converted.Tag != "" {
		w.tags[&f.Target] = converted.Tag
	}
	if !f.Display || converted.MathML == "" {
		return converted.MathML
	}
	number := cmp.Or(converted.Tag, f.Number)
	if number != "" && !converted.BareTag {
		number = "(" + number + ")"
	}
	if number != "" {
		number = `<span class="equation-number">` + number + "</span>"
	}
	if f.Whole != nil {
		number = "<span" + id(f.Whole.Label) + "></span>" + number
	}
	return `<span class="equation"` + id(f.Label) + `><span class="equation-body">` + converted.MathML + "</span>" + number + "</span>"
}

func (w *writer) numbersOf(f *tree.Formula) tex.Numbers {
	number := func(t *tree.Target) tex.Number {
		if t == nil {
			return tex.Number{}
		}
		return tex.Number{ID: t.Label, Text: cmp.Or(t.Number, t.Words), Page: w.pageOf(t.Page)}
	}
	numbers := tex.Numbers{References: map[string]tex.Number{}}
	for _, row := range f.Rows {
		numbers.Rows = append(numbers.Rows, number(row))
	}
	for label, to := range f.References {
		numbers.References[label] = number(to)
	}
	return numbers
}

// unbroken is text that stays on one line.
type unbroken struct{ tree.Group }

var closingMarks = regexp.MustCompile(`^[,.;:!?)]+`)

// bindPunctuation keeps a line from breaking between a formula and its comma or parentheses, as browsers would let it.
func (w *writer) bindPunctuation(f *tree.Formula) {
	var before, after []byte
	if next, ok := f.NextSibling().(*ast.Text); ok {
		after = closingMarks.Find(next.Value(w.doc.Bytes()))
		next.Segment.Start += len(after)
	}
	if previous, ok := f.PreviousSibling().(*ast.Text); ok && !previous.SoftLineBreak() && !previous.HardLineBreak() {
		if words := string(previous.Value(w.doc.Bytes())); strings.HasSuffix(words, "(") && !strings.HasSuffix(words, `\(`) {
			before = []byte("(")
			previous.Segment.Stop--
		}
	}
	if before != nil || after != nil {
		whole := &unbroken{}
		tree.Replace(f, whole)
		tree.Append(whole, ast.NewString(before), f, ast.NewString(after))
	}
}

var cssLength = regexp.MustCompile(`^[0-9.]+(%|px|pt|in|cm|mm|em)$`)

func (w *writer) image(m *tree.Image) string {
	pos := w.doc.Where(m)
	if isOffLimits(w.doc, m.Address) {
		_, inLink := tree.Within[*ast.Link](m)
		return w.remoteImage(m, inLink)
	}
	embedded := embed(w.doc, m.Address, pos)
	tag, end := `<img src="`+escape(embedded)+`" alt="`+escape(m.Alt)+`"`, ""
	switch kind, _, _ := strings.Cut(strings.TrimPrefix(embedded, "data:"), "/"); {
	case kind == "video", kind == "audio":
		tag, end = "<"+kind+` controls src="`+escape(embedded)+`"`, "</"+kind+">"
	case strings.HasPrefix(embedded, "data:"+display.MIMETypePDF):
		w.doc.Noticef(pos, "not every browser shows a PDF within a page; put an SVG or a PNG of the same name beside %s", m.Address)
		tag = `<embed type="` + display.MIMETypePDF + `" src="` + escape(embedded) + `"`
	case embedded != "" && !doc.IsRemote(embedded) && kind != "image":
		w.doc.Errorf(pos, "%s is not an image that browsers show; use SVG, PNG, JPEG, GIF or WebP", m.Address)
	}
	if m.Tooltip != "" {
		tag += ` title="` + escape(m.Tooltip) + `"`
	}
	var size strings.Builder
	for _, name := range []string{"width", "height"} {
		length := m.Value(name)
		if _, err := strconv.Atoi(length); err == nil {
			length += "px"
		}
		if cssLength.MatchString(length) {
			size.WriteString(name + ":" + length + ";")
		}
	}
	if size.Len() > 0 {
		tag += ` style="` + size.String() + `"`
	}
	return tag + attributes(m.Attrs) + ">" + end
}

var scriptEnd = regexp.MustCompile(`(?i)<(/script|!--)`)

func media(f *filter, m *tree.Media) string {
	switch m.MIMEType {
	case display.MIMETypeSVG:
		return f.drawing(m.Data, m.Alt, m.Place)
	case display.MIMETypePDF:
		return `<p><a download="output.pdf" href="` + dataURL(m.MIMEType, []byte(m.Data)) + `">Download the PDF</a></p>` + "\n"
	case display.MIMETypeJavaScript:
		return "<script>" + scriptEnd.ReplaceAllString(m.Data, `<\$1`) + "</script>\n"
	}
	return `<img src="` + dataURL(m.MIMEType, []byte(m.Data)) + `" alt="` + escape(m.Alt) + `">`
}
