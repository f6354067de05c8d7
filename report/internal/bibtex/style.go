package bibtex

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// The style is close to Chicago's author-date, which is Quarto's default.

var formula = regexp.MustCompile(`\\.|\$[^$]+\$`)

// field is the first of the named fields that is there, as HTML.
func (e Entry) field(names ...string) string {
	for _, name := range names {
		text := strings.Join(strings.Fields(e.Fields[name]), " ")
		if text == "" {
			continue
		}
		var markup strings.Builder
		done := 0
		for _, span := range formula.FindAllStringIndex(text, -1) {
			if text[span[0]] != '$' {
				continue
			}
			// A formula that does not convert stays as it was typed.
			if converted, faults := new(tex.Converter).Convert(text[span[0]+1:span[1]-1], false); faults == nil {
				markup.WriteString(html.EscapeString(tex.PlainText(text[done:span[0]])) + converted.MathML)
				done = span[1]
			}
		}
		return markup.String() + html.EscapeString(tex.PlainText(text[done:]))
	}
	return ""
}

func (e Entry) authors() []person { return oldPeople(cmp.Or(e.Fields["author"], e.Fields["editor"])) }

// Names is how a citation names the work, as HTML.
func (e Entry) Names() string {
	switch authors := e.authors(); {
	case len(authors) == 0:
		return cmp.Or(e.field("organization", "institution", "title"), html.EscapeString(e.Key))
	case len(authors) == 1:
		return html.EscapeString(authors[0].family)
	case len(authors) == 2 && authors[1].family != others:
		return html.EscapeString(authors[0].family + " and " + authors[1].family)
	default:
		return html.EscapeString(authors[0].family + " et al.")
	}
}

// Year is the year of publication, as HTML.
func (e Entry) Year() string {
	year, _, _ := strings.Cut(e.field("date"), "-")
	return cmp.Or(e.field("year"), year, "n.d.")
}

// SortKey orders a reference list by author, year and title, whatever their accents.
func (e Entry) SortKey() string {
	key := cmp.Or(fullNames(e.authors(), true), e.Names()) + "\x00" + e.Year() + "\x00" + e.field("title")
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(key))
}

func oldAround(before, text, after string) string {
	if text == "" {
		return ""
	}
	return before + text + after
}

// oldSentence adds a full stop, unless the text has its own end.
func oldSentence(markup string) string {
	words := strings.TrimSuffix(markup, "</cite>")
	if words == "" || strings.ContainsAny(words[len(words)-1:], ".?!") {
		return markup
	}
	return markup + "."
}

// Reference is the entry for a reference list, as HTML. The letter tells apart works of one year.
func (e Entry) Reference(letter string) string {
	authors, title := html.EscapeString(fullNames(e.authors(), true)), e.field("title")
	editors := html.EscapeString(fullNames(oldPeople(e.Fields["editor"]), false))
	if e.Fields["author"] == "" && editors != "" {
		authors, editors = authors+", ed.", ""
	}
	pages := pageRange.ReplaceAllString(e.field("pages"), "–")
	issuer := join(": ", e.field("address", "location"), e.field("publisher", "school", "institution", "organization"))
	var where []string
	switch e.Type {
	case "article":
		issue := join(" ", oldAround("<cite>", e.field("journal", "journaltitle"), "</cite>"), e.field("volume"), oldAround("(", e.field("number", "issue"), ")"))
		where = []string{join(": ", issue, pages)}
	case "phdthesis":
		where = []string{join(", ", cmp.Or(e.field("type"), "PhD thesis"), issuer)}
	case "mastersthesis":
		where = []string{join(", ", cmp.Or(e.field("type"), "Master’s thesis"), issuer)}
	case "techreport", "report", "thesis":
		kind := cmp.Or(e.field("type"), map[bool]string{true: "Thesis", false: "Technical report"}[e.Type == "thesis"])
		where = []string{join(", ", join(" ", kind, e.field("number")), issuer)}
	default:
		where = []string{
			join(", ", oldAround("In <cite>", e.field("booktitle"), "</cite>"), oldAround("edited by ", editors, ""), oldAround("chap. ", e.field("chapter"), ""), pages),
			oldAround("", e.field("edition"), " ed."), join(" ", e.field("series"), oldAround("Vol. ", e.field("volume"), "")), e.field("howpublished"), issuer,
		}
	}
	if slices.Contains([]string{"book", "manual", "proceedings", "booklet", "inbook"}, e.Type) && e.Fields["booktitle"] == "" {
		title = oldAround("<cite>", title, "</cite>")
	} else {
		title = oldAround("“", oldSentence(title), "”")
	}
	if authors == "" && e.Names() != e.field("title") {
		authors = e.Names()
	}
	parts := []string{authors, e.Year() + letter, title}
	if authors == "" {
		parts = []string{title, e.Year() + letter}
	}
	parts = append(append(parts, where...), e.field("note"), e.link())
	for i, part := range parts {
		if !strings.HasSuffix(part, "”") {
			parts[i] = oldSentence(part)
		}
	}
	return join(" ", parts...)
}

func (e Entry) link() string {
	address := cmp.Or(oldAround("https://doi.org/", doiPrefix.ReplaceAllString(e.Fields["doi"], ""), ""), e.Fields["url"])
	address = html.EscapeString(strings.NewReplacer(`\url`, "", `\`, "", "{", "", "}", "").Replace(strings.TrimSpace(address)))
	if !strings.HasPrefix(address, "http://") && !strings.HasPrefix(address, "https://") {
		return address
	}
	return `<a href="` + address + `">` + address + "</a>"
}

func oldPeople(field string) []person {
	found, _ := people(new(tex.Prose), field)
	return found
}
