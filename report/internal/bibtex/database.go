package bibtex

import (
	"cmp"
	"fmt"
	"go/token"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// Database is the entries of a document's files. The zero value is empty.
type Database struct {
	records   map[string]record
	keys      []string
	spellings map[string][]string // the keys, by their lower case
	strings   map[string]string
	prose     tex.Prose
	slips     []slip
}

type file struct {
	path, content string
	lines         *source.Text
}

func (f *file) position(offset int) token.Position {
	if f.lines == nil {
		f.lines = new(source.Text)
		f.lines.Append(source.Lines(f.content, source.At(f.path, 1)))
	}
	return f.lines.Position(offset)
}

type record struct {
	Entry
	file *file
}

// slip is a fault that matters only if its entry is cited.
type slip struct {
	Error
	file *file
}

// Add reads a file. As in BibTeX, its @string definitions hold in the files that follow.
func (db *Database) Add(path, content string) {
	if db.records == nil {
		db.records, db.spellings, db.strings = map[string]record{}, map[string][]string{}, predefinedStrings()
	}
	f, p := &file{path: path, content: content}, parser{text: content, strings: db.strings}
	entries, faults := p.entries()
	db.prose.Define(p.preamble)
	for _, entry := range entries {
		switch first, ok := db.records[entry.Key]; {
		case !ok:
			db.records[entry.Key], db.keys = record{entry, f}, append(db.keys, entry.Key)
			lower := strings.ToLower(entry.Key)
			db.spellings[lower] = append(db.spellings[lower], entry.Key)
		case !maps.Equal(first.Fields, entry.Fields) && !isSameWork(first.Entry, entry):
			message := fmt.Sprintf("the key %s is already used at %s; rename one of them", entry.Key, first.file.position(first.Offset))
			faults = append(faults, Error{entry.Offset, message, entry.Key})
		}
	}
	slices.SortStableFunc(faults, func(a, b Error) int { return a.Offset - b.Offset })
	for _, fault := range faults {
		db.slips = append(db.slips, slip{fault, f})
	}
}

// isSameWork reports whether two entries agree in their title, their year, an author and any edition or place in a journal, as two exports of one work do.
func isSameWork(a, b Entry) bool {
	letters := func(text string) string {
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) {
				return unicode.ToLower(r)
			}
			return -1
		}, text)
	}
	year := func(e Entry) string {
		year, _, _ := strings.Cut(cmp.Or(e.Fields["year"], e.Fields["date"]), "-")
		return letters(year)
	}
	shareName := slices.ContainsFunc(strings.Fields(a.Fields["author"]+" "+a.Fields["editor"]), func(word string) bool {
		return len(letters(word)) > 1 && word != "and" && strings.Contains(letters(b.Fields["author"]+b.Fields["editor"]), letters(word))
	})
	differs := func(field string) bool {
		x, y := letters(a.Fields[field]), letters(b.Fields[field])
		return x != y && (field == "edition" || x != "" && y != "")
	}
	title := letters(a.Fields["title"])
	return title != "" && title == letters(b.Fields["title"]) && year(a) == year(b) && shareName &&
		!slices.ContainsFunc([]string{"edition", "volume", "number", "pages"}, differs)
}

// Has reports whether an entry has the key.
func (db *Database) Has(key string) bool {
	_, ok := db.records[key]
	return ok
}

// Keys lists the entries in the order of the files. It leaves out those that are no works, but lend fields or group others.
func (db *Database) Keys() []string {
	return slices.DeleteFunc(slices.Clone(db.keys), func(key string) bool {
		return slices.Contains([]string{"xdata", "set", "ieeetranbstctl"}, db.records[key].Type)
	})
}

// Fault is something wrong in a file.
type Fault struct {
	Pos     token.Position
	Message string
	Fatal   bool // a cited work would be wrong
}

