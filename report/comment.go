package report

import (
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/ipynb"
)

var codeFence = regexp.MustCompile("^[ \t>]*(?:[-*+] +|\\d+[.)] +)?(```+|~~~+)([^`\n]*)\n")

// withoutComments cuts HTML's comments out of Markdown, but for those in code and those that divide cells.
func withoutComments(text string) string {
	var out strings.Builder
	fence := ""
	for atStart := true; text != ""; {
		n := strings.IndexByte(text, '\n') + 1
		if n == 0 {
			n = len(text)
		}
		m := codeFence.FindStringSubmatch(text[:n])
		switch {
		case !atStart:
		case m != nil && fence == "":
			if fence = m[1]; strings.TrimSpace(m[2]) == "{=html}" {
				fence = "=" + fence // within which comments count
			}
		case m != nil && strings.HasPrefix(m[1], strings.TrimPrefix(fence, "=")) && strings.TrimSpace(m[2]) == "":
			fence = ""
		}
		isCode := atStart && (m != nil || strings.TrimSpace(text[:n]) == ipynb.Separator) || fence != "" && fence[0] != '='
		if i := strings.IndexAny(text[:n], "`<\\"); !isCode && i >= 0 {
			rest := text[i:]
			if strings.HasPrefix(rest, "<!--") {
				// One that starts a line and is never closed takes the rest, as in a page.
				if _, after, closed := strings.Cut(rest[len("<!"):], "-->"); closed || atStart && strings.TrimSpace(text[:i]) == "" {
					out.WriteString(text[:i])
					text, atStart = after, false
					continue
				}
			}
			switch rest[0] {
			case '`':
				n = i + doc.CodeSpan(text[i:n])
			case '\\':
				n = min(i+2, n)
			default:
				n = i + 1
			}
		}
		out.WriteString(text[:n])
		text, atStart = text[n:], text[n-1] == '\n'
	}
	return out.String()
}
