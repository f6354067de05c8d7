package tex

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// Prose reads TeX's text mode, as in the fields of a bibliography. The zero value knows no macros.
type Prose struct{ macros map[string]macro }

// Define learns the \newcommand and \def in a preamble, and ignores the rest.
func (pr *Prose) Define(preamble string) {
	if pr.macros == nil {
		pr.macros = map[string]macro{}
	}
	p := &parser{Converter: &Converter{macros: pr.macros}}
	p.push(tokenize(preamble))
	for t := p.take(); !t.isEnd(); t = p.take() {
		if slices.Contains([]string{`\newcommand`, `\renewcommand`, `\providecommand`, `\DeclareRobustCommand`}, t.text) {
			p.newCommand(t)
		} else if t.text == `\def` {
			p.def(t)
		}
	}
}

// Read gives the text, and the first thing in it that was not understood, or "". A % in it is no comment.
func (pr *Prose) Read(source string) (text styled.Text, doubt string) {
	if !strings.ContainsAny(source, "\\{}$~'`-") {
		return styled.Plain(norm.NFC.String(strings.Join(strings.Fields(source), " "))), ""
	}
	r := proseReader{parser: &parser{Converter: &Converter{macros: pr.macros}}}
	r.push(tokenize(strings.ReplaceAll(strings.ReplaceAll(strings.TrimSpace(source), `\%`, "%"), "%", `\%`)))
	for len(r.input) > 0 { // a stray } ends a group that never began
		r.group(styled.Run{}, 0)
	}
	if r.stopped {
		return styled.Plain(strings.TrimSpace(PlainText(source))), r.errors[0].Message
	}
	if r.flush(); r.unknown != "" {
		doubt = r.unknown + ` is not a known command; spell it out, or define it with \newcommand in a @preamble`
		if len(r.text) == 0 { // as in journal = {\apj}, where the name is all there is
			r.text = styled.Plain(r.unknown[1:])
		}
	}
	if last := len(r.text) - 1; last >= 0 {
		r.text[last].Text = strings.TrimRight(r.text[last].Text, " ")
	}
	return styled.Text(nil).Append(r.text...), doubt
}

type proseReader struct {
	*parser
	text    styled.Text
	look    styled.Run      // of pending
	pending strings.Builder // what has been read in that look
	spaced  bool            // so a space would be one too many
	unknown string          // the first such command
}

func (r *proseReader) write(look styled.Run, text string) {
	if text == "" || text == " " && (r.spaced || len(r.text)+r.pending.Len() == 0) {
		return
	}
	if look != r.look {
		r.flush()
	}
	r.look, r.spaced = look, text == " "
	r.pending.WriteString(text)
}

func (r *proseReader) flush() {
	run := r.look
	if run.Text = r.pending.String(); run.Style&(styled.Math|styled.Code) == 0 && run.Text != run.Link {
		run.Text = norm.NFC.String(ligatures.Replace(run.Text))
	}
	r.text = r.text.Append(run)
	r.pending.Reset()
}

// group reads up to the brace that ends it.
func (r *proseReader) group(look styled.Run, depth int) {
	if depth > maxDepth {
		return
	}
	for t := r.nextProse(); !t.isEnd() && t.text != "}"; t = r.nextProse() {
		if change, ok := proseSwitches[t.text]; ok {
			look.Style = look.Style&styled.KeepCase | change
			continue
		}
		r.token(t, look, depth)
	}
}

// nextProse expands the bibliography's macros, and those of packages that bibliographies use.
func (r *proseReader) nextProse() token {
	for {
		t := r.take()
		if !t.isCommand() {
			return t
		}
		m, ok := r.macros[t.text]
		if !ok {
			m, ok = proseMacros()[t.text]
		}
		if !ok {
			return t
		}
		r.expand(t, m)
	}
}

