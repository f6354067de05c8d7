package html

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// id is an id attribute after a space, or "".
func id(label string) string {
	if label == "" {
		return ""
	}
	return ` id="` + escape(label) + `"`
}

// attributes gives the id, the classes with any more, and the style, each after a space.
func attributes(a tree.Attrs, more ...string) string {
	markup := id(a.Label)
	if classes := slices.Concat(a.Classes, more); len(classes) > 0 {
		markup += ` class="` + strings.Join(classes, " ") + `"`
	}
	if style := a.Value("style"); style != "" {
		markup += ` style="` + escape(style) + `"`
	}
	return markup
}

// taken are the attributes that have done their work by now.
var taken = regexp.MustCompile(`^(?:style|width|hidden|layout.*|when-.*|unless-.*)$`)

// ownAttributes passes on the others as Pandoc does, since a tooltip or the author's style may show them.
func ownAttributes(a tree.Attrs) string {
	var markup strings.Builder
	for _, key := range slices.Sorted(maps.Keys(a.Values)) {
		name := key
		if !slices.Contains([]string{"title", "lang", "dir", "align", "role"}, key) && !strings.HasPrefix(key, "data-") && !strings.HasPrefix(key, "aria-") {
			name = "data-" + key
		}
		if !taken.MatchString(key) {
			markup.WriteString(" " + name + `="` + escape(a.Value(key)) + `"`)
		}
	}
	return markup.String()
}
