package bibtex

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// Both kinds of file are written from what was read and not copied, so
// they need no @string, @preamble or package, and have no stray & or %.

// entryWriter writes one entry.
type entryWriter struct {
	*strings.Builder
	ascii bool
}

func (out entryWriter) raw(name, value string) {
	if value != "" {
		fmt.Fprintf(out, "  %s = {%s},\n", name, value)
	}
}

func (out entryWriter) text(name string, text styled.Text) {
	out.raw(name, tex.WriteProse(text, out.ascii))
}

func (out entryWriter) people(name string, people []person) {
	var names []string
	for _, p := range people {
		var parts []string
		for _, part := range []string{p.family, p.suffix, p.given} {
			source := tex.WriteProse(styled.Plain(part), out.ascii)
			if strings.Contains(part, ",") || strings.Contains(" "+strings.ToLower(part)+" ", " and ") || p.given == "" && strings.ContainsAny(part, " -\u00a0") {
				source = "{" + source + "}"
			}
			parts = append(parts, source)
		}
		names = append(names, join(", ", parts...))
	}
	out.raw(name, strings.Join(names, " and "))
}

// Source is the cited works as a biblatex file in UTF-8, for pandoc.
func (db *Database) Source(cited []string) string {
	out := entryWriter{Builder: new(strings.Builder)}
	for _, w := range db.works(cited) {
		fmt.Fprintf(out, "@%s{%s,\n", cmp.Or(strings.Map(lettersOnly, w.Type), "misc"), w.Key)
		for _, name := range nameFields {
			out.people(name, w.people(name))
		}
		for _, name := range textFields {
			switch {
			case strings.Contains(name, "title"):
				out.text(name, keepAcronyms(w.text(name)))
			case name != "month":
				out.text(name, w.text(name))
			case w.month() > 0:
				out.raw(name, strconv.Itoa(w.month()))
			}
		}
		for _, name := range verbatimFields {
			if name == "doi" {
				out.raw(name, w.doi())
			} else {
				out.raw(name, w.verbatim(name))
			}
		}
		out.WriteString("}\n\n")
	}
	return out.String()
}

var acronym = regexp.MustCompile(`[\pL\pN/&]+\p{Lu}[\pL\pN/&]*`)

// keepAcronyms stops a style from turning M/M/1 into m/m/1.
func keepAcronyms(text styled.Text) (kept styled.Text) {
	for _, run := range text {
		if run.Style != 0 || run.Link != "" {
			kept = kept.Append(run)
			continue
		}
		done := 0
		for _, at := range acronym.FindAllStringIndex(run.Text, -1) {
			kept = kept.Append(styled.Run{Text: run.Text[done:at[0]]}, styled.Run{Text: run.Text[at[0]:at[1]], Style: styled.KeepCase})
			done = at[1]
		}
		kept = kept.Append(styled.Run{Text: run.Text[done:]})
	}
	return kept
}

func lettersOnly(r rune) rune {
	if r < 'a' || r > 'z' {
		return -1
	}
	return r
}

// month counts from 1, and is 0 if it is not known.
func (w *work) month() int {
	given := strings.ToLower(w.plain("month"))
	if date := isoDate.FindStringSubmatch(w.verbatim("date")); given == "" && date != nil {
		given = date[2]
	}
	number, _ := strconv.Atoi(given)
	for i, month := range months {
		if number == i+1 || len(given) >= 3 && strings.HasPrefix(strings.ToLower(month), strings.TrimSuffix(given, ".")) {
			return i + 1
		}
	}
	return 0
}

// CiteKey is the key as [Database.BibTeX] writes it. It differs only where BibTeX or LaTeX
// could not take it: for its signs, or because an earlier key differs in its capitals alone.
func (db *Database) CiteKey(key string) string {
	var safe strings.Builder
	for _, r := range key {
		if r > ' ' && r < '~' && !strings.ContainsRune(`"#$%&'(),=\^{}`, r) {
			safe.WriteRune(r)
		} else {
			fmt.Fprintf(&safe, "+%x", r)
		}
	}
	if n := slices.Index(db.spellings[strings.ToLower(key)], key); n > 0 {
		fmt.Fprintf(&safe, "+%d", n+1)
	}
	return safe.String()
}

// BibTeX is the cited works for BibTeX's standard styles and those of publishers. What such
// a style would drop, as it does a translator or an arXiv number, goes into the note.
func (db *Database) BibTeX(cited []string) string {
	out := entryWriter{new(strings.Builder), true}
	for _, w := range db.works(cited) {
		w.writeClassic(out, db.CiteKey(w.Key))
	}
	return out.String()
}

// classicType is the nearest of BibTeX's types.
func (w *work) classicType() string {
	has := func(name string) bool { return w.Fields[name] != "" }
	switch t := strings.TrimPrefix(w.Type, "mv"); {
	case t == "thesis" && strings.EqualFold(w.Fields["type"], "mathesis"):
		return "mastersthesis"
	case t == "thesis":
		return "phdthesis"
	case t == "report":
		return "techreport"
	case t == "conference", t == "article" && !has("journal") && has("booktitle"):
		return "inproceedings"
	case t == "collection", t == "reference":
		return "book"
	case slices.Contains([]string{"inbook", "bookinbook", "suppbook", "inreference", "suppcollection"}, t) && has("booktitle"):
		return "incollection"
	case slices.Contains(strings.Fields("article book booklet inbook incollection inproceedings manual mastersthesis phdthesis proceedings techreport"), t):
		return t
	case has("journal"):
		return "article"
	case has("booktitle"):
		return "incollection"
	}
	return "misc"
}

