package front

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Paper is the settings that only LaTeX has. They are those of Quarto's format: pdf.
type Paper struct {
	Class                  string
	ClassOptions, Geometry []string
	// BibliographyStyle names a .bst file, and NatbibOptions are for the package natbib.
	BibliographyStyle, NatbibOptions string
	InHeader, BeforeBody, AfterBody  []Include
	Partials, Resources              []option.Value
}

// Include is LaTeX to put in: a file's name, or else the text itself.
type Include struct {
	option.Value
	IsFile bool
}

var className = regexp.MustCompile(`^[\w./-]+$`)

func (p *Paper) readers(log *source.Log) option.Readers {
	words := func(list *[]string) func(option.Value) {
		return func(v option.Value) {
			*list = nil
			for _, item := range v.List() {
				*list = append(*list, splitOptions(item.Scalar())...)
			}
		}
	}
	includes := func(list *[]Include, areFiles bool) func(option.Value) {
		return func(v option.Value) {
			for _, item := range v.List() {
				if item.Kind != option.Map {
					item.Scalar()
					*list = append(*list, Include{item, areFiles})
					continue
				}
				item.Read(option.Readers{
					"text": func(v option.Value) { v.Scalar(); *list = append(*list, Include{v, false}) },
					"file": func(v option.Value) { v.Scalar(); *list = append(*list, Include{v, true}) },
				})
			}
		}
	}
	variable := func(v option.Value) { v.Scalar() } // read where it is used, from Matter.Value
	return option.Readers{
		"documentclass": func(v option.Value) {
			if p.Class = strings.TrimSuffix(v.Scalar(), ".cls"); !className.MatchString(p.Class) {
				v.Want("the name of a class, such as article")
			}
		},
		"classoption": words(&p.ClassOptions), "geometry": words(&p.Geometry), "fontsize": variable, "papersize": variable,
		"biblio-style":      func(v option.Value) { p.BibliographyStyle = strings.TrimSuffix(v.Scalar(), ".bst") },
		"include-in-header": includes(&p.InHeader, true), "header-includes": includes(&p.InHeader, false),
		"include-before-body": includes(&p.BeforeBody, true), "include-after-body": includes(&p.AfterBody, true),
		"template-partials": func(v option.Value) { p.Partials = v.List() },
		"format-resources":  func(v option.Value) { p.Resources = v.List() },
		"natbiboptions": func(v option.Value) {
			var options []string
			words(&options)(v)
			p.NatbibOptions = strings.Join(options, ",")
		},
		"pdf-engine": func(v option.Value) {
			if !slices.Contains([]string{"pdflatex", "lualatex", "xelatex", "latexmk"}, v.Text) {
				log.Noticef(v.Origin.Position, "the engine %s is not supported, and is ignored; use pdflatex, lualatex or xelatex", v.Text)
			}
		},
		"cite-method": variable, "keep-tex": variable,
	}
}

// Numeric reports whether works are cited by number. Unless the document says, a publisher's class or BibTeX style does.
func (m *Matter) Numeric() bool {
	p := m.Paper
	switch {
	case m.CitationStyle != "":
		return m.CitationStyle == "numeric"
	case strings.Contains(p.NatbibOptions, "numbers"), strings.Contains(p.NatbibOptions, "super"):
		return true
	case strings.Contains(p.NatbibOptions, "authoryear"), slices.Contains(p.ClassOptions, "authoryear"):
		return false
	case p.BibliographyStyle != "":
		return numericStyles.MatchString(p.BibliographyStyle)
	}
	return slices.Contains([]string{"IEEEtran", "llncs", "acmart", "elsarticle", "revtex4-1", "revtex4-2"}, filepath.Base(p.Class))
}

// numericStyles are BibTeX styles that cannot give a name and a year.
var numericStyles = regexp.MustCompile(`^(plain|unsrt|abbrv|alpha|acm|ieeetr|siam|amsplain|amsalpha|IEEEtranS?|splncs\d*|elsarticle-num|vancouver)$`)

// splitOptions cuts at the commas that are outside braces.
func splitOptions(text string) []string {
	depth := 0
	options := strings.FieldsFunc(text, func(r rune) bool {
		depth += map[rune]int{'{': 1, '}': -1}[r]
		return r == ',' && depth == 0
	})
	for i := range options {
		options[i] = strings.TrimSpace(options[i])
	}
	return options
}

// formatOptions returns the options under format: that are for the format being written.
func formatOptions(formats option.Value, format tree.Format, log *source.Log) []option.Value {
	var options []option.Value
	for _, v := range formats.List() {
		if v.Kind != option.Map && format == tree.HTML && v.Text != "html" {
			advice := "is not supported; the page is HTML"
			if tree.LaTeX.Is(v.Text) {
				advice = "needs --to " + v.Text + "; this page is HTML"
			}
			log.Noticef(v.Origin.Position, "the format %s %s", v.Text, advice)
		}
		if v.Kind != option.Map {
			v.Items = []option.Value{{Key: v.Text, KeyPos: v.Origin.Position}}
		}
		for _, field := range v.Items {
			extended := format == tree.LaTeX && strings.HasSuffix(field.Key, "-pdf")
			if extended {
				log.Noticef(field.KeyPos, "Quarto's extensions are not supported, so %s is taken for pdf; name the publisher's class as documentclass", field.Key)
			}
			if (extended || format.Is(field.Key)) && field.Kind == option.Map {
				options = append(options, field.Items...)
			}
		}
	}
	return options
}
