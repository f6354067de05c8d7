package texsymbol

import "strings"

// alphabet is one style in Unicode's Mathematical Alphanumeric Symbols. Zero means none.
type alphabet struct {
	latin, greek, digits rune
	// elsewhere pairs the letters that Unicode had before that block with their older characters.
	elsewhere string
}

func alphabetOf(command string) alphabet {
	switch command {
	case `\mathbf`:
		return alphabet{latin: 0x1D400, greek: 0x1D6A8, digits: 0x1D7CE}
	case `\mathit`:
		return alphabet{latin: 0x1D434, greek: 0x1D6E2, elsewhere: "hℎı𝚤ȷ𝚥"}
	case `\boldsymbol`:
		return alphabet{latin: 0x1D468, greek: 0x1D71C, digits: 0x1D7CE}
	case `\mathcal`, `\mathscr`:
		return alphabet{latin: 0x1D49C, elsewhere: "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"}
	case `\mathfrak`:
		return alphabet{latin: 0x1D504, elsewhere: "CℭHℌIℑRℜZℨ"}
	case `\mathbb`:
		return alphabet{latin: 0x1D538, digits: 0x1D7D8, elsewhere: "CℂHℍNℕPℙQℚRℝZℤ"}
	case `\mathsf`:
		return alphabet{latin: 0x1D5A0, digits: 0x1D7E2}
	case `\mathbfcal`:
		return alphabet{latin: 0x1D4D0, digits: 0x1D7CE}
	case `\mathbffrak`:
		return alphabet{latin: 0x1D56C, digits: 0x1D7CE}
	case `\mathbfsf`:
		return alphabet{latin: 0x1D5D4, greek: 0x1D756, digits: 0x1D7EC}
	case `\mathsfit`:
		return alphabet{latin: 0x1D608, digits: 0x1D7E2}
	case `\mathtt`:
		return alphabet{latin: 0x1D670, digits: 0x1D7F6}
	}
	return alphabet{}
}

// greekOrder is the order of each Greek alphabet in the block.
const greekOrder = "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ"

// InAlphabet is r as a command such as `\mathbb` shows it, or r itself if Unicode has no such character.
func InAlphabet(command string, r rune) rune {
	a := alphabetOf(command)
	if _, after, ok := strings.Cut(a.elsewhere, string(r)); ok && r < 0x300 {
		return []rune(after)[0]
	}
	switch {
	case a.latin != 0 && 'A' <= r && r <= 'Z':
		return a.latin + r - 'A'
	case a.latin != 0 && 'a' <= r && r <= 'z':
		return a.latin + 26 + r - 'a'
	case a.digits != 0 && '0' <= r && r <= '9':
		return a.digits + r - '0'
	case a.greek != 0:
		for i, letter := range []rune(greekOrder) {
			if letter == r {
				return a.greek + rune(i)
			}
		}
	}
	return r
}
