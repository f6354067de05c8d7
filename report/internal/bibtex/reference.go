package bibtex

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// The style is close to Chicago's, which is Quarto's default.

// list joins the parts that are not empty.
func list(separator string, parts ...styled.Text) styled.Text {
	var all styled.Text
	for _, part := range parts {
		if len(all) > 0 && len(part) > 0 {
			all = all.Append(styled.Run{Text: separator})
		}
		all = all.Append(part...)
	}
	return all
}

func around(before string, text styled.Text, after string) styled.Text {
	if len(text) == 0 {
		return nil
	}
	return styled.Plain(before).Append(text...).Append(styled.Run{Text: after})
}

// italic sets text in italics, and what was in italics upright.
func italic(text styled.Text) styled.Text {
	return text.Map(func(r styled.Run) styled.Run {
		if r.Style&styled.Math == 0 {
			r.Style ^= styled.Italic
		}
		return r
	})
}

// endsWith looks behind a closing quotation mark too.
func endsWith(text styled.Text, signs string) bool {
	words := strings.TrimSuffix(text.String(), "”")
	return words != "" && strings.Contains(signs, words[len(words)-1:]) && text[len(text)-1].Style&styled.Math == 0
}

// sentence adds a full stop, unless the text has its own end.
func sentence(text styled.Text) styled.Text {
	if endsWith(text, ".?!") {
		return text
	}
	return around("", text, ".")
}

// reference is the work's entry in a list. Author-date style has the year second, and numeric style after the publisher.
func (w *work) reference(year string, authorDate bool) styled.Text {
	creators, role := w.creators()
	names := styled.Plain(fullNames(creators, authorDate))
	switch {
	case creators == nil:
		names = w.text("organization", "institution")
	case role == "translator":
		names = around("", names, ", trans.")
	case role == "editor" && len(creators) > 1:
		names = around("", names, ", eds.")
	case role == "editor":
		names = around("", names, ", ed.")
	}
	title := around("“", sentence(w.title("")), "”")
	if isWhole(w.Type) || w.Type == "inbook" && w.Fields["booktitle"] == "" {
		title = italic(w.title(""))
	}
	where := slices.DeleteFunc(w.where(role), func(t styled.Text) bool { return t == nil })
	parts := []styled.Text{names, title}
	switch last := len(where) - 1; {
	case authorDate && names == nil:
		parts = []styled.Text{title, styled.Plain(year)}
	case authorDate:
		parts = []styled.Text{names, styled.Plain(year), title}
	case last >= 0:
		where[last] = list(", ", where[last], styled.Plain(year))
	default:
		where = []styled.Text{styled.Plain(year)}
	}
	parts = slices.Concat(parts, where, w.remarks())
	for i, part := range parts {
		parts[i] = sentence(part)
	}
	return visible(list(" ", parts...))
}

// visible drops the style that shows as nothing.
func visible(text styled.Text) styled.Text {
	return text.Map(func(r styled.Run) styled.Run {
		r.Style &^= styled.KeepCase
		return r
	})
}

