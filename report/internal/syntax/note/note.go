// Package note is the syntax of footnotes: [^name] with its definition, and ^[text].
// Unlike goldmark's, they work in captions, and one without a definition is a fault.
package note

import (
	"regexp"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// inPlace leaves a definition where it was typed.
type inPlace struct{ parser.BlockParser }

func (inPlace) Close(ast.Node, text.Reader, parser.Context) {}

var named = regexp.MustCompile(`^\[\^([^\s\[\]]{1,200})\]`)

// Syntax finds footnotes.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{
		Blocks: []util.PrioritizedValue{util.Prioritized(inPlace{extension.NewFootnoteBlockParser()}, 999)},
		Inlines: []util.PrioritizedValue{
			doc.OnInline("[!", func(_ ast.Node, reader text.Reader) ast.Node {
				line, segment := reader.PeekLine()
				if line[0] == '!' && named.Match(line[1:]) { // no image
					reader.Advance(1)
					return ast.NewTextSegment(segment.WithStop(segment.Start + 1))
				}
				m := named.FindSubmatch(line)
				if m == nil {
					return nil
				}
				reader.Advance(len(m[0]))
				return &tree.NoteMark{Name: string(m[1])}
			}),
			doc.OnInline("^", func(_ ast.Node, reader text.Reader) ast.Node {
				inside, _, ok := doc.Bracketed(reader, 1)
				if !ok {
					return nil
				}
				words := d.Inline(d.TakeBetween(reader, 2, len(inside), 1))
				note := tree.With(&tree.Note{}, words)
				return tree.With(&tree.NoteMark{Note: note}, note)
			}),
		},
		Lower: func(root ast.Node) {
			for _, typed := range tree.Blocks[*extast.Footnote](root) {
				tree.Replace(typed, tree.With(&tree.Note{Name: string(typed.Ref)}, tree.Contents(typed)))
			}
		},
	}
}
