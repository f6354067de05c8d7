package execute

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// forPaper takes the forms that LaTeX can show, and any other only so that the writer says what it leaves out.
func (c block) forPaper(o engine.Output, alt string) *tree.Output {
	parts := o.Parts()
	if len(parts) > 0 && !slices.ContainsFunc(parts, func(p engine.Part) bool { return p.HTML != "" }) {
		return c.parts(parts)
	}
	if out := cmp.Or(c.written(o), c.media(o, tree.PictureContent, alt, display.MIMETypePDF, display.MIMETypePNG, display.MIMETypeJPEG, svgType)); out != nil {
		return out
	}
	if len(parts) > 1 {
		return c.parts(parts)
	}
	return c.forScreen(o, alt)
}

func (c block) parts(parts []engine.Part) *tree.Output {
	out := newOutput(tree.OtherContent)
	for _, part := range parts {
		switch {
		case part.Picture != nil:
			p := part.Picture
			picture := &tree.Media{MIMEType: display.MIMETypePDF, Data: string(p.PDF), Width: p.Width, Height: p.Height, Place: c.Fence}
			if p.PDF == nil {
				picture.MIMEType, picture.Data = svgType, p.SVG
			}
			if tree.Append(out, picture); out.Content != tree.TableContent { // as in HTML, a table decides
				out.Content = tree.PictureContent
			}
		case part.Table != nil:
			tree.Append(out, c.table(part.Table))
			out.Content = tree.TableContent
		case part.Claim != nil:
			tree.Append(out, tree.With(&tree.Claim{Outcome: tree.Outcome(part.Claim.Outcome)}, c.text(part.Claim.Text)))
		case part.Formula != "":
			tree.Append(out, c.formula(part.Formula, true))
		case part.HTML != "":
			tree.Append(out, &tree.Raw{Format: string(tree.HTML), Markup: part.HTML, Place: c.Fence})
		default:
			tree.Append(out, tree.With(ast.NewParagraph(), c.text(part.Text)))
		}
	}
	return out
}

func (c block) formula(tex string, display bool) *tree.Formula {
	return &tree.Formula{TeX: tex, Display: display, Source: source.Lines(tex, source.Generated(c.Fence))}
}

func (c block) text(text engine.Text) *tree.Group {
	group := tree.NewGroup()
	for _, span := range text {
		if span.Math {
			tree.Append(group, c.formula(span.Text, false))
		} else {
			tree.Append(group, &tree.Literal{Value: span.Text})
		}
	}
	return group
}

func (c block) table(computed *engine.Table) *tree.Table {
	t := &tree.Table{Title: c.text(computed.Title), Remark: c.text(computed.Note)}
	tree.Append(t, t.Title)
	columns := computed.Columns
	align := func(column int) tree.Alignment {
		if column < len(columns) && columns[column].Numeric {
			return tree.Right
		}
		return tree.Left
	}
	if len(computed.Spanner) > 0 && len(columns) > 1 {
		spanner := tree.With(&tree.TableCell{Align: tree.Center, Span: len(columns) - 1}, c.text(computed.Spanner))
		tree.Append(t, tree.With(&tree.Row{Header: true}, &tree.TableCell{}, spanner))
	}
	if slices.ContainsFunc(columns, func(column engine.Column) bool { return len(column.Heading) > 0 }) {
		header := &tree.Row{Header: true}
		for i, column := range columns {
			tree.Append(header, tree.With(&tree.TableCell{Align: align(i)}, c.text(column.Heading)))
		}
		tree.Append(t, header)
	}
	for n, cells := range computed.Rows {
		if computed.Omitted > 0 && n == computed.OmittedAt {
			gap := &tree.Literal{Value: fmt.Sprintf("… %d more rows …", computed.Omitted)}
			tree.Append(t, tree.With(&tree.Row{}, tree.With(&tree.TableCell{Align: tree.Center, Span: len(columns)}, gap)))
		}
		row, published := &tree.Row{}, &tree.Row{Published: true}
		for i, cell := range cells {
			tree.Append(row, tree.With(&tree.TableCell{Align: align(i), Pad: cell.Pad}, c.text(cell.Text)))
			tree.Append(published, tree.With(&tree.TableCell{Align: align(i), Outcome: tree.Outcome(cell.Mark)}, c.text(cell.Below)))
		}
		if tree.Append(t, row); slices.ContainsFunc(cells, func(cell engine.TableCell) bool { return len(cell.Below) > 0 }) {
			tree.Append(t, published)
		}
	}
	return tree.With(t, t.Remark)
}
