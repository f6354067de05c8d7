package raw

import (
	"regexp"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

var (
	tag        = regexp.MustCompile(`<[^<>]*>`)
	onlyTags   = regexp.MustCompile(`^\s*(?:</?[a-zA-Z][^<>]*>\s*)+$`)
	verbatim   = regexp.MustCompile(`(?i)<(?:pre|script|style|svg|textarea|math|span class="math")`)
	unread     = regexp.MustCompile(`(?is)<!--.*?(?:-->|$)|<(?:pre|script|style|svg|code|textarea|math|span class="math").*?(?:</(?:pre|script|style|svg|code|textarea|math|span)>|$)`)
	markupSign = regexp.MustCompile("\\$\\$|\\$[^$\\s](?:[^$]*[^$\\s])?\\$(?:\\D|$)|\\*\\S.*\\*|\\]\\(|\\\\[(\\[]|\\\\begin|`.+`|\\[[@^]|@[a-z]{2,3}-\\w|\\]\\{|\\{\\{<|(?m:^(?:#+|[-*+]|\\d+\\.|:::+) |^\\|)|(?:^|\\s)_\\pL[^_]*_(?:\\W|$)")
)

// withMarkdown reads the Markdown between the tags of a block of HTML, as Pandoc does. It is nil if there is none.
// For paper, which has no use for the tags, plain words count too.
func withMarkdown(d *doc.Doc, format tree.Format, block *ast.HTMLBlock, markup string) ast.Node {
	if block.HTMLBlockType < ast.HTMLBlockType6 || d.Origin(block.Pos()).Generated {
		return nil
	}
	if !markupSign.MatchString(tag.ReplaceAllString(unread.ReplaceAllString(markup, ""), "")) && (format == tree.HTML || !onlyWraps(markup)) {
		return nil
	}
	if verbatim.MatchString(markup) {
		d.Noticef(d.Where(block), "any Markdown among these tags stays as typed; put blank lines around it")
		return nil
	}
	parts := tree.NewGroup()
	var run []source.Line
	flush := func() {
		// Among tags, such as those of a table's row, there is no room for paragraphs.
		if slices.ContainsFunc(run, func(l source.Line) bool { return strings.HasPrefix(strings.TrimSpace(l.Text), "<") }) || len(run) > 0 && strings.HasPrefix(run[0].Text, "    ") {
			if words := d.Inline(run); format == tree.HTML {
				tree.Append(parts, words)
			} else {
				tree.Append(parts, tree.With(ast.NewParagraph(), words))
			}
		} else {
			tree.Append(parts, d.Blocks(run))
		}
		run = nil
	}
	for _, segment := range block.Lines().Sliced(0, block.Lines().Len()) {
		line := source.Line{Text: strings.TrimSuffix(string(d.Bytes()[segment.Start:segment.Stop]), "\n"), Origin: d.Origin(segment.Start)}
		if !onlyTags.MatchString(line.Text) {
			run = append(run, line)
			continue
		}
		flush()
		tree.Append(parts, &tree.Raw{Format: string(tree.HTML), Markup: line.Text + "\n", Place: line.Origin.Position})
	}
	flush()
	return parts
}
