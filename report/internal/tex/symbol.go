package tex

import (
	"html"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/pkg/texsymbol"
)

type symbol struct {
	text  string
	class class
}

// rareSymbols are those that the labels of figures do without: Latin Modern lacks them, LaTeX does, or another command has the character.
var rareSymbols = map[class]string{
	ordinary: `\bigstar ★ \blacklozenge ⧫ \circledS Ⓢ \digamma ϝ \diagdown ╲ \diagup ╱ \Finv Ⅎ \Game ⅁ \triangledown ▽ \ddag ‡
		\mathsterling £ \mathdollar $ \mathellipsis … \iddots ⋰ \lq ‘ \rq ′ \copyright © \euro € \arrowvert | \Arrowvert ‖`,
	largeOperator: `\intop ∫ \oiint ∯ \oiiint ∰ \bigsqcap ⨅ \bigtimes ⨉`,
	binary:        `\bigtriangleup △ \doublebarwedge ⩞ \lhd ⊲ \rhd ⊳ \unlhd ⊴ \unrhd ⊵ \minuso ⦵ \centerdot ⋅`,
	relation: `\backepsilon ϶ \dashleftarrow ⇠ \dashrightarrow ⇢ \imageof ⊷ \origof ⊶ \notni ∌ \pitchfork ⋔ \precapprox ⪷ \succapprox ⪸
		\precnapprox ⪹ \succnapprox ⪺ \precneqq ⪵ \succneqq ⪶ \subseteqq ⫅ \supseteqq ⫆ \subsetneqq ⫋ \supsetneqq ⫌ \varsubsetneqq ⫋
		\varsupsetneqq ⫌ \vartriangle △ \vcentcolon ∶ \mapsfrom ↤`,
	opening: `\lBrace ⦃ \lmoustache ⎰`,
	closing: `\rBrace ⦄ \rmoustache ⎱`,
}

// symbols maps a command, or a character typed as it is, to what it shows.
var symbols = func() map[string]symbol {
	table := map[string]symbol{}
	classes := map[string]class{
		"ord": ordinary, "op": largeOperator, "fn": function, "bin": binary, "rel": relation, "open": opening, "close": closing, "punct": punctuation,
	}
	for s := range texsymbol.All() {
		table[s.Command] = symbol{s.Text, classes[s.Class]}
		if s.Text[0] >= utf8.RuneSelf {
			table[s.Text] = table[s.Command]
		}
	}
	for class, pairs := range rareSymbols {
		for pair := range slices.Chunk(strings.Fields(pairs), 2) {
			table[pair[0]] = symbol{pair[1], class}
			if _, taken := table[pair[1]]; !taken {
				table[pair[1]] = table[pair[0]]
			}
		}
	}
	table["△"] = table[`\triangle`]
	// These have several classes, by the command that gives them.
	table["|"], table["‖"], table["†"] = symbol{"|", ordinary}, symbol{"‖", ordinary}, symbol{"†", ordinary}
	table["·"] = table[`\cdot`]
	return table
}()

// symbolCommands has the first command that gives each character.
var symbolCommands = sync.OnceValue(func() map[rune]string {
	table := map[rune]string{'·': `\cdot`, 'µ': `\mu`, '\u2126': `\Omega`, '∆': `\Delta`, '°': `^\circ`, 'ο': "o"}
	for s := range texsymbol.All() {
		if r, _ := utf8.DecodeRuneInString(s.Text); r >= utf8.RuneSelf && table[r] == "" {
			table[r] = s.Command
		}
	}
	return table
})

// CommandFor is the maths that gives a character beyond ASCII, such as \lambda for λ, or "".
func CommandFor(r rune) string { return symbolCommands()[r] }

const functionsWithLimits = " det gcd inf lim max min Pr sup "

// spaces are in eighteenths of an em.
var spaces = map[string]float64{
	`\,`: 3, `\thinspace`: 3, `\:`: 4, `\>`: 4, `\medspace`: 4, `\;`: 5, `\thickspace`: 5, `\!`: -3, `\negthinspace`: -3,
	controlSpace: 6, "~": 6, `\space`: 6, `\enspace`: 9, `\quad`: 18, `\qquad`: 36,
	`\negmedspace`: -4, `\negthickspace`: -5, `\nobreakspace`: 6, `\enskip`: 9,
}

// accents keep their size, and wideAccents span their argument.
var (
	accents = map[string]string{
		`\hat`: "ˆ", `\check`: "ˇ", `\tilde`: "˜", `\acute`: "´", `\grave`: "`", `\dot`: "˙", `\ddot`: "¨", `\dddot`: "...", `\ddddot`: "....",
		`\breve`: "˘", `\bar`: "¯", `\mathring`: "˚",
	}
	wideAccents = map[string]string{
		`\vec`: "\u20d7", `\widehat`: "\u0302", `\widetilde`: "˜", `\widecheck`: "ˇ", `\utilde`: "˜",
		`\overrightarrow`: "→", `\overleftarrow`: "←", `\overleftrightarrow`: "↔", `\Overrightarrow`: "⇒",
		`\underrightarrow`: "→", `\underleftarrow`: "←", `\underleftrightarrow`: "↔", `\overleftharpoon`: "↼", `\overrightharpoon`: "⇀",
		`\overbrace`: "⏞", `\underbrace`: "⏟", `\overbracket`: "⎴", `\underbracket`: "⎵", `\overgroup`: "⏜", `\undergroup`: "⏝",
	}
)

