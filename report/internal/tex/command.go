package tex

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"unicode/utf8"
)

var mathStyles = map[string]string{
	`\displaystyle`:      `displaystyle="true" scriptlevel="0"`,
	`\textstyle`:         `displaystyle="false" scriptlevel="0"`,
	`\scriptstyle`:       `displaystyle="false" scriptlevel="1"`,
	`\scriptscriptstyle`: `displaystyle="false" scriptlevel="2"`,
}

// commands holds the commands that take arguments. It is filled by init because they recurse.
var commands = map[string]func(*parser, token) atom{}

func init() {
	for names, read := range map[string]func(*parser, token) atom{
		`\frac \dfrac \tfrac \cfrac \binom \dbinom \tbinom`:               (*parser).fraction,
		`\newcommand \renewcommand \providecommand \DeclareRobustCommand`: silent((*parser).newCommand),
		`\def \gdef \edef \xdef`:                                          silent((*parser).def),
		`\newenvironment \renewenvironment`:                               silent((*parser).newEnvironment),
		`\let`:                                                            silent((*parser).let),
		`\DeclareMathOperator`:                                            silent((*parser).declareOperator),
		`\DeclarePairedDelimiter`:                                         silent((*parser).declareDelimiter),
		`\definecolor`:                                                    silent((*parser).defineColour),
		`\hspace \kern \mkern \hskip \mskip \mspace`: func(p *parser, t token) atom {
			p.accept("*")
			return spaceOf(p.length(t))
		},
		`\allowbreak \nonscript \nobreak \relax \limits \nolimits \global \long \protect \displaybreak \allowdisplaybreaks \qedhere \hfill \hfil`: silent(func(*parser, token) {}),
		`\require \usepackage`:      silent((*parser).require),
		`\leftroot \uproot \vspace`: silent(func(p *parser, t token) { p.accept("*"); p.rawArgument(t) }),

		`\nonumber \notag`:        silent(func(p *parser, _ token) { p.mark.unnumbered = true }),
		`\label`:                  silent((*parser).label),
		`\ref \eqref`:             (*parser).reference,
		`\genfrac`:                (*parser).generalFraction,
		`\set \Set \Braket`:       (*parser).barred,
		`\mathchoice`:             (*parser).choice,
		`\sideset`:                (*parser).sideSet,
		`\prescript`:              (*parser).preScript,
		`\smash`:                  (*parser).smash,
		`\rule`:                   (*parser).rule,
		`\raisebox \raise \lower`: (*parser).raised,
		`\colorbox \fcolorbox`:    (*parser).colourBox,
		`\char \unicode`:          (*parser).character,
		`\href \url`:              (*parser).link,
		`\htmlClass \htmlId \htmlData \htmlStyle \class \cssId \style \bbox`: (*parser).webOnly,
		`\sqrt`:                     (*parser).root,
		`\left`:                     (*parser).fence,
		`\begin`:                    (*parser).environment,
		`\operatorname`:             (*parser).operatorName,
		`\not`:                      (*parser).negation,
		`\tag`:                      silent((*parser).tag),
		`\overset \underset`:        (*parser).stack,
		`\mathop \mathbin \mathrel`: (*parser).reclassified,
		`\mathord \mathpunct \mathopen \mathclose \mathinner`: (*parser).reclassified,
	} {
		for name := range strings.FieldsSeq(names) {
			commands[name] = read
		}
	}
	register(accents, (*parser).accent)
	register(wideAccents, (*parser).accent)
	register(labelledArrows, (*parser).labelledArrow)
	register(wrappers, func(p *parser, t token) atom { return atom{xml: fmt.Sprintf(wrappers[t.text], p.argument(t).xml)} })
	register(textStyles, func(p *parser, t token) atom { return atom{xml: p.text(t)} })
	register(fontCommands, (*parser).inAlphabet)
	for size, name := range []string{`\big`, `\Big`, `\bigg`, `\Bigg`} {
		for side, class := range map[string]class{"": ordinary, "l": opening, "r": closing, "m": relation} {
			commands[name+side] = func(p *parser, t token) atom { return sizedDelimiter(p.delimiter(t), size, class) }
		}
	}
}

// delimiterWidths are in ems, from \big to \Bigg. Chromium would leave room for the widest form at every size.
var delimiterWidths = map[string][4]float64{
	"()": {.46, .6, .74, .79}, "[]⌊⌋⌈⌉": {.42, .47, .53, .58}, "{}": {.58, .67, .75, .81}, "⟨⟩": {.47, .61, .75, .81},
}

