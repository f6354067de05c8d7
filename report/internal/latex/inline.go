package latex

import (
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark/ast"
	extast "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func (w *writer) inline(n ast.Node) string {
	switch n := n.(type) {
	case *ast.Text:
		return w.text(n)
	case *ast.String, *tree.Literal, *tree.Braces:
		return w.escape(w.doc.PlainText(n), n)
	case *ast.CodeSpan, *tree.Code:
		return w.code(w.doc.PlainText(n), n)
	case *ast.Emphasis:
		return w.command(map[int]string{1: `\emph`, 2: `\textbf`}[n.Level], n)
	case *extast.Strikethrough:
		return w.need("strike", w.wordByWord(n, `\TandemStrike`))
	case *extast.TaskCheckBox:
		return map[bool]string{true: `$\boxtimes$ `, false: `$\square$ `}[n.IsChecked]
	case *ast.Link:
		return w.link(string(util.URLEscape(n.Destination, true)), w.children(n), n)
	case *ast.AutoLink:
		if n.AutoLinkType == ast.AutoLinkEmail {
			return w.email(w.doc.PlainText(n))
		}
		return `\url{` + address(string(n.URL(w.doc.Bytes()))) + "}"
	case *tree.Span:
		return w.span(n)
	case *tree.Script:
		return w.command(map[bool]string{true: `\textsuperscript`, false: `\textsubscript`}[n.Raised], n)
	case *tree.PageBreak:
		return `\newpage{}`
	case *tree.Formula:
		return w.formula(n)
	case *tree.Image:
		return w.image(n)
	case *tree.NoteMark:
		return w.noteMark(n)
	case *tree.Reference:
		return w.reference(n)
	case *tree.Citation:
		return w.citation(n)
	case *tree.Styled:
		return w.styled(n.Runs, n)
	}
	return w.children(n)
}

func (w *writer) command(name string, n ast.Node) string { return name + "{" + w.children(n) + "}" }

func (w *writer) text(t *ast.Text) string {
	words := w.doc.PlainText(t)
	switch {
	case t.HardLineBreak() && !w.oneLine:
		if strings.TrimSpace(words) == "" { // there may be no line yet to end
			return "\\leavevmode\\newline\n"
		}
		end := "\\newline\n"
		if next, ok := t.NextSibling().(*tree.Literal); ok && strings.HasPrefix(next.Value, "\u00a0") { // or TeX would drop the indentation
			end += `\mbox{}`
		}
		return w.escape(strings.TrimRight(words, " "), t) + end
	case t.SoftLineBreak() && !w.oneLine:
		return w.escape(strings.TrimRight(words, " "), t) + "\n"
	}
	return w.escape(words, t)
}

// monospace is the class of a span that was <code>.
const monospace = "html:code"

var onlyColour = regexp.MustCompile(`^\s*color\s*:\s*(#[0-9a-fA-F]{3}|#[0-9a-fA-F]{6}|[a-zA-Z]+)\s*;?\s*$`)

func (w *writer) span(s *tree.Span) string {
	if isHidden(&s.Attrs) {
		return w.hidden(s)
	}
	var boxes []string
	for _, class := range s.Classes {
		if box := map[string]string{"underline": `\underline`, "ul": `\underline`, "mark": `\colorbox{yellow!35}`}[class]; box != "" {
			boxes = append(boxes, box)
		}
	}
	content := w.wordByWord(s, boxes...)
	if slices.Contains(s.Classes, "smallcaps") {
		content = `\textsc{` + content + "}"
	}
	if s.Has("aside") || s.Has("column-margin") { // set apart from the sentence that it stands beside
		content = ` {\footnotesize[` + content + "]}"
	}
	if s.Has(monospace) {
		content = `\texttt{` + content + "}"
	}
	if m := onlyColour.FindStringSubmatch(s.Value("style")); m != nil {
		content = w.colours(`\textcolor{`+m[1]+"}") + "{" + content + "}"
	} else {
		w.noStyle(&s.Attrs)
	}
	return w.anchor(s.Label) + content
}

func (w *writer) noStyle(a *tree.Attrs) {
	if a.Value("style") != "" {
		w.doc.Noticef(a.Place, "LaTeX cannot use CSS, so this style is left out")
	}
}

// anchor is a label for a place that has no number, if something links to it.
func (w *writer) anchor(name string) string {
	if !w.linked[name] {
		return ""
	}
	return `\phantomsection\label{` + label(name) + "}"
}

