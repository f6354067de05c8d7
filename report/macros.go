package report

import (
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// headerKeys are the options that may bring macros.
var headerKeys = []string{"header-includes", "include-in-header", "include-before-body"}

// includes lists what the options put before the text.
func (d *Document) includes() []front.Include { return d.includesUnder(headerKeys...) }

func (d *Document) includesUnder(keys ...string) []front.Include {
	var list []front.Include
	for _, key := range keys {
		for _, item := range d.matter.Value(key).List() {
			switch file := item.Field("file"); {
			case file.Key != "":
				list = append(list, front.Include{Value: file, IsFile: true})
			case item.Kind == option.Map:
				list = append(list, front.Include{Value: item.Field("text")})
			default:
				list = append(list, front.Include{Value: item, IsFile: key != "header-includes"})
			}
		}
	}
	return list
}

// macrosIn finds the definitions in some includes.
func (d *Document) macrosIn(includes []front.Include) []string {
	var definitions []string
	for _, include := range includes {
		text := include.Text
		if include.IsFile {
			_, text, _ = d.doc.ReadText(text, include.Origin.Position)
		}
		definitions = append(definitions, tex.Definitions(text)...)
		for _, script := range d.scriptsOf(text, include.Origin.Position) {
			definitions = append(definitions, tex.Definitions(script)...)
		}
	}
	return definitions
}

var localScript = regexp.MustCompile(`(?i)<script\s[^>]*\bsrc=["']([^"':?]+\.js)`)

// scriptsOf gives the small scripts with settings of MathJax that some markup loads from beside the document.
func (d *Document) scriptsOf(markup string, pos token.Position) (scripts []string) {
	const largest = 64 << 10 // MathJax itself is far larger
	for _, m := range localScript.FindAllStringSubmatch(withoutComments(markup), -1) {
		if text, err := files.ReadText(d.doc.Locate(m[1], pos), largest); err == nil && strings.Contains(text, "MathJax") {
			scripts = append(scripts, text)
		}
	}
	return scripts
}

// isForPages reports whether an include is HTML, a script or Markdown, which LaTeX cannot read.
func isForPages(include front.Include) bool {
	if !include.IsFile {
		return strings.HasPrefix(strings.TrimSpace(include.Text), "<")
	}
	return IsDocument(include.Text) || slices.Contains([]string{".html", ".htm", ".js"}, strings.ToLower(filepath.Ext(include.Text)))
}

// volumeHeader gives the volume its chapters' own headers, and takes out what is for pages.
// If no macros are then left, it returns a block that defines those of the pages.
func (e *edition) volumeHeader() ast.Node {
	paper := &e.cover.matter.Paper
	for _, c := range e.chapters {
		for _, include := range c.matter.Paper.InHeader {
			if !slices.ContainsFunc(paper.InHeader, func(other front.Include) bool { return other.Text == include.Text }) {
				paper.InHeader = append(paper.InHeader, include)
			}
		}
	}
	return e.cover.paperHeader(func() *Document { return (&Book{e.project, e.entries, tree.HTML}).cover() })
}

// paperHeader takes out of the header what is for pages. It returns a block that defines the macros of the page, of which the header's own win.
func (d *Document) paperHeader(forPage func() *Document) ast.Node {
	paper := &d.matter.Paper
	paper.InHeader, paper.BeforeBody = slices.DeleteFunc(paper.InHeader, isForPages), slices.DeleteFunc(paper.BeforeBody, isForPages)
	paper.AfterBody = slices.DeleteFunc(paper.AfterBody, isForPages)
	isForPaper := func(include front.Include) bool { return !isForPages(include) }
	if d.macrosIn(slices.Concat(paper.InHeader, paper.BeforeBody)) == nil {
		return d.macroBlock(forPage().includes())
	}
	block := d.macroBlock(slices.DeleteFunc(d.includes(), isForPaper))
	for _, f := range tree.All[*tree.Formula](d.macroBlock(slices.DeleteFunc(forPage().includes(), isForPaper))) {
		if simpleDefinition.MatchString(f.TeX) && !tex.MayDefine(simpleDefinition.ReplaceAllString(f.TeX, "")) {
			f.TeX = simpleDefinition.ReplaceAllString(f.TeX, `\providecommand$1`)
			f.Source = source.Lines(f.TeX, source.Generated(f.Origin(0).Position))
			tree.Append(block, f)
		}
	}
	return block
}

var simpleDefinition = regexp.MustCompile(`^(?:\\(?:re)?newcommand\b\*?|\\def(\\[a-zA-Z]+\s*\{))`)

// macroBlock defines the macros of some includes. A preamble also has definitions that are not for formulas, and those are passed over.
func (d *Document) macroBlock(includes []front.Include) *tree.Div {
	hidden, trial := hiddenBlock(), new(tex.Converter)
	for _, include := range includes {
		for _, definition := range d.macrosIn([]front.Include{include}) {
			if converted, faults := trial.Convert(definition, false); faults == nil && converted.MathML == "" {
				tree.Append(hidden, &tree.Formula{TeX: definition, Source: source.Lines(definition, source.Generated(include.Origin.Position))})
			}
		}
	}
	return hidden
}

// prepend puts a block, unless it is empty, before the text.
func (d *Document) prepend(block ast.Node) {
	if body := d.tree.Body; block.HasChildren() && body.HasChildren() {
		body.InsertBefore(body, body.FirstChild(), block)
	} else if block.HasChildren() {
		tree.Append(body, block)
	}
}

// hiddenBlock is for formulas of which only the macros count.
func hiddenBlock() *tree.Div { return &tree.Div{Attrs: tree.Attrs{Classes: []string{"hidden"}}} }
