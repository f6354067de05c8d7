package front

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

var (
	firstKey  = regexp.MustCompile(`^[a-z][\w-]*:(?:\s|$)`)
	yamlLine  = regexp.MustCompile(`^(?:[\w-]+:(?:\s|$)|[\s#-]|$)`)
	fenceMark = regexp.MustCompile("^\\s*(```+|~~~+)([^`]*)$")
)

// WithoutLater takes out the blocks of YAML within a body, which Pandoc takes for more front matter and CommonMark for a heading.
func WithoutLater(body []source.Line, log *source.Log) []source.Line {
	kept, fence := make([]source.Line, 0, len(body)), ""
	for i := 0; i < len(body); i++ {
		text := body[i].Text
		if strings.Contains(text, "```") || strings.Contains(text, "~~~") {
			if m := fenceMark.FindStringSubmatch(text); m != nil && fence == "" {
				fence = m[1]
			} else if m != nil && strings.HasPrefix(m[1], fence) && strings.TrimSpace(m[2]) == "" {
				fence = ""
			}
		}
		if text == "---" && fence == "" && (i == 0 || strings.TrimSpace(body[i-1].Text) == "" || strings.HasSuffix(body[i-1].Text, "-->")) && i+1 < len(body) && firstKey.MatchString(body[i+1].Text) {
			rest := body[i+1:]
			end := slices.IndexFunc(rest, func(l source.Line) bool { return l.Text == "---" || !yamlLine.MatchString(l.Text) })
			if end >= 0 && (rest[end].Text == "---" || rest[end].Text == "...") {
				if Matters(body[i : i+end+2]) {
					log.Noticef(body[i].Origin.Position, "front matter within the text is ignored; move it to the top")
				}
				i += end + 1
				continue
			}
		}
		kept = append(kept, body[i])
	}
	return kept
}
