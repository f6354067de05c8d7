// Package cell is the syntax of code: ```{go} cells with their options, inline `{go} code`, and fences that are only shown.
package cell

import (
	"bytes"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Cell is a ```{go} block that has not run. Its children are its captions.
type Cell struct {
	tree.Base
	// Fence is the place of the opening fence, and Content is all that lies between the fences.
	Fence   token.Position
	Content []source.Line
	Options Options
	// Code is the content after the options.
	Code []source.Line
}

var kindCell = ast.NewNodeKind("UnrunCell")

// Kind implements ast.Node.
func (*Cell) Kind() ast.NodeKind { return kindCell }

// Syntax finds code.
func Syntax(d *doc.Doc, defaults front.Defaults) doc.Syntax {
	return doc.Syntax{Signs: "`~", Lower: func(root ast.Node) {
		for _, span := range tree.All[*ast.CodeSpan](root) {
			lowerSpan(d, span)
		}
		for _, block := range tree.Blocks[*ast.FencedCodeBlock](root) {
			tree.Replace(block, lowerFence(d, defaults, block))
		}
	}}
}

var (
	executable    = regexp.MustCompile(`^\{\s*([a-zA-Z]\w*)\s*(.*?)\s*\}$`)
	bookdownBlock = regexp.MustCompile(`^\{block2?[ ,]+type *= *["']([\w-]+)["'] *\}$`)
	rawFormat     = regexp.MustCompile(`^\{=(\w+)\}$`)
)

// directives are how the names of MyST's commonest start.
var directives = strings.Fields("admonition note tip warning important hint prf exercise solution math figure image epigraph margin dropdown")

func lowerFence(d *doc.Doc, defaults front.Defaults, block *ast.FencedCodeBlock) ast.Node {
	origin, info := d.Origin(block.Pos()), ""
	if block.Info != nil {
		info = string(block.Info.Value(d.Bytes()))
	}
	lines := make([]source.Line, block.Lines().Len())
	for i := range lines {
		segment := block.Lines().At(i)
		lines[i] = source.Line{Text: strings.TrimSuffix(string(segment.Value(d.Bytes())), "\n"), Origin: d.Origin(segment.Start)}
	}
	if m := rawFormat.FindStringSubmatch(info); m != nil {
		return &tree.Raw{Format: m[1], Markup: source.Join(lines), Place: origin.Position, Fenced: true, Source: lines}
	}
	if m := bookdownBlock.FindStringSubmatch(info); m != nil && !origin.Generated && !strings.HasPrefix(m[1], "content-") {
		return tree.With(&tree.Div{Attrs: tree.Attrs{Target: tree.Target{Place: origin.Position}, Classes: []string{m[1]}}}, d.Blocks(lines))
	}
	m := executable.FindStringSubmatch(info)
	if m == nil && !origin.Generated && block.NextSibling() == nil && !closed(d, block) && slices.ContainsFunc(lines, func(l source.Line) bool { return l.Text == "" }) {
		d.Noticef(origin.Position, "this fence is never closed, so all that follows is shown as code; end it with a line of ```")
	}
	switch {
	case m == nil || origin.Generated || strings.HasPrefix(m[2], "=") || m[1] == "default" || m[1] == "verbatim":
	case slices.Contains(directives, m[1]):
		d.Errorf(origin.Position, "this directive of MyST's, or one of its options, is not read; write a block such as ::: {.callout-note} or ::: {#thm-label}, a $$ formula or an image")
	case m[1] != "go":
		d.Errorf(origin.Position, "only {go} cells can run; write ```%s without braces to show this code", m[1])
	default:
		if m[2] != "" {
			d.Errorf(origin.Position, "options do not go in the braces; write each on a line of the cell, as in //| echo: false")
		}
		if !closed(d, block) {
			d.Errorf(origin.Position, "this cell is never closed; end it with a line of ```")
		}
		return withListing(newCell(d, defaults, origin.Position, lines))
	}
	return listing(d, block, info, lines)
}