func sizedDelimiter(delimiter string, size int, c class) atom {
	height := ems(1.2 + 0.6*float64(size))
	attributes := `stretchy="true" symmetric="true" minsize="` + height + `" maxsize="` + height + `"`
	width := ""
	for kinds, widths := range delimiterWidths {
		if delimiter != "" && strings.Contains(kinds, delimiter) {
			width = ` style="width:` + ems(widths[size]) + `"`
		}
	}
	xml := element("mo", attributes+width, delimiter)
	if c != relation {
		xml = unspaced(xml)
	}
	return atom{xml: xml, class: c}
}

// silent makes a command of what shows nothing.
func silent(read func(*parser, token)) func(*parser, token) atom {
	return func(p *parser, t token) atom { read(p, t); return atom{} }
}

func register[T any](table map[string]T, read func(*parser, token) atom) {
	for name := range table {
		commands[name] = read
	}
}

func (p *parser) command(t token) atom {
	if read, ok := commands[t.text]; ok {
		return read(p, t)
	}
	if quoted, ok := strings.CutPrefix(t.text, verb); ok && len(quoted) > 1 && !isLetter(quoted[0]) {
		return atom{xml: element("mtext", `class="tex-mono"`, html.EscapeString(strings.ReplaceAll(quoted[1:len(quoted)-1], " ", "\u00a0")))}
	}
	if !t.isCommand() {
		p.unexpected(t)
		return atom{}
	}
	return p.unknown(t)
}

// optionalArgument reads maths in square brackets, or returns "".
func (p *parser) optionalArgument(command token) string {
	tokens, given := p.rawOption()
	if !given {
		return ""
	}
	p.group(command, tokens)
	return p.scriptArgument(command)
}

func (p *parser) root(t token) atom {
	if index := p.optionalArgument(t); index != "" {
		return atom{xml: element("mroot", "", p.argument(t).xml+index)}
	}
	return atom{xml: element("msqrt", "", p.argument(t).xml)}
}

// delimiter reads what follows \left or \big. It is empty for a full stop.
func (p *parser) delimiter(command token) string {
	t := p.next()
	if t.text == "{" && strings.HasPrefix(strings.ToLower(command.text), `\big`) { // these are macros, so braces may hold the argument
		defer p.expect(t, "}")
		t = p.next()
	}
	switch t.text {
	case ".":
		return ""
	case "<":
		return "⟨"
	case ">":
		return "⟩"
	}
	if s, ok := symbols[t.text]; ok && strings.ContainsAny(s.text, `()[]{}⟨⟩⌊⌋⌈⌉⟦⟧|‖/\↑↓↕⇑⇓⇕⟮⟯⌜⌝⌞⌟⦃⦄⎰⎱∣∥`) {
		return s.text
	}
	p.stop(command, `%s needs a delimiter after it, such as ( or \{, or a full stop for none`, command.text)
	return ""
}

func stretched(delimiter, form string) string {
	if delimiter == "" {
		return ""
	}
	return element("mo", `lspace="0" rspace="0" form="`+form+`" stretchy="true" symmetric="true"`, delimiter)
}

var tall = regexp.MustCompile(`<m(frac|table|under|over|sqrt|root|subsup|style|padded)|stretchy="true"|movablelimits|[∫∬∭⨌∮∯∰]`)

func between(left, xml, right string) string {
	left, right = stretched(left, "prefix"), stretched(right, "postfix")
	if !tall.MatchString(xml) { // Chromium leaves room for the widest form of whatever may stretch
		rigid := strings.NewReplacer(`stretchy="true" symmetric="true"`, `stretchy="false"`)
		left, right = rigid.Replace(left), rigid.Replace(right)
	}
	return element("mrow", "", left+xml+right)
}

func (p *parser) fence(t token) atom {
	left := p.delimiter(t)
	var content strings.Builder
	content.WriteString(p.join(p.list()))
	for p.peek().text == `\middle` {
		content.WriteString(withSpaces(stretched(p.delimiter(p.next()), "infix"), "0.1em", "0.1em"))
		content.WriteString(p.join(p.list()))
	}
	p.expect(t, `\right`)
	return atom{xml: between(left, content.String(), p.delimiter(token{text: `\right`, offset: t.offset})), class: fenced}
}

var markup = regexp.MustCompile(`<mspace[^>]*>|<[^>]*>`)

// characters is the text of simple MathML, still escaped.
func characters(xml string) string {
	return markup.ReplaceAllStringFunc(xml, func(tag string) string {
		if strings.HasPrefix(tag, "<mspace") {
			return "\u2009"
		}
		return ""
	})
}

func (p *parser) operatorName(t token) atom {
	defer p.nest()()
	p.font = upright
	starred := p.accept("*")
	xml := p.argument(t).xml
	if structured.MatchString(xml) {
		return atom{xml: xml, class: function, limits: map[bool]limits{true: movable}[starred]}
	}
	return named(strings.ReplaceAll(characters(xml), "−", "-"), starred)
}

