package latex

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// paragraph runs on into a formula that stands apart in the Markdown, and from one into words such as "where".
func (w *writer) paragraph(p ast.Node) string {
	text, next := w.block(w.children(p)), p.NextSibling()
	if next == nil || !ast.IsParagraph(next) || !next.HasChildren() {
		return text
	}
	isDisplay := func(n ast.Node) bool {
		f, ok := n.(*tree.Formula)
		return ok && f.Display && strings.TrimSpace(w.formulas[f].text) != ""
	}
	first, _ := utf8.DecodeRuneInString(w.doc.PlainText(next.FirstChild()))
	if isDisplay(next.FirstChild()) || isDisplay(p.LastChild()) && unicode.IsLower(first) {
		return strings.TrimSuffix(text, "\n")
	}
	return text
}

func (w *writer) heading(h *tree.Heading) string {
	if list := w.document.Bibliography; list != nil && list.Heading == h && list.Style != tree.Preformatted {
		return "" // BibTeX's list brings its own
	}
	if isHidden(&h.Attrs) {
		return w.hidden(h)
	}
	title := w.short(h)
	if w.boxed {
		return w.block(w.anchor(h.Label) + `\textbf{` + title + "}")
	}
	if slices.ContainsFunc([]string{"$", `\ref`, `\cite`, `\hyper`, `\includegraphics`, `\allowbreak`}, func(s string) bool { return strings.Contains(title, s) }) {
		title = `\texorpdfstring{` + title + "}{" + w.escape(h.Words, h) + "}" // for the PDF's bookmarks
	}
	var out strings.Builder
	if h.Level == 1 && h.Has("appendix") && h.Number != "" && !w.inAppendix {
		out.WriteString(cmp.Or(w.class.appendix, `\appendix`) + "\n")
		w.inAppendix = true
	}
	if h.Level == 1 && !h.Has("appendix") && h.Number != "" && w.inAppendix && h.Noun == "" {
		w.doc.Noticef(w.where(h), "LaTeX gives a letter to every section after an appendix, so this one is not number %s; move it before the appendices", h.Number)
	}
	levels := w.class.headings()
	command := levels[min(h.Level, len(levels))-1]
	start := ""
	if strings.HasSuffix(command, "paragraph") && !ast.IsParagraph(h.NextSibling()) { // it is set only once a paragraph starts, which code never does
		start = `\leavevmode`
	}
	if h.Number != "" {
		return w.block(out.String() + `\` + command + "{" + title + `}\label{` + label(h.Label) + "}" + start)
	}
	out.WriteString(`\` + command + "*{" + title + "}" + w.anchor(h.Label))
	if w.matter.Contents && !h.Has("unlisted") {
		out.WriteString("\n" + `\addcontentsline{toc}{` + command + "}{" + title + "}")
	}
	return w.block(out.String() + start)
}

// narrower gives the children of a block that is indented.
func (w *writer) narrower(n ast.Node) string {
	const indent, least = 3, 8
	p := w.place
	p.width = max(p.width-indent, least)
	return w.within(p, func() string { return w.children(n) })
}

func (w *writer) list(l *ast.List) string {
	const deepest = 4
	depth, numbered := 0, 0
	for n := ast.Node(l); n != nil; n = n.Parent() {
		if outer, ok := n.(*ast.List); ok {
			if depth++; outer.IsOrdered() {
				numbered++
			}
		}
	}
	if !l.HasChildren() {
		return ""
	}
	var items strings.Builder
	number := l.Start
	for item := range tree.Children(l) {
		items.WriteString(`\item`)
		if mark := tree.ItemMark(l, number); mark != "" {
			fmt.Fprintf(&items, `[\textup{%s}]`, mark)
		} else if l.IsOrdered() && (depth > deepest || numbered > 1) { // LaTeX would give it letters
			fmt.Fprintf(&items, "[%d.]", number)
		}
		number++
		content := strings.TrimSpace(w.narrower(item))
		if l.IsTight && !strings.Contains(content, "lstlisting") {
			content = strings.ReplaceAll(content, "\n\n\\begin{", "\n\\begin{")
		}
		items.WriteString(" " + unbracketed(content) + "\n")
	}
	switch {
	case depth > deepest:
		w.doc.Noticef(w.where(l), "LaTeX nests lists only %d deep, so these items join the list around them", deepest)
		return w.block(items.String())
	case !l.IsOrdered():
		return w.block(environment("itemize", "", items.String()))
	case l.Start != 1:
		counter := [...]string{"enumi", "enumii", "enumiii", "enumiv"}[numbered-1]
		return w.block(environment("enumerate", fmt.Sprintf(`\setcounter{%s}{%d}`, counter, l.Start-1), items.String()))
	}
	return w.block(environment("enumerate", "", items.String()))
}

// definitions sets each term as text, since the label of an item cannot break across lines.
func (w *writer) definitions(list *tree.Definitions) string {
	var items strings.Builder
	for n := range tree.Children(list) {
		if _, ok := n.(*tree.Term); ok {
			items.WriteString(`\item[]\hspace*{-\leftmargin}\textbf{` + w.short(n) + "}\\par\\nopagebreak\n")
		} else if items.Len() == 0 {
			items.WriteString(`\item[] ` + w.narrower(n))
		} else {
			items.WriteString(w.block(unbracketed(w.narrower(n))))
		}
	}
	return w.block(environment("list", `{}{\setlength{\leftmargin}{1.5em}}`, items.String()))
}

func isHidden(a *tree.Attrs) bool { return a.Has("hidden") || hidingCSS.MatchString(a.Value("style")) }

// hidden gives what a page has unseen, of which only the macros count.
func (w *writer) hidden(n ast.Node) string {
	var definitions strings.Builder
	for _, f := range tree.All[*tree.Formula](n) {
		definitions.WriteString(w.redefine(w.formulas[f]))
	}
	if slices.ContainsFunc(tree.All[tree.Labelled](n), func(l tree.Labelled) bool { return l.Anchor().Number != "" }) {
		w.doc.Noticef(w.where(n), "a page counts what is numbered here though it is hidden, so later numbers differ; hide it with .content-hidden")
	}
	return definitions.String()
}

func (w *writer) div(v *tree.Div) string {
	if isHidden(&v.Attrs) {
		return w.hidden(v)
	}
	w.noStyle(&v.Attrs)
	if v.Has(tree.Centred) && !w.oneLine && tree.Blocks[*tree.Table](v) == nil { // a table centres itself
		return w.block(environment("center", "", w.anchor(v.Label)+w.children(v)))
	}
	return w.anchor(v.Label) + w.children(v)
}

func (w *writer) callout(c *tree.Callout) string {
	return w.quote(c, w.anchor(c.Label)+`\textbf{`+w.short(tree.TitleOf(c))+"}\\par\\nopagebreak\n")
}

// quote indents a block, unless it is within others that do. LaTeX has only six levels for these and lists together.
func (w *writer) quote(n ast.Node, heading string) string {
	const deepest = 2
	if w.quotes == deepest {
		return w.block(heading + w.children(n))
	}
	p := w.place
	p.quotes++
	return w.block(environment("quote", "", heading+w.within(p, func() string { return w.narrower(n) })))
}

// theoremKind is an environment that the preamble defines.
type theoremKind struct{ name, word, style string }

func kindOf(t *tree.Theorem) theoremKind {
	kind := theoremKind{strings.ToLower(t.Word()), t.Word(), "definition"}
	if t.Noun != "" || t.Called != "" {
		kind.name = "own" + t.Class // the word may be any text
	}
	if kind.name == "algorithm" {
		kind.name = "algorithmtext" // the plain name is a float in several packages
	}
	if t.Number == "" {
		kind.name += "*"
	}
	switch t.Class {
	case "thm", "lem", "cor", "prp", "cnj":
		kind.style = "plain"
	case tree.Remark, tree.Solution:
		kind.style = "remark"
	}
	return kind
}

func (w *writer) theorem(t *tree.Theorem) string {
	w.needs["amsthm"] = true
	name, arguments := "proof", ""
	if title := tree.TitleOf(t); title != nil {
		arguments = w.short(title)
		if t.Class == tree.Proof && !w.class.ownTheorems { // amsthm puts it in place of the word
			arguments = t.Word() + " (" + arguments + ")"
		}
		arguments = optional(arguments)
	}
	if t.Class != tree.Proof {
		kind := kindOf(t)
		if name = kind.name; !slices.Contains(w.theorems, kind) {
			w.theorems = append(w.theorems, kind)
		}
	}
	if t.Number != "" {
		arguments += `\label{` + label(t.Label) + "}"
	} else {
		arguments += w.anchor(t.Label)
	}
	content := strings.TrimSpace(w.children(t))
	if strings.HasPrefix(content, `\begin{`) {
		content = "\\leavevmode\n" + content // or the block would start beside the heading
	}
	if t.Class == tree.Proof && w.class.ownTheorems {
		content += `\qed`
	}
	return w.block(environment(name, arguments, content))
}

// theoremDefinitions defines the environments that the class and the author have not.
func (w *writer) theoremDefinitions(mayBeTaken bool) []string {
	var lines []string
	style := "plain"
	for _, kind := range w.theorems {
		star := strings.TrimLeftFunc(kind.name, unicode.IsLetter)
		definition := `\newtheorem` + star + "{" + kind.name + "}{" + kind.word + "}"
		if w.class.ownTheorems {
			if star == "" && kind.word != "Algorithm" && !strings.HasPrefix(kind.name, "own") {
				continue
			}
			definition = `\spnewtheorem` + star + "{" + kind.name + "}{" + kind.word + `}{\itshape}{\rmfamily}`
		} else if kind.style != style {
			lines, style = append(lines, `\theoremstyle{`+kind.style+"}"), kind.style
		}
		if mayBeTaken { // some classes define theirs as the document begins
			definition = `\AtBeginDocument{\ifcsname ` + kind.name + `\endcsname\else` + map[bool]string{false: `\theoremstyle{` + kind.style + "}"}[w.class.ownTheorems] + definition + `\fi}`
		}
		lines = append(lines, definition)
	}
	return lines
}

func (w *writer) output(o *tree.Output) string {
	var out strings.Builder
	for child := range tree.Children(o) {
		if _, ok := child.(*tree.Formula); ok || o.Content == tree.MathsContent {
			out.WriteString(w.block(w.node(child)))
		} else {
			out.WriteString(w.node(child))
		}
	}
	return out.String()
}

var verdicts = map[tree.Outcome]string{tree.Holds: `\TandemHolds`, tree.Erratum: `\TandemErratum`, tree.False: `\TandemFalse`}

func (w *writer) claim(c *tree.Claim) string {
	words := w.children(c)
	if c.Outcome == tree.False {
		words = `\textbf{False claim.} ` + words
	}
	return w.need("claims", w.block(`\TandemClaim{`+verdicts[c.Outcome]+"}{"+words+"}"))
}
