package latex

import (
	"cmp"
	"go/token"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/library"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
	"github.com/tandem-notebook/tandem/templates"
)

// Input is a resolved document, and what else its LaTeX is made from.
type Input struct {
	Doc      *doc.Doc
	Document *tree.Document
	Matter   *front.Matter
	Library  *library.Library
	Record   *templates.Record
	// Starts has the block before each chapter, if the document is a book.
	Starts map[ast.Node]Start
	// Macros are those of a book's header.
	Macros *tex.Converter
	// Name is the main file's, without its extension.
	Name string
	// SVGToPDF converts a drawing that has no PDF of its own. Any doubt is a reason to look at the result.
	SVGToPDF func(svg []byte) (pdf []byte, doubt string, err error)
}

// Output is a main file and those that it reads.
type Output struct {
	Text string
	// Files are by their paths from the main file, with slashes.
	Files map[string][]byte
	// Origins has an entry for the first line of each block, in order.
	Origins []Origin
	// Own has the author's LaTeX that is in the text as it was typed.
	Own []Included
	// Engine is the program to compile it with, and Lacking has the first use of each character that pdflatex lacks.
	Engine  string
	Lacking map[rune]token.Position
}

// Included is some of the author's LaTeX, and where it starts.
type Included struct {
	Text string
	Pos  token.Position
}

// Origin says where the LaTeX from a line on was typed. The position is unset for what follows the body.
type Origin struct {
	Line int
	Pos  token.Position
}

// Write gives a document as LaTeX. Faults are recorded in its Doc.
func Write(in Input) Output {
	w := &writer{
		doc: in.Doc, document: in.Document, matter: in.Matter, library: in.Library, class: newClass(in.Matter), toPDF: in.SVGToPDF, stem: safeName(in.Name),
		files: map[string][]byte{}, partials: map[string][2]string{}, needs: map[string]bool{}, defined: map[string]bool{}, linked: map[string]bool{},
		characters: map[rune]bool{}, coded: map[rune]bool{}, formulas: map[*tree.Formula]formula{}, remarked: map[*tree.Note]bool{},
		longCaptions: map[*tree.Table]*tree.Float{}, lacking: map[rune]token.Position{},
	}
	w.width = w.class.column
	w.readOwn()
	chapters := chapterCounters(in.Starts) // before any block is taken apart
	readHTML(&w.doc.Log, in.Document.Body, func(n ast.Node) bool { _, ok := in.Starts[n]; return ok })
	w.findLinks()
	w.prepareFormulas(in.Macros.Clone())
	variables := w.variables(w.head())

	var body strings.Builder
	var origins []Origin
	lines := 0
	add := func(text string, pos token.Position) {
		origins = append(origins, Origin{lines, pos})
		body.WriteString(text)
		lines += strings.Count(text, "\n")
	}
	add(strings.TrimPrefix(w.block(""), "%\n"), w.where(nil)) // the title block's footnotes
	for block := range tree.Children(in.Document.Body) {
		if start, ok := in.Starts[block]; ok {
			add(w.startChapter(start, chapters[block]), start.Place)
			continue
		}
		text := w.node(block)
		if !ast.IsParagraph(block) && w.redefined != nil {
			text += w.block(strings.Join(w.redefined, "\n"))
		}
		w.redefined = nil
		add(text, w.where(block))
	}
	w.doc = in.Doc
	add(w.provenance(in.Record), token.Position{})

	before, after := w.fill(variables)
	before = "% Written by Tandem from " + strings.Join(strings.Fields(in.Record.Source), " ") + ". Compile it with latexmk -" +
		cmp.Or(map[string]string{pdfLaTeX: "pdf"}[w.engine], w.engine) + ".\n" + before
	first := 1 + strings.Count(before, "\n")
	for i := range origins {
		origins[i].Line += first
	}
	return Output{Text: before + body.String() + after, Files: w.files, Origins: origins, Own: w.own.included, Engine: w.engine, Lacking: w.lacking}
}

// findLinks notes what is referred to, since much has a label only then.
func (w *writer) findLinks() {
	labels, wanted := map[string]bool{}, map[string]bool{}
	visit := func(n ast.Node) {
		switch n := n.(type) {
		case *tree.Reference:
			if n.To != nil {
				wanted[n.To.Label] = true
			}
		case *tree.Formula:
			for _, to := range n.References {
				wanted[to.Label] = true
			}
			for _, row := range n.Rows {
				if row != nil {
					labels[row.Label] = true
				}
			}
		case *ast.Link:
			if name, inside := fragment(string(n.Destination)); inside {
				wanted[name] = true
			}
		case *tree.NoteMark:
			w.remarked[n.Note] = w.remarked[n.Note] || !n.First()
		case *tree.Heading:
			if n.Level > len(w.class.headings()) { // LaTeX has no counter for it
				n.Number = ""
			}
		}
		if labelled, ok := n.(tree.Labelled); ok {
			labels[labelled.Anchor().Label] = true
		}
	}
	tree.Walk(w.document.Head, visit)
	tree.Walk(w.document.Body, visit)
	for name := range wanted {
		w.linked[name] = name != "" && labels[name]
	}
}

// provenance says what the paper was made from, as the page's footer does.
func (w *writer) provenance(r *templates.Record) string {
	var modules, params []string
	for _, module := range r.Modules {
		modules = append(modules, joinSome(" ", `\nolinkurl{`+address(module.Name)+"}", with(`\nolinkurl`, address(module.Value))))
	}
	for _, param := range r.Params {
		params = append(params, w.escape(param.Name+" = "+param.Value, nil))
	}
	lines := []string{"Made with Tandem " + w.escape(joinSome(", ", r.Tandem, r.Go), nil) + "."}
	if r.Modules != nil {
		lines = append(lines, "Modules: "+strings.Join(modules, ",\n")+".")
	}
	if r.Params != nil {
		lines = append(lines, "Parameters: "+strings.Join(params, "; ")+".")
	}
	if r.Cached != nil {
		lines = append(lines, "Cached cells: "+w.escape(strings.Join(r.Cached, ", "), nil)+".")
	}
	lines = append(lines, "Source: "+w.escape(r.Source, nil)+`, SHA-256 \nolinkurl{`+r.Hash+"}.")
	return environment("flushleft", `\footnotesize\urlstyle{same}`, strings.Join(lines, "\n"))
}
