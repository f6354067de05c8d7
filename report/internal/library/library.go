// Package library holds the works that a document may cite, and knows which it has.
package library

import (
	"go/token"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/bibtex"
	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Library is a document's bibliographies.
type Library struct {
	bibtex.Database
	// Incomplete is set after a fault that may have lost works, so that citing them is not blamed as well.
	Incomplete bool

	doc    *doc.Doc
	given  bool
	listed []string
	seen   map[string]bool
}

// Read reads BibTeX files.
func Read(d *doc.Doc, files []option.Value) *Library {
	l := &Library{doc: d, given: len(files) > 0, seen: map[string]bool{}}
	for _, file := range files {
		if path, content, ok := d.ReadText(file.Scalar(), file.Origin.Position); ok {
			l.Add(path, content)
		} else {
			l.Incomplete = true
		}
	}
	return l
}

// Given reports whether the front matter names a bibliography.
func (l *Library) Given() bool { return l.given }

// Cite puts a work in the reference list. If there is none with the key, it records a fault at pos.
func (l *Library) Cite(key string, pos token.Position) {
	switch {
	case l.seen[key]:
	case l.Has(key):
		l.listed, l.seen[key] = append(l.listed, key), true
	case l.Incomplete:
	case !l.given:
		l.doc.Errorf(pos, "@%s is cited, but there is no bibliography; add bibliography: refs.bib to the front matter", key)
	default:
		l.doc.Errorf(pos, "@%s is not in the bibliography; %s", key, source.Suggest(key, l.Keys(), `add it, or write \@ for the sign`))
	}
}

// NoCite puts works in the reference list without a citation: "@a, @b", or "@*" for all.
func (l *Library) NoCite(uncited option.Value) {
	for _, key := range strings.FieldsFunc(uncited.Scalar(), func(r rune) bool { return strings.ContainsRune("@,;[] \n", r) }) {
		keys := []string{key}
		if key == "*" {
			keys = l.Keys()
		}
		for _, key := range keys {
			if l.given && !l.Incomplete && !l.Has(key) { // no sentence depends on it
				l.doc.Noticef(uncited.Origin.Position, "@%s is not in the bibliography, so it is not listed; %s", key, source.Suggest(key, l.Keys(), "add it"))
			} else {
				l.Cite(key, uncited.Origin.Position)
			}
		}
	}
}

// Listed gives the keys for the reference list, in the order of their first citations.
func (l *Library) Listed() []string { return l.listed }
