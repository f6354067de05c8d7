package doc

import (
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Conditional is a stretch of the source that its attributes may hide.
type Conditional struct {
	tree.Attrs
	// First and Last are the places of its first and last bytes.
	First, Last token.Position
}

var conditions = []string{"when-format", "when-meta", "when-profile", "unless-format", "unless-meta", "unless-profile"}

// NoteConditions checks the conditions of what lies from one offset to another, and records it if they can hide it.
// A slip is a fault, because it would publish what was meant to be hidden.
func (d *Doc) NoteConditions(a tree.Attrs, first, last int) {
	for _, key := range slices.Sorted(maps.Keys(a.Values)) {
		switch known := slices.Contains(conditions, key); {
		case known && !a.Conditional():
			d.Errorf(a.Place, "%s does nothing by itself; add the class .content-visible or .content-hidden", key)
		case known && key != "when-format" && key != "unless-format" && strings.ContainsAny(a.Value(key), ", "):
			d.Errorf(a.Place, "%s takes one name; nest a block for each", key)
		case known && strings.ContainsAny(a.Value(key), "“”„‘’«»"):
			d.Errorf(a.Place, `%s has curly quotes, so it would never hold; type them as "`, key)
		case !known && a.Conditional() && (strings.HasPrefix(key, "when") || strings.HasPrefix(key, "unless") || source.Suggest(key, conditions, "") != ""):
			d.Errorf(a.Place, "unknown condition %s; use when- or unless-, with format, meta or profile", key)
		}
	}
	for _, class := range a.Classes {
		if hint := source.Suggest(class, []string{"content-hidden", "content-visible"}, ""); hint != "" && !a.Conditional() {
			d.Errorf(a.Place, "the class %s hides nothing; %s", class, hint)
		}
	}
	if a.Conditional() {
		d.Conditionals = append(d.Conditionals, Conditional{a, d.Position(first), d.Position(last)})
	}
}

var meantToHide = regexp.MustCompile(`^\{(?:[^{}]*[\s,=.])?content-(?:hidden|visible)\b`)

// RefuseUnread is for text that starts with a brace and cannot be read as attributes. It is a fault if it was meant to hide something.
func (d *Doc) RefuseUnread(typed string, place token.Position) {
	if strings.Contains(typed, "content-") && meantToHide.MatchString(typed) {
		d.Errorf(place, `cannot read these attributes, so they hide nothing; write them as {.content-visible when-profile="name"}`)
	}
}

// RefuseConditions is for the things that conditions cannot hide, so that nothing meant to be hidden is published.
func (d *Doc) RefuseConditions(a *tree.Attrs) {
	if a.Conditional() {
		d.Errorf(a.Place, "only a ::: block, fenced code, or a [span] of one paragraph and under 4 KiB can be hidden; put this in a block with these attributes")
	}
}
