package project

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Editions names the profiles that have a file of settings.
func (p *Project) Editions() []string {
	entries, _ := os.ReadDir(p.Dir) // its _quarto.yml has been read
	var names []string
	for _, entry := range entries {
		name, isOwn := strings.CutPrefix(entry.Name(), "_quarto-")
		if extension := filepath.Ext(name); isOwn && (extension == ".yml" || extension == ".yaml") {
			names = append(names, strings.TrimSuffix(name, extension))
		}
	}
	return names
}

// Withheld reports whether this edition leaves out a document: one that only another edition lists
// as a chapter, or that project: render does not match.
func (p *Project) Withheld(document string) bool {
	root, _ := filepath.Abs(p.Dir)
	absolute, _ := filepath.Abs(document)
	name, _ := filepath.Rel(root, absolute)
	lists := func(edition *Project) bool {
		// Without the extension, since a notebook may have been made from the chapter.
		page := strings.TrimSuffix(filepath.ToSlash(name), filepath.Ext(name)) + ".html"
		return slices.ContainsFunc(edition.Entries, func(e Entry) bool { return strings.EqualFold(e.Page, page) })
	}
	if lists(p) {
		return false
	}
	if p.others == nil {
		for _, profile := range p.Editions() {
			p.others = append(p.others, Read(p.File, []string{profile}))
		}
	}
	return slices.ContainsFunc(p.others, lists) || !p.renders(filepath.ToSlash(name))
}

// renders applies project: render, where a pattern that starts with ! takes files out.
func (p *Project) renders(name string) bool {
	limited, matched := false, false
	for _, v := range p.render {
		pattern, excludes := strings.CutPrefix(v.Text, "!")
		if excludes && matches(pattern, name) {
			return false
		}
		limited, matched = limited || !excludes, matched || !excludes && matches(pattern, name)
	}
	return matched || !limited
}

var wildcards = strings.NewReplacer(`\*\*/`, `(?:.*/)?`, `\*\*`, `.*`, `\*`, `[^/]*`, `\?`, `[^/]`)

// matches reports whether a pattern names a file or a folder above it. One with a wildcard and no leading slash holds at any depth.
func matches(pattern, name string) bool {
	start := "^"
	if strings.ContainsAny(pattern, "*?") && !strings.HasPrefix(pattern, "/") {
		start = "(?:^|/)"
	}
	pattern = strings.TrimPrefix(path.Clean(pattern), "/")
	found, _ := regexp.MatchString(start+wildcards.Replace(regexp.QuoteMeta(pattern))+"(?:/|$)", name) // a bad pattern matches nothing
	return found || pattern == "."
}
