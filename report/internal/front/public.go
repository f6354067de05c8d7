package front

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

var (
	metaPath    = regexp.MustCompile(`(?:-meta=|\{\{<\s*meta\s+)["']?([\w.-]+)`)
	paramPath   = regexp.MustCompile(`\bparams\b(?:\.\w+)?`)
	yamlComment = regexp.MustCompile(`(?m)(?:^|\s)#`)
)

// Public gives front matter, with its dashes, without what could hold a hidden answer: comments, keys of
// the author's own that the shown text does not read, and the parameters that are withheld.
func Public(matter []source.Line, shown string, withheld []string) []source.Line {
	if len(matter) == 0 {
		return nil
	}
	root, ok := option.Parse(matter[1:len(matter)-1], new(source.Log))
	if !ok {
		return matter
	}
	var paths []string
	for _, m := range metaPath.FindAllStringSubmatch(source.Join(matter)+shown, -1) {
		paths = append(paths, m[1])
	}
	var kept []option.Value
	for _, field := range root.Items {
		switch {
		case field.Key == "params":
			field.Items = slices.DeleteFunc(slices.Clone(field.Items), func(p option.Value) bool { return slices.Contains(withheld, p.Key) })
			kept = append(kept, field)
		case isSetting(field.Key):
			kept = append(kept, field)
		default:
			kept = append(kept, asked([]option.Value{field}, "", paths)...)
		}
	}
	text := option.Write(kept)
	if text == option.Write(root.Items) && !yamlComment.MatchString(source.Join(matter)) {
		return matter // as it was typed
	}
	return source.Lines("---\n"+text+"---\n", matter[0].Origin)
}

// asked keeps the fields that some paths, such as course.name, lead to.
func asked(fields []option.Value, above string, paths []string) (kept []option.Value) {
	for _, field := range fields {
		path := above + field.Key
		if !slices.Contains(paths, path) && field.Kind == option.Map {
			field.Items = asked(field.Items, path+".", paths)
		}
		if slices.ContainsFunc(paths, func(p string) bool { return p == path || strings.HasPrefix(p, path+".") }) {
			kept = append(kept, field)
		}
	}
	return kept
}

func isSetting(key string) bool {
	m := new(Matter)
	return m.readers()[key] != nil || m.Paper.readers(nil)[key] != nil || Needless(key) || slices.Contains(readLater, key) || strings.HasPrefix(key, "crossref-") ||
		slices.Contains(strings.Fields("format author authors affiliations execute crossref csl citation-style language number-depth number-offset from"), key)
}

// Withheld names the parameters that the whole text uses, and the shown text does not.
func (m *Matter) Withheld(whole, shown string) (names []string) {
	all, left := paramPath.FindAllString(whole, -1), paramPath.FindAllString(shown, -1)
	for _, p := range m.Params {
		// Code that takes params as a whole may use any of them.
		if path := "params." + p.Name; slices.Contains(all, path) && !slices.Contains(left, path) && !wholeParams.MatchString(shown) {
			names = append(names, p.Name)
		}
	}
	return names
}

var wholeParams = regexp.MustCompile("(?:[(,=]|\\{go\\})\\s*&?params\\s*[),`\n]")
