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
)

var fontCommands = map[string]*alphabet{
	`\mathrm`: upright, `\mathup`: upright, `\mathbf`: bold, `\mathit`: italic, `\mathnormal`: nil,
	`\boldsymbol`: boldItalic, `\bm`: boldItalic, `\pmb`: boldItalic, `\mathcal`: script, `\mathscr`: script,
	`\mathfrak`: fraktur, `\mathbb`: blackboard, `\mathbbm`: blackboard, `\mathsf`: sansSerif, `\mathtt`: typewriter,
}

var fontSwitches = map[string]*alphabet{
	`\rm`: upright, `\bf`: bold, `\it`: italic, `\cal`: script, `\sf`: sansSerif, `\tt`: typewriter,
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
