package tex

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Strict respells what a page allows in a formula and LaTeX refuses or garbles, such as x_\hat{a}, or a row that is longer than its array.
// The formula converts without a fault and has no definitions. Its macros are expanded only if they hide such a thing.
//
// TeX's script and blackboard fonts have capitals only. Unless isFull says otherwise of the command, other letters are given to \mathpzc and \mathbbstandin.
func (c *Converter) Strict(formula string, isFull func(command string) bool) string {
	mend := func(text string) string {
		if strings.Contains(text, "%") && !strings.HasSuffix(text, "\n") { // or a brace may be put within a comment
			text += "\n"
		}
		m := &mender{macros: c.macros, text: text, tokens: tokenize(text), isFull: isFull}
		var out strings.Builder
		if len(m.tokens) > 0 {
			out.WriteString(text[:m.tokens[0].offset])
		}
		for m.at < len(m.tokens) { // a macro may open what the formula closes
			body, _, _ := m.rows(setting{}, 0)
			out.WriteString(body + m.take())
		}
		return out.String()
	}
	mended := mend(formula)
	if mended == formula+"\n" {
		mended = formula
	}
	if plain, ok := c.expandOwn(mended); ok {
		if again := mend(plain); strings.TrimSpace(again) != strings.TrimSpace(plain) {
			return again
		}
	}
	return mended
}

// expandOwn expands the author's macros. It reports false if there are none, or if LaTeX would read the result otherwise.
func (c *Converter) expandOwn(formula string) (string, bool) {
	if len(c.macros) == 0 {
		return "", false
	}
	p := &parser{Converter: c, end: len(formula)}
	p.push(tokenize(formula))
	var kept []token
	for t := p.take(); !t.isEnd(); t = p.take() {
		_, own := c.macros[t.text]
		if own && t.builtin {
			return "", false
		}
		if own || t.text == `\begin` || t.text == `\end` {
			if m, ok := p.meaning(t); ok {
				p.expand(t, m)
				continue
			}
		}
		kept = append(kept, t)
	}
	return typed(kept), p.added > 0 && !p.stopped
}

// mender copies a formula as it was typed, but for what must change.
type mender struct {
	macros map[string]macro
	text   string
	tokens []token
	at     int
	isFull func(command string) bool
}

// setting is what a group passes on to those within it.
type setting struct {
	font                  *alphabet
	inText, inEnvironment bool
}

func (s setting) endsAt(t string) bool {
	return endsList(token{text: t}) && (!s.inText || t != "&" && t != "$")
}

func (m *mender) peek() string {
	if m.at < len(m.tokens) {
		return m.tokens[m.at].text
	}
	return ""
}

// take gives a token with any white space that is no token, and any comment to the end of its line.
func (m *mender) take() string {
	if m.at >= len(m.tokens) {
		return ""
	}
	t := m.tokens[m.at]
	if m.at++; m.at == len(m.tokens) {
		return m.text[t.offset:]
	}
	text := m.text[t.offset:m.tokens[m.at].offset]
	if m.peek() == " " && strings.Contains(strings.TrimPrefix(text, t.text), "%") {
		return text + m.take()
	}
	return text
}

// takeIf takes the next token if it is one of some.
func (m *mender) takeIf(texts ...string) string {
	if slices.Contains(texts, m.peek()) {
		return m.take()
	}
	return ""
}

// verbatim takes what is between two brackets, if it comes next.
func (m *mender) verbatim(opener, closer string) string {
	start, text := m.at, m.takeIf(" ")
	if m.peek() != opener {
		m.at = start
		return ""
	}
	for depth := 0; m.peek() != ""; {
		depth += map[string]int{opener: 1, closer: -1}[m.peek()]
		if text += m.take(); depth == 0 {
			break
		}
	}
	return text
}

func (m *mender) isOwn(command string) bool {
	_, own := m.macros[command]
	return own
}

