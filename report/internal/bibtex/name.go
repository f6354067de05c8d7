package bibtex

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// person has plain text. family includes a particle such as "van".
type person struct{ given, family, suffix string }

// others is BibTeX's word for "et al.".
const others = "others"

// words splits at spaces outside braces, and makes each comma there a word.
func words(text string) []string {
	var found []string
	start, depth := 0, 0
	for i, c := range text + " " {
		switch {
		case c == '{':
			depth++
		case c == '}':
			depth--
		case (depth <= 0 || i == len(text)) && (unicode.IsSpace(c) || c == ',' || c == '~' && !strings.HasSuffix(text[:i], `\`)):
			if i > start {
				found = append(found, text[start:i])
			}
			if c == ',' {
				found = append(found, ",")
			}
			start = i + utf8.RuneLen(c)
		}
	}
	return found
}

func split(words []string, separator string) [][]string {
	parts := [][]string{nil}
	for _, word := range words {
		if strings.EqualFold(word, separator) {
			parts = append(parts, nil)
		} else {
			parts[len(parts)-1] = append(parts[len(parts)-1], word)
		}
	}
	return parts
}

// people reads names in BibTeX's three forms, "First von Last", "von Last, First" and "von Last, Jr, First",
// and in biblatex's "family=Last, given=First". It also says if commas seem to stand for "and".
func people(prose *tex.Prose, field string) (found []person, commas bool) {
	plain := func(words []string) string {
		text, _ := prose.Read(strings.Join(words, " "))
		return text.String()
	}
	uninverted := func(name []string) person {
		family := slices.IndexFunc(name, func(word string) bool {
			first, _ := utf8.DecodeRuneInString(plain([]string{word}))
			return unicode.IsLower(first)
		})
		if family < 0 {
			family = len(name) - 1
		}
		return person{given: plain(name[:family]), family: plain(name[family:])}
	}
	more := false
	for _, name := range split(words(field), "and") {
		if n := len(name); n >= 2 && name[n-2] == "et" && strings.TrimSuffix(name[n-1], ".") == "al" {
			name, more = name[:n-2], true
		}
		parts := slices.DeleteFunc(split(name, ","), func(part []string) bool { return part == nil })
		switch {
		case len(parts) == 0:
		case slices.ContainsFunc(parts, func(part []string) bool { return strings.HasPrefix(part[0], "family=") }):
			named := map[string]string{}
			for _, part := range parts {
				key, value, _ := strings.Cut(plain(part), "=")
				named[key] = value
			}
			found = append(found, person{named["given"], join(" ", named["prefix"], named["family"]), named["suffix"]})
		case len(parts) == 1:
			found = append(found, uninverted(parts[0]))
		case len(parts) == 2:
			found = append(found, person{given: plain(parts[1]), family: plain(parts[0])})
		case len(parts) == 3 && len(parts[1]) == 1:
			found = append(found, person{given: plain(parts[2]), family: plain(parts[0]), suffix: plain(parts[1])})
		case len(parts)%2 == 0 && len(parts[0]) == 1: // Last, First, Last, First
			for pair := range slices.Chunk(parts, 2) {
				found, commas = append(found, person{given: plain(pair[1]), family: plain(pair[0])}), true
			}
		default:
			for _, part := range parts {
				found, commas = append(found, uninverted(part)), true
			}
		}
	}
	if more {
		found = append(found, person{family: others})
	}
	return slices.DeleteFunc(found, func(p person) bool { return p == person{} }), commas
}

func (p person) givenNames() []string {
	return strings.FieldsFunc(p.given, func(r rune) bool { return unicode.IsSpace(r) || r == '.' || r == '-' })
}

func (p person) initials() string {
	names := p.givenNames()
	for i, name := range names {
		first, _ := utf8.DecodeRuneInString(name)
		names[i] = string(first) + "."
	}
	return strings.Join(names, " ")
}

// mayBe holds for two spellings of one family's member, such as "D. E." and "Donald".
func (p person) mayBe(other person) bool {
	mine, theirs := p.givenNames(), other.givenNames()
	for i := range min(len(mine), len(theirs)) {
		if a, b := folded(mine[i]), folded(theirs[i]); !strings.HasPrefix(a, b) && !strings.HasPrefix(b, a) {
			return false
		}
	}
	return true
}

// folded is text without its accents and capitals.
func folded(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(text))
}

func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), separator)
}

// fullNames lists people for a reference list, the first by family name if inverted.
func fullNames(list []person, inverted bool) string {
	names := make([]string, len(list))
	for i, p := range list {
		if names[i] = join(" ", p.given, p.family, p.suffix); i == 0 && inverted {
			names[i] = join(", ", p.family, p.given, p.suffix)
		}
	}
	last := len(names) - 1
	switch {
	case last < 1:
		return strings.Join(names, "")
	case names[last] == others:
		return strings.Join(names[:last], ", ") + ", et al."
	case last == 1 && (!inverted || list[0].given == ""):
		return names[0] + " and " + names[1]
	}
	return strings.Join(names[:last], ", ") + ", and " + names[last]
}
