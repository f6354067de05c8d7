package report

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/latex"
	"github.com/tandem-notebook/tandem/report/internal/project"
	"github.com/tandem-notebook/tandem/report/internal/resolve"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
	"github.com/tandem-notebook/tandem/templates"
)

// LaTeX is [Book.Site] for a book from [Book.ForLaTeX]. The main file is called name, with .tex added.
// It has the chapter whose place is only, or every one if that is -1.
func (b *Book) LaTeX(ctx context.Context, chapters []Chapter, only int, version, name string) (_ *Paper, notices []string, _ error) {
	if b.format != tree.LaTeX {
		return nil, nil, errors.New("report: LaTeX needs a book from ForLaTeX")
	}
	e := b.number(chapters)
	kept := e.chapters
	if only >= 0 {
		kept = kept[only : only+1]
		e.joined.ListOnly(e.cover.doc, e.cover.matter, kept[0].Chapter)
	}
	var resolved []*resolve.Chapter
	for i, c := range kept {
		c.Link(e.joined, i)
		resolved = append(resolved, c.Chapter)
	}
	e.joined.Bind(e.cover.tree, resolved)
	for _, c := range kept {
		e.relinkVolume(c, kept)
	}
	tree.Append(e.cover.tree.Body, e.volumeHeader())
	m := e.cover.matter
	if m.Paper.Class == "" && m.Template.Text == "" {
		if m.Paper.Class = "report"; m.Paper.Geometry == nil {
			m.Paper.Geometry = []string{"margin=3cm"}
		}
	}
	m.Contents = only < 0 && (m.Contents || m.Value("toc").Key == "")
	paper, err := e.cover.paper(ctx, latex.Input{
		Library: e.joined.Works, Record: e.record(kept, version), Name: name, Starts: e.bind(only), Macros: e.chapters[0].position.Macros,
	})
	if err = cmp.Or(ctx.Err(), e.err(kept...), err); err != nil {
		return nil, e.notices(), err
	}
	for _, c := range e.chapters {
		paper.inputs = append(paper.inputs, c.Inputs()...)
	}
	return paper, e.notices(), nil
}

// bind moves the chapters' blocks into the cover's body.
func (e *edition) bind(only int) map[ast.Node]latex.Start {
	volume, starts := e.cover.tree, map[ast.Node]latex.Start{}
	add := func(s latex.Start) {
		mark := tree.NewGroup()
		starts[mark] = s
		tree.Append(tree.With(volume.Body, mark), s.Blocks...)
	}
	titled := func(text string) *tree.Heading { return tree.With(&tree.Heading{Level: 1}, &tree.Literal{Value: text}) }
	i := -1
	for _, entry := range e.project.Entries {
		if entry.Path == "" {
			if only < 0 && !entry.Appendix {
				add(latex.Start{Doc: e.cover.doc, Place: entry.Place, Heading: tree.With(&tree.Heading{Level: 1}, e.titleOf(entry)), IsPart: true})
			}
			continue
		}
		i++
		c := e.chapters[i]
		if only >= 0 && i != only {
			if i < only {
				add(latex.Start{Doc: c.doc, Place: c.Place, Blocks: []ast.Node{definitionsOf(c)}})
			}
			continue
		}
		if c.IsPart && c.Heading != nil {
			tree.Remove(c.Heading)
		}
		blocks := slices.Collect(tree.Children(c.tree.Body))
		if extra := c.titleBlock(); extra != nil {
			blocks = slices.Insert(blocks, slices.Index(blocks, ast.Node(c.Heading))+1, extra...)
		}
		add(latex.Start{Doc: c.doc, Place: c.Place, Blocks: blocks, Heading: c.Heading, IsPart: c.IsPart, Appendix: c.Appendix, Count: c.count})
	}
	if list := volume.Bibliography; list != nil && list.Parent() == nil {
		list.Heading = titled("References")
		add(latex.Start{Doc: e.cover.doc, Blocks: []ast.Node{list.Heading, list}, Heading: list.Heading})
	}
	return starts
}