// list reads up to the end of a group or a cell.
func (m *mender) list(s setting) string {
	var pieces []string
	base, isOperator := 0, false // of the scripts that may follow
	for t := m.peek(); !s.endsAt(t); t = m.peek() {
		switch {
		case s.inText && (t == "$" || t == `\(`):
			pieces = append(pieces, m.take()+m.list(setting{inEnvironment: true})+m.takeIf("$", `\)`))
		case s.inText:
			pieces = append(pieces, m.operand(s))
		case t == `\newline` || t == `\cr`:
			return strings.Join(pieces, "")
		case t == " ":
			pieces = append(pieces, m.take())
		case t == "^" || t == "_":
			pieces = append(pieces, m.take()+m.argument(s, true))
		case t == "'":
			prime := m.take()
			if next := m.at + 1; m.peek() == " " && next < len(m.tokens) && (m.tokens[next].text == "'" || m.tokens[next].text == "^") {
				m.at++ // or they are two superscripts
			}
			pieces = append(pieces, prime)
		case t == `\limits` || t == `\nolimits`:
			if !isOperator && base < len(pieces) {
				pieces[base] = `\mathop{` + pieces[base] + "}"
			} else if !isOperator {
				pieces = append(pieces, `\mathop{}`)
			}
			pieces, isOperator = append(pieces, m.take()), true
		default:
			if font, ok := fontSwitches[t]; ok && !m.isOwn(t) {
				if s.font = font; m.isFull(t) {
					s.font = nil
				}
			}
			// What a macro makes, or takes as its argument, shows only once it is expanded.
			base, isOperator = len(pieces), m.isOperator(t) || t == "{" && isOperator && m.macros[strings.TrimSpace(pieces[base])].parameters > 0
			pieces = append(pieces, m.operand(s))
		}
	}
	return strings.Join(pieces, "")
}

func (m *mender) isOperator(command string) bool {
	_, isAlias := builtinMacros()[command]
	class := symbols[command].class
	return class == largeOperator || class == function || isAlias || m.isOwn(command) || packageCommands[command] != nil ||
		command == `\mathop` || command == `\operatorname` || command == `\sideset` || strings.Contains(command, "erbrac")
}

// fontOf also knows the other names of the commands for alphabets, such as \Bbb.
func fontOf(command string) (*alphabet, bool) {
	if body := builtinMacros()[command].body; len(body) == 1 {
		command = body[0].text
	}
	font, ok := fontCommands[command]
	return font, ok
}

// arguments is how many a command takes, of those whose arguments are all maths or all text.
func (m *mender) arguments(command string) int {
	_, isFont := fontOf(command)
	_, isText := textStyles[command]
	switch {
	case m.isOwn(command):
		return 0
	case slices.Contains(twoArguments, command):
		return 2
	case isFont, isText, accents[command]+wideAccents[command]+wrappers[command]+labelledArrows[command] != "", slices.Contains(oneArgument, command):
		return 1
	}
	return 0
}

var (
	oneArgument  = strings.Fields(`\sqrt \operatorname \mathop \mathbin \mathrel \mathord \pmod \ensuremath \substack \textcolor`)
	twoArguments = strings.Fields(`\frac \dfrac \tfrac \cfrac \binom \dbinom \tbinom \overset \underset \stackrel`)
	// grouped expand to a group, and so need no braces as a script.
	grouped = strings.Fields(`\frac \text \mathrm \mathbf \mathit \mathsf \mathtt \mathcal \mathbb \mathscr \mathfrak`)
	// compound are symbols that expand to several tokens.
	compound = regexp.MustCompile(`^\\([cl]?dots[bcimo]?|neq?|notin|cong|i+nt|oint|sum|prod|big[a-z]+|[lL]ong[a-z]+|mapsto|models|degree|hbar|angle|surd|colon|bowtie|vdots|[lr][vV]ert)$`)
)

// argument puts braces around one that is more than a token.
func (m *mender) argument(s setting, isScript bool) string {
	space, t := m.takeIf(" "), m.peek()
	if s.endsAt(t) {
		return space
	}
	text := m.operand(s)
	needsBraces := m.arguments(t) > 0 || t == `\left` || t == `\begin` || m.standIn(t, s.font) != ""
	if isScript {
		needsBraces = needsBraces && !slices.Contains(grouped, t) || t == "'" || t == "°"
	}
	if alias, isAlias := builtinMacros()[t]; !m.isOwn(t) && !slices.Contains(grouped, t) {
		needsBraces = needsBraces || isAlias && alias.parameters == 0 || symbols[t].class == function || compound.MatchString(t)
	}
	if needsBraces {
		return space + "{" + text + "}"
	}
	return space + text
}

