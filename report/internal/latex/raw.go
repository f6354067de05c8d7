package latex

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	// unseenHTML shows nothing in a page either, or only wraps words, or ends what has been remarked on.
	unseenHTML = regexp.MustCompile(`(?s)<!--.*?-->|<style\b.*?</style>|</\w+\s*>|<(?:details(?: open)?|summary|center|div|span|p)>`)
	lineBreak  = regexp.MustCompile(`(?i)^<br\s*/?>$`)
)

// onlyBreaksBefore reports whether a paragraph has nothing so far but <br>, with which pages make room.
func onlyBreaksBefore(n ast.Node) bool {
	for n = n.PreviousSibling(); n != nil; n = n.PreviousSibling() {
		raw, isRaw := n.(*tree.Raw)
		if text, isText := n.(*tree.Literal); (!isRaw || !lineBreak.MatchString(raw.Markup)) && (!isText || text.Value != " ") {
			return false
		}
	}
	return true
}

func (w *writer) raw(r *tree.Raw) string {
	seen := strings.TrimSpace(unseenHTML.ReplaceAllString(r.Markup, ""))
	switch {
	case tree.LaTeX.Is(r.Format):
		return w.rawLaTeX(r)
	case r.Format != string(tree.HTML):
		w.doc.Noticef(r.Place, "LaTeX cannot show raw %s, so this is left out", r.Format)
	case seen == "":
	case lineBreak.MatchString(seen) && dividesCell(r):
		return cellBreak
	case lineBreak.MatchString(seen) && (w.oneLine || r.Parent() == w.document.Body || onlyBreaksBefore(r)):
		return " "
	case lineBreak.MatchString(seen):
		return `\leavevmode\newline{}`
	case strings.HasPrefix(seen, "<svg") && strings.HasSuffix(strings.TrimSpace(r.Markup), "</svg>"):
		return w.media(&tree.Media{MIMEType: display.MIMETypeSVG, Data: r.Markup, Place: r.Place})
	default:
		w.doc.Noticef(r.Place, "LaTeX cannot show raw HTML, so this is left out; write it in Markdown, or add a ```{=latex} block")
	}
	return ""
}

// rawLaTeX gives the author's own LaTeX as it was typed, but for what would stop TeX.
func (w *writer) rawLaTeX(r *tree.Raw) string {
	w.gather(r.Markup, r.Place)
	w.needCommandsOf(r.Markup)
	read := comment.ReplaceAllString(r.Markup, "$1")
	w.declareAll(read, r)
	if !tex.MayDefine(read) {
		w.rawDepth = max(0, w.rawDepth+strings.Count(read, `\begin{`)-strings.Count(read, `\end{`))
	}
	if r.Inline {
		return r.Markup
	}
	text := strings.TrimRight(r.Markup, "\n")
	switch name := newDisplay(strings.TrimSpace(text)).outer; {
	case tex.IsEnvironment(name) && tex.InnerForms[name] == "" && name != "displaymath" && name != "subequations": // a page takes it for a formula
		text = "\\[\n" + text + "\n\\]"
	case !strings.Contains(text, "{verbatim") && !strings.Contains(text, "{lstlisting"):
		text = withFreedNames(text)
	}
	return text + "\n\n"
}
