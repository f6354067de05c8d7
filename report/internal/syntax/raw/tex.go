package raw

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	command = regexp.MustCompile(`^\\([a-zA-Z]{2,})`)
	size    = regexp.MustCompile(`^\\(?:tiny|scriptsize|footnotesize|small|normalsize|[lL]arge)\s*$`)
	// layout is TeX that only places things on paper.
	layout = regexp.MustCompile(`^\\(?:(?:noindent|indent|smallskip|medskip|bigskip|hfill?|vfill?|eject|centering|nopagebreak|raggedright)\b|[hv]space\*?\{ *-?[\d.]+ *(?:pt|mm|cm|in|em|ex)\})`)
)

// longestCommand is how far ahead the end of its arguments is looked for.
const longestCommand = 4 << 10

// styles make the node for each command that styles its argument.
var styles = map[string]func() ast.Node{
	"emph": func() ast.Node { return ast.NewEmphasis(1) }, "textit": func() ast.Node { return ast.NewEmphasis(1) },
	"textbf": func() ast.Node { return ast.NewEmphasis(2) }, "paragraph": func() ast.Node { return ast.NewEmphasis(2) },
	"textsc":          func() ast.Node { return &tree.Span{Attrs: tree.Attrs{Classes: []string{"smallcaps"}}} },
	"textsuperscript": func() ast.Node { return &tree.Script{Raised: true} }, "textsubscript": func() ast.Node { return &tree.Script{} },
	"textrm": plain, "textnormal": plain, "textup": plain, "mbox": plain,
	"underline": func() ast.Node { return &tree.Span{Attrs: tree.Attrs{Classes: []string{"underline"}}} },
}

func plain() ast.Node { return tree.NewGroup() }

var fontSwitch = regexp.MustCompile(`^\{\\(?:(bf|bfseries)|it|itshape|em)\b *`)

// declaration reads a group that starts by switching its font, as {\bf this} does.
func declaration(d *doc.Doc, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	m := fontSwitch.FindSubmatch(line)
	if m == nil || d.Here(reader).Generated {
		return nil
	}
	n := argumentLength(doc.Ahead(reader, longestCommand))
	if n == 0 {
		return nil
	}
	return tree.With(ast.NewEmphasis(1+min(1, len(m[1]))), d.Inline(d.TakeBetween(reader, len(m[0]), n-len(m[0])-1, 1)))
}

// words are the commands that stand for some text.
var words = map[string]string{
	"ldots": "…", "dots": "…", "LaTeX": "LaTeX", "TeX": "TeX", "textbackslash": `\`, "quad": "\u2003", "qquad": "\u2003\u2003", "qed": "□",
}

// withArgument reads a command that makes a footnote, a link, code or an entry of the index. It is nil for any other.
func withArgument(d *doc.Doc, reader text.Reader, name string) ast.Node {
	if name == "usepackage" && reader.PrecendingCharacter() != '\n' || !slices.Contains(strings.Fields("footnote sidenote marginnote marginpar url href texorpdfstring texttt index usepackage"), name) {
		return nil
	}
	rest, start := doc.Ahead(reader, longestCommand), len(name)+1
	if strings.HasPrefix(name, "margin") { // its option moves it up or down
		start += len(shift.FindString(rest[start:]))
	}
	n := argumentLength(rest[start:])
	if n == 0 {
		return nil
	}
	argument, link := rest[start+1:start+n-1], ast.NewLink()
	link.Destination = []byte(unescapeTeX.Replace(argument))
	switch name {
	case "index":
		raw := &tree.Raw{Format: string(tree.LaTeX), Markup: rest[:start+n], Place: d.Here(reader).Position, Inline: true}
		d.Take(reader, start+n)
		return raw
	case "usepackage": // which a page has no need of, and for which the text of a paper is too late
		raw := &tree.Raw{Format: "preamble", Markup: rest[:start+n], Place: d.Here(reader).Position, Inline: true}
		d.Take(reader, start+n)
		return raw
	case "texttt", "url":
		if commandWithin.MatchString(argument) {
			return nil
		}
		if d.Take(reader, start+n); name == "url" {
			return tree.With(link, &tree.Literal{Value: string(link.Destination)})
		}
		return &tree.Code{Value: string(link.Destination)}
	case "texorpdfstring":
		if second := argumentLength(rest[start+n:]); second > 0 {
			return d.Inline(d.TakeBetween(reader, start+1, n-2, 1+second))
		}
		return nil
	case "href":
		if second := argumentLength(rest[start+n:]); second > 0 {
			return tree.With(link, d.Inline(d.TakeBetween(reader, start+n+1, second-2, 1)))
		}
		return nil
	}
	note := tree.With(&tree.Note{}, d.Inline(d.TakeBetween(reader, start+1, n-2, 1)))
	return tree.With(&tree.NoteMark{Note: note}, note)
}

var (
	shift         = regexp.MustCompile(`^\[-?[\d.]+ *[a-z]{2}\]`)
	commandWithin = regexp.MustCompile(`\\[a-zA-Z]|[^\\]\$`)
	unescapeTeX   = strings.NewReplacer(`\_`, "_", `\%`, "%", `\#`, "#", `\&`, "&", `\$`, "$", `\{`, "{", `\}`, "}")
)

