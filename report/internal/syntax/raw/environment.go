package raw

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// environment is the lines from a \begin that is not of maths to its \end.
type environment struct {
	ast.BaseBlock
	end int // the offset after it
}

var kindEnvironment = ast.NewNodeKind("Environment")

func (*environment) Kind() ast.NodeKind { return kindEnvironment }
func (*environment) Dump([]byte, int)   {}
func (*environment) IsRaw() bool        { return true }

type environmentParser struct{}

func (environmentParser) Trigger() []byte                             { return []byte{'\\'} }
func (environmentParser) CanInterruptParagraph() bool                 { return true }
func (environmentParser) CanAcceptIndentedLine() bool                 { return false }
func (environmentParser) Close(ast.Node, text.Reader, parser.Context) {}

// ours is what must not pass for LaTeX: a cell, a shortcode, or a block that may be hidden.
var ours = regexp.MustCompile("```|`\\{go\\}|:::|\\{\\{<|<!--|content-(?:hidden|visible)")

func (environmentParser) Open(_ ast.Node, reader text.Reader, _ parser.Context) (ast.Node, parser.State) {
	const longest = 32 << 10
	line, segment := reader.PeekLine()
	m := beginning.FindSubmatch(bytes.TrimLeft(line, " "))
	if m == nil || tex.IsEnvironment(string(m[1])) {
		return nil, parser.NoChildren
	}
	rest := reader.Source()[segment.Start:]
	start := bytes.IndexByte(rest, '\\')
	rest = rest[start:min(len(rest), start+longest)]
	if !bytes.Contains(rest, []byte(`\end{`+string(m[1])+"}")) {
		return nil, parser.NoChildren
	}
	length := environmentLength(string(rest))
	if length == 0 || ours.Match(rest[:length]) {
		return nil, parser.NoChildren
	}
	block := &environment{end: segment.Start + start + length}
	block.Lines().Append(text.NewSegment(segment.Start+start, segment.Stop))
	reader.AdvanceToEOL()
	return block, parser.NoChildren
}

func (environmentParser) Continue(block ast.Node, reader text.Reader, _ parser.Context) parser.State {
	_, segment := reader.PeekLine()
	if segment.Start >= block.(*environment).end {
		return parser.Close
	}
	block.Lines().Append(segment)
	reader.AdvanceToEOL()
	return parser.Continue | parser.NoChildren
}

// translator gives LaTeX's common environments the nodes that their Markdown would have.
type translator struct{ doc *doc.Doc }

func (t translator) lower(block *environment) ast.Node {
	whole := passage{string(block.Lines().Value(t.doc.Bytes())), t.doc.Origin(block.Lines().At(0).Start)}
	length := environmentLength(whole.text)
	if length == 0 { // the list or the quotation that it is in has ended first
		return tree.With(ast.NewParagraph(), t.doc.Inline(source.Lines(whole.text, whole.origin)))
	}
	m := beginning.FindStringSubmatch(whole.text)
	n := t.translate(strings.TrimSuffix(m[1], "*"), whole.slice(len(m[0]), length-len(`\end{}`)-len(m[1])))
	if n == nil {
		n = &tree.Raw{Format: string(tree.LaTeX), Markup: whole.text[:length], Place: whole.origin.Position, Environment: m[1]}
	}
	rest := whole.from(length)
	return tree.NewGroup(n, t.doc.Blocks(source.Lines(strings.TrimSpace(rest.text), rest.origin)))
}

func (t translator) blocks(p passage) *tree.Group { return t.doc.Blocks(p.markdown()) }
func (t translator) inline(p passage) *tree.Group { return t.doc.Inline(p.markdown()) }

// theorems has the prefix of labels for each environment that classes commonly define. A solution is not among them: Quarto's pages lack it.
var theorems = map[string]string{
	"theorem": "thm", "lemma": "lem", "corollary": "cor", "proposition": "prp", "conjecture": "cnj",
	"definition": "def", "example": "exm", "exercise": "exr", "remark": tree.Remark, "proof": tree.Proof,
}

