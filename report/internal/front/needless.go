package front

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// needless has Quarto's and R Markdown's keys that cannot add a word, a number or a picture to a document, or take one away.
// A name that ends in a hyphen stands for all that start so.
var needless = strings.Fields(`
	jupyter engine engines editor editor_options kernelspec jupytext knitr julia freeze daemon daemon-restart message df-print
	fig-format fig-dpi fig-retina fig-responsive keep-md keep-ipynb keep-tex keep-yaml keep-hidden latex- vignette site preview split_bib
	webr pyodide diagram tikz callouty-theorem prefer-html mermaid

	embed-resources self-contained self-contained-math standalone link-citations link-bibliography html-math-method math-method mathjax minimal
	email-obfuscation strip-comments section-divs wrap ascii encoding html-q-tags html-table-processing image-lazy-loading identifier-prefix
	quarto-required extract-media ipynb-shell-interactivity plotly-connected axe graphics shift-heading-level-by

	theme brand highlight-style highlight syntax-highlighting mainfont sansfont monofont mathfont CJKmainfont fontfamily fontsize fontcolor
	linkcolor urlcolor citecolor toccolor filecolor colorlinks backgroundcolor monobackgroundcolor linestretch max-width grid page-layout
	margin-left margin-right margin-top margin-bottom title-block-banner title-block-banner-color title-block-style title-block-categories
	toc-location toc-expand toc_float toc-float reference-location citation-location cap-location fig-cap-location tbl-cap-location
	fig-pos fig-align tbl-colwidths appendix-style callout-icon callout-appearance code-block- code-overflow code-copy code-link code-tools
	code-line-numbers smooth-scroll anchor-sections citations-hover footnotes-hover crossrefs-hover link-external- lightbox
	code-background code-annotations respect-user-color-scheme published-title body-classes tabsets syntax-definitions fig-asp dpi smaller

	website sidebar navbar search reader-mode page-navigation back-to-top-navigation bread-crumbs favicon image image-alt image-height image-width notebook-view notebook-preview-options open-graph
	twitter-card sharing comments google-analytics plausible-analytics cookie-consent site-url site-path canonical-url google-scholar
	aliases github-repo tools other-links code-links repo- issue-url downloads format-links notebook-links pagetitle title-prefix description-meta author-meta date-meta`)

// Needless reports whether a key is for another engine or an editor, or sets the look or the controls of Quarto's own pages.
func Needless(key string) bool {
	return slices.ContainsFunc(needless, func(name string) bool {
		return name == key || strings.HasSuffix(name, "-") && strings.HasPrefix(key, name)
	})
}

// mattersOnPaper reports whether a key is one of those that an author of a paper expects LaTeX to follow.
func (m *Matter) mattersOnPaper(key string) bool {
	return m.Format == tree.LaTeX && (strings.HasSuffix(key, "font") || strings.HasPrefix(key, "margin-") || key == "fontfamily" || key == "linestretch")
}

// Matters reports whether front matter, as [Split] gives it, has any key that could change a document.
func Matters(matter []source.Line) bool {
	if len(matter) == 0 {
		return false
	}
	root, ok := option.Parse(matter[1:len(matter)-1], new(source.Log))
	options := root.Items
	for _, format := range root.Field("format").Items {
		options = append(options, format.Items...)
	}
	return !ok || slices.ContainsFunc(options, func(v option.Value) bool { return !Needless(v.Key) && v.Key != "format" })
}

// filterSigns has the filters whose work is known, and the word in the fences that each acts on. One with none changes only the look.
var filterSigns = map[string]string{
	"webr": "webr", "pyodide": "pyodide", "shinylive": "shinylive", "tikz": "tikz", "pseudocode": "pseudocode", "include-code-files": "include=",
	"diagram": "tikz dot graphviz mermaid plantuml asymptote cetz",
	"quarto":  "", "lightbox": "", "code-fullscreen": "", "line-highlight": "", "callouty-theorem": "", "social-share": "", numberedBlocks: "", customCallouts: "",
}

// checkFilters tells of each filter that might have changed a body, since none is run.
func checkFilters(filters option.Value, body []source.Line, log *source.Log) {
	for _, filter := range filters.List() {
		name := cmp.Or(filter.Text, filter.Field("path").Text)
		signs, known := filterSigns[filterName(filter)]
		if !known {
			log.Noticef(filter.Origin.Position, "filters are not run, so what %s would change stays as typed", name)
		}
		for _, line := range body {
			if strings.Contains(line.Text, "```") && slices.ContainsFunc(strings.Fields(signs), func(sign string) bool { return strings.Contains(line.Text, sign) }) {
				log.Noticef(line.Origin.Position, "the filter %s is not run, so this stays as typed", name)
			}
		}
	}
}
