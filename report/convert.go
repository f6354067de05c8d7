package report

import (
	"go/token"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/ipynb"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/cell"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Markdown gives the document's own text, or a notebook as Markdown.
// That is the way back to the source, so it leaves out what is hidden only after [Document.SetProfiles].
func (d *Document) Markdown() []byte {
	if len(d.matter.Profiles) > 0 {
		d = d.edition()
	}
	return []byte(source.Join(d.lines))
}

// Notebook gives a Markdown document as a Jupyter notebook. So that it runs there, it
// gains a cell that declares params, and copies of the cells of the files that it includes.
// [Document.Markdown] leaves those out again. What the profiles and the front matter hide is left out, with its cells.
func (d *Document) Notebook() ([]byte, error) {
	if err := d.doc.Err(); err != nil {
		return nil, err
	}
	d = d.edition()
	if err := d.doc.Err(); err != nil {
		return nil, err
	}
	matter, body := front.Split(d.lines, new(source.Log))
	c := converter{lines: d.lines, done: len(d.lines) - len(body)}
	if matter != nil {
		c.cells = append(c.cells, ipynb.Cell{Type: ipynb.Raw, Source: text(matter)})
	}
	if code := d.matter.ParamsCode(); code != "" {
		c.cells = append(c.cells, derived(ipynb.Cell{
			Type: ipynb.Code, Source: ipynb.Text("// From params in the front matter.\n" + code),
			Metadata: ipynb.Metadata{Tags: []string{ipynb.TagParameters}},
		}))
	}
	next := 0 // in the expanded lines
	for _, node := range tree.All[ast.Node](d.tree.Body) {
		switch node := node.(type) {
		case *cell.Cell:
			if d.inHidden(node) { // in an included file
				continue
			}
			if node.Fence.Filename == d.path {
				c.addFenced(codeCell(node), node.Fence, len(node.Content))
				continue
			}
			// The first line of the main file after this cell has the origin of the include.
			next += slices.IndexFunc(d.expanded[next:], func(l source.Line) bool {
				return l.Origin.Filename == node.Fence.Filename && l.Origin.Line == node.Fence.Line
			}) + 1
			include := next + slices.IndexFunc(d.expanded[next:], func(l source.Line) bool { return l.Origin.Filename == d.path })
			c.addProse(d.expanded[include].Origin.Line)
			c.cells = append(c.cells, derived(codeCell(node)))
		case *tree.Raw:
			if mimeType, ok := ipynb.MIMEType(node.Format); ok && node.Fenced && node.Place.Filename == d.path && node.Place.Column == 1 {
				raw := ipynb.Cell{Type: ipynb.Raw, Source: text(node.Source), Metadata: ipynb.Metadata{Format: mimeType}}
				c.addFenced(raw, node.Place, len(node.Source))
			}
		}
	}
	c.addProse(len(d.lines))
	return ipynb.Encode(c.cells)
}

func text(lines []source.Line) ipynb.Text {
	return ipynb.Text(strings.TrimSuffix(source.Join(lines), "\n"))
}

func derived(c ipynb.Cell) ipynb.Cell {
	c.Metadata.Tandem.Derived = ipynb.Digest(c.Source)
	return c
}

func codeCell(c *cell.Cell) ipynb.Cell {
	var tags []string
	if c.Options.Error {
		tags = append(tags, ipynb.TagMayFail)
	}
	if !c.Options.Eval {
		tags = append(tags, ipynb.TagSkip)
	}
	return ipynb.Cell{Type: ipynb.Code, Source: text(c.Content), Metadata: ipynb.Metadata{Tags: tags, Tandem: ipynb.Notes{Tags: tags}}}
}

// converter cuts the lines of a file into cells.
type converter struct {
	lines []source.Line
	done  int // lines
	cells []ipynb.Cell
}

func (c *converter) addFenced(fenced ipynb.Cell, fence token.Position, length int) {
	c.addProse(fence.Line - 1)
	fenced.Metadata.Tandem.Prefix = c.lines[fence.Line-1].Text[:fence.Column-1]
	c.cells = append(c.cells, fenced)
	c.done = min(fence.Line+length+1, len(c.lines))
}

// addProse makes Markdown cells of the lines up to end.
func (c *converter) addProse(end int) {
	isBlank := func(l source.Line) bool { return strings.Trim(l.Text, " \t>") == "" }
	for c.done < end {
		prose := c.lines[c.done:end]
		if i := slices.IndexFunc(prose, func(l source.Line) bool { return l.Text == ipynb.Separator }); i >= 0 {
			prose = prose[:i]
			c.done++
		}
		c.done += len(prose)
		for len(prose) > 0 && isBlank(prose[0]) {
			prose = prose[1:]
		}
		for len(prose) > 0 && isBlank(prose[len(prose)-1]) {
			prose = prose[:len(prose)-1]
		}
		if len(prose) > 0 {
			c.cells = append(c.cells, ipynb.Cell{Type: ipynb.Markdown, Source: text(prose)})
		}
	}
}
