// Package library holds the works that a document may cite.
package library

import (
	"cmp"
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/bibtex"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Library is the works that a document may cite.
type Library struct {
	doc     *doc.Doc
	works   map[string]*tree.Work
	cited   []*tree.Work // in the order of their first citations
	isCited map[*tree.Work]bool
	given   bool // the front matter names a bibliography
	// Incomplete is set after a fault that may have lost works, so that citing them is not blamed as well.
	Incomplete bool
}

// Read reads BibTeX files.
func Read(d *doc.Doc, files []option.Value) *Library {
	l := &Library{doc: d, works: map[string]*tree.Work{}, isCited: map[*tree.Work]bool{}, given: len(files) > 0}
	for _, file := range files {
		l.read(file)
	}
	return l
}

// Given reports whether the front matter names a bibliography.
func (l *Library) Given() bool { return l.given }

// Has reports whether a work has the key.
func (l *Library) Has(key string) bool { return l.works[key] != nil }

func (l *Library) read(file option.Value) {
	path, content, ok := l.doc.ReadText(file.Scalar(), file.Origin.Position)
	if !ok {
		l.Incomplete = true
		return
	}
	var text source.Text
	text.Append(source.Lines(content, source.At(path, 1)))
	entries, faults := bibtex.Parse(content)
	for _, fault := range faults {
		l.doc.Errorf(text.Position(fault.Offset), "%s", fault.Message)
	}
	for _, entry := range entries {
		w := &tree.Work{Entry: entry, Place: text.Position(entry.Offset)}
		if first := l.works[entry.Key]; first != nil && !maps.Equal(first.Fields, w.Fields) {
			l.doc.Errorf(w.Place, "the key %s is already used at %s; rename one of them", entry.Key, first.Place)
		}
		l.works[entry.Key] = w
	}
	for _, entry := range entries {
		if parent := l.works[entry.Fields["crossref"]]; parent != nil {
			for name, value := range parent.Fields {
				entry.Fields[name] = cmp.Or(entry.Fields[name], value)
			}
			entry.Fields["booktitle"] = cmp.Or(entry.Fields["booktitle"], parent.Fields["title"])
		}
	}
}

// Cite puts a work in the reference list and returns it. If there is none, it records a fault at pos.
func (l *Library) Cite(key string, pos token.Position) *tree.Work {
	w := l.works[key]
	switch {
	case w != nil && !l.isCited[w]:
		l.cited, l.isCited[w] = append(l.cited, w), true
	case w != nil, l.Incomplete:
	case !l.given:
		l.doc.Errorf(pos, "@%s is cited, but there is no bibliography; add bibliography: refs.bib to the front matter", key)
	default:
		l.doc.Errorf(pos, "@%s is not in the bibliography; %s", key,
			source.Suggest(key, slices.Collect(maps.Keys(l.works)), `add it, or write \@ for the sign`))
	}
	return w
}

// Add puts works in the reference list without citing them: "@a, @b", or "@*" for all.
func (l *Library) Add(uncited option.Value) {
	for _, key := range strings.FieldsFunc(uncited.Scalar(), func(r rune) bool { return strings.ContainsRune("@,;[] \n", r) }) {
		keys := []string{key}
		if key == "*" {
			keys = slices.Sorted(maps.Keys(l.works))
		}
		for _, key := range keys {
			l.Cite(key, uncited.Origin.Position)
		}
	}
}

// Cited lists the works for the reference list, in the order of their first citations.
func (l *Library) Cited() []*tree.Work { return l.cited }
