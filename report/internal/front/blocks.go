package front

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
)

// The extensions of Quarto that Tandem does the work of. Each is a filter, and a key with its settings.
const (
	numberedBlocks = "custom-numbered-blocks"
	customCallouts = "custom-callout"
)

// Box is a kind of callout that the author has defined.
type Box struct {
	// Word is its title, and Collapse is as a callout's attribute.
	Word, Collapse string
	// Counter is shared by the kinds that are numbered together. It is empty for a callout whose own title replaces Word.
	Counter    string
	Unnumbered bool
}

func filterName(filter option.Value) string {
	return strings.TrimSuffix(path.Base(cmp.Or(filter.Text, filter.Field("path").Text)), ".lua")
}

// readBoxes reads the settings of those extensions that are among the filters.
func (m *Matter) readBoxes() {
	settings := func(name string) option.Value {
		if slices.ContainsFunc(m.Value("filters").List(), func(filter option.Value) bool { return filterName(filter) == name }) {
			return m.Value(name)
		}
		return option.Value{}
	}
	m.Boxes = map[string]Box{}
	for _, class := range settings(customCallouts).Items {
		m.Boxes[class.Key] = Box{Word: cmp.Or(class.Field("title").Text, class.Key), Collapse: class.Field("collapse").Text}
	}
	numbered := settings(numberedBlocks)
	for _, class := range numbered.Field("classes").Items {
		group := class.Field("group").Text
		setting := func(key string) string {
			return cmp.Or(class.Field(key).Text, numbered.Field("groups").Field(group).Field(key).Text)
		}
		m.Boxes[class.Key] = Box{
			Word: cmp.Or(setting("label"), class.Key), Collapse: cmp.Or(setting("collapse"), "true"),
			Counter: "box " + cmp.Or(group, class.Key), Unnumbered: setting("numbered") == "false",
		}
	}
}
