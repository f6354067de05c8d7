package latex

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var locator = regexp.MustCompile(`^([A-Za-z]{1,5}\.) (\d)`)

// citeCommand gives a citation of one work, with the words before and after it as options.
func (w *writer) citeCommand(command string, c *tree.Cite, withPrefix bool) string {
	prefix, suffix := "", strings.TrimSpace(strings.TrimPrefix(w.short(c.Suffix), ","))
	suffix = locator.ReplaceAllString(suffix, "$1~$2")
	if withPrefix {
		prefix = w.short(c.Prefix)
	}
	if prefix != "" {
		command += optional(prefix)
	}
	switch {
	case strings.Contains(suffix, "]"): // \cite passes its option on, which would strip a lone pair of braces
		command += "[{" + suffix + "}{}]"
	case suffix != "" || prefix != "":
		command += optional(suffix)
	}
	return command + "{" + w.library.CiteKey(c.Key) + "}"
}

func (w *writer) citation(c *tree.Citation) string {
	list := w.document.Bibliography
	if list == nil {
		return ""
	}
	numeric := list.Style == tree.Numeric || w.ownNumbers()
	first, isWork := c.FirstChild().(*tree.Cite)
	switch {
	case c.InText && numeric && first.Work != nil:
		return w.styled(first.Work.Names, c) + "~" + w.citeCommand(`\cite`, first, false)
	case c.InText:
		return w.citeCommand(`\citet`, first, false)
	case c.KeysOnly() && (numeric || !slices.ContainsFunc(tree.All[*tree.Cite](c), func(c *tree.Cite) bool { return c.OmitName })):
		var keys []string
		for _, cite := range tree.All[*tree.Cite](c) {
			keys = append(keys, w.library.CiteKey(cite.Key))
		}
		return map[bool]string{true: `\cite`, false: `\citep`}[numeric] + "{" + strings.Join(keys, ",") + "}"
	case !numeric && c.ChildCount() == 1 && isWork && first.OmitName:
		return w.citeCommand(`\citeyearpar`, first, true)
	case !numeric && c.ChildCount() == 1 && isWork:
		return w.citeCommand(`\citep`, first, true)
	}
	var items []string
	for item := range tree.Children(c) {
		switch cite, ok := item.(*tree.Cite); {
		case !ok:
			items = append(items, w.children(item))
		case numeric: // plain \cite has no place for a prefix
			items = append(items, w.children(cite.Prefix)+w.citeCommand(`\cite`, cite, false))
		default:
			command := map[bool]string{true: `\citeyear{`, false: `\citealp{`}[cite.OmitName]
			items = append(items, w.children(cite.Prefix)+command+w.library.CiteKey(cite.Key)+"}"+w.children(cite.Suffix))
		}
	}
	if numeric {
		return strings.Join(items, ", ")
	}
	return `\citetext{` + strings.Join(items, "; ") + "}"
}

// ownNumbers reports whether a package that the author loads makes citations numeric, whatever the document says.
func (w *writer) ownNumbers() bool {
	if w.citesByNumber == nil {
		options, _ := w.loadsWith("natbib")
		w.citesByNumber = new(strings.Contains(options, "numbers") || strings.Contains(options, "super") || w.loads("cite"))
	}
	return *w.citesByNumber
}

// bibliographyStyle is the .bst file, and whether it needs the package natbib.
func (w *writer) bibliographyStyle() (style string, natbib bool) {
	list := w.document.Bibliography
	switch style = w.matter.Paper.BibliographyStyle; {
	case list == nil || list.Style == tree.Preformatted:
		return "", false
	case w.loads("cite"): // which does not work with natbib
		return cmp.Or(style, w.class.numericStyle, "unsrt"), false
	case list.Style == tree.AuthorDate && !w.ownNumbers():
		return cmp.Or(style, w.class.authorDateStyle, "plainnat"), true
	case style == "" && w.class.numericStyle != "":
		return w.class.numericStyle, w.matter.Paper.NatbibOptions != ""
	}
	return cmp.Or(style, "unsrtnat"), true
}

var nameField = regexp.MustCompile(`(?m)^  (?:author|editor|key|organization|year) = .*`)

func (w *writer) bibliography(b *tree.Bibliography) string {
	name := w.stem + "-cited"
	content := w.library.BibTeX(w.library.Listed())
	// A bracket in a name would end the label that natbib reads.
	content = nameField.ReplaceAllStringFunc(content, strings.NewReplacer("[", "{[}", "]", "{]}").Replace)
	w.files[name+".bib"] = []byte(content)
	if b.Style == tree.Preformatted {
		return w.preformatted(b)
	}
	w.declareAll(content, b)
	w.needCommandsOf(content)
	var lines, uncited []string
	if h := b.Heading; h != nil {
		if title := w.short(h); title != "References" || w.class.chapters {
			lines = append(lines, `\def`+map[bool]string{true: `\bibname{`, false: `\refname{`}[w.class.chapters]+title+"}")
		}
		if anchor := w.anchor(h.Label); anchor != "" {
			lines = append(lines, anchor)
		}
	}
	for _, work := range b.Works {
		if !work.Cited {
			uncited = append(uncited, w.library.CiteKey(work.Key))
		}
	}
	if uncited != nil {
		lines = append(lines, `\nocite{`+strings.Join(uncited, ",")+"}")
	}
	if style, _ := w.bibliographyStyle(); !w.class.setsBibliographyStyle && !strings.Contains(w.own.all, `\bibliographystyle`) {
		lines = append(lines, `\bibliographystyle{`+style+"}")
		w.copyLocal(style+".bst", w.where(b))
	}
	return w.block(strings.Join(append(lines, `\bibliography{`+name+"}"), "\n"))
}

// preformatted lists references that a CSL style has set.
func (w *writer) preformatted(b *tree.Bibliography) string {
	var items strings.Builder
	widest := ""
	for _, work := range b.Works {
		mark := w.styled(work.Label, b)
		if len(mark) >= len(widest) {
			widest = mark
		}
		items.WriteString(`\item` + optional(mark) + ` \hypertarget{` + label("ref-"+work.Key) + "}{}" + w.styled(work.Entry, b) + "\n")
	}
	shape := `\leftmargin=1.5em \itemindent=-1.5em \labelwidth=0pt \labelsep=0pt`
	if widest != "" {
		shape = `\settowidth{\labelwidth}{` + widest + `}\leftmargin=\labelwidth \advance\leftmargin\labelsep`
	}
	if len(b.Works) == 0 { // a style with notes may have no list
		return ""
	}
	return w.block(environment("list", "{}{"+shape+"}", items.String()))
}
