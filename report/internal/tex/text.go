package tex

import (
	"fmt"
	"html"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// textStyles gives the class of each command that switches to text.
var textStyles = map[string]string{
	`\text`: "", `\textrm`: "", `\textnormal`: "", `\textup`: "", `\mbox`: "", `\hbox`: "",
	`\textbf`: "tex-bold", `\textit`: "tex-italic", `\emph`: "tex-italic",
	`\texttt`: "tex-mono", `\textsf`: "tex-sans", `\textsc`: "tex-caps", `\textsl`: "tex-italic", `\textmd`: "",
}

// textSwitches gives the command that each declaration acts as, up to the end of its group.
var textSwitches = map[string]string{
	`\rm`: `\textnormal`, `\normalfont`: `\textnormal`, `\rmfamily`: `\textrm`, `\upshape`: `\textup`, `\mdseries`: `\textmd`,
	`\bf`: `\textbf`, `\bfseries`: `\textbf`, `\it`: `\textit`, `\itshape`: `\textit`, `\sl`: `\textsl`, `\em`: `\emph`,
	`\tt`: `\texttt`, `\ttfamily`: `\texttt`, `\sf`: `\textsf`, `\sffamily`: `\textsf`, `\sc`: `\textsc`, `\scshape`: `\textsc`,
}

// textUndoes gives the classes that a command takes away.
var textUndoes = map[string]string{
	`\textnormal`: "tex-bold tex-italic tex-mono tex-sans tex-caps", `\textrm`: "tex-mono tex-sans", `\textup`: "tex-italic tex-caps",
	`\textmd`: "tex-bold", `\texttt`: "tex-sans", `\textsf`: "tex-mono",
}

// sizes are those of LaTeX's type of ten points.
var sizes = map[string]string{
	`\tiny`: "font-size:.5em", `\scriptsize`: "font-size:.7em", `\footnotesize`: "font-size:.8em", `\small`: "font-size:.9em",
	`\normalsize`: "font-size:1em", `\large`: "font-size:1.2em", `\Large`: "font-size:1.44em", `\LARGE`: "font-size:1.73em",
	`\huge`: "font-size:2.07em", `\Huge`: "font-size:2.49em",
}

// textLook is what a group of text passes on to the groups within it.
type textLook struct {
	classes      []string
	size, colour string
}

func (l textLook) under(command string) textLook {
	class := textStyles[command]
	if command == `\emph` && slices.Contains(l.classes, class) {
		command, class = `\textup`, ""
	}
	l.classes = slices.DeleteFunc(slices.Clone(l.classes), func(c string) bool { return c == class || strings.Contains(textUndoes[command], c) })
	if class != "" {
		l.classes = append(l.classes, class)
	}
	return l
}

// around gives some MathML the size and colour.
func (l textLook) around(xml string) string {
	if l.size != "" {
		xml = element("mstyle", `style="`+l.size+`"`, xml)
	}
	if l.colour != "" {
		xml = element("mstyle", `mathcolor="`+l.colour+`"`, xml)
	}
	return xml
}

// inTextToo are the commands of maths that work the same in text.
var inTextToo = strings.Fields(`\hspace \kern \hskip \ref \eqref \label \rule \raisebox \colorbox \fcolorbox \char \url \boxed \relax \protect \hfill`)

// aroundText are the wrappers whose argument is text when they are in text.
var aroundText = strings.Fields(`\underline \sout \textcircled \phantom \hphantom \vphantom \cancel \bcancel \xcancel`)

var textSymbols = map[string]string{
	" ": "\u00a0", "~": "\u00a0", controlSpace: "\u00a0", `\,`: "\u2009", `\;`: "\u2005", `\:`: "\u2005", `\!`: "",
	`\quad`: "\u2003", `\qquad`: "\u2003\u2003", "'": "’", "`": "‘",
	`\{`: "{", `\}`: "}", `\$`: "$", `\%`: "%", `\&`: "&", `\#`: "#", `\_`: "_",
	`\textbackslash`: `\`, `\textasciitilde`: "~", `\dots`: "…", `\ldots`: "…", `\S`: "§", `\P`: "¶",
	`\textendash`: "–", `\textemdash`: "—", `\textdegree`: "°", `\textmu`: "µ", `\dag`: "†", `\ddag`: "‡",
	`\ss`: "ß", `\o`: "ø", `\O`: "Ø", `\l`: "ł", `\L`: "Ł", `\ae`: "æ", `\AE`: "Æ", `\oe`: "œ", `\OE`: "Œ",
	`\aa`: "å", `\AA`: "Å", `\i`: "ı", `\j`: "ȷ", `\textregistered`: "®", `\texttrademark`: "™", `\copyright`: "©",
	`\textasciicircum`: "^", `\textbar`: "|", `\textbardbl`: "‖", `\textbraceleft`: "{", `\textbraceright`: "}", `\textdagger`: "†",
	`\textdaggerdbl`: "‡", `\textdollar`: "$", `\textellipsis`: "…", `\textgreater`: ">", `\textless`: "<", `\textquotedblleft`: "“",
	`\textquotedblright`: "”", `\textquoteleft`: "‘", `\textquoteright`: "’", `\textsterling`: "£", `\textunderscore`: "_",
	`\texteuro`: "€", `\textperthousand`: "‰", `\textcelsius`: "℃", `\textbullet`: "•", `\textvisiblespace`: "␣",
	`\space`: "\u00a0", `\nobreakspace`: "\u00a0", `\enspace`: "\u2002", `\thinspace`: "\u2009",
	`\-`: "", `\/`: "", `\@`: "",
}

var textAccents = map[string]string{
	"\\`": "\u0300", `\'`: "\u0301", `\^`: "\u0302", `\~`: "\u0303", `\=`: "\u0304", `\u`: "\u0306", `\.`: "\u0307",
	`\"`: "\u0308", `\r`: "\u030a", `\H`: "\u030b", `\v`: "\u030c", `\d`: "\u0323", `\c`: "\u0327", `\k`: "\u0328",
}

var ligatures = strings.NewReplacer("---", "—", "--", "–", "‘‘", "“", "’’", "”")

func accented(letter, mark string) string {
	return norm.NFC.String(strings.NewReplacer("ı", "i", "ȷ", "j").Replace(letter) + mark)
}

// text reads the argument of a command such as \text, in which dollars switch back to maths.
func (p *parser) text(command token) string {
	return p.textIn(command, textLook{}.under(command.text))
}

func (p *parser) textIn(command token, look textLook) string {
	defer p.nest()()
	p.font, p.heavy, p.display = nil, false, false
	var parts []string
	var run strings.Builder
	flush := func() {
		if run.Len() == 0 {
			return
		}
		attributes, words := "", run.String()
		if len(look.classes) > 0 {
			attributes = `class="` + strings.Join(look.classes, " ") + `"`
		}
		if !slices.Contains(look.classes, "tex-mono") {
			words = ligatures.Replace(words)
		}
		parts = append(parts, look.around(element("mtext", attributes, html.EscapeString(words))))
		run.Reset()
	}
	add := func(xml string) {
		if flush(); xml != "" {
			parts = append(parts, look.around(xml))
		}
	}
	p.push(append(p.rawArgument(command), token{text: "}", offset: command.offset}))
	for outer := []textLook{look}; len(outer) > 0 && len(p.input) > 0; {
		t := p.expandedInText()
		_, isStyle := textStyles[t.text]
		symbol, isSymbol := textSymbols[t.text]
		switch {
		case t.text == "{":
			outer = append(outer, look)
		case t.text == "}":
			last := outer[len(outer)-1]
			if last.size != look.size || last.colour != look.colour || !slices.Equal(last.classes, look.classes) {
				flush()
			}
			look, outer = last, outer[:len(outer)-1]
		case t.text == "$", t.text == `\(`:
			add(p.row(p.list()))
			p.expect(t, map[string]string{"$": "$", `\(`: `\)`}[t.text])
		case t.text == `\ensuremath`:
			add(p.argument(t).xml)
		case isStyle:
			add(p.textIn(t, textLook{classes: look.under(t.text).classes}))
		case textSwitches[t.text] != "":
			flush()
			look = look.under(textSwitches[t.text])
		case sizes[t.text] != "":
			flush()
			look.size = sizes[t.text]
		case t.text == `\color`:
			flush()
			look.colour = p.colour(t)
		case slices.Contains(aroundText, t.text):
			add(fmt.Sprintf(wrappers[t.text], p.textIn(t, textLook{classes: look.classes})))
		case slices.Contains(inTextToo, t.text):
			add(p.command(t).xml)
		case isSymbol:
			run.WriteString(symbol)
		case textAccents[t.text] != "":
			run.WriteString(accented(plainText(p.rawArgument(t)), textAccents[t.text]))
		case symbols[t.text].text != "" && t.isCommand(): // TeX would refuse, but the meaning is clear
			run.WriteString(symbols[t.text].text)
		case fontCommands[t.text] != nil: // likewise
			add(p.command(t).xml)
		case t.isCommand():
			p.errorf(t, `%s is not a command for text; put maths between dollar signs`, t.text)
		default:
			run.WriteString(t.text)
		}
	}
	flush()
	if len(parts) == 1 {
		return parts[0]
	}
	return element("mrow", "", strings.Join(parts, ""))
}

// expandedInText is expanded, but for \ensuremath, which in text does more than group.
func (p *parser) expandedInText() token {
	for {
		t := p.take()
		m, ok := p.meaning(t)
		if !ok || t.text == `\ensuremath` {
			return t
		}
		p.expand(t, m)
	}
}

// PlainText turns TeX text without maths, as in a bibliography, into Unicode.
// It drops braces and font commands, and keeps the name of any other command.
func PlainText(text string) string {
	return ligatures.Replace(plainText(tokenize(strings.ReplaceAll(strings.ReplaceAll(text, `\%`, "%"), "%", `\%`))))
}

func plainText(tokens []token) string {
	var text strings.Builder
	mark := ""
	for _, t := range tokens {
		piece, isSymbol := textSymbols[t.text]
		_, isStyle := textStyles[t.text]
		_, isSwitch := fontSwitches[t.text]
		switch {
		case t.text == " ", t.text == controlSpace:
			piece = " "
		case textAccents[t.text] != "":
			mark = textAccents[t.text]
		case isSymbol, isStyle, isSwitch, slices.Contains([]string{"{", "}", `\em`, `\sc`, `\url`, `\relax`, `\protect`}, t.text):
		default:
			piece = strings.TrimPrefix(t.text, `\`)
		}
		if mark != "" && piece != "" {
			piece, mark = accented(piece, mark), ""
		}
		text.WriteString(piece)
	}
	return text.String()
}