func (w *work) writeClassic(out entryWriter, key string) {
	entryType := w.classicType()
	is := func(types string) bool { return slices.Contains(strings.Fields(types), entryType) }
	fmt.Fprintf(out, "@%s{%s,\n", entryType, key)
	var notes []styled.Text
	credit := func(words, field string) {
		notes = append(notes, around(words, styled.Plain(fullNames(w.people(field), false)), ""))
	}
	creators, role := w.creators()
	title := w.classicTitle()
	editorsFirst := role == "editor" && is("book inbook proceedings")
	switch {
	case editorsFirst:
	case creators != nil:
		out.people("author", creators)
	case w.text("organization", "institution") != nil:
		out.people("author", []person{{family: w.plain("organization", "institution")}})
	default: // The title stands for the author. With the field key, natbib's styles would cite no year.
		names := w.names(nil)
		out.raw("author", "{"+tex.WriteProse(names, out.ascii)+"}")
		if names.String() == title.String() {
			title = nil
		}
	}
	if editorsFirst || role != "editor" && is("incollection inproceedings") {
		out.people("editor", w.people("editor"))
	} else if role != "editor" {
		credit("Edited by ", "editor")
	}
	if role != "translator" {
		credit("Translated by ", "translator")
	}
	out.text("title", title)
	if is("incollection inproceedings") {
		out.text("booktitle", either(w.title("book"), w.text("eventtitle")))
	}
	out.text("journal", w.journal())
	out.text("series", either(w.title("main"), w.keyword("series")))
	out.text("edition", ordinal(w.text("edition")))
	out.text("volume", list(".", w.text("volume"), w.text("part")))
	if is("article techreport") || w.Fields["volume"] == "" && !is("misc") { // styles refuse to have both
		out.text("number", w.text("number", "issue"))
	}
	out.text("chapter", w.text("chapter"))
	out.text("pages", w.pages())
	w.writeIssuer(out, entryType)
	if month := w.month(); month > 0 {
		fmt.Fprintf(out, "  month = %s,\n", strings.ToLower(months[month-1][:3]))
	} else {
		out.text("month", w.text("month"))
	}
	out.text("year", styled.Plain(cmp.Or(w.year(), undated)))
	eprint := w.eprint().Map(func(r styled.Run) styled.Run { return styled.Run{Text: r.Text, Style: styled.KeepCase} })
	notes = append(notes, around("Held by ", styled.Plain(fullNames(w.people("holder"), false)), ""), around("Version ", w.text("version"), ""))
	out.text("note", list(". ", slices.Concat(notes, w.notes(), []styled.Text{eprint, w.accessed()})...))
	// Some styles set a DOI as text, but all an address with \url. And most show a DOI only for what a publisher brought out.
	if doi := w.doi(); doi != "" && !strings.ContainsAny(doi, "%#&_$^~<>") && is("article book inbook incollection inproceedings proceedings") {
		out.raw("doi", doi)
	} else {
		out.raw("url", w.address())
	}
	out.WriteString("}\n\n")
}

// classicTitle keeps all the capitals of a title in another language, since styles lower them by the rules of English.
func (w *work) classicTitle() styled.Text {
	language := strings.ToLower(w.plain("langid"))
	if language == "" || strings.Contains(language, "english") || strings.HasPrefix(language, "en") || language == "american" || language == "british" {
		return keepAcronyms(w.title(""))
	}
	return keepCase(w.title(""))
}

func keepCase(text styled.Text) styled.Text {
	return text.Map(func(r styled.Run) styled.Run {
		r.Style |= styled.KeepCase
		return r
	})
}

// writeIssuer puts the body that brought the work out in the field that its type has for that.
func (w *work) writeIssuer(out entryWriter, entryType string) {
	body := w.text("school", "institution", "publisher", "organization")
	switch entryType {
	case "misc", "booklet":
		out.text("howpublished", list(", ", list(" ", w.kind(), w.text("number")), w.text("howpublished"), w.text("eventtitle"),
			w.issuer("organization", "institution", "school", "publisher")))
		return
	case "mastersthesis", "phdthesis", "techreport":
		if w.kind().String() != usualKinds[entryType] {
			out.text("type", keepCase(w.kind()))
		}
		out.text(map[bool]string{true: "institution", false: "school"}[entryType == "techreport"], body)
	case "manual":
		out.text("organization", body)
	case "article":
		if w.Fields["journal"] == "" {
			out.text("journal", either(w.text("howpublished"), body))
		}
		return
	default:
		if w.Fields["publisher"] != "" {
			out.text("organization", w.text("organization"))
		}
		out.text("publisher", either(w.text("publisher"), body))
	}
	out.text("address", w.text("address"))
}

// either is the first text, unless that is empty.
func either(first, second styled.Text) styled.Text {
	if first == nil {
		return second
	}
	return first
}
