package latex

import (
	"cmp"
	"errors"
	"go/token"
	"maps"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/pandoc"
	"github.com/tandem-notebook/tandem/templates"
)

// builtInPartials have the names of Quarto's, so that a template may call them and template-partials may replace them.
var builtInPartials = map[string]string{
	"doc-class.tex":   `\documentclass$if(classoption)$[$classoption[,]$]$endif${$documentclass$}`,
	"pandoc.tex":      "$header-includes$",
	"title.tex":       "$title-declarations$",
	"before-body.tex": "$title-block$",
	"toc.tex":         "$if(toc)$\\renewcommand{\\contentsname}{$toc-title$}\n\\setcounter{tocdepth}{$toc-depth$}\n\\tableofcontents$endif$",
	// What these hold in Quarto is in header-includes or the body.
	"before-title.tex": "", "before-bib.tex": "", "biblio.tex": "", "after-body.tex": "", "tightlist.tex": "", "tables.tex": "",
	"graphics.tex": "", "citations.tex": "", "biblio-config.tex": "", "babel-lang.tex": "",
}

func (w *writer) partial(name string) (path, text string, ok bool) {
	if filepath.Ext(name) == "" {
		name += cmp.Or(filepath.Ext(w.own.templatePath), ".tex")
	}
	if own, ok := w.partials[name]; ok {
		return own[0], own[1], true
	}
	if w.own.templatePath != "" {
		path = filepath.Join(filepath.Dir(w.own.templatePath), name)
		if text, err := files.ReadText(path, doc.MaxText); err == nil {
			w.doc.Inputs = append(w.doc.Inputs, path)
			w.gather(text, w.matter.Template.Origin.Position)
			return path, text, true
		}
	}
	text, ok = builtInPartials[name]
	return name, text, ok
}

func plain(text string) pandoc.Value { return pandoc.Value{Text: text} }

func flag(set bool) pandoc.Value { return plain(map[bool]string{true: "true"}[set]) }

func listOf(texts []string) pandoc.Value {
	var list pandoc.Value
	for _, text := range texts {
		list.Items = append(list.Items, plain(text))
	}
	return list
}

// metadata gives a value of the front matter to a template, as text.
func (w *writer) metadata(v option.Value) pandoc.Value {
	var value pandoc.Value
	switch v.Kind {
	case option.List:
		for _, item := range v.Items {
			value.Items = append(value.Items, w.metadata(item))
		}
	case option.Map:
		value.Fields = map[string]pandoc.Value{}
		for _, field := range v.Items {
			value.Fields[field.Key] = w.metadata(field)
		}
	case option.Bool:
		return flag(v.Bool())
	default:
		return plain(w.escape(v.Text, nil))
	}
	return value
}

// variables are those of Pandoc and Quarto, but for the header and the body.
func (w *writer) variables(h head) map[string]pandoc.Value {
	variables := map[string]pandoc.Value{}
	if w.own.all != "" {
		for _, field := range w.matter.Options {
			if _, isOwn := w.matter.Extra[field.Key]; isOwn || field.Key == "fontsize" || field.Key == "papersize" || field.Key == "lang" {
				variables[field.Key] = w.metadata(field)
			}
		}
	}
	affiliation := func(i int) pandoc.Value {
		return pandoc.Value{Text: h.affiliations[i], Fields: map[string]pandoc.Value{"name": plain(h.affiliations[i]), "number": plain(strconv.Itoa(i + 1))}}
	}
	var authors, affiliations pandoc.Value
	for i := range h.affiliations {
		affiliations.Items = append(affiliations.Items, affiliation(i))
	}
	for _, a := range h.authors {
		var own pandoc.Value
		for _, i := range a.affiliations {
			own.Items = append(own.Items, affiliation(i))
		}
		authors.Items = append(authors.Items, pandoc.Value{Text: a.name, Fields: map[string]pandoc.Value{
			"name":  {Text: a.name, Fields: map[string]pandoc.Value{"literal": plain(a.name)}},
			"email": plain(a.email), "orcid": plain(a.orcid), "affiliations": own, "affiliation": own,
			"attributes": {Fields: map[string]pandoc.Value{"corresponding": flag(a.corresponding)}}, "corresponding": flag(a.corresponding),
		}})
	}
	declare, show := w.titleBlock(h)
	depth := w.matter.ContentsDepth
	if w.class.chapters {
		depth--
	}
	maps.Copy(variables, map[string]pandoc.Value{
		"documentclass": plain(w.class.name), "classoption": listOf(w.class.options), "geometry": listOf(w.class.geometry),
		"title": plain(h.title), "subtitle": plain(h.subtitle), "date": plain(h.date), "abstract": plain(h.abstract), "keywords": listOf(h.keywords),
		"author": authors, "authors": authors, "by-author": authors, "affiliations": affiliations, "by-affiliation": affiliations,
		"title-declarations": plain(declare), "title-block": plain(show), "numbersections": flag(w.matter.NumberSections),
		"toc": flag(w.matter.Contents), "toc-title": plain(w.escape(w.matter.ContentsTitle, nil)), "toc-depth": plain(strconv.Itoa(depth)),
		"include-before": plain(w.own.before), "include-after": plain(w.own.after),
	})
	return variables
}

var manyBlankLines = regexp.MustCompile(`\n{3,}`)

// fill runs the template, and gives the text before the body and after it.
func (w *writer) fill(variables map[string]pandoc.Value) (before, after string) {
	const headerMark, bodyMark = "\x00header\x00", "\x00body\x00"
	variables["header-includes"], variables["body"] = plain(headerMark), plain(bodyMark)
	pos := w.matter.Template.Origin.Position
	text, err := pandoc.Fill(w.own.templatePath, cmp.Or(w.own.template, templates.Paper()), variables, w.partial)
	if fault, ok := errors.AsType[*pandoc.Error](err); ok {
		w.doc.Errorf(token.Position{Filename: fault.Template, Line: fault.Line, Column: fault.Column}, "%s", fault.Message)
		return "", ""
	}
	w.gather(text, pos)                      // a variable may name a file, such as a logo
	if !strings.Contains(text, headerMark) { // the body cannot do without it
		text = strings.Replace(text, `\begin{document}`, headerMark+"\n"+`\begin{document}`, 1)
	}
	before, after, _ = strings.Cut(manyBlankLines.ReplaceAllString(text, "\n\n"), bodyMark)
	if strings.Count(text, bodyMark) != 1 || !strings.Contains(before, headerMark) {
		w.doc.Errorf(pos, `the template must have \begin{document}, and $body$ once after it`)
	}
	before = strings.Replace(before, headerMark, w.preamble(), 1)
	return strings.ReplaceAll(before, headerMark, ""), strings.ReplaceAll(after, headerMark, "")
}