// operand reads a group, or a token with its arguments.
func (m *mender) operand(s setting) string {
	t := m.peek()
	text := m.take()
	switch font, isFont := fontOf(t); {
	case m.isOwn(t):
		return text
	case t == "{":
		return m.group(text, s)
	case t == `\left`:
		for text += m.list(s); m.peek() == `\middle`; {
			text += m.take() + m.list(s)
		}
		if m.peek() == `\right` {
			text += m.take() + m.takeIf(" ") + m.take()
		}
		return text
	case t == `\begin`:
		return text + m.environment(s)
	case t == `\tag` || t == `\label` || t == `\ref` || t == `\eqref` || t == `\color` || t == `\hspace` || t == `\url` || t == `\href`:
		return text + m.takeIf("*") + m.verbatim("[", "]") + m.verbatim("{", "}")
	case t == `\textcolor`:
		text += m.verbatim("[", "]") + m.verbatim("{", "}")
	case s.inText && isFont:
		m.at--
		return `\ensuremath{` + m.operand(setting{inEnvironment: true}) + "}"
	case s.inText && IsSymbol(t) && len(t) > len(`\S`):
		return `\ensuremath{` + t + "}" + text[len(t):]
	case isFont && font != boldItalic:
		start := m.at
		if letter := strings.Trim(cmp.Or(m.verbatim("{", "}"), m.peek()), "{} "); m.isFull(t) || font == blackboard && (letter == "1" || letter == "k") {
			font = nil // which TeX is given
		}
		m.at, s.font = start, font
	case t == `\ensuremath` || t == `\boxed`:
		s.inText = false
	case t == `\sqrt` || t == `\cfrac` || labelledArrows[t] != "" || strings.HasSuffix(t, "bracket"):
		text += m.verbatim("[", "]") + m.verbatim("[", "]")
	case t == `\operatorname`:
		text, s.font = text+m.takeIf("*"), nil
	}
	if _, isText := textStyles[t]; isText {
		s.inText, s.font = true, nil
	}
	for range m.arguments(t) {
		text += m.argument(s, false)
	}
	if standIn := m.standIn(t, s.font); standIn != "" {
		return standIn + "{" + t + "}" + text[len(t):]
	}
	return text
}

var capitalGreek = regexp.MustCompile(`^(\\(var)?(Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega)|[Α-Ω])$`)

var smallGreek = regexp.MustCompile(`^[α-ωϑϕϖϱϵ]`)

// standIn is the command for a letter or a digit that a font lacks. In its place the font has some other symbol.
func (m *mender) standIn(t string, font *alphabet) string {
	isSmall := len(t) == 1 && 'a' <= t[0] && t[0] <= 'z'
	switch {
	case font == bold && smallGreek.MatchString(symbols[t].text+t): // which that font lacks
		return `\boldsymbol`
	case font != script && font != blackboard:
		return ""
	case font == blackboard && (isSmall || token{text: t}.isDigit()):
		return `\mathbbstandin`
	case isSmall:
		return `\mathpzc`
	case token{text: t}.isDigit() || capitalGreek.MatchString(t):
		return `\mathrm`
	}
	return ""
}

// group reads on from an opening brace.
func (m *mender) group(opener string, s setting) string {
	start, first := m.at, m.peek()
	most := 0
	if m.tokens[max(0, start-2)].text == `\substack` {
		most = 1
	}
	before := m.tokens[max(0, start-2)].text
	if before == " " {
		before = m.tokens[max(0, start-3)].text
	}
	isStack := (slices.Contains([]string{"^", "_", `\overset`, `\underset`, `\stackrel`}, before) || labelledArrows[before] != "") &&
		!s.inText && hasRows(slices.All(m.tokens[start-1:]))
	if isStack {
		most = 1
	}
	text, _, _ := m.rows(s, most) // the argument of a macro may be rows
	if isStack {
		text = `\substack{` + text + "}"
	}
	text += m.takeIf("}")
	// TeX drops the braces around an accent with scripts, and then finds two of one kind.
	if next := m.peek(); accents[first]+wideAccents[first] != "" && (next == "^" || next == "_") && strings.Contains(text, next) {
		opener += "{}"
	}
	return opener + text
}

