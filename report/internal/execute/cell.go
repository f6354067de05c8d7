package execute

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/cell"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// block is a ```{go} cell.
type block struct {
	*cell.Cell
	doc    *doc.Doc
	format tree.Format
}

func (c block) Source() (engine.Cell, bool) {
	pos := c.Fence
	if len(c.Code) > 0 {
		pos = c.Code[0].Origin.Position
	}
	return engine.Cell{
		Code: source.Join(c.Code), File: pos.Filename, Line: pos.Line, Column: pos.Column,
		MayFail: c.Options.Error, Cache: c.Options.Cache, FigureWidth: c.Options.FigureWidth, FigureHeight: c.Options.FigureHeight,
	}, c.Options.Eval
}

// Name tells a reader which cell this is: "paper.md:12", after its label if it has one and that is wanted.
func Name(code Code, labelled bool) string {
	c, ok := code.(block)
	if !ok {
		return ""
	}
	place := fmt.Sprintf("%s:%d", filepath.Base(c.Fence.Filename), c.Fence.Line)
	if label := c.Options.Target.Label; labelled && label != "" {
		return label + " (" + place + ")"
	}
	return place
}

func (c block) Shown(result engine.Result) []engine.Output {
	if !c.Options.Include || c.Options.Output == "false" {
		return nil
	}
	var shown []engine.Output
	for _, output := range result.Outputs {
		switch last := len(shown) - 1; {
		case output.Kind == engine.Stderr && !c.Options.Warning:
		case output.Kind == engine.Stdout && last >= 0 && shown[last].Kind == engine.Stdout:
			shown[last].Text += output.Text
		default:
			shown = append(shown, output)
		}
	}
	return shown
}

func (c block) fill(result *engine.Result) {
	d, o := c.doc, &c.Options
	var outputs []output
	if result != nil {
		falseClaims := checkClaims(d, c.Fence, result.Outputs)
		if result.Uncachable != "" && (result.Failure == nil || o.Error) {
			d.Noticef(c.Fence, "this cell is not cached: %s", result.Uncachable)
		}
		alts := o.Alts
		var explorations engine.Explorations
		for _, shown := range c.Shown(*result) {
			explored, taken := explorations.Take(shown)
			if taken && explored == nil {
				continue
			}
			alt := ""
			if len(alts) > 0 {
				alt = alts[0]
			} else if len(o.Figure.Main) == 1 && !taken && !strings.Contains(form(shown, svgType), "aria-label") {
				alt = d.PlainText(o.Figure.Main[0])
			}
			var out output
			if taken {
				out = c.explorer(explored, alt)
			} else {
				out = c.output(shown, alt)
			}
			if outputs = append(outputs, out); out.sort == picture && len(alts) > 1 {
				alts = alts[1:]
			}
		}
		if result.Failure != nil && !o.Error {
			logFailure(d, result.Failure, falseClaims)
		} else if result.Failure != nil && o.Output != "false" {
			outputs = append(outputs, output{c.printed(tree.Failure, withoutFolder(result.Failure.Error(), d.Dir)), remark})
		}
	}
	if !o.Include {
		tree.Replace(c.Cell, tree.NewGroup())
		return
	}
	// A cell that was stopped keeps its label, so that references to it are not blamed as well.
	stopped := o.Eval && (result == nil || result.Failure != nil)
	if o.Output != "false" && o.Eval {
		outputs = c.gather(outputs, tree.FigureFloat, &o.Figure, stopped, picture, tabular, other, printed)
		outputs = c.gather(outputs, tree.TableFloat, &o.Table, stopped, tabular, other, claim, printed, picture)
	}
	whole := tree.With(&tree.Cell{}, c.listing())
	if tree.Prefix(o.Target.Label) == "" {
		whole.Target = o.Target
	}
	if align := tree.Alignment(o.Align); align == tree.Left || align == tree.Right {
		whole.Align = align
	}
	if hasFigure, hasTable := o.Figure.Pos.Line > 0, o.Table.Pos.Line > 0; !hasFigure && !hasTable || hasFigure && hasTable && sideBySide(outputs) {
		tree.Append(whole, tree.InColumns(o.Columns, nodes(outputs)...))
	} else {
		tree.Append(whole, nodes(outputs)...)
	}
	tree.Replace(c.Cell, whole)
}

// sideBySide reports whether the outputs are only floats of one thing each, which leaves the columns to the floats themselves.
func sideBySide(outputs []output) bool {
	return !slices.ContainsFunc(outputs, func(out output) bool {
		f, ok := out.node.(*tree.Float)
		return !ok || f.Content.FirstChild().ChildCount() > 1
	})
}

func nodes(outputs []output) []ast.Node {
	list := make([]ast.Node, len(outputs))
	for i, out := range outputs {
		list[i] = out.node
	}
	return list
}

func (c block) listing() ast.Node {
	code := strings.TrimRight(source.Join(c.Code), " \t\n")
	if !c.Options.Echo || code == "" {
		return nil
	}
	fold := map[string]tree.Fold{"true": tree.Folded, "show": tree.Unfolded}[c.Options.CodeFold]
	return &tree.Listing{Language: "go", Code: code, Fold: fold, Summary: c.Options.CodeSummary, Place: c.Fence}
}

// gather puts the outputs of the first sort that the cell has into floats, if its options ask for that kind.
func (c block) gather(outputs []output, kind string, captions *cell.Captions, stopped bool, sorts ...sort) []output {
	if captions.Pos.Line == 0 {
		return outputs
	}
	d, target := c.doc, c.Options.Target
	if tree.Prefix(target.Label) != kind {
		target.Label = ""
	}
	var content []ast.Node
	place := len(outputs)
	for _, wanted := range sorts {
		isWanted := func(out output) bool { return out.sort == wanted }
		if first := slices.IndexFunc(outputs, isWanted); first >= 0 {
			content = nodes(slices.DeleteFunc(slices.Clone(outputs), func(out output) bool { return !isWanted(out) }))
			place, outputs = first, slices.DeleteFunc(outputs, isWanted)
			break
		}
	}
	name := map[string]string{tree.FigureFloat: "figure", tree.TableFloat: "table"}[kind]
	switch wanted := max(len(captions.Parts), len(captions.Main)); {
	case stopped:
		for len(content) < wanted {
			content = append(content, tree.NewGroup())
		}
	case len(content) == 0:
		d.Errorf(captions.Pos, "this cell shows no %s; end it with one, or call Display", name)
	case (len(captions.Parts) > 0 || wanted > 1) && wanted != len(content):
		d.Errorf(captions.Pos, "the cell has %d captions and shows %d; give each %s one caption", wanted, len(content), name)
	}
	return slices.Insert(outputs, place, output{c.floats(kind, target, captions, content), remark})
}

func (c block) floats(kind string, target tree.Target, captions *cell.Captions, content []ast.Node) ast.Node {
	nth := func(list []ast.Node, i int) ast.Node {
		if i < len(list) {
			return list[i]
		}
		return nil
	}
	each := func(list []ast.Node) {
		for i := range content {
			own := target
			if own.Label != "" {
				own.Label = fmt.Sprintf("%s-%d", target.Label, i+1)
			}
			content[i] = tree.NewFloat(kind, own, nth(list, i), content[i])
		}
	}
	if len(captions.Main) > 1 {
		each(captions.Main)
		return tree.InColumns(c.Options.Columns, content...)
	}
	if captions.Lettered {
		each(captions.Parts)
	}
	columns := c.Options.Columns
	if len(content) == 1 {
		columns = 1
	}
	return tree.NewFloat(kind, target, nth(captions.Main, 0), tree.InColumns(columns, content...))
}
