package report

import (
	"go/token"
	"html"
	"net/url"
	"regexp"
	"sync"
)

// anchorLink is a link to a place in a page.
type anchorLink struct {
	chapter  int
	fragment string
	place    token.Position
}

// places gives the names of a page's places. It reads the page when it is first asked, since most have no link to them.
type places func() map[string]bool

// Each pattern starts with a fixed word, which keeps the search of a large page quick.
var placeNames = [...]*regexp.Regexp{regexp.MustCompile(`id *= *["']?([^\s"'<>]+)`), regexp.MustCompile(`name *= *["']?([^\s"'<>]+)`)}

func placesOf(markup func() string) places {
	return sync.OnceValue(func() map[string]bool {
		text, names := markup(), map[string]bool{"top": true}
		for _, pattern := range placeNames {
			for _, m := range pattern.FindAllStringSubmatch(text, -1) {
				names[html.UnescapeString(m[1])] = true
			}
		}
		return names
	})
}

// checkFragment tells of a link to a place that its page does not have.
func (d *Document) checkFragment(link anchorLink, in places) {
	if name, err := url.PathUnescape(link.fragment); err == nil && name != "" && !in()[name] {
		d.doc.Noticef(link.place, "the page has no place called %s, so this link leads only to its top; add {#%[1]s} there, or correct it", name)
	}
}
