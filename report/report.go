// Package report turns a Markdown document or a notebook into one self-contained HTML page, or into LaTeX.
//
// [Load] parses a document, the engine runs its [Document.Cells], and
// [Document.Page] sets the results. [LoadForLaTeX] and [Document.LaTeX] do the same for LaTeX.
// Each pass has a package under internal/.
// The package serves the tandem command, and its API may change.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/execute"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/ipynb"
	"github.com/tandem-notebook/tandem/report/internal/latex"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/syntax/attr"
	"github.com/tandem-notebook/tandem/report/internal/syntax/cell"
	"github.com/tandem-notebook/tandem/report/internal/syntax/cite"
	"github.com/tandem-notebook/tandem/report/internal/syntax/dialect"
	"github.com/tandem-notebook/tandem/report/internal/syntax/div"
	"github.com/tandem-notebook/tandem/report/internal/syntax/float"
	"github.com/tandem-notebook/tandem/report/internal/syntax/include"
	"github.com/tandem-notebook/tandem/report/internal/syntax/link"
	"github.com/tandem-notebook/tandem/report/internal/syntax/list"
	"github.com/tandem-notebook/tandem/report/internal/syntax/maths"
	"github.com/tandem-notebook/tandem/report/internal/syntax/note"
	"github.com/tandem-notebook/tandem/report/internal/syntax/raw"
	"github.com/tandem-notebook/tandem/report/internal/syntax/section"
	"github.com/tandem-notebook/tandem/report/internal/syntax/span"
	"github.com/tandem-notebook/tandem/report/internal/syntax/stray"
	"github.com/tandem-notebook/tandem/report/internal/syntax/table"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Limits on each cell, unless the caller or the document sets others.
const (
	defaultTimeLimit = 10 * time.Minute
	outputLimit      = 16 << 20
)

// IsNotebook reports whether a file's name is that of a Jupyter notebook.
func IsNotebook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".ipynb") }

// IsDocument reports whether a file's name is that of a Markdown document or a notebook.
func IsDocument(path string) bool {
	return slices.Contains([]string{".md", ".qmd", ".markdown", ".ipynb"}, strings.ToLower(filepath.Ext(path)))
}

// Document is a parsed document. It makes one page, and is then used up.
type Document struct {
	path     string
	lines    []source.Line  // of the main file
	expanded []source.Line  // of its body, with the includes
	layers   []option.Value // the settings of its project
	// hasEditions is set if that project has settings for some profile.
	hasEditions bool
	doubt       *files.Doubt // about the main file's code page
	doc         *doc.Doc
	matter      *front.Matter
	// runnable is false if the front matter is too broken to say what the cells need.
	runnable bool
	library  *library.Library
	tree     *tree.Document
	code     []execute.Code
}

func readLines(path string) ([]source.Line, *files.Doubt, error) {
	limit := int64(doc.MaxText)
	if IsNotebook(path) {
		limit = doc.MaxFile
	}
	text, doubt, err := files.ReadTextWithDoubt(path, limit)
	if err != nil {
		return nil, nil, errors.New(source.Cause(err))
	}
	if !IsNotebook(path) {
		return source.Lines(text, source.At(path, 1)), doubt, nil
	}
	cells, err := ipynb.Parse(path, text)
	return ipynb.Lines(path, cells), doubt, err
}

// Load reads a document. The error is for a file that cannot be read at all:
// the faults within it wait for [Document.Page], which gives them with those of the cells.
func Load(path string) (*Document, error) { return loadFor(path, tree.HTML) }

// LoadForLaTeX is [Load] for [Document.LaTeX]. The options under format: pdf apply, and not those under format: html.
func LoadForLaTeX(path string) (*Document, error) { return loadFor(path, tree.LaTeX) }

func loadFor(path string, format tree.Format) (*Document, error) {
	lines, doubt, err := readLines(path)
	if err != nil {
		return nil, err
	}
	document := parse(path, lines, format)
	document.doubt = doubt
	document.doc.NoteDoubt(path, doubt)
	return document, nil
}

// Parse is [Load] for Markdown that is not on disk.
func Parse(path, markdown string) *Document {
	return parse(path, source.Lines(markdown, source.At(path, 1)), tree.HTML)
}

func parse(path string, lines []source.Line, format tree.Format) *Document {
	return parseIn(&doc.Doc{Dir: filepath.Dir(path), Inputs: []string{path}}, path, lines, format, nil)
}

// parseIn takes the settings of any book that the document is in.
func parseIn(d *doc.Doc, path string, lines []source.Line, format tree.Format, layers []option.Value) *Document {
	document := &Document{path: path, lines: lines, layers: layers, doc: d}
	matter, body := front.Split(lines, &d.Log)
	closed := d.Count() == 0
	document.matter, document.runnable = front.Parse(path, matter, body, format, &d.Log, layers...)
	document.runnable = document.runnable && closed
	m := document.matter
	if m.WordFile != "" {
		d.Inputs = append(d.Inputs, m.WordFile)
	}
	d.Online = m.Value("embed-resources").Text == "false"

	document.library = library.Read(d, m.Bibliographies)
	document.library.Incomplete = document.library.Incomplete || !document.runnable
	// A syntax that takes attributes or nodes from the tree comes before those that would wrap them.
	d.Use(include.Syntax(d, m), attr.Syntax(d), list.Syntax(d), link.Syntax(d), maths.Syntax(d), note.Syntax(d), span.Syntax(d, m.Emoji), cite.Syntax(d, document.library, m.Kinds),
		cell.Syntax(d, m.Cells), float.Syntax(d, m), table.Syntax(d), div.Syntax(d, m), section.Syntax(d, m.ForSlides), raw.Syntax(d, m),
		include.Verbatim(d, m), stray.Syntax(d))
	document.expanded = include.Expand(d, path, body)
	document.tree = withHead(d, m, d.Blocks(dialect.Translate(front.WithoutLater(dialect.CloseUp(document.expanded), &d.Log))))
	document.code = execute.Find(d, document.tree, m.Cells, format)
	return document
}

