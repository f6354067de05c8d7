package raw

import (
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	anyTag = regexp.MustCompile(`</?([a-zA-Z]\w*)`)
	// wrapper is a tag whose words make sense on paper without it.
	wrapper = regexp.MustCompile(`^(?i:details|summary|div|p|center|span|br|b|strong|i|em|sub|sup)$`)
	unseen  = regexp.MustCompile(`(?i)hidden|none`)
)

// onlyWraps reports whether a block of HTML is words among tags that neither hide nor arrange them.
func onlyWraps(markup string) bool {
	for _, typed := range tag.FindAllString(markup, -1) {
		if m := anyTag.FindStringSubmatch(typed); m == nil || !wrapper.MatchString(m[1]) || unseen.MatchString(typed) {
			return false
		}
	}
	return true
}

// styleTags has the command of TeX that each tag of HTML acts as.
var styleTags = map[string]string{"<b>": "textbf", "<strong>": "textbf", "<i>": "emph", "<em>": "emph", "<sub>": "textsubscript", "<sup>": "textsuperscript", "<u>": "underline"}

// pairTags turns the text between tags such as <b> and </b> into a node that LaTeX can set.
func pairTags(d *doc.Doc, root ast.Node) {
	var open []*ast.RawHTML
	typed := func(n *ast.RawHTML) string { return strings.ToLower(string(n.Segments.Value(d.Bytes()))) }
	for _, n := range tree.All[*ast.RawHTML](root) {
		if styleTags[typed(n)] != "" {
			open = append(open, n)
			continue
		}
		if len(open) == 0 {
			continue
		}
		opener := open[len(open)-1]
		if opener.Parent() != n.Parent() || typed(n) != "</"+typed(opener)[1:] {
			continue
		}
		styled := styles[styleTags[typed(opener)]]()
		for opener.NextSibling() != n {
			tree.Append(styled, opener.NextSibling())
		}
		tree.Replace(opener, styled)
		tree.Remove(n)
		open = open[:len(open)-1]
	}
}