// InnerForms gives the environment for within a formula that stands for each of those that start one.
var InnerForms = map[string]string{
	"align": "aligned", "flalign": "aligned", "alignat": "alignedat", "gather": "gathered", "multline": "gathered", "equation": "gathered",
	"eqnarray": "eqnarrayed",
}

// mostColumns is for the environments that have no form with more.
var mostColumns = map[string]int{
	"cases": 2, "dcases": 2, "rcases": 2, "drcases": 2, "split": 2, "eqnarray": 3, "eqnarrayed": 3, "subarray": 1, "multline": 1, "multlined": 1,
}

// environment reads on from \begin, and makes room for the longest row.
func (m *mender) environment(s setting) string {
	typedName := m.verbatim("{", "}")
	name := strings.Trim(typedName, "{}* \n")
	start, columns := "", ""
	if strings.HasSuffix(name, "array") && name != "eqnarray" || strings.HasPrefix(name, "align") && strings.Contains(name, "at") {
		start, columns = m.verbatim("[", "]"), m.verbatim("{", "}")
	}
	nested := s.inEnvironment
	s.inEnvironment = true
	body, rows, widest := m.rows(s, mostColumns[name])
	if m.peek() != `\end` { // a macro ends it
		return typedName + start + columns + body
	}
	end := m.take()
	m.verbatim("{", "}")

	switch pairs, _ := strconv.Atoi(strings.Trim(columns, "{} ")); {
	case name == "array" || name == "darray":
		p := &parser{Converter: &Converter{}}
		p.push(tokenize(columns))
		have := len(strings.NewReplacer("|", "", ":", "", "@", "").Replace(p.columns(token{})))
		if end := strings.LastIndexByte(columns, '}'); have > 0 && widest > have {
			columns = columns[:end] + strings.Repeat("c", widest-have) + columns[end:]
		}
	case pairs > 0 && widest > 2*pairs:
		columns = "{" + strconv.Itoa((widest+1)/2) + "}"
	case widest > 1 && strings.HasPrefix(name, "gather"):
		typedName = strings.Replace(typedName, "gather", "align", 1)
	case name == "equation" && (widest > 1 || rows > 1):
		inner := map[bool]string{true: "{aligned}", false: "{gathered}"}[widest > 1]
		body = `\begin` + inner + body + `\end` + inner
	}
	if inner := InnerForms[strings.Trim(typedName, "{}* \n")]; nested && inner != "" && !strings.Contains(body, `\label`) && !strings.Contains(body, `\tag`) {
		typedName = "{" + inner + "}"
	}
	return typedName + start + columns + body + end + typedName
}

// rows reads the body of an environment. Cells beyond most, unless that is 0, join the last.
func (m *mender) rows(s setting, most int) (body string, rows, widest int) {
	var out strings.Builder
	for cells := 1; ; {
		out.WriteString(m.list(s))
		switch widest = max(widest, cells); {
		case m.peek() == "&" && cells == most:
			m.at++
			out.WriteString(`\quad `)
		case m.peek() == "&":
			out.WriteString(m.take())
			cells++
		case m.peek() == `\\` || m.peek() == `\newline` || m.peek() == `\cr`:
			out.WriteString(m.rowEnd())
			rows, cells = rows+1, 1
		default:
			return out.String(), rows + 1, widest
		}
	}
}

// rowEnd gives \\, and keeps it from taking the start of the next row for its option.
func (m *mender) rowEnd() string {
	t := m.peek()
	end := m.take()
	if t != `\\` {
		return `\\ ` + end[len(t):] + map[bool]string{true: "{}"}[m.peek() == "[" || m.peek() == "*"]
	}
	if end += m.takeIf("*"); m.peek() == " " {
		return end + m.take() + map[bool]string{true: "{}"}[m.peek() == "[" || m.peek() == "*"]
	}
	return end
}
