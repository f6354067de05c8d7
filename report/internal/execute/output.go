package execute

import (
	"bytes"
	"cmp"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/maths"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

const svgType = display.MIMETypeSVG

// sort decides which outputs a caption belongs to.
type sort int

const (
	remark sort = iota // never captioned
	printed
	picture
	tabular
	claim
	other
)

type output struct {
	node ast.Node
	sort sort
}

// form is an output in one MIME type, or "".
func form(o engine.Output, mimeType string) string {
	switch content := o.Data.Data[mimeType].(type) {
	case string:
		return content
	case []byte:
		return string(content)
	case json.RawMessage:
		return string(content)
	}
	return ""
}

var sorts = map[tree.Content]sort{tree.PrintedContent: printed, tree.PictureContent: picture, tree.TableContent: tabular, tree.ScriptContent: remark}

func (c block) output(o engine.Output, alt string) output {
	if o.Kind == engine.Stderr {
		return output{c.printed(tree.Stderr, withoutFolder(o.Text, c.doc.Dir)), remark}
	}
	var out *tree.Output
	text, rich := o.Text, c.forScreen
	if c.format == tree.LaTeX {
		rich = c.forPaper
	}
	if o.Kind != engine.Stdout {
		out, text = rich(o, alt), form(o, display.MIMETypeText)
	}
	if out == nil && c.Options.Output == "asis" {
		return output{c.markdown(text), other}
	}
	if out == nil {
		out = newOutput(tree.PrintedContent, c.printed(tree.Stdout, text))
	}
	out.CSV, out.Claim = form(o, display.MIMETypeCSV), o.IsClaim()
	if out.Claim {
		return output{out, claim}
	}
	if s, ok := sorts[out.Content]; ok {
		return output{out, s}
	}
	return output{out, other}
}

func newOutput(content tree.Content, nodes ...ast.Node) *tree.Output {
	return tree.With(&tree.Output{Content: content}, nodes...)
}

func (c block) markdown(text string) *tree.Output {
	return newOutput(tree.MarkdownContent, c.doc.Blocks(source.Lines(text, source.Generated(c.Fence))))
}

// markup is the output for a fragment of HTML.
func (c block) markup(fragment string) *tree.Output {
	raw := &tree.Raw{Format: string(tree.HTML), Markup: fragment, Place: c.Fence}
	switch {
	case strings.Contains(fragment, "<table"):
		return newOutput(tree.TableContent, raw)
	case strings.HasPrefix(fragment, "<svg"), strings.HasPrefix(fragment, "<img"):
		return newOutput(tree.PictureContent, raw)
	}
	return newOutput(tree.MarkupContent, raw)
}

// media is the output for the first of the types that o has, or nil.
func (c block) media(o engine.Output, content tree.Content, alt string, mimeTypes ...string) *tree.Output {
	for _, mimeType := range mimeTypes {
		if data := form(o, mimeType); data != "" {
			return newOutput(content, &tree.Media{MIMEType: mimeType, Data: data, Alt: alt, Place: c.Fence})
		}
	}
	return nil
}

// written is the output for Markdown or LaTeX, or nil.
func (c block) written(o engine.Output) *tree.Output {
	if text := form(o, display.MIMETypeMarkdown); text != "" {
		return c.markdown(text)
	}
	latex := form(o, display.MIMETypeLatex)
	if latex == "" {
		return nil
	}
	if m := environment.FindStringSubmatch(latex); m != nil && c.format == tree.LaTeX && !tex.IsEnvironment(m[1]) { // such as a tabular
		return newOutput(tree.MarkupContent, &tree.Raw{Format: string(tree.LaTeX), Markup: latex, Place: c.Fence})
	}
	return newOutput(tree.MathsContent, maths.Output(c.doc, latex, c.Fence))
}

var environment = regexp.MustCompile(`^\s*\\begin\{([a-zA-Z]+\*?)\}`)

// forScreen takes the form that Jupyter would. It is nil for plain text.
func (c block) forScreen(o engine.Output, alt string) *tree.Output {
	if fragment := form(o, display.MIMETypeHTML); fragment != "" {
		return c.markup(fragment)
	}
	if out := cmp.Or(c.written(o), c.media(o, tree.PictureContent, alt, svgType, display.MIMETypePNG, display.MIMETypeJPEG, "image/gif", "image/webp"),
		c.media(o, tree.OtherContent, alt, display.MIMETypePDF)); out != nil {
		return out
	}
	var indented bytes.Buffer
	if json.Indent(&indented, []byte(form(o, display.MIMETypeJSON)), "", "  ") == nil {
		return newOutput(tree.OtherContent, &tree.Listing{Language: "json", Code: indented.String(), Place: c.Fence})
	}
	return c.media(o, tree.ScriptContent, alt, display.MIMETypeJavaScript)
}

// terminalCodes are colours, and whatever a carriage return writes over.
var terminalCodes = regexp.MustCompile(`\x1b\[[0-9;?]*[a-zA-Z]|(?m)^.*\r|[\x00-\x08\x0b\x0e-\x1f]`)

func (c block) printed(stream tree.Stream, text string) ast.Node {
	text = strings.TrimRight(strings.ReplaceAll(text, "\r\n", "\n"), "\r\n")
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\n' && r != '\t' }) {
		text = terminalCodes.ReplaceAllString(text, "")
	}
	return &tree.Printed{Stream: stream, Value: text, Place: c.Fence}
}