// labelledArrows stretch under their labels.
var labelledArrows = map[string]string{
	`\xrightarrow`: "→", `\xleftarrow`: "←", `\xleftrightarrow`: "↔", `\xRightarrow`: "⇒", `\xLeftarrow`: "⇐", `\xLeftrightarrow`: "⇔",
	`\xhookleftarrow`: "↩", `\xhookrightarrow`: "↪", `\xmapsto`: "↦", `\xlongequal`: "=", `\xtofrom`: "⇄",
	`\xleftharpoondown`: "↽", `\xleftharpoonup`: "↼", `\xrightharpoondown`: "⇁", `\xrightharpoonup`: "⇀",
	`\xleftrightharpoons`: "⇋", `\xrightleftharpoons`: "⇌", `\xtwoheadleftarrow`: "↞", `\xtwoheadrightarrow`: "↠",
}

// wrappers put their one argument into fixed MathML.
var wrappers = map[string]string{
	`\overline`:         `<mrow class="tex-overline">%s</mrow>`,
	`\underline`:        `<mrow class="tex-underline">%s</mrow>`,
	`\overlinesegment`:  `<mrow class="tex-oversegment">%s</mrow>`,
	`\underlinesegment`: `<mrow class="tex-undersegment">%s</mrow>`,
	`\boxed`:            `<mrow class="tex-boxed">%s</mrow>`,
	`\cancel`:           `<mrow class="tex-cancel">%s</mrow>`,
	`\bcancel`:          `<mrow class="tex-bcancel">%s</mrow>`,
	`\xcancel`:          `<mrow class="tex-cancel"><mrow class="tex-bcancel">%s</mrow></mrow>`,
	`\sout`:             `<mrow class="tex-sout">%s</mrow>`,
	`\angl`:             `<mrow class="tex-angl">%s</mrow>`,
	`\phase`:            `<mrow class="tex-phase">%s</mrow>`,
	`\textcircled`:      `<mrow class="tex-circled">%s</mrow>`,
	`\vcenter`:          `<mtable class="tex-centred"><mtr><mtd>%s</mtd></mtr></mtable>`,
	`\phantom`:          `<mphantom>%s</mphantom>`,
	`\hphantom`:         `<mpadded height="0" depth="0"><mphantom>%s</mphantom></mpadded>`,
	`\vphantom`:         `<mpadded width="0"><mphantom>%s</mphantom></mpadded>`,
	`\mathrlap`:         `<mpadded width="0">%s</mpadded>`,
	`\mathllap`:         `<mpadded width="0"><mrow style="translate:-100%%">%s</mrow></mpadded>`,
	`\mathclap`:         `<mpadded width="0"><mrow style="translate:-50%%">%s</mrow></mpadded>`,
}

// symbol converts a token that takes no argument.
func (p *parser) symbol(t token) (atom, bool) {
	if width, ok := spaces[t.text]; ok {
		return spaceOf(width / 18), true
	}
	s, ok := symbols[t.text]
	if !ok && IsTextOnly(t.text) {
		return atom{xml: element("mtext", "", html.EscapeString(textSymbols[t.text]))}, true
	}
	if !ok && (t.isCommand() || t.text == "#") {
		return atom{}, false
	}
	if !ok {
		s.text = t.text
	}
	if t.text == `\dots` { // amsmath raises them to the level of the operator that follows
		if next := symbols[p.peek().text].class; next == binary || next == relation {
			s.text = "⋯"
		}
	}
	text := html.EscapeString(s.text)
	a := atom{class: s.class}
	switch {
	case s.class == function:
		return named(s.text, strings.Contains(functionsWithLimits, " "+s.text+" ")), true
	case s.class == largeOperator && strings.ContainsAny(s.text, "∫∬∭⨌∮∯∰"):
		a.xml = element("mo", "", text)
	case s.class == largeOperator:
		a.xml, a.limits = element("mo", `movablelimits="true"`, text), movable
	case s.class == opening, s.class == closing, s.text == "|", s.text == "‖":
		a.xml = unspaced(element("mo", `stretchy="false"`, text))
	case s.text == "…", s.text == "⋯":
		a.xml = element("mo", `lspace="0.08em" rspace="0.08em"`, text)
	case s.class == ordinary:
		return p.identifier(s.text), true
	case t.text == ":":
		a.xml = withSpaces("<mo>:</mo>", "0.2778em", "0.2778em")
	case s.class == relation && (s.text == "∶" || s.text == "△" || s.text == "϶"): // which browsers take for no relations
		a.xml = withSpaces(element("mo", "", text), "0.2778em", "0.2778em")
	case s.class == binary && strings.ContainsAny(s.text, "◯△▽⦵⊲⊳⊴⊵⋖⋗◃▹"):
		a.xml = withSpaces(element("mo", "", text), "0.2222em", "0.2222em")
	case s.class == relation && s.text[0] >= utf8.RuneSelf:
		a.xml = element("mo", `stretchy="false"`, text) // arrows would grow with their neighbours
	default:
		a.xml = element("mo", "", text)
	}
	return a, true
}

func (p *parser) identifier(name string) atom {
	first, _ := utf8.DecodeRuneInString(name)
	styled := html.EscapeString(p.font.apply(name))
	switch capitalGreek := first == '∇' || unicode.Is(unicode.Greek, first) && unicode.IsUpper(first); {
	case p.font == upright, p.font == nil && capitalGreek:
		return atom{xml: uprightIdentifier(styled)}
	case p.font == boldItalic && capitalGreek:
		styled = bold.apply(name)
	}
	return atom{xml: element("mi", "", styled)}
}

func uprightIdentifier(name string) string {
	if utf8.RuneCountInString(name) == 1 { // longer ones are upright anyway
		return element("mi", `mathvariant="normal"`, name)
	}
	return element("mi", "", name)
}

func negated(text string) string { return html.EscapeString(norm.NFC.String(text + "\u0338")) }