// structured matches MathML that is more than its characters.
var structured = regexp.MustCompile(`<m(su|under|over|frac|sqrt|root|table|style|padded|phantom|multi)| class=`)

// named is a function such as sin, or with limits, one such as max.
func named(name string, hasLimits bool) atom {
	if hasLimits {
		return atom{xml: element("mo", `lspace="0" rspace="0" movablelimits="true"`, name), class: function, limits: movable}
	}
	return atom{xml: uprightIdentifier(name), class: function}
}

func (p *parser) reclassified(t token) atom {
	a := p.argument(t)
	spaced := func(space string) string {
		if (strings.HasPrefix(a.xml, "<mo ") || strings.HasPrefix(a.xml, "<mo>")) && a.class != ordinary {
			return withSpaces(a.xml, space, space)
		}
		gap := element("mspace", `width="`+space+`"`, "")
		return element("mrow", "", gap+unspaced(a.xml)+gap)
	}
	switch t.text {
	case `\mathop`:
		if a.class == largeOperator && !structured.MatchString(a.xml) {
			return atom{xml: element("mo", `movablelimits="true"`, characters(a.xml)), class: largeOperator, limits: movable}
		}
		if italicLetter := strings.HasPrefix(a.xml, "<mi>") && utf8.RuneCountInString(characters(a.xml)) == 1; !italicLetter && !structured.MatchString(a.xml) && strings.Count(a.xml, "</") == 1 {
			return named(characters(a.xml), true)
		}
		return atom{xml: a.xml, class: function, limits: movable}
	case `\mathbin`:
		return atom{xml: spaced("0.2222em"), class: binary}
	case `\mathrel`:
		return atom{xml: spaced("0.2778em"), class: relation}
	case `\mathpunct`:
		return atom{xml: element("mrow", "", unspaced(a.xml)+thinSpace), class: punctuation}
	case `\mathopen`:
		return atom{xml: unspaced(a.xml), class: opening}
	case `\mathclose`:
		return atom{xml: unspaced(a.xml), class: closing}
	}
	return atom{xml: unspaced(a.xml)}
}

// negation strikes out what follows, with Unicode's character for that if there is one.
func (p *parser) negation(t token) atom {
	a := p.argument(t)
	for a.class == glue {
		a = p.argument(t)
	}
	text := negated(html.UnescapeString(characters(a.xml)))
	if utf8.RuneCountInString(text) == 1 && !structured.MatchString(a.xml) {
		return atom{xml: element("mo", `stretchy="false"`, text), class: relation}
	}
	a.xml = element("mrow", `class="tex-not"`, unspaced(a.xml))
	if a.class == relation {
		gap := spaceOf(5.0 / 18).xml
		a.xml = element("mrow", "", gap+a.xml+gap)
	}
	return a
}

func (p *parser) stack(t token) atom {
	script := p.scriptArgument(t)
	base := p.argument(t)
	name := "mover"
	if t.text == `\underset` {
		name = "munder"
	}
	base.xml = element(name, "", strings.Replace(base.xml, `movablelimits="true"`, `movablelimits="false"`, 1)+script)
	base.limits = beside
	return base
}

func (p *parser) labelledArrow(t token) atom {
	arrow := labelledArrows[t.text]
	below := p.optionalArgument(t)
	margin := spaceOf(0.5).xml
	if below != "" {
		below = element("mrow", "", margin+below+margin)
	}
	above := element("mrow", "", margin+p.scriptArgument(t)+margin)
	return attach(atom{xml: element("mo", `stretchy="true"`, arrow), class: relation, limits: stacked}, below, above)
}

func (p *parser) accent(t token) atom {
	mark, wide := wideAccents[t.text]
	if !wide {
		mark = accents[t.text]
	}
	name, attribute := "mover", `accent="true"`
	if strings.HasPrefix(t.text, `\u`) {
		name, attribute = "munder", `accentunder="true"`
	}
	if strings.HasSuffix(t.text, "bracket") { // the thickness and height of its lines
		p.rawOption()
		p.rawOption()
	}
	xml := element("mo", fmt.Sprintf(`stretchy="%t"`, wide), mark)
	if mark[0] == '.' { // as amsmath sets them
		xml = element("mtext", "", mark)
	}
	a := atom{xml: element(name, attribute, p.argument(t).xml+xml)}
	if strings.Contains(t.text, "brac") {
		a.limits = stacked
	}
	return a
}

func spaceOf(ems float64) atom {
	if ems < 0 { // MathML Core has no negative width
		return atom{xml: fmt.Sprintf(`<mspace style="margin-left:%.4gem"></mspace>`, ems), class: glue}
	}
	return atom{xml: fmt.Sprintf(`<mspace width="%.4gem"></mspace>`, ems), class: glue}
}
