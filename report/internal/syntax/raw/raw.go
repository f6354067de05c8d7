// Package raw is the syntax of HTML, SVG and TeX that the author types.
package raw

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var conditionalTag = regexp.MustCompile(`<\w[^<>]*\sclass=[^<>=]*\bcontent-(hidden|visible)\b`)

// Syntax finds HTML and TeX.
func Syntax(d *doc.Doc, matter *front.Matter) doc.Syntax {
	lower := func(typed ast.Node, markup string) {
		if conditionalTag.MatchString(markup) && !strings.HasPrefix(markup, "<!--") {
			d.RefuseConditions(&tree.Attrs{Target: tree.Target{Place: d.Where(typed)}, Classes: []string{"content-hidden"}})
		}
		tree.Replace(typed, &tree.Raw{Format: string(tree.HTML), Markup: markup, Place: d.Where(typed)})
	}
	inlines := []util.PrioritizedValue{
		doc.OnInline("`", func(_ ast.Node, reader text.Reader) ast.Node { return span(d, reader) }),
		doc.OnInline(`\`, func(_ ast.Node, reader text.Reader) ast.Node { return proseCommand(d, matter.Format, reader) }),
		doc.OnInline(`\`, func(_ ast.Node, reader text.Reader) ast.Node { return noticeCommand(d, reader) }),
		doc.OnInline("{", func(_ ast.Node, reader text.Reader) ast.Node { return declaration(d, reader) }),
	}
	inlines[0].Priority = 50 // before code
	inlines[1].Priority--    // before maths
	inlines[2].Priority++
	blocks := []util.PrioritizedValue{
		util.Prioritized(drawingParser{}, 850), util.Prioritized(environmentParser{}, 860), util.Prioritized(sectionParser{}, 870),
		util.Prioritized(htmlParser{parser.NewHTMLBlockParser(), d}, 880),
	}
	return doc.Syntax{Inlines: inlines, Blocks: blocks, Holds: startsWithComment, Signs: `<\`, Lower: func(root ast.Node) {
		for _, block := range tree.Blocks[*environment](root) {
			tree.Replace(block, translator{d}.lower(block))
		}
		for _, block := range tree.Blocks[*section](root) {
			tree.Replace(block, translator{d}.heading(block))
		}
		rejoin(d, root)
		for _, block := range tree.Blocks[*ast.HTMLBlock](root) {
			markup := string(block.Lines().Value(d.Bytes()))
			if block.HasClosure() {
				markup += string(block.ClosureLine.Value(d.Bytes()))
			}
			if parts := withMarkdown(d, matter.Format, block, markup); parts != nil && !conditionalTag.MatchString(markup) {
				tree.Replace(block, parts)
			} else {
				lower(block, markup)
			}
		}
		if matter.Format == tree.LaTeX {
			pairTags(d, root)
		}
		for _, tag := range tree.All[*ast.RawHTML](root) {
			lower(tag, string(tag.Segments.Value(d.Bytes())))
		}
	}}
}