// closed reports whether the line after a fenced block is a fence.
func closed(d *doc.Doc, block *ast.FencedCodeBlock) bool {
	end := block.Pos()
	if n := block.Lines().Len(); n > 0 {
		end = block.Lines().At(n-1).Stop - 1
	}
	const enough = 1 << 10
	_, after, _ := strings.Cut(string(d.Bytes()[end:min(end+enough, len(d.Bytes()))]), "\n")
	after = strings.TrimLeft(after, " \t>")
	return strings.HasPrefix(after, "```") || strings.HasPrefix(after, "~~~")
}

// lastByte is the offset of the end of a block's closing fence, or of its code if it has no such fence.
func lastByte(d *doc.Doc, block *ast.FencedCodeBlock) int {
	end := block.Info.Segment.Stop
	if n := block.Lines().Len(); n > 0 {
		end = block.Lines().At(n-1).Stop - 1
	}
	if closed(d, block) {
		end += bytes.IndexByte(d.Bytes()[end:], '\n') + 1
		end += bytes.IndexByte(d.Bytes()[end:], '\n')
	}
	return end - 1
}

// listing is code that is shown and not run: ```go, ```{.go filename="main.go"} or ```{{go}}.
func listing(d *doc.Doc, block *ast.FencedCodeBlock, info string, lines []source.Line) ast.Node {
	origin := d.Origin(block.Pos())
	braces := info[max(0, strings.Index(info, "{")):]
	attributes, length := attr.Parse(braces, origin)
	if length == 0 {
		d.RefuseUnread(braces, origin.Position)
	}
	if block.Info != nil {
		d.NoteConditions(attributes, block.Pos(), lastByte(d, block))
	}
	language, _, _ := strings.Cut(strings.Trim(info, "{.}"), " ")
	if strings.HasPrefix(info, "{") && len(attributes.Classes) > 0 {
		language = attributes.Classes[0]
	}
	code := strings.TrimSuffix(source.Join(lines), "\n")
	shown := ast.Node(&tree.Listing{Language: language, Code: code, Filename: attributes.Value("filename"), Place: origin.Position,
		Literal: origin.Generated || attributes.Value("shortcodes") == "false"})
	if caption := attributes.Values["lst-cap"]; caption.Text != "" || tree.Prefix(attributes.Label) == tree.ListingFloat {
		d.CheckKind(&attributes.Target, "a listing", tree.ListingFloat)
		shown = tree.NewFloat(tree.ListingFloat, attributes.Target, d.Inline(source.Lines(caption.Text, caption.Origin)), shown)
	}
	return attr.Conditional(attributes, shown)
}

func newCell(d *doc.Doc, defaults front.Defaults, fence token.Position, lines []source.Line) *Cell {
	c := &Cell{Fence: fence, Content: lines}
	c.Options, c.Code = readOptions(d, defaults, fence, lines)
	for len(c.Code) > 0 && strings.TrimSpace(c.Code[0].Text) == "" {
		c.Code = c.Code[1:]
	}
	for _, captions := range []*Captions{&c.Options.Figure, &c.Options.Table} {
		tree.Append(c, captions.Main...)
		tree.Append(c, captions.Parts...)
	}
	return c
}

// withListing sets the code of a cell that has lst-label or lst-cap as a listing, before the cell's output.
func withListing(c *Cell) ast.Node {
	o := &c.Options
	if o.Listing.Label == "" && o.ListingCaption == nil || !o.Echo || !o.Include {
		return c
	}
	o.Echo = false
	code := &tree.Listing{Language: "go", Code: strings.TrimRight(source.Join(c.Code), " \t\n"), Summary: o.CodeSummary, Place: c.Fence}
	code.Fold = map[string]tree.Fold{"true": tree.Folded, "show": tree.Unfolded}[o.CodeFold]
	return tree.NewGroup(tree.NewFloat(tree.ListingFloat, o.Listing, o.ListingCaption, code), c)
}
