package dialect

import (
	"cmp"
	"path"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
)

var (
	// The groups are the role, and then its content, or words and a target.
	role = regexp.MustCompile("^\\{([a-z:]+)\\}`(?:([^`<]+?) *<([^`<> ]+)>|([^`]+))`")
	// isArgument matches what stands before braces that are TeX's.
	isArgument  = regexp.MustCompile(`[\w^]`)
	bookdownRef = regexp.MustCompile(`^\\@ref\((?:([a-z]+):)?([\w.-]+)\)`)
	// The groups are all before the label, the class, the label and the rest.
	theoremFence = regexp.MustCompile(`^( *:::+ *\{ *\.([a-z]+))(?: +#([\w-]+))?([^#]*\}) *$`)
)

// inline rewrites the roles and the references of a line, outside its code.
func (t *translator) inline(text string) string {
	if t.myst {
		text = mathsLabel.ReplaceAllString(text, `\label{$1} $$$$`)
	}
	var out strings.Builder
	for {
		i := strings.IndexAny(text, "`{\\")
		if i < 0 {
			return out.String() + text
		}
		out.WriteString(text[:i])
		text = text[i:]
		n, rewritten := 1, ""
		if text[0] == '`' {
			n = doc.CodeSpan(text)
		} else if m := role.FindStringSubmatch(text); m != nil && !isArgument.MatchString(out.String()[max(0, out.Len()-1):]) {
			n, rewritten = len(m[0]), ofRole(m[1], m[2], m[3]+m[4])
		} else if m := bookdownRef.FindStringSubmatch(text); m != nil && m[1] != "eq" {
			n, rewritten = len(m[0]), `\ref{`+strings.TrimPrefix(strings.Replace(m[1], "tab", "tbl", 1)+"-"+m[2], "-")+"}"
		}
		if rewritten == "" {
			rewritten = text[:n]
		}
		out.WriteString(rewritten)
		text = text[n:]
	}
}

// ofRole gives "" for a role that it does not know.
func ofRole(name, words, target string) string {
	keys := "@" + strings.Join(strings.FieldsFunc(target, func(r rune) bool { return r == ',' || r == ' ' }), "; @")
	switch name {
	case "math":
		return map[bool]string{true: "$" + strings.TrimSpace(target) + "$"}[words == ""]
	case "eq":
		return `\eqref{` + target + "}"
	case "ref", "numref", "prf:ref":
		if words == "" || strings.Contains(words, "%s") {
			return `\autoref{` + target + "}"
		}
		return "[" + words + "](#" + target + ")"
	case "doc":
		return "[" + cmp.Or(words, path.Base(target)) + "](" + target + ".md)"
	case "cite", "cite:p":
		return "[" + keys + "]"
	case "cite:t":
		return keys
	}
	return ""
}

// numberedTheorem gives bookdown's ::: {.theorem #name} the label that numbers it.
func (t *translator) numberedTheorem(text string) string {
	m := theoremFence.FindStringSubmatch(text)
	if !t.bookdown || m == nil || kinds[m[2]] == "" || m[2] == "remark" {
		return text
	}
	return m[1] + " #" + kinds[m[2]] + "-" + strings.TrimPrefix(m[3], kinds[m[2]]+"-") + m[4]
}