// withHead parses the text of the title block, and joins it to the body.
func withHead(d *doc.Doc, m *front.Matter, body *tree.Group) *tree.Document {
	head := tree.NewGroup()
	keep := func(g *tree.Group) *tree.Group {
		tree.Append(head, g)
		return g
	}
	inline := func(lines []source.Line) *tree.Group { return keep(d.Inline(lines)) }
	t := &tree.Document{
		Head: head, Body: body, Title: inline(m.Title), Subtitle: inline(m.Subtitle), Date: inline(m.Date),
		Abstract: keep(d.Blocks(m.Abstract)), Description: inline(m.Description),
	}
	for _, author := range m.Authors {
		parsed := tree.Author{Name: inline(author.Name), Email: author.Email, ORCID: author.ORCID, Corresponding: author.Corresponding}
		if author.URL != "" && m.Format == tree.HTML {
			link := ast.NewLink()
			link.Destination = []byte(author.URL)
			tree.Append(parsed.Name, tree.With(link, tree.Contents(parsed.Name)))
		}
		for _, affiliation := range author.Affiliations {
			parsed.Affiliations = append(parsed.Affiliations, inline(affiliation))
		}
		t.Authors = append(t.Authors, parsed)
	}
	for _, lines := range m.Colophon {
		if m.Format == tree.HTML {
			t.Colophon = append(t.Colophon, inline(lines))
		}
	}
	// A notebook is often titled by its only heading of the first level.
	top := slices.DeleteFunc(tree.Blocks[*tree.Heading](body), func(h *tree.Heading) bool { return h.Level > 1 })
	if !d.InBook && m.Title == nil && !m.ByChapter() && m.Offset(1) == 0 && len(top) == 1 && body.FirstChild() == top[0] && top[0].Label == "" {
		t.Title = keep(tree.Contents(tree.Remove(top[0])))
	}
	return t
}

// ErrNoParam is from [Document.SetParam], for a name that is not under params.
var ErrNoParam = errors.New("no such parameter")

// SetParam replaces the value of a parameter.
func (d *Document) SetParam(name, value string) error {
	var names []string
	for _, p := range d.matter.Params {
		names = append(names, p.Name)
	}
	if i := slices.Index(names, name); i >= 0 {
		return d.matter.Params[i].Set(value)
	}
	if !d.runnable {
		return nil // the fault in the front matter comes first
	}
	return fmt.Errorf("%w in %s; %s", ErrNoParam, d.path, source.Suggest(name, names, "give it a default under params in the front matter"))
}

// Cells is the code to run, in order.
func (d *Document) Cells() []engine.Cell {
	var cells []engine.Cell
	for _, code := range d.code {
		if c, runs := code.Source(); runs && d.runnable {
			if d.matter.Format == tree.LaTeX && c.FigureWidth == 0 && c.FigureHeight == 0 {
				c.FigureWidth, c.FigureHeight = latex.FigureSize(d.matter)
			}
			cells = append(cells, c)
		}
	}
	if params := d.matter.Params; len(cells) > 0 && len(params) > 0 {
		pos := params[0].Pos
		cells = slices.Insert(cells, 0, engine.Cell{Code: d.matter.ParamsCode(), File: pos.Filename, Line: pos.Line})
	}
	return cells
}

// results gives each piece of code its result, which is nil if it did not run.
func (d *Document) results(execution *engine.Execution) []*engine.Result {
	results := make([]*engine.Result, len(d.code))
	remaining := execution.Results
	if len(d.matter.Params) > 0 && len(remaining) > 0 {
		if failure := remaining[0].Failure; failure != nil {
			d.doc.Errorf(d.matter.Params[0].Pos, "cannot declare params: %s", failure.Problems[0].Message)
		}
		remaining = remaining[1:]
	}
	stopped := false
	for i, c := range d.Cells()[:len(execution.Results)] {
		stopped = stopped || execution.Results[i].Failure != nil && !c.MayFail
	}
	for i, code := range d.code {
		if _, runs := code.Source(); runs && len(remaining) > 0 {
			// After a failure, a cell with an empty result may never have run.
			if result := &remaining[0]; !stopped || result.Failure != nil || len(result.Outputs) > 0 {
				results[i] = result
			}
			remaining = remaining[1:]
		}
	}
	return results
}

// TimeLimit is how long the document lets a cell run.
func (d *Document) TimeLimit() time.Duration { return cmp.Or(d.matter.TimeLimit, defaultTimeLimit) }

// Execute runs the cells in the document's folder, and within its limits. A document without any needs no Go toolchain.
func (d *Document) Execute(ctx context.Context, config engine.Config) (*engine.Execution, error) {
	cells := d.Cells()
	if len(cells) == 0 {
		return &engine.Execution{}, nil
	}
	config.Dir, config.OutputLimit, config.ForPrint = d.doc.Dir, outputLimit, d.matter.Format == tree.LaTeX
	config.TimeLimit = cmp.Or(config.TimeLimit, d.TimeLimit())
	return engine.Run(ctx, config, cells)
}

// Inputs lists the files that the page is made from, as far as they are known.
func (d *Document) Inputs() []string { return d.doc.Inputs }

// Notices are remarks on the document that do not stop it from rendering.
func (d *Document) Notices() []string { return d.doc.Notices }