func (r *proseReader) token(t token, look styled.Run, depth int) {
	argument := func(look styled.Run) {
		r.push(append(r.rawArgument(t), token{text: "}"}))
		r.group(look, depth+1)
	}
	if n := len(r.input); t.text == `\a` && n > 0 && textAccents[`\`+r.input[n-1].text] != "" { // \a'e is \'e
		t.text, r.input = `\`+r.input[n-1].text, r.input[:n-1]
	}
	change, isStyle := proseStyles[t.text]
	symbol, isSymbol := proseSymbol(t.text)
	switch mark := cmp.Or(textAccents[t.text], proseAccents[t.text]); {
	case t.text == "{":
		if len(r.input) > 0 && !r.input[len(r.input)-1].isCommand() { // to BibTeX, {\"u} is only a letter
			look.Style |= styled.KeepCase
		}
		r.group(look, depth+1)
	case t.text == "$":
		r.formula(look, "$")
	case t.text == `\(`:
		r.formula(look, `\)`)
	case t.text == `\ensuremath`:
		r.push(append(r.rawArgument(t), token{text: `\)`}))
		r.formula(look, `\)`)
	case t.text == `\url`:
		address := r.address(t)
		r.write(styled.Run{Link: WebAddress(address), Style: styled.KeepCase}, address)
	case t.text == `\href`:
		look.Link = WebAddress(r.address(t))
		argument(look)
	case isStyle:
		look.Style ^= change &^ styled.KeepCase
		look.Style |= styled.KeepCase // as its braces do
		argument(look)
	case mark != "":
		r.write(look, accent(plainText(r.rawArgument(t)), t.text[1:], mark))
	case isSymbol:
		r.write(look, symbol)
	case !t.isCommand():
		r.write(look, t.text)
	case symbols[t.text].text != "": // TeX would refuse, but the meaning is clear
		r.write(look, symbols[t.text].text)
	default:
		r.unknownCommand(t, look)
	}
}

// accent marks the first letter. With none, as in \~{}, it is the sign itself.
func accent(letters, sign, mark string) string {
	for i, letter := range letters {
		return accented(string(letter), mark) + letters[i+len(string(letter)):]
	}
	return sign
}

// unknownCommand keeps the name of what looks like a logo, such as \BibTeX. Any argument is read on as text.
func (r *proseReader) unknownCommand(t token, look styled.Run) {
	r.unknown = cmp.Or(r.unknown, t.text)
	n := len(r.input)
	hasArgument := n > 1 && r.input[n-1].text == "{" && r.input[n-2].text != "}"
	if !hasArgument && strings.ContainsFunc(t.text, unicode.IsUpper) {
		look.Style |= styled.KeepCase
		r.write(look, t.text[1:])
	}
}

// formula reads up to the closer. A dollar sign that nothing closes is only that.
func (r *proseReader) formula(look styled.Run, closer string) {
	closed := false
	for _, t := range slices.Backward(r.input) {
		if closed = t.text == closer; closed {
			break
		}
	}
	if !closed {
		r.write(look, "$")
		return
	}
	var formula strings.Builder
	afterWord := false
	for t := r.take(); !t.isEnd() && t.text != closer; t = r.take() {
		if m, ok := r.macros[t.text]; ok {
			r.expand(t, m)
			continue
		}
		if first, _ := utf8.DecodeRuneInString(t.text); afterWord && unicode.IsLetter(first) {
			formula.WriteByte(' ')
		}
		formula.WriteString(t.text)
		afterWord = t.isCommand() && isLetter(t.text[1])
	}
	r.flush()
	r.write(styled.Run{Style: styled.Math, Link: look.Link}, strings.TrimSpace(formula.String()))
	r.flush()
}

func (r *proseReader) address(command token) string {
	var address strings.Builder
	for _, t := range r.rawArgument(command) {
		address.WriteString(t.text)
	}
	return Verbatim(address.String())
}

// Verbatim undoes the escapes that exports put in a web address or an identifier.
func Verbatim(source string) string {
	return strings.Join(strings.Fields(unescape.Replace(source)), "")
}

var unescape = strings.NewReplacer(`\url`, "", `\textunderscore`, "_", `\textasciitilde`, "~", `\textless`, "<", `\textgreater`, ">",
	`$\sim$`, "~", `\`, "", "{", "", "}", "")

// WebAddress is the address if it is safe to link to, or else "".
func WebAddress(address string) string {
	if scheme, _, _ := strings.Cut(address, "://"); scheme != address && slices.Contains([]string{"http", "https", "ftp"}, scheme) {
		return address
	}
	return ""
}
