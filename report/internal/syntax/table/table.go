// Package table is the syntax of pipe, grid, simple and multiline tables and their captions, ": Caption {#tbl-label}".
package table

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/syntax/maths"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Syntax finds tables.
func Syntax(d *doc.Doc) doc.Syntax {
	return doc.Syntax{
		Blocks:     []util.PrioritizedValue{util.Prioritized(drawnParser{d, []byte("+-")}, 90), util.Prioritized(drawnParser{d, nil}, 450)},
		Paragraphs: []util.PrioritizedValue{util.Prioritized(finder{d}, 200)},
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

// finder is goldmark's, with Pandoc's rule that a | in code or maths divides no cells.
type finder struct{ doc *doc.Doc }

var (
	rule         = regexp.MustCompile(`^[\s|:]*-[\s|:-]*$`)
	captionStart = regexp.MustCompile(`^([Tt]able)?:[ \t]+`)
)

func (f finder) Transform(paragraph *ast.Paragraph, reader text.Reader, pc parser.Context) {
	source, lines := reader.Source(), paragraph.Lines()
	segments := slices.Clone(lines.Sliced(0, lines.Len()))
	ruled := slices.IndexFunc(segments, func(s text.Segment) bool {
		return bytes.IndexByte(s.Value(source), '|') >= 0 && rule.Match(s.Value(source))
	})
	if ruled < 1 {
		return
	}
	if i := slices.IndexFunc(segments[ruled:], func(s text.Segment) bool { return captionStart.Match(s.Value(source)) }); i > 0 {
		caption := ast.NewParagraph()
		caption.Lines().AppendAll(segments[ruled+i:])
		paragraph.Parent().InsertAfter(paragraph.Parent(), paragraph, caption)
		segments = segments[:ruled+i]
		lines.SetSliced(0, len(segments))
	}
	var hidden []int
	for _, s := range segments {
		hidden = append(hidden, protectedPipes(source, s)...)
	}
	set := func(c byte) {
		for _, offset := range hidden {
			source[offset] = c
		}
	}
	set('!')
	defer set('|')
	columns := countCells(segments[ruled].Value(source))
	for i, s := range segments[ruled-1:] {
		if cells := countCells(s.Value(source)); cells > columns || i == 0 && cells < columns {
			f.doc.Errorf(f.doc.Position(s.Start), `this row has %d cells, and the table's rule has %d; write \| for a bar within a cell`, cells, columns)
		}
	}
	extension.NewTableParagraphTransformer().Transform(paragraph, reader, pc)
}

func countCells(row []byte) int {
	row = bytes.TrimSpace(bytes.ReplaceAll(row, []byte(`\|`), []byte("x")))
	return 1 + bytes.Count(bytes.TrimSuffix(bytes.TrimPrefix(row, []byte("|")), []byte("|")), []byte("|"))
}

func protectedPipes(source []byte, row text.Segment) []int {
	var offsets []int
	line := string(source[row.Start:row.Stop])
	for i := 0; i < len(line); {
		length := 1
		switch line[i] {
		case '\\':
			i++
		case '`':
			length = doc.CodeSpan(line[i:])
		case '$':
			length = max(1, maths.InlineLength(line[i:]))
		}
		for j := i + 1; j < i+length; j++ {
			if line[j] == '|' {
				offsets = append(offsets, row.Start+j)
			}
		}
		i += length
	}
	return offsets
}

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
