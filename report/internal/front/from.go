package front

import (
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// alwaysRead are those of Pandoc's extensions whose syntax needs no asking for.
var alwaysRead = strings.Fields(`autolink_bare_uris tex_math_single_backslash tex_math_dollars lists_without_preceding_blankline
	footnotes inline_notes implicit_figures smart pipe_tables grid_tables raw_html raw_tex fenced_divs bracketed_spans fancy_lists definition_lists task_lists`)

// readFrom reads the name of the syntax, such as markdown+emoji.
func (m *Matter) readFrom(v option.Value, log *source.Log) {
	names := strings.Split(v.Text, "+")
	m.Emoji = slices.Contains(names, "emoji")
	for _, name := range names {
		if name != "markdown" && name != "emoji" && !slices.Contains(alwaysRead, name) {
			log.Noticef(v.KeyPos, "the syntax %s is not supported, and is ignored", name)
		}
	}
}