// where says, in sentences, where the work appeared. The role is that of those who are named first.
func (w *work) where(role string) []styled.Text {
	by := func(words, field string) styled.Text {
		if field == role || field == "bookauthor" && w.Fields[field] == w.Fields[role] {
			return nil
		}
		return around(words, styled.Plain(fullNames(w.people(field), false)), "")
	}
	translators, version := by("Translated by ", "translator"), around("Version ", w.text("version"), "")
	issuer := w.issuer("organization", "institution", "school", "publisher")
	switch {
	case w.Type == "article", w.Type == "periodical", w.Fields["journal"] != "" && w.Fields["booktitle"] == "" && !isWhole(w.Type):
		series := w.keyword("series")
		if numbered := ordinal(series); numbered.String() != series.String() {
			series = around("", numbered, " series")
		}
		volume := list(" ", w.text("volume"), around("(", w.text("number", "issue"), ")"))
		journal := italic(w.journal())
		if journal == nil { // an export's slip, which should lose nothing
			journal = list(", ", italic(w.title("book")), w.text("howpublished", "publisher", "institution"))
		}
		if series != nil {
			journal = around("", list(", ", journal, series), strings.Repeat(",", min(1, len(volume))))
		}
		return []styled.Text{translators, by("Edited by ", "editor"), around("In “", sentence(w.text("issuetitle")), "”"), list(": ", list(" ", journal, volume), w.pages())}
	case slices.Contains([]string{"phdthesis", "mastersthesis", "thesis", "techreport", "report", "patent", "standard"}, w.Type):
		return []styled.Text{translators, version, list(", ", list(" ", w.kind(), w.text("number")), by("", "holder"), w.text("series"), w.text("howpublished"), issuer)}
	}
	editors := by("Edited by ", "editor")
	within := list(", ", around("Chap. ", w.text("chapter"), ""), w.pages())
	if book := w.title("book"); book != nil && !isWhole(w.Type) {
		within = list(", ", around("In ", italic(book), ""), by("by ", "bookauthor"), by("edited by ", "editor"), around("chap. ", w.text("chapter"), ""), w.pages())
		editors = nil
	} else if editors != nil && w.Fields["editor"] == w.Fields["translator"] {
		editors, translators = by("Edited and translated by ", "editor"), nil
	}
	return []styled.Text{
		editors, translators, within, list(", ", w.text("eventtitle"), w.text("venue")), w.edition(), version, w.volume(), w.series(),
		w.genre(), w.text("howpublished"), issuer,
	}
}

// genre is the type of a work that is no part of another, where the field names a kind of section.
func (w *work) genre() styled.Text {
	if strings.HasPrefix(w.Type, "in") {
		return nil
	}
	return w.kind()
}

func (w *work) edition() styled.Text {
	edition := w.text("edition")
	if words := strings.ToLower(edition.String()); strings.Contains(words, "ed.") || strings.Contains(words, "edition") {
		return edition
	}
	return around("", ordinal(edition), " ed.")
}

// volume places the work in a set of volumes.
func (w *work) volume() styled.Text {
	if set := italic(w.title("main")); set != nil {
		return list(" of ", around("Vol. ", list(".", w.text("volume"), w.text("part")), ""), set)
	}
	if w.Fields["volume"] != "" {
		return nil
	}
	return around("", w.text("volumes"), " vols.")
}

func (w *work) series() styled.Text {
	number := w.text("number")
	if w.Fields["series"] == "" || w.Fields["volume"] != "" {
		number = around("No. ", number, "")
	}
	switch w.Fields["maintitle"] {
	case "":
	case w.Fields["series"]:
		return number
	default:
		return list(" ", w.text("series"), number)
	}
	return list(" ", w.text("series"), list(", ", around("Vol. ", list(".", w.text("volume"), w.text("part")), ""), number))
}

// notes are what the entry adds in words, and the work's history.
func (w *work) notes() []styled.Text {
	notes := []styled.Text{w.text("note"), w.text("addendum")}
	if state := w.keyword("pubstate"); state.String() != w.year() {
		notes = append(notes, around("(", state, ")"))
	}
	return append(notes, around("First published ", styled.Plain(strings.Replace(w.verbatim("origdate"), "/", "–", 1)), ""))
}

// accessed dates a work that is only on the web.
func (w *work) accessed() styled.Text {
	if w.address() == "" || cmp.Or(w.doi(), w.Fields["journal"], w.Fields["booktitle"], w.Fields["publisher"]) != "" {
		return nil
	}
	return around("Accessed ", styled.Plain(w.verbatim("urldate")), "")
}

// remarks are the notes and the links that end a reference.
func (w *work) remarks() []styled.Text {
	eprint, address := w.eprint(), w.address()
	remarks := append(w.notes(), eprint)
	repeated := len(eprint) > 0 && strings.TrimPrefix(strings.TrimPrefix(address, "http:"), "https:") == strings.TrimPrefix(eprint[0].Link, "https:") ||
		slices.ContainsFunc(slices.Concat(w.text("note"), w.text("howpublished")), func(r styled.Run) bool { return r.Text == address })
	if address == "" || repeated {
		return remarks
	}
	return append(remarks, w.accessed(), styled.Text{{Text: address, Link: tex.WebAddress(address)}})
}
