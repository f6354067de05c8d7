// Package theme takes from the SCSS of a Quarto theme the look of the author's own classes, on which the text may rely: "the terms in blue".
// The rest of a theme is for the parts of Quarto's pages.
package theme

import (
	"regexp"
	"slices"
	"strings"
)

// Theme is the rules of some files of SCSS.
type Theme struct {
	sheet
	// Dark is set if its colours are for a dark page, and so of no use.
	Dark bool
}

var darkColour = regexp.MustCompile(`^(?:#[0-7]|black)`)

// Add reads a file, and reports whether it is within the limits.
func (t *Theme) Add(scss string) bool {
	if t.variables == nil {
		t.variables = map[string]string{}
	}
	for t.rest = scss; t.rest != ""; { // a brace too many ends a block early
		if !t.block(nil, false, 0) {
			return false
		}
	}
	t.Dark = t.Dark || darkColour.MatchString(t.variables["$body-bg"])
	return true
}

var (
	name    = regexp.MustCompile(`[.#]([a-zA-Z_][\w-]*)`)
	negated = regexp.MustCompile(`:not\([^()]*\)`)
	// quartos are the classes that Quarto gives to parts of the text, which a page has in other forms.
	quartos = regexp.MustCompile(`^(?:(?:cell|callout|theorem|proof|citation|footnote|quarto-f|header-section|chapter-number|column|panel-|tab-).*|` +
		`sourceCode|math|figure|solution|remark|lemma|corollary|proposition|conjecture|definition|example|exercise|algorithm|aside|hidden)$`)
	look = regexp.MustCompile(`^(?:color|background(?:-color)?|(?:border|padding|counter|list-style|text)(?:-[a-z-]+)?|margin-(?:top|bottom)|font-(?:weight|style|size|variant)|content)$`)
	// computed is a value that needs Sass itself, or the rest of the theme.
	computed = regexp.MustCompile(`[$<]|\b(?:var|url|lighten|darken|mix|if|map-get|[a-z]+-color|[a-z]+\.[a-z-]+|transparentize|rgba?\(\s*[#a-z][^(]*)[()]| [*+/-] `)
	words    = regexp.MustCompile(`["'\s][\pL\pN]|counter|attr|\$`)
)

// For gives the CSS for a document. Own reports whether a class is on one of its plain blocks or spans, and typed whether a name is anywhere in its text.
// Lost is the selector of a rule that would add or hide some of that text, and is not among those given.
func (t *Theme) For(own, typed func(name string) bool) (css, lost string) {
	var out strings.Builder
	for _, r := range t.rules {
		var names []string
		for _, m := range name.FindAllStringSubmatch(negated.ReplaceAllString(r.selector, ""), -1) {
			names = append(names, m[1])
		}
		if slices.ContainsFunc(names, func(n string) bool { return !own(n) && !quartos.MatchString(n) && !typed(n) }) || strings.Contains(r.selector, "::-") {
			continue
		}
		applies := names != nil && !r.within && !strings.ContainsAny(r.selector, "$<") &&
			!slices.ContainsFunc(names, func(n string) bool { return !own(n) || quartos.MatchString(n) })
		var kept []string
		for _, d := range r.declarations {
			if applies && t.keeps(r, d) {
				kept = append(kept, d.property+":"+d.value)
			} else if lost == "" && changesText(r, d) {
				lost = r.selector
			}
		}
		if kept != nil {
			out.WriteString(r.selector + "{" + strings.Join(kept, ";") + "}\n")
		}
	}
	return out.String(), lost
}

// keeps takes the colours of the text and of its background together or not at all, since one alone may be unreadable.
func (t *Theme) keeps(r *rule, d declaration) bool {
	isColour := func(d declaration) bool { return d.property == "color" || strings.HasPrefix(d.property, "background") }
	if isColour(d) && (t.Dark || slices.ContainsFunc(r.declarations, func(o declaration) bool {
		return isColour(o) && (computed.MatchString(o.value) || !look.MatchString(o.property)) || strings.HasPrefix(o.property, "@")
	})) {
		return false
	}
	return look.MatchString(d.property) && !computed.MatchString(d.value)
}

func changesText(r *rule, d declaration) bool {
	if strings.HasSuffix(r.selector, ":before") || strings.HasSuffix(r.selector, ":after") {
		return d.property == "content" && words.MatchString(d.value)
	}
	return d.property == "display" && strings.HasPrefix(d.value, "none") || d.property == "visibility" && strings.HasPrefix(d.value, "hidden")
}