// Faults lists what is wrong. Only a fault in a cited entry, or in one that it draws on, is fatal.
func (db *Database) Faults(cited []string) []Fault {
	const enough = 20
	var fatal, notices []Fault
	used := map[string]bool{}
	for _, w := range db.works(cited) {
		for _, key := range w.sources {
			used[key] = true
		}
		for _, doubt := range w.doubts() {
			notices = append(notices, Fault{Pos: w.file.position(doubt.Offset), Message: doubt.Message})
		}
	}
	for _, s := range db.slips {
		fault := Fault{s.file.position(s.Offset), s.Message, used[s.Key]}
		if fault.Fatal {
			fatal = append(fatal, fault)
		} else {
			notices = append(notices, fault)
		}
	}
	if len(notices) > enough+1 {
		notices[enough].Message = fmt.Sprintf("%d more slips in the bibliography are not listed; the first of them is here", len(notices)-enough)
		notices = notices[:enough+1]
	}
	return append(fatal[:min(len(fatal), enough)], notices...)
}

// works resolves each key once, and skips those that no entry has.
func (db *Database) works(keys []string) []*work {
	var works []*work
	seen := map[string]bool{}
	for _, key := range keys {
		if r, ok := db.records[key]; ok && !seen[key] {
			w := &work{record: r, prose: &db.prose}
			w.Fields = db.fields(r.Entry, w)
			seen[key], works = true, append(works, w)
		}
	}
	return works
}

// fields gives an entry's own fields, and those that it takes from others by xdata and crossref.
func (db *Database) fields(e Entry, w *work) map[string]string {
	const mostSources = 16
	w.sources = append(w.sources, e.Key)
	fields := map[string]string{}
	for name, value := range e.Fields {
		if alias := aliases[name]; alias != "" && e.Fields[alias] == "" {
			name = alias
		}
		if value = strings.TrimSpace(value); value != "" {
			fields[name] = value
		}
	}
	for key := range strings.FieldsFuncSeq(e.Fields["xdata"]+","+e.Fields["crossref"], func(r rune) bool { return r == ',' || r <= ' ' }) {
		parent, ok := db.records[key]
		if alike := db.spellings[strings.ToLower(key)]; !ok && alike != nil { // BibTeX minds no capitals
			parent, ok = db.records[alike[0]], true
		}
		if !ok {
			w.missing = append(w.missing, key)
		} else if !slices.Contains(w.sources, parent.Key) && len(w.sources) < mostSources {
			inherit(fields, e.Type, db.fields(parent.Entry, w), parent.Type)
		}
	}
	return fields
}

// aliases give BibTeX's name for a field of biblatex or of an export.
var aliases = map[string]string{
	"journaltitle": "journal", "location": "address", "archiveprefix": "eprinttype", "primaryclass": "eprintclass", "articleno": "eid",
}

// inherit fills in a child's fields. The title of the whole becomes its book's, its journal's or its set's.
func inherit(child map[string]string, childType string, parent map[string]string, parentType string) {
	title, subtitle := "booktitle", "booksubtitle"
	switch {
	case parentType == "xdata", parentType == "article":
		title, subtitle = "title", "subtitle"
	case childType == "article":
		title, subtitle = "journal", "journalsubtitle"
	case strings.HasPrefix(parentType, "mv"), isWhole(childType):
		title, subtitle = "maintitle", "mainsubtitle"
	}
	if child["title"] == "" {
		title, subtitle = "title", "subtitle"
	}
	dated := child["year"]+child["date"] != ""
	for name, value := range parent {
		switch name {
		case "title", "subtitle", "titleaddon", "shorttitle", "sortkey", "key":
		case "year", "month", "date":
			if !dated {
				child[name] = value
			}
		default:
			child[name] = cmp.Or(child[name], value)
		}
	}
	if child[title] == "" && parent["title"] != "" {
		child[title] = parent["title"]
		child[subtitle] = cmp.Or(child[subtitle], parent["subtitle"])
	}
	if child["author"] != parent["author"] && title == "booktitle" {
		child["bookauthor"] = cmp.Or(child["bookauthor"], parent["author"])
	}
}
