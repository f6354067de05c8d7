package latex

import (
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// own is the LaTeX that the author brings.
type own struct {
	header, before, after  string
	templatePath, template string
	// all is all of it that comes before the text, with the packages beside the document.
	all      string
	included []Included
}

func (w *writer) readOwn() {
	paper := w.matter.Paper
	included := []Included{{`\documentclass`, w.matter.Value("documentclass").Origin.Position}, {`\bibliographystyle`, w.matter.Value("biblio-style").Origin.Position}}
	read := func(includes []front.Include) string {
		var texts []string
		for _, include := range includes {
			text, pos := include.Text, include.Origin.Position
			start := pos
			if include.IsFile {
				start = token.Position{Line: 1, Column: 1}
				start.Filename, text, _ = w.doc.ReadText(text, pos)
			}
			included = append(included, Included{text, start})
			w.gather(text, pos)
			texts = append(texts, strings.TrimSpace(text))
		}
		return joinSome("\n", texts...)
	}
	w.own = own{header: read(paper.InHeader), before: withFreedNames(read(paper.BeforeBody)), after: read(paper.AfterBody)}
	w.own.included = included
	for _, definition := range tex.Definitions(w.own.header) { // which may use what only MathJax or Quarto's packages have
		w.needCommandsOf(definition)
	}
	if named := w.matter.Template; named.Text != "" {
		w.own.templatePath, w.own.template, _ = w.doc.ReadText(named.Text, named.Origin.Position)
		w.gather(w.own.template, named.Origin.Position)
	}
	w.own.all = w.own.header + w.own.template
	for _, named := range paper.Partials {
		path, text, _ := w.doc.ReadText(named.Scalar(), named.Origin.Position)
		w.partials[filepath.Base(path)] = [2]string{path, text}
		w.gather(text, named.Origin.Position)
		w.own.all += text
	}
	w.copyLocal(w.class.name+".cls", w.matter.Value("documentclass").Origin.Position)
	w.class.chapters = w.class.chapters || hasChapters.MatchString(comment.ReplaceAllString(string(w.files[w.class.name+".cls"]), "$1"))
	for _, named := range paper.Resources {
		if path, content, ok := w.doc.ReadFile(named.Scalar(), named.Origin.Position); ok {
			w.files[filepath.Base(path)] = content
		}
	}
}

var (
	reading = regexp.MustCompile(`\\(documentclass|LoadClass|usepackage|RequirePackage|input|include|includegraphics|lstinputlisting|bibliographystyle)\s*(?:\[[^\]]*\])?\s*\{([^{}$\\#]+)\}`)
	comment = regexp.MustCompile(`(?m)(^|[^\\])%.*`)
	// suffixes are those that each command tries.
	suffixes = map[string][]string{
		"documentclass": {".cls"}, "LoadClass": {".cls"}, "usepackage": {".sty"}, "RequirePackage": {".sty"}, "bibliographystyle": {".bst"},
		"input": {".tex", ""}, "include": {".tex"}, "lstinputlisting": {""}, "includegraphics": {"", ".pdf", ".png", ".jpg"},
	}
)

// gather copies the files beside the document that some LaTeX reads, so that the folder compiles alone.
func (w *writer) gather(text string, pos token.Position) {
	w.needAssumed(text)
	for _, m := range reading.FindAllStringSubmatch(comment.ReplaceAllString(text, "$1"), -1) {
		for name := range strings.SplitSeq(m[2], ",") {
			for _, suffix := range suffixes[m[1]] {
				w.copyLocal(strings.TrimSpace(name)+suffix, pos)
			}
		}
	}
}

// copyLocal copies a file if it is beside the document. Any other is left for TeX to find.
func (w *writer) copyLocal(name string, pos token.Position) {
	name = filepath.ToSlash(filepath.Clean(name))
	if info, err := os.Stat(filepath.Join(w.doc.Dir, name)); err != nil || !info.Mode().IsRegular() || w.files[name] != nil {
		return
	}
	if !filepath.IsLocal(name) {
		w.doc.Noticef(pos, "%s is outside the document's folder, and so is not copied; move it there", name)
		return
	}
	_, content, ok := w.doc.ReadFile(name, token.Position{Filename: w.doc.Inputs[0], Line: pos.Line, Column: pos.Column})
	if !ok {
		return
	}
	w.files[name] = append([]byte{}, content...)
	if extension := filepath.Ext(name); extension == ".tex" || extension == ".sty" || extension == ".cls" {
		w.gather(string(content), pos)
	}
}
