package tex

import (
	"regexp"
	"strings"
)

func init() {
	packageCommands[`\ce`] = func(p *parser, t token) (string, bool) {
		if p.upcoming() != "{" {
			return "", false
		}
		var equation strings.Builder
		for _, t := range p.rawArgument(t) {
			equation.WriteString(typed([]token{t}))
		}
		return reaction(equation.String())
	}
	packageCommands[`\pu`] = func(p *parser, t token) (string, bool) {
		argument, ok := p.braced(t)
		words := strings.Fields(argument)
		if !ok || len(words) == 0 || strings.Contains(argument, "//") {
			return "", false
		}
		for i, word := range words {
			if number, isNumber := numberOf(word); isNumber && i == 0 {
				words[i] = number
			} else if unitWord.MatchString(word) {
				words[i] = `\mathrm{` + unitPower.ReplaceAllString(strings.NewReplacer(".", `\,`, "*", `\cdot `).Replace(word), "^{$1}") + "}"
			} else {
				return "", false
			}
		}
		return `\ensuremath{` + strings.Join(words, `\,`) + "}", true
	}
}

var (
	unitWord  = regexp.MustCompile(`^(?:[\pL°%]+(?:\^?-?\d+|\^\{-?\d+\})?[./*]?)+$`)
	unitPower = regexp.MustCompile(`\^?\{?(-?\d+)\}?`)

	// The groups are the arrow, and what is above and below it.
	reactionArrow = regexp.MustCompile(`^(->|<-|<->|<=>|<-->)(?:\[([^\[\]]*)\])?(?:\[([^\[\]]*)\])?(?: |$)`)
	arrows        = map[string]string{"->": `\xrightarrow`, "<-": `\xleftarrow`, "<->": `\xleftrightarrow`, "<=>": `\xrightleftharpoons`, "<-->": `\xtofrom`}
	signsAlone    = map[string]string{"+": "+", "-": "-", "=": "=", "v": `\downarrow `, "^": `\uparrow `, "*": `\cdot `, ".": `\cdot `}

	amount = regexp.MustCompile(`^(?:(\d+)/(\d+)|\d+(?:\.\d+)?)`)
	// speciesParts are tried in order. A template has the part's groups.
	speciesParts = []struct {
		pattern  *regexp.Regexp
		template string
	}{
		{regexp.MustCompile(`^\$([^$]*)\$`), "{$1}"},
		{regexp.MustCompile(`^\{([^{}\\]*)\}`), `\text{$1}`},
		{regexp.MustCompile(`^\\[a-zA-Z]+ `), "$0"},
		{regexp.MustCompile(`^[a-zA-Z]+`), `\mathrm{$0}`},
		{regexp.MustCompile(`^_?(\d+)`), "{}_{$1}"},
		{regexp.MustCompile(`^_(?:\{([^{}]*)\}|([a-z]))`), "{}_{$1$2}"},
		{regexp.MustCompile(`^\^(?:\{([\d+IVX-]*)\}|(\d*[+-]|\d+))`), `{}^{\mathrm{$1$2}}`},
		{regexp.MustCompile(`^([+-])($|\]|\([a-z]+\)$)`), `{}^{$1}\mathrm{$2}`},
		{regexp.MustCompile(`^[*.](\d*)`), `\cdot $1`},
		{regexp.MustCompile(`^[-=]`), "{$0}"},
		{regexp.MustCompile(`^#`), `{\equiv}`},
		{regexp.MustCompile(`^[][(),/]`), "$0"},
	}
	stackedScripts = regexp.MustCompile(`(\{\}\^\{\\mathrm\{\d+\}\})\{\}_`)
)

// reaction reads the common part of mhchem's language: amounts, formulas, charges, states, isotopes, bonds and arrows.
func reaction(text string) (string, bool) {
	var out strings.Builder
	for text = strings.TrimSpace(text); text != ""; text = strings.TrimSpace(text) {
		if m := reactionArrow.FindStringSubmatch(text); m != nil {
			above, aboveOK := reaction(m[2])
			below, belowOK := reaction(m[3])
			if !aboveOK || !belowOK {
				return "", false
			}
			out.WriteString(arrows[m[1]] + "[{" + below + "}]{" + above + "}")
			text = text[len(m[0]):]
			continue
		}
		word := chemicalWord.FindString(text)
		set, ok := signsAlone[word], word != ""
		if set == "" && ok {
			set, ok = species(word)
			if set = `\,` + set; !strings.HasSuffix(out.String(), "}") && !amount.MatchString(lastByte(out.String())) {
				set = set[len(`\,`):]
			}
		}
		if !ok {
			return "", false
		}
		out.WriteString(set)
		text = text[len(word):]
	}
	return `\ensuremath{` + out.String() + "}", true
}

var chemicalWord = regexp.MustCompile(`^(?:\$[^$]*\$|\{[^{}]*\}|\\[a-zA-Z]+ ?|[^\s$])+`)

func lastByte(text string) string { return text[max(0, len(text)-1):] }

func species(word string) (string, bool) {
	var out []byte
	if m := amount.FindStringSubmatch(word); m != nil {
		if out, word = []byte(m[0]), word[len(m[0]):]; m[1] != "" {
			out = []byte(`\tfrac{` + m[1] + "}{" + m[2] + "}")
		}
		if word != "" {
			out = append(out, `\,`...)
		}
	}
	if decimalIndex.MatchString(word) {
		return "", false // Fe0.9O and CuSO4.5H2O look alike
	}
	if strings.Contains(word, `\`) && isLetter(word[len(word)-1]) {
		word += " "
	}
	for strings.TrimSpace(word) != "" {
		rest := word
		for _, part := range speciesParts {
			if m := part.pattern.FindStringSubmatchIndex(word); m != nil {
				out, word = part.pattern.ExpandString(out, part.template, word, m), word[m[1]:]
				break
			}
		}
		if word == rest {
			return "", false
		}
	}
	return stackedScripts.ReplaceAllString(string(out), "${1}_"), true
}

var decimalIndex = regexp.MustCompile(`0\.\d`)