// titleBlock gives the rest of a chapter's own title block, as paragraphs.
func (c *chapter) titleBlock() []ast.Node {
	lines := []*tree.Group{c.tree.Subtitle}
	for _, author := range c.tree.Authors {
		lines = append(lines, author.Name)
	}
	var blocks []ast.Node
	for _, line := range append(lines, c.tree.Date) {
		if line.HasChildren() {
			blocks = append(blocks, tree.With(ast.NewParagraph(), tree.With(ast.NewEmphasis(1), line)))
		}
	}
	if c.tree.Abstract.HasChildren() {
		blocks = append(blocks, tree.With(ast.NewBlockquote(), c.tree.Abstract))
	}
	return blocks
}

// definitionsOf stands for a chapter that is left out, whose macros still hold.
func definitionsOf(c *chapter) ast.Node {
	hidden := hiddenBlock()
	for _, f := range tree.All[*tree.Formula](c.tree.Body) {
		if tex.MayDefine(f.TeX) {
			tree.Append(hidden, &tree.Formula{TeX: f.TeX, Display: f.Display, Source: f.Source, Typed: f.Typed})
		}
	}
	return hidden
}

// relinkVolume makes links between chapters links within the volume. What leads to a chapter that is left out becomes text.
func (e *edition) relinkVolume(c *chapter, kept []*chapter) {
	isOut := func(t *tree.Target) bool {
		return t != nil && !slices.ContainsFunc(kept, func(k *chapter) bool { return k.Entry.Page == t.Page })
	}
	for _, n := range tree.All[ast.Node](c.tree.Body) {
		switch n := n.(type) {
		case *ast.Link:
			to, ok := e.follow(c, string(n.Destination))
			if !ok {
				continue
			} else if to.chapter < 0 { // a file, which is published beside the volume
				to.Path, to.RawPath = to.name, ""
				n.Destination = []byte(to.String())
				continue
			}
			there := e.chapters[to.chapter]
			target := there.Labelled(to.Fragment)
			if to.Fragment == "" && there.Heading != nil {
				target = &there.Heading.Target
			}
			switch {
			case target != nil && !isOut(target):
				n.Destination = []byte("#" + target.Label)
			case to.Fragment == "" || target != nil:
				tree.Replace(n, tree.Contents(n))
			case to.Path != "":
				n.Destination = []byte((&url.URL{Fragment: to.name + "#" + to.Fragment}).String()) // which nothing has, so there is a notice
			}
		case *tree.Reference:
			if isOut(n.To) {
				tree.Replace(n, &tree.Literal{Value: n.Shown()})
			}
		case *tree.Formula:
			for label, to := range n.References {
				if number := tex.Escape(cmp.Or(to.Number, to.Words)); isOut(to) {
					n.TeX = strings.NewReplacer(`\eqref{`+label+"}", `\text{(`+number+")}", `\ref{`+label+"}", `\text{`+number+"}").Replace(n.TeX)
					n.Typed = nil
					delete(n.References, label)
				}
			}
		}
	}
}

// record is that of all the chapters together.
func (e *edition) record(chapters []*chapter, version string) *templates.Record {
	whole, hash := &templates.Record{Tandem: version, Source: filepath.Base(e.project.File)}, sha256.New()
	hash.Write([]byte(project.Text(e.Inputs())))
	for _, c := range chapters {
		own := c.record(c.execution, version)
		hash.Write([]byte(own.Hash))
		whole.Cached = append(whole.Cached, own.Cached...)
		whole.Go, whole.Modules, whole.Params = cmp.Or(whole.Go, own.Go), once(append(whole.Modules, own.Modules...)), once(append(whole.Params, own.Params...))
	}
	whole.Hash = fmt.Sprintf("%x", hash.Sum(nil))
	return whole
}
