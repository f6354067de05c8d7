// Package table is the syntax of pipe, grid, simple and multiline tables and their captions, ": Caption {#tbl-label}".
package table

import (
	"regexp"

	"github.com/yuin/goldmark/ast"
	extast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds tables.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{
		Blocks:     []util.PrioritizedValue{util.Prioritized(drawnParser{d, []byte("+-")}, 90), util.Prioritized(drawnParser{d, nil}, 450)},
		Paragraphs: []util.PrioritizedValue{util.Prioritized(pipeFinder{d}, 200)},
		Holds:      isFurtherRow,
		Lower: func(root ast.Node) {
			for _, typed := range tree.Blocks[*extast.Table](root) {
				lower(d, typed)
			}
			for _, typed := range tree.Blocks[*drawn](root) {
				lowerDrawn(d, typed)
			}
		},
	}
}

var captionStart = regexp.MustCompile(`^([Tt]able)?:[ \t]+`)

// takeCaption takes the paragraph that is the caption, from after the table or else from before it.
func takeCaption(d *doc.Doc, table ast.Node) ast.Node {
	for _, paragraph := range []ast.Node{table.NextSibling(), table.PreviousSibling()} {
		if paragraph == nil || !ast.IsParagraph(paragraph) && paragraph.Kind() != ast.KindTextBlock {
			continue
		}
		first, isText := paragraph.FirstChild().(*ast.Text)
		if !isText {
			continue
		}
		if mark := captionStart.Find(d.Bytes()[first.Segment.Start:]); mark != nil {
			start := first.Segment.Start + len(mark)
			for words, ok := first, true; ok && words.Segment.Start < start; words, ok = words.NextSibling().(*ast.Text) {
				words.Segment.Start = min(start, words.Segment.Stop)
			}
			return tree.Remove(paragraph)
		}
	}
	return nil
}

var alignments = map[extast.Alignment]tree.Alignment{extast.AlignLeft: tree.Left, extast.AlignCenter: tree.Center, extast.AlignRight: tree.Right}

func lower(d *doc.Doc, typed *extast.Table) {
	t := &tree.Table{}
	for typedRow := range tree.Children(typed) {
		row := &tree.Row{Header: typedRow.Kind() == extast.KindTableHeader}
		for typedCell := range tree.Children(typedRow) {
			tree.Append(row, tree.With(&tree.TableCell{Align: alignments[typed.Alignments[row.ChildCount()]]}, tree.Contents(typedCell)))
		}
		tree.Append(t, row)
	}
	replace(d, typed, t)
}

// replace puts a table where it was typed, with its caption.
func replace(d *doc.Doc, typed, t ast.Node) {
	t.SetPos(typed.Pos())
	whole := t
	if caption := takeCaption(d, typed); caption != nil {
		target := attr.Last(d, caption).Target
		d.CheckKind(&target, "a table", tree.TableFloat)
		whole = tree.NewFloat(tree.TableFloat, target, tree.Contents(caption), t)
	}
	tree.Replace(typed, whole)
}
