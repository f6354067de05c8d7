package bibtex

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// work is an entry with the fields that it inherits.
type work struct {
	record
	prose   *tex.Prose
	sources []string // the keys that its fields came from
	missing []string // and those that no entry has
}

// The fields that a reference may show, by how they are read.
var (
	nameFields = strings.Fields("author editor translator bookauthor holder")
	textFields = strings.Fields(`title subtitle titleaddon booktitle booksubtitle booktitleaddon maintitle mainsubtitle journal journalsubtitle
		issuetitle eventtitle venue series type edition version volume volumes part number issue eid chapter pages publisher school
		institution organization address howpublished note addendum pubstate year month isbn issn shorttitle shortjournal langid entrysubtype`)
	verbatimFields = strings.Fields("date origdate eventdate urldate doi url eprint eprinttype eprintclass")
)

func shown(field string) bool {
	field = cmp.Or(aliases[field], field)
	return slices.Contains(textFields, field) || slices.Contains(nameFields, field) || slices.Contains(verbatimFields, field)
}

// isWhole holds for what is published by itself, and so has its title in italics.
func isWhole(entryType string) bool {
	return slices.Contains([]string{"book", "collection", "reference", "proceedings", "manual", "booklet", "periodical"}, strings.TrimPrefix(entryType, "mv"))
}

// text is the first of the named fields that is there.
func (w *work) text(names ...string) styled.Text {
	for _, name := range names {
		if text, _ := w.prose.Read(w.Fields[name]); text != nil {
			return text
		}
	}
	return nil
}

func (w *work) plain(names ...string) string { return w.text(names...).String() }

func (w *work) verbatim(name string) string { return tex.Verbatim(w.Fields[name]) }

func (w *work) people(name string) []person {
	found, _ := people(w.prose, w.Fields[name])
	return found
}

// creators are those under whose names the work is listed, and the field that has them.
func (w *work) creators() ([]person, string) {
	for _, role := range []string{"author", "editor", "translator"} {
		if found := w.people(role); len(found) > 0 {
			return found, role
		}
	}
	return nil, ""
}

// title joins a title, its subtitle and its addition. The prefix is "", "book" or "main".
func (w *work) title(prefix string) styled.Text {
	return subtitled(subtitled(w.text(prefix+"title"), ": ", w.text(prefix+"subtitle")), ". ", w.text(prefix+"titleaddon"))
}

func (w *work) journal() styled.Text {
	return subtitled(w.text("journal"), ": ", w.text("journalsubtitle"))
}

func subtitled(title styled.Text, separator string, subtitle styled.Text) styled.Text {
	if endsWith(title, ".?!:") {
		separator = " "
	}
	return list(separator, title, subtitle)
}

var (
	isoDate = regexp.MustCompile(`^(-?\d{1,4})(?:-(\d\d))?[^/]*(/(\d{4})?)?`)
	// keywords are biblatex's words for the fields type and pubstate, and for the series of a journal.
	keywords = map[string]string{
		"mathesis": "Master’s thesis", "phdthesis": "PhD thesis", "bathesis": "Bachelor’s thesis", "candthesis": "Candidate thesis",
		"techreport": "Technical report", "resreport": "Research report", "software": "Computer software", "datacd": "Data CD", "audiocd": "Audio CD",
		"patent": "Patent", "patentus": "U.S. patent", "patenteu": "European patent", "patentde": "German patent", "patentfr": "French patent",
		"patentuk": "British patent", "patreq": "Patent request", "patrequs": "U.S. patent request", "patreqeu": "European patent request",
		"patreqde": "German patent request", "patreqfr": "French patent request", "patrequk": "British patent request",
		"inpress": "in press", "forthcoming": "forthcoming", "inpreparation": "in preparation", "prepublished": "prepublished",
		"newseries": "new series", "oldseries": "old series",
	}
)

// year is empty if the work has no date.
func (w *work) year() string {
	if year := w.plain("year"); year != "" {
		return year
	}
	date := isoDate.FindStringSubmatch(w.verbatim("date"))
	switch {
	case date == nil:
		return cmp.Or(w.plain("date"), w.keyword("pubstate").String())
	case date[3] != "" && date[4] != date[1]:
		return date[1] + "–" + date[4]
	}
	return date[1]
}

func (w *work) keyword(name string) styled.Text {
	if words := keywords[strings.ToLower(w.Fields[name])]; words != "" {
		return styled.Plain(words)
	}
	return w.text(name)
}

// kind is what a thesis, a report or a patent is called.
func (w *work) kind() styled.Text {
	if kind := w.keyword("type"); kind != nil {
		return kind
	}
	return styled.Plain(usualKinds[w.Type])
}

var usualKinds = map[string]string{
	"phdthesis": keywords["phdthesis"], "mastersthesis": keywords["mathesis"], "thesis": "Thesis",
	"techreport": keywords["techreport"], "report": keywords["techreport"], "patent": keywords["patent"],
}

