package front

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Author is one name in the title block.
type Author struct {
	Name []source.Line
	// Affiliations has each with its department and address, on one line.
	Affiliations      [][]source.Line
	Email, ORCID, URL string
	Corresponding     bool
}

var orcid = regexp.MustCompile(`^(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])$`)

// readAuthors reads authors, who may share the affiliations that have an id, here or in the list at the top level.
func readAuthors(entries, shared []option.Value, log *source.Log) []Author {
	byID := map[string]option.Value{}
	for _, entry := range entries {
		shared = slices.Concat(shared, entry.Field("affiliation").List(), entry.Field("affiliations").List())
	}
	for _, affiliation := range shared {
		if id := affiliation.Field("id").Text; id != "" {
			byID[id] = affiliation
		}
	}
	var authors []Author
	for _, entry := range entries {
		if entry.Kind != option.Map {
			authors = append(authors, Author{Name: entry.Lines()})
			continue
		}
		var author Author
		for _, field := range entry.Items {
			author.read(field, byID, log)
		}
		switch last := len(authors) - 1; {
		case author.Name == nil && last >= 0 && len(entry.Items) == 1 && author.Affiliations != nil: // a dash too many
			authors[last].Affiliations = append(authors[last].Affiliations, author.Affiliations...)
			continue
		case author.Name == nil:
			entry.Errorf("this author has no name; add name:")
		}
		authors = append(authors, author)
	}
	return authors
}

func (a *Author) read(field option.Value, byID map[string]option.Value, log *source.Log) {
	switch field.Key {
	case "name":
		a.Name = name(field)
	case "email":
		a.Email = field.Scalar()
	case "orcid":
		if m := orcid.FindStringSubmatch(field.Text); m != nil {
			a.ORCID = m[1]
		} else if field.Kind != option.Null {
			log.Noticef(field.Origin.Position, "%q is not an ORCID, and is left out; write one such as 0000-0002-1825-0097", field.Text)
		}
	case "corresponding":
		a.Corresponding = isTrue(field)
	case "attributes":
		for _, attribute := range field.Items {
			if field.Kind == option.List {
				attribute.Key, attribute.KeyPos, attribute.Text = attribute.Text, attribute.Origin.Position, "true"
			}
			a.read(attribute, byID, log)
		}
	case "affiliation", "affiliations":
		for _, v := range field.List() {
			ref := v.Field("ref")
			if named, ok := byID[cmp.Or(ref.Text, v.Text)]; ok {
				v = named
			} else if ref.Text != "" {
				log.Noticef(ref.Origin.Position, "no affiliation has the id %s, so it is left out; %s", ref.Text,
					source.Suggest(ref.Text, slices.Collect(maps.Keys(byID)), "add it under affiliations"))
			}
			if lines := affiliation(v); lines != nil {
				a.Affiliations = append(a.Affiliations, lines)
			}
		}
	case "url":
		a.URL = field.Scalar()
	case "id", "affiliation-url", "affiliation_url", "role", "roles": // Quarto's title block shows no roles either
	default:
		log.Noticef(field.KeyPos, "an author's %s is not supported, and is ignored", field.Key)
	}
}

func isTrue(v option.Value) bool {
	return strings.EqualFold(v.Text, "true") || strings.EqualFold(v.Text, "yes")
}

// name reads text, or the parts of a name that Quarto allows in its place.
func name(v option.Value) []source.Line {
	if v.Kind != option.Map {
		return v.Lines()
	}
	if whole := joined(v, " ", "name", "literal"); whole != nil {
		return whole
	}
	return joined(v, " ", "given", "dropping-particle", "non-dropping-particle", "family")
}

func affiliation(v option.Value) []source.Line {
	if v.Kind != option.Map {
		return v.Lines()
	}
	return joined(v, ", ", "group", "department", "name", "literal", "address", "city", "region", "state", "postal-code", "country")
}

// joined puts the values of some keys on one line, which is placed at the first.
func joined(v option.Value, separator string, keys ...string) []source.Line {
	var line []source.Line
	for _, key := range keys {
		part := v.Field(key)
		switch text := strings.Join(strings.Fields(part.Text), " "); {
		case text == "":
		case line == nil:
			line = []source.Line{{Text: text, Origin: part.Origin}}
		default:
			line[0].Text += separator + text
		}
	}
	return line
}