// fragment is the label that a link within the document leads to.
func fragment(destination string) (string, bool) {
	name, ok := strings.CutPrefix(destination, "#")
	if decoded, err := url.PathUnescape(name); err == nil {
		name = decoded
	}
	return name, ok
}

func (w *writer) link(destination, words string, n ast.Node) string {
	name, inside := fragment(destination)
	switch {
	case !inside:
		return `\href{` + address(destination) + "}{" + words + "}"
	case w.linked[name]:
		return w.protected(`\hyperref[`) + label(name) + "]{" + words + "}"
	}
	w.doc.Noticef(w.where(n), "nothing has the label %s, so this link is only text", name)
	return words
}

// protected keeps a fragile command whole in a heading or a caption, which LaTeX also writes to a file.
func (w *writer) protected(command string) string {
	if w.oneLine {
		return `\protect` + command
	}
	return command
}

func (w *writer) email(mailbox string) string {
	return `\href{mailto:` + address(mailbox) + "}{" + w.escape(mailbox, nil) + "}"
}

func (w *writer) reference(r *tree.Reference) string {
	if r.To == nil {
		return ""
	}
	name, command := label(r.To.Label), `\ref{`
	isEquation := tree.Prefix(r.Label) == "eq"
	switch {
	case tree.CalloutWord(r.Label) != "" || r.To.Counter != "": // LaTeX has no counter for it
		return w.protected(`\hyperref[`) + name + "]{" + w.escape(r.Shown(), r) + "}"
	case r.Parenthesized:
		return `\eqref{` + name + "}"
	case r.To.Number == "" && !isEquation:
		return w.protected(`\hyperref[`) + name + "]{" + w.escape(r.To.Words, r) + "}"
	case r.NumberOnly:
		return command + name + "}"
	}
	return r.Name() + "~" + command + name + "}"
}

func noteLabel(n *tree.Note) string { return "FN" + strconv.Itoa(n.Number) } // in capitals, since some classes put titles so

// noteMark gives a footnote. Where its text would be lost, the mark refers to a note that follows the block.
func (w *writer) noteMark(m *tree.NoteMark) string {
	if m.Note == nil {
		return ""
	}
	name := noteLabel(m.Note)
	again := `\textsuperscript{\ref{` + name + "}}"
	if !m.First() {
		return again
	}
	if w.thanks && !w.remarked[m.Note] {
		return `\thanks{` + w.noteText(m.Note) + "}"
	}
	waits, slot := w.holdsNotes, len(w.notes)
	if waits {
		w.notes = append(w.notes, "") // so that it comes before any notes within it
	}
	text := w.noteText(m.Note)
	if waits {
		number := map[bool]string{true: `[\value{footnote}]`}[w.class.title == revtexTitle] // or the class would count it again
		w.notes[slot] = `\refstepcounter{footnote}\label{` + name + `}\footnotetext` + number + "{" + text + "}"
		return again
	}
	if w.remarked[m.Note] {
		text = `\label{` + name + "}" + text
	}
	return `\footnote{` + text + "}"
}

func (w *writer) noteText(n *tree.Note) string {
	p := place{width: w.class.column, boxed: true, argument: true, holdsNotes: true}
	return strings.TrimSpace(w.within(p, func() string { return w.children(n) }))
}

// styled gives text that a citation style has set.
func (w *writer) styled(text styled.Text, n ast.Node) string {
	commands := [...]struct {
		style styled.Style
		name  string
	}{
		{styled.Code, `\texttt`}, {styled.Subscript, `\textsubscript`}, {styled.Superscript, `\textsuperscript`},
		{styled.SmallCaps, `\textsc`}, {styled.Bold, `\textbf`}, {styled.Italic, `\emph`},
	}
	var out []byte
	for _, run := range text {
		words := w.escape(run.Text, n)
		if run.Style&styled.Math != 0 {
			words = tex.WriteProse(styled.Text{{Text: run.Text, Style: styled.Math}}, true)
			w.needCommandsOf(run.Text)
		}
		for _, c := range commands {
			if run.Style&c.style != 0 {
				words = c.name + "{" + words + "}"
			}
		}
		switch name, inside := fragment(run.Link); {
		case inside:
			words = w.protected(`\hyperlink{`) + label(name) + "}{" + words + "}"
		case run.Link == run.Text:
			words = `\url{` + address(run.Link) + "}"
		case run.Link != "":
			words = `\href{` + address(run.Link) + "}{" + words + "}"
		}
		out = appendText(out, words)
	}
	return string(out)
}
