package cite

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// The groups are the command, its first option with and without brackets, its second likewise, and the keys.
var citeCommand = regexp.MustCompile(`^\\(cite[pt]?|parencite|autocite|textcite)(\[([^\[\];@]*)\])?(\[([^\[\];@]*)\])?\{([^{}]+)\}`)

// command reads LaTeX's \cite and its kin, if the bibliography has their works. A later syntax tells of the others.
func (p citeParser) command(_ ast.Node, reader text.Reader) ast.Node {
	line, _ := reader.PeekLine()
	m := citeCommand.FindStringSubmatch(string(line))
	if m == nil {
		return nil
	}
	keys := strings.Fields(strings.ReplaceAll(m[6], ",", " "))
	before, after, inText := m[3], m[5], m[1] == "citet" || m[1] == "textcite"
	if m[4] == "" {
		before, after = "", before
	}
	if len(keys) == 0 || slices.ContainsFunc(keys, func(key string) bool { return !p.library.Has(key) }) || inText && before != "" {
		return nil
	}
	markdown := "@{" + strings.Join(keys, "}; @{") + "}"
	switch {
	case !inText:
		markdown = "[" + strings.TrimSuffix(strings.TrimSpace(before+" "+markdown+", "+after), ",") + "]"
	case after != "":
		markdown += " [" + after + "]"
	}
	origin := source.Generated(p.doc.Here(reader).Position)
	reader.Advance(len(m[0]))
	return p.doc.Inline(source.Lines(strings.ReplaceAll(markdown, "~", "\u00a0"), origin))
}