// proseCommand reads the few commands of TeX that mean the same in every format.
func proseCommand(d *doc.Doc, format tree.Format, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	if bytes.HasPrefix(line, []byte(`\ `)) && !util.IsBlank(line[1:]) && !d.Here(reader).Generated {
		reader.Advance(2)
		return &tree.Literal{Value: "\u00a0"}
	}
	m := command.FindSubmatch(line)
	if m == nil || d.Here(reader).Generated {
		return nil
	}
	name := string(m[1])
	if styles[name] != nil {
		if n := argumentLength(doc.Ahead(reader, longestCommand)[len(m[0]):]); n > 0 {
			return tree.With(styles[name](), d.Inline(d.TakeBetween(reader, len(m[0])+1, n-2, 1)))
		}
	}
	if n := withArgument(d, reader, name); n != nil {
		return n
	}
	if m := colour.FindSubmatch(line); m != nil {
		return coloured(d, format, reader, string(m[0]), string(m[1]))
	}
	if m := graphics.FindSubmatch(line); m != nil {
		return picture(d, reader, m)
	}
	if inPath(reader) && !bytes.HasPrefix(line[len(m[0]):], []byte("{}")) {
		return nil
	}
	if name == "newline" {
		reader.Advance(len(line) - len(bytes.TrimPrefix(line[len(m[0]):], []byte("{}"))))
		return &tree.Raw{Format: string(tree.HTML), Markup: "<br>", Place: d.Here(reader).Position, Inline: true} // which LaTeX reads too
	}
	if words[name] != "" {
		reader.Advance(len(m[0]))
		if bytes.HasPrefix(line[len(m[0]):], []byte("{}")) {
			reader.Advance(len("{}"))
		}
		return &tree.Literal{Value: words[name]}
	}
	if name == "newpage" || name == "pagebreak" || name == "clearpage" || name == "framebreak" {
		reader.Advance(len(m[0]))
		return &tree.PageBreak{}
	}
	typed := layout.Find(line)
	if reader.PrecendingCharacter() == '\n' && size.Match(line) {
		typed = m[0]
	}
	if typed != nil {
		raw := &tree.Raw{Format: string(tree.LaTeX), Markup: string(typed), Place: d.Here(reader).Position, Inline: true}
		reader.Advance(len(typed))
		return raw
	}
	return nil
}

var (
	colour   = regexp.MustCompile(`^\\textcolor\{(black|white|red|green|blue|cyan|magenta|yellow|gray|brown|orange|pink|purple|teal|violet|olive)\}`)
	graphics = regexp.MustCompile(`^\\includegraphics(?:\[(?:width=(?:([\d.]*) *\\(?:text|line|column)width|([\d.]+(?:cm|mm|in|pt))))?[^\]]*\])?\{([^{}<>]+)\}`)
)

// coloured reads the text of a \textcolor whose colour has the same name in CSS and in LaTeX.
func coloured(d *doc.Doc, format tree.Format, reader text.Reader, typed, name string) ast.Node {
	n, place := argumentLength(doc.Ahead(reader, longestCommand)[len(typed):]), d.Here(reader).Position
	if n == 0 {
		return nil
	}
	before, after := `<span style="color:`+name+`">`, "</span>"
	if format == tree.LaTeX {
		before, after = typed+"{", "}"
	}
	raw := func(markup string) ast.Node {
		return &tree.Raw{Format: string(format), Markup: markup, Place: place, Inline: true}
	}
	return tree.NewGroup(raw(before), d.Inline(d.TakeBetween(reader, len(typed)+1, n-2, 1)), raw(after))
}

// picture reads \includegraphics as an image, with any width.
func picture(d *doc.Doc, reader text.Reader, m [][]byte) ast.Node {
	markdown, origin := "![](<"+string(m[3])+">)", d.Here(reader)
	if share, err := strconv.ParseFloat(string(m[1]), 64); err == nil {
		markdown += fmt.Sprintf("{width=%.0f%%}", 100*share)
	} else if len(m[2]) > 0 {
		markdown += "{width=" + string(m[2]) + "}"
	}
	reader.Advance(len(m[0]))
	return d.Inline(source.Lines(markdown, source.Generated(origin.Position)))
}

// argumentLength is that of the braces that text starts with, or 0.
func argumentLength(text string) int {
	depth := 0
	for i := 0; i < len(text) && text[0] == '{'; i++ {
		switch text[i] {
		case '\\':
			i++
		case '{':
			depth++
		case '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// inPath reports whether a backslash is within a word, as in C:\Users.
func inPath(reader text.Reader) bool {
	before := reader.PrecendingCharacter()
	return unicode.IsLetter(before) || unicode.IsDigit(before) || before == ':'
}

// anyCommand also has the accents that are letters, as in \c{c}.
var anyCommand = regexp.MustCompile(`^\\([a-zA-Z]{2,}|[cvuHkr]\{\pL\})`)

// noticeCommand tells of a command that no syntax has taken, once for a line.
func noticeCommand(d *doc.Doc, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	m, here := anyCommand.FindSubmatch(line), d.Here(reader).Position
	if m == nil || string(m[1]) == "end" || inPath(reader) && !bytes.HasPrefix(line[len(m[0]):], []byte("{")) {
		return nil
	}
	if n := len(d.Notices); n > 0 && strings.HasPrefix(d.Notices[n-1], fmt.Sprintf("%s:%d:", here.Filename, here.Line)) {
		return nil
	}
	advice := "to run it as LaTeX, put it in a ```{=latex} block"
	if bytes.Contains(m[1], []byte("cite")) {
		advice = "cite as [@key]"
	}
	d.Noticef(here, "%s is shown as text; %s", m[0], advice)
	return nil
}
