package tex

import (
	"strings"

	"github.com/tandem-notebook/tandem/pkg/texsymbol"
)

// alphabet is one style in Unicode's Mathematical Alphanumeric Symbols, which
// MathML Core uses in place of the mathvariant attribute.
type alphabet struct{ command string }

var (
	upright    = &alphabet{`\mathrm`}
	bold       = &alphabet{`\mathbf`}
	italic     = &alphabet{`\mathit`}
	boldItalic = &alphabet{`\boldsymbol`}
	script     = &alphabet{`\mathcal`}
	fraktur    = &alphabet{`\mathfrak`}
	blackboard = &alphabet{`\mathbb`}
	sansSerif  = &alphabet{`\mathsf`}
	typewriter = &alphabet{`\mathtt`}
	sansItalic = &alphabet{`\mathsfit`}
)

// heavier gives what an alphabet becomes within \boldsymbol.
var heavier = map[*alphabet]*alphabet{
	nil: boldItalic, italic: boldItalic, upright: bold, script: {`\mathbfcal`}, fraktur: {`\mathbffrak`}, sansSerif: {`\mathbfsf`},
}

var fontCommands = map[string]*alphabet{
	`\mathrm`: upright, `\mathup`: upright, `\mathbf`: bold, `\mathit`: italic, `\mathnormal`: nil,
	`\boldsymbol`: boldItalic, `\bm`: boldItalic, `\pmb`: boldItalic, `\mathcal`: script, `\mathscr`: script,
	`\mathfrak`: fraktur, `\mathbb`: blackboard, `\mathbbm`: blackboard, `\mathsf`: sansSerif, `\mathtt`: typewriter,
	`\mathsfit`: sansItalic,
}

var fontSwitches = map[string]*alphabet{
	`\rm`: upright, `\bf`: bold, `\it`: italic, `\cal`: script, `\sf`: sansSerif, `\tt`: typewriter,
}

// inAlphabet reads the argument of a command such as \mathbf.
func (p *parser) inAlphabet(t token) atom {
	defer p.nest()()
	font := fontCommands[t.text]
	if font == boldItalic {
		p.heavy, font = true, p.font
	}
	if p.font = font; p.heavy && heavier[font] != nil {
		p.font = heavier[font]
	}
	a := p.argument(t)
	if font == script && fontCommands[t.text] == script {
		letter := characters(a.xml)
		if first, met := p.scriptLetters[letter]; !met {
			p.scriptLetters[letter] = t.text
		} else if first != t.text && first != "" {
			p.noticef(t, `a page shows \mathcal and \mathscr alike, and %s is used in both; if they differ in meaning, change one`, letter)
			p.scriptLetters[letter] = ""
		}
	}
	return a
}

func (a *alphabet) apply(text string) string {
	if a == nil {
		return text
	}
	return strings.Map(a.styled, text)
}

func (a *alphabet) styled(r rune) rune { return texsymbol.InAlphabet(a.command, r) }

// Italic is the character that a browser draws for an identifier of one letter.
func Italic(r rune) rune { return italic.styled(r) }
