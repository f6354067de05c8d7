package font

import (
	"html"
	"maps"
	"slices"
)

// Sample is short markup that needs the same characters of the fonts as some longer HTML.
func Sample(page string) string {
	text, maths := charactersOf(page)
	maps.DeleteFunc(text, func(r rune, _ bool) bool { return r <= '~' })
	sample := string(slices.Sorted(maps.Keys(text)))
	if len(maths) > 0 {
		sample += "<math><mtext>" + html.EscapeString(string(slices.Sorted(maps.Keys(maths)))) + "</mtext></math>"
	}
	return sample
}