// ordinal turns 3 into 3rd, and leaves anything else as it is.
func ordinal(text styled.Text) styled.Text {
	n, err := strconv.Atoi(text.String())
	if err != nil || n < 0 {
		return text
	}
	suffix := "th"
	if n%10 < 4 && n%100/10 != 1 {
		suffix = []string{"th", "st", "nd", "rd"}[n%10]
	}
	return styled.Plain(strconv.Itoa(n) + suffix)
}

var pageRange = regexp.MustCompile(`\s*[-–]+\s*`)

func (w *work) pages() styled.Text {
	return w.text("pages", "eid").Map(func(r styled.Run) styled.Run {
		r.Text = pageRange.ReplaceAllString(r.Text, "–")
		return r
	})
}

// issuer is the place and the bodies that brought the work out.
func (w *work) issuer(bodies ...string) styled.Text {
	creators, _ := w.creators()
	var names []styled.Text
	for _, body := range bodies {
		name := w.text(body)
		standsAsAuthor := creators == nil && name.String() == w.plain("organization", "institution")
		if !standsAsAuthor && !slices.ContainsFunc(names, func(t styled.Text) bool { return t.String() == name.String() }) {
			names = append(names, name)
		}
	}
	if w.Type == "patent" { // whose location is a list of biblatex's keywords
		return list("; ", names...)
	}
	return list(": ", w.text("address"), list("; ", names...))
}

var doiPrefix = regexp.MustCompile(`(?i)^(https?://(dx\.)?doi\.org/|doi:)`)

func (w *work) doi() string { return doiPrefix.ReplaceAllString(w.verbatim("doi"), "") }

// address is where to find the work: its DOI if it has one.
func (w *work) address() string {
	if doi := w.doi(); doi != "" {
		return "https://doi.org/" + strings.NewReplacer("#", "%23", "?", "%3F", "<", "%3C", ">", "%3E").Replace(doi)
	}
	return w.verbatim("url")
}

var (
	arxivNumber = regexp.MustCompile(`^(\d{4}\.\d{4,5}|[a-z-]+(\.[A-Z]{2})?/\d{7})(v\d+)?$`)
	archives    = map[string][2]string{
		"arxiv": {"arXiv", "https://arxiv.org/abs/"}, "jstor": {"JSTOR", "https://www.jstor.org/stable/"},
		"pubmed": {"PMID", "https://pubmed.ncbi.nlm.nih.gov/"}, "pmid": {"PMID", "https://pubmed.ncbi.nlm.nih.gov/"},
		"hdl": {"hdl", "https://hdl.handle.net/"}, "googlebooks": {"Google Books", "https://books.google.com/books?id="},
	}
)

// eprint is the work's number in an archive, such as arXiv:2401.00001 [cs.PF].
func (w *work) eprint() styled.Text {
	number, archive := strings.TrimPrefix(w.verbatim("eprint"), "arXiv:"), w.plain("eprinttype")
	if archive == "" && arxivNumber.MatchString(number) {
		archive = "arxiv"
	}
	// Publishers' exports put the address of the PDF here, and Google Scholar repeats the number as the journal.
	if number == "" || archive == "" && w.address() != "" || strings.Contains(w.Fields["journal"]+w.Fields["note"]+w.Fields["howpublished"], number) {
		return nil
	}
	run := styled.Run{Text: join(":", archive, number), Link: tex.WebAddress(number)}
	if known, ok := archives[strings.ToLower(archive)]; ok && run.Link == "" {
		run = styled.Run{Text: known[0] + ":" + number, Link: known[1] + number}
	}
	return list(" ", styled.Text{run}, around("[", styled.Plain(w.verbatim("eprintclass")), "]"))
}

// doubts lists what may not show as it was meant.
func (w *work) doubts() []Error {
	doubts := slices.Clone(w.Entry.doubts)
	add := func(format string, args ...any) {
		doubts = append(doubts, Error{Offset: w.Offset, Message: w.Key + " " + fmt.Sprintf(format, args...)})
	}
	if creators, _ := w.creators(); creators == nil && w.text("title", "journal", "note", "howpublished") == nil {
		add("has neither an author nor a title; add them")
	}
	for _, key := range w.missing {
		add("takes fields from %s, which is not in the bibliography; add it", key)
	}
	for _, name := range slices.Sorted(maps.Keys(w.Fields)) {
		if slices.Contains(nameFields, name) {
			if _, commas := people(w.prose, w.Fields[name]); commas {
				add(`seems to have commas between the names in its %s; write "and" there`, name)
			}
		} else if !slices.Contains(textFields, name) {
			continue
		}
		if _, doubt := w.prose.Read(w.Fields[name]); doubt != "" {
			add("has a slip in its %s: %s", name, doubt)
		}
	}
	return doubts
}
