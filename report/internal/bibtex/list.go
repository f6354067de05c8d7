package bibtex

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// Reference is a cited work.
type Reference struct {
	Key         string
	Names, Year styled.Text // as a citation gives them
	Text        styled.Text // its entry in the reference list
}

const undated = "n.d."

// Numbered lists the works in the order of their keys.
func (db *Database) Numbered(cited []string) []Reference {
	var references []Reference
	for _, w := range db.works(cited) {
		references = append(references, Reference{w.Key, w.names(nil), styled.Plain(cmp.Or(w.year(), undated)), w.reference(w.year(), false)})
	}
	return references
}

// AuthorDate lists the works by author, year and title. People of one family name are told apart
// by their initials, and works with the same names and year by a letter.
func (db *Database) AuthorDate(cited []string) []Reference {
	works := db.works(cited)
	order, families := map[*work]string{}, map[string][]person{}
	for _, w := range works {
		creators, _ := w.creators()
		order[w] = folded(cmp.Or(fullNames(creators, true), w.names(nil).String())+"\x00"+cmp.Or(w.year(), undated)+"\x00"+w.title("").String()) + "\x00" + w.Key
		if creators != nil && !slices.Contains(families[creators[0].family], creators[0]) {
			families[creators[0].family] = append(families[creators[0].family], creators[0])
		}
	}
	slices.SortFunc(works, func(a, b *work) int { return strings.Compare(order[a], order[b]) })
	references := make([]Reference, len(works))
	alike, lettered := map[[2]string]int{}, map[[2]string]int{}
	for i, w := range works {
		references[i] = Reference{Key: w.Key, Names: w.names(families)}
		alike[[2]string{references[i].Names.String(), w.year()}]++
	}
	for i, w := range works {
		year := cmp.Or(w.year(), undated)
		if citation := [2]string{references[i].Names.String(), w.year()}; alike[citation] > 1 {
			const letters = 26
			n := lettered[citation]
			year += strings.Repeat(string(rune('a'+n%letters)), 1+n/letters)
			lettered[citation]++
		}
		references[i].Year, references[i].Text = styled.Plain(year), w.reference(year, true)
	}
	return references
}

// names is how a citation names the work. families has the first authors of all works, by family name.
func (w *work) names(families map[string][]person) styled.Text {
	creators, _ := w.creators()
	if creators == nil {
		if name := w.text("organization", "institution", "shorttitle", "title"); name != nil {
			return visible(name)
		}
		return styled.Plain(w.Key)
	}
	first := creators[0].among(families[creators[0].family])
	switch {
	case len(creators) == 1:
		return styled.Plain(first)
	case len(creators) == 2 && creators[1].family != others:
		return styled.Plain(first + " and " + creators[1].family)
	}
	return styled.Plain(first + " et al.")
}

// among is the least of a name that tells its owner from the rest of a family.
func (p person) among(family []person) string {
	given := ""
	for _, other := range family {
		if p.mayBe(other) {
			continue
		}
		if (person{given: p.initials()}).mayBe(other) {
			return join(" ", p.given, p.family)
		}
		given = p.initials()
	}
	return join(" ", given, p.family)
}
