package tex

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// WriteProse is the reverse of [Prose.Read], for a field of a BibTeX file. With ascii, it spells
// each character that it can as a command, since BibTeX cuts and sorts text by the byte.
func WriteProse(text styled.Text, ascii bool) string {
	var out strings.Builder
	for _, run := range text {
		out.WriteString(writeRun(run, ascii))
	}
	return out.String()
}

var styleCommands = []struct {
	style   styled.Style
	command string
}{
	{styled.Italic, `\emph`}, {styled.Bold, `\textbf`}, {styled.SmallCaps, `\textsc`}, {styled.Code, `\texttt`},
	{styled.Subscript, `\textsubscript`}, {styled.Superscript, `\textsuperscript`},
}

func writeRun(run styled.Run, ascii bool) string {
	if run.Style&styled.Math != 0 {
		if _, faults := new(Converter).Convert(run.Text, false); faults == nil && strings.Count(run.Text, "{") == strings.Count(run.Text, "}") {
			return "{$" + writeFormula(run.Text, ascii) + "$}"
		}
		run = styled.Run{Text: "$" + run.Text + "$", Style: styled.KeepCase}
	}
	if run.Link == run.Text {
		return `\url{` + run.Link + "}"
	}
	source := writeCharacters(run.Text, ascii)
	for _, s := range styleCommands {
		if run.Style&s.style != 0 {
			source = s.command + "{" + source + "}"
		}
	}
	if run.Style == styled.KeepCase && strings.HasPrefix(source, `\`) { // to BibTeX, {\ starts a single letter
		source = "{{}" + source + "}"
	} else if run.Style == styled.KeepCase {
		source = "{" + source + "}"
	}
	if run.Link != "" {
		source += ` (\url{` + run.Link + "})"
	}
	return source
}

func writeFormula(formula string, ascii bool) string {
	var out strings.Builder
	for _, r := range formula {
		if command := CommandFor(r); ascii && command != "" {
			out.WriteString(command + " ")
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// spellings gives the TeX for a character, and for a combining accent.
var spellings = sync.OnceValue(func() map[rune]string {
	table := map[rune]string{
		'&': `\&`, '%': `\%`, '#': `\#`, '_': `\_`, '$': `\$`, '\u00a0': "~", '\u202f': "~", '\u2009': `\,`, '\u00ad': `\-`,
		'–': "--", '—': "---", '‘': "`", '’': "'", '“': "``", '”': "''", '‐': "-", '‑': "-", 'ʼ': "'", '/': "/", '-': "-",
		'.': ".", ',': ",", ':': ":", ';': ";", '*': "*", '′': "{$'$}",
	}
	for _, pair := range proseSymbols() {
		if r, _ := utf8.DecodeRuneInString(pair[1]); table[r] == "" {
			table[r] = "{" + pair[0] + "}"
		}
	}
	for command, mark := range textAccents {
		table[[]rune(mark)[0]] = command
	}
	table['\u0331'], table['\u0326'] = `\b`, `\textcommabelow`
	return table
})

func writeCharacters(text string, ascii bool) string {
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		size += len(text[size:]) - len(strings.TrimLeftFunc(text[size:], isMark))
		if character := text[:size]; ascii || size == 1 {
			out.WriteString(writeCharacter(character))
		} else if r < utf8.RuneSelf && !unicode.IsLetter(r) {
			out.WriteString(writeCharacter(character[:1]) + character[1:])
		} else {
			out.WriteString(character)
		}
		text = text[size:]
	}
	return out.String()
}

func isMark(r rune) bool { return unicode.Is(unicode.Mn, r) }

// writeCharacter spells a letter with its accents. What it cannot spell stays as it is, in braces that keep its bytes together.
func writeCharacter(character string) string {
	r, size := utf8.DecodeRuneInString(character)
	if size == len(character) {
		switch {
		case unicode.IsControl(r), unicode.Is(unicode.Cf, r) && r != '\u00ad':
			return ""
		case spellings()[r] != "" && !isMark(r):
			return spellings()[r]
		case r < utf8.RuneSelf:
			return character
		case unicode.IsSpace(r):
			return " "
		case CommandFor(r) != "":
			return "{$" + CommandFor(r) + "$}"
		}
	}
	letters := []rune(norm.NFD.String(character))
	if letters[0] >= utf8.RuneSelf || !unicode.IsLetter(letters[0]) {
		return writeCompatible(character)
	}
	source := string(letters[0])
	// TeX can put an accent under a letter that has one above, but not the other way round. Unicode has the lower first.
	marks := letters[1:]
	slices.SortStableFunc(marks, func(a, b rune) int {
		return int(norm.NFD.PropertiesString(string(b)).CCC()) - int(norm.NFD.PropertiesString(string(a)).CCC())
	})
	for i, mark := range marks {
		command := spellings()[mark]
		switch {
		case command == "":
			return "{" + character + "}"
		case i == 0 && !isLetter(command[1]):
			source = command + source
		default:
			source = command + "{" + source + "}"
		}
	}
	return "{" + source + "}"
}

// writeCompatible spells a ligature, or a raised, lowered or mathematical letter, by its plain form.
func writeCompatible(character string) string {
	r, _ := utf8.DecodeRuneInString(character)
	plain := norm.NFKC.String(character)
	switch {
	case r < utf8.RuneSelf: // a sign with an accent on it
		return writeCharacter(character[:1])
	case strings.ContainsFunc(plain, func(r rune) bool { return r >= utf8.RuneSelf }):
		return "{" + character + "}"
	case '₀' <= r && r <= 'ₜ', 'ᵢ' <= r && r <= 'ᵥ', r == 'ⱼ':
		return `\textsubscript{` + writeCharacters(plain, true) + "}"
	case '⁰' <= r && r <= 'ⁿ', unicode.Is(unicode.Lm, r):
		return `\textsuperscript{` + writeCharacters(plain, true) + "}"
	case alphabetOf(r) != "":
		return "{$" + alphabetOf(r) + "{" + plain + "}$}"
	}
	return writeCharacters(plain, true)
}

// alphabetOf is the command for one of Unicode's mathematical letters that TeX's fonts have, such as 𝔽, or "".
func alphabetOf(r rune) string {
	switch {
	case '𝐀' <= r && r <= '𝐳', '𝟎' <= r && r <= '𝟗':
		return `\mathbf`
	case '𝐴' <= r && r <= '𝑧':
		return `\mathit`
	case '𝑨' <= r && r <= '𝒛':
		return `\boldsymbol`
	case '𝒜' <= r && r <= '𝒵', strings.ContainsRune("ℬℰℱℋℐℒℳℛ", r):
		return `\mathcal`
	case '𝔄' <= r && r <= '𝔷':
		return `\mathfrak`
	case '𝔸' <= r && r <= '𝕐', r == 'ℍ':
		return `\mathbb`
	}
	return ""
}
