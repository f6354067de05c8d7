package cell

import (
	"cmp"
	"go/token"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Options are a cell's settings.
type Options struct {
	front.Defaults
	Target        tree.Target
	Figure, Table Captions
	// Listing numbers and captions the code itself.
	Listing        tree.Target
	ListingCaption ast.Node
	Alts           []string
	Align          string
	Columns        int
}

// Captions are what a cell's options say of its figures, or of its tables.
type Captions struct {
	Main     []ast.Node // several make a float of each output
	Parts    []ast.Node
	Lettered bool
	Pos      token.Position // of the last option that asked for a float
}

var (
	optionMark = regexp.MustCompile(`^\s*// ?\| ?`)
	validLabel = regexp.MustCompile(`^[\pL\pN_][\pL\pN_:.-]*$`)
)

// readOptions reads the comments that a cell starts with, and returns the lines after them.
func readOptions(d *doc.Doc, defaults front.Defaults, fence token.Position, lines []source.Line) (Options, []source.Line) {
	var yaml []source.Line
	for ; len(lines) > 0; lines = lines[1:] {
		line := lines[0]
		mark := optionMark.FindString(line.Text)
		if mark == "" && (len(yaml) > 0 || strings.TrimSpace(line.Text) != "") {
			break
		}
		if mark != "" {
			line.Text = line.Text[len(mark):]
			line.Origin.Column += len(mark)
			yaml = append(yaml, line)
		}
	}
	o := Options{Defaults: defaults, Target: tree.Target{Place: fence}}
	values, ok := option.Parse(yaml, &d.Log)
	if i := slices.IndexFunc(yaml, func(l source.Line) bool { return strings.HasPrefix(l.Text, "label:") }); !ok && i >= 0 {
		values, _ = option.Parse(yaml[i:i+1], new(source.Log)) // so that references to it are not blamed as well
	}
	values.Read(o.readers(d))
	for _, line := range lines {
		mark := optionMark.FindString(line.Text)
		if key, _, _ := strings.Cut(line.Text[len(mark):], ":"); mark != "" && o.readers(d)[key] != nil {
			d.Noticef(line.Origin.Position, "the option %s is ignored here; put options first in the cell, with no line between them", key)
		}
	}
	return o, lines
}

func (o *Options) readers(d *doc.Doc) option.Readers {
	readers := o.Readers()
	readers["label"] = func(v option.Value) {
		o.Target = tree.Target{Label: v.Scalar(), Place: v.Origin.Position}
		switch prefix := tree.Prefix(v.Text); {
		case !validLabel.MatchString(v.Text):
			v.Want("letters, digits and hyphens, such as fig-bandwidth")
		case prefix == tree.FigureFloat:
			o.Figure.Pos = o.Target.Place
		case prefix == tree.TableFloat:
			o.Table.Pos = o.Target.Place
		default:
			d.CheckKind(&o.Target, "a cell", "")
		}
	}
	for kind, c := range map[string]*Captions{tree.FigureFloat: &o.Figure, tree.TableFloat: &o.Table} {
		parse := func(v option.Value) (nodes []ast.Node) {
			c.Pos = cmp.Or(c.Pos, v.KeyPos)
			for _, item := range v.List() {
				nodes = append(nodes, d.Inline(item.Lines()))
			}
			return nodes
		}
		readers[kind+"-cap"] = func(v option.Value) { c.Main = parse(v) }
		readers[kind+"-subcap"] = func(v option.Value) {
			if c.Lettered = v.Kind != option.Bool || v.Bool(); v.Kind != option.Bool {
				c.Parts = parse(v)
			}
		}
	}
	readers["lst-cap"] = func(v option.Value) { o.ListingCaption = d.Inline(v.Lines()) }
	readers["lst-label"] = func(v option.Value) {
		if o.Listing = (tree.Target{Label: v.Scalar(), Place: v.Origin.Position}); tree.Prefix(v.Text) != tree.ListingFloat || !validLabel.MatchString(v.Text) {
			v.Want("a label such as lst-solver")
		}
	}
	readers["fig-alt"] = func(v option.Value) {
		for _, item := range v.List() {
			o.Alts = append(o.Alts, item.Scalar())
		}
	}
	readers["fig-align"] = func(v option.Value) {
		if o.Align = v.Text; o.Align != "left" && o.Align != "right" && o.Align != "center" && o.Align != "default" {
			o.Align = ""
			v.Want("left, center or right")
		}
	}
	readers["layout-ncol"] = func(v option.Value) { o.Columns = v.Count(tree.MaxColumns) }
	return readers
}