// translate gives nil for an environment that only LaTeX can set.
func (t translator) translate(name string, body passage) ast.Node {
	option, afterOption, _ := body.argument('[')
	switch name {
	case "comment":
		return tree.NewGroup()
	case "center":
		return tree.With(&tree.Div{Attrs: tree.Attrs{Classes: []string{tree.Centred}}}, t.blocks(body))
	case "quote", "quotation":
		return tree.With(ast.NewBlockquote(), t.blocks(body))
	case "verbatim":
		return &tree.Listing{Code: strings.Trim(body.text, "\n"), Place: body.origin.Position}
	case "itemize", "enumerate", "description":
		return t.list(name, option.text, afterOption)
	case "tabular":
		return t.tabular(afterOption)
	case "table":
		return t.float(tree.TableFloat, afterOption)
	case "figure":
		return t.float(tree.FigureFloat, afterOption)
	}
	class := theorems[name]
	if class == "" {
		return nil
	}
	theorem := &tree.Theorem{Class: class}
	if option.text != "" {
		tree.Append(theorem, tree.With(&tree.Title{}, t.inline(option)))
	}
	if class != tree.Proof {
		theorem.Target, afterOption = target(class, afterOption)
	}
	switch { // a number would bring these
	case theorem.Label != "":
	case class == tree.Proof, class == tree.Remark:
		theorem.Classes = []string{name}
	default:
		theorem.Classes = []string{"theorem", class}
	}
	return tree.With(theorem, slices.Collect(tree.Children(t.blocks(afterOption)))...)
}

// target takes out a \label, and gives it the prefix that numbers it.
func target(prefix string, body passage) (tree.Target, passage) {
	label, rest := body.take(`\label`)
	if label.text != "" && tree.Prefix(label.text) != prefix {
		label.text = prefix + "-" + label.text
	}
	return tree.Target{Label: label.text, Place: label.origin.Position}, rest
}

func (t translator) float(class string, body passage) ast.Node {
	caption, body := body.take(`\caption`)
	to, body := target(class, body)
	if to.Label == "" {
		to, caption = target(class, caption)
	}
	if len(body.split(`\caption`)) > 1 {
		return nil
	}
	body.text = strings.Replace(body.text, `\centering`, "", 1)
	return tree.NewFloat(class, to, t.inline(caption), t.blocks(body))
}

var (
	// marks finds enumitem's label=(\alph*), or the short (a).
	marks    = regexp.MustCompile(`^(\(?)([1aAiI])([.)]?)$|label\s*=\s*\{?(\(?)\\(arabic|[aA]lph|[rR]oman)\*([.)]?)\}?\s*(?:,|$)`)
	spacing  = regexp.MustCompile(`\b(?:[a-z]*sep|[a-z]*margin)\b(?:\s*=[^,]*)?|[\s,]`)
	start    = regexp.MustCompile(`\bstart\s*=\s*(\d{1,3})\b`)
	numerals = map[string]string{"arabic": "1", "alph": "a", "Alph": "A", "roman": "i", "Roman": "I"}
)

func (t translator) list(name, option string, body passage) ast.Node {
	items := body.split(`\item`)
	if len(items) == 1 || strings.TrimSpace(source.Join(items[0].markdown())) != "" {
		return nil
	}
	list := ast.NewList('-')
	if name == "enumerate" {
		list.Marker, list.Start = '.', 1
		if m := start.FindStringSubmatch(option); m != nil {
			list.Start, _ = strconv.Atoi(m[1])
			list.Start = max(1, list.Start)
		}
		if m := marks.FindStringSubmatch(option); m != nil {
			form := "1."
			if m[3]+m[6] == ")" {
				form = m[1] + m[4] + "1)"
			}
			tree.SetNumbering(list, m[2]+numerals[m[5]], form)
		} else {
			list.SetAttributeString(depthKey, 0)
		}
		if spacing.ReplaceAllString(start.ReplaceAllString(marks.ReplaceAllString(option, ""), ""), "") != "" {
			t.doc.Noticef(body.origin.Position, "this option is ignored, so the numbers may differ; use label=(\\alph*) or start=3")
		}
	}
	terms := &tree.Definitions{}
	for _, item := range items[1:] {
		if term, rest, ok := item.argument('['); ok {
			tree.Append(terms, tree.With(&tree.Term{}, t.inline(term)), tree.With(&tree.Definition{}, t.blocks(rest)))
		} else {
			tree.Append(list, tree.With(ast.NewListItem(0), t.blocks(item)))
		}
	}
	if list.IsOrdered() {
		deepen(list)
	}
	switch {
	case !terms.HasChildren():
		return list
	case !list.HasChildren():
		return terms
	}
	return nil
}

// depthKey is the attribute of an enumerate without marks of its own: how many others it is in.
const depthKey = "depth"

// deepen gives the lists within one the marks that LaTeX would, since the text may refer to "(b)".
func deepen(outer *ast.List) {
	styles := [...][2]string{1: {"a", "(1)"}, 2: {"i", "1."}, 3: {"A", "1."}}
	for _, list := range tree.All[*ast.List](outer) {
		if value, ok := list.AttributeString(depthKey); ok && list != outer {
			depth := min(value.(int)+1, len(styles)-1)
			list.SetAttributeString(depthKey, depth)
			tree.SetNumbering(list, styles[depth][0], styles[depth][1])
		}
	}
}
