// Package dialect rewrites the common syntax of MyST and bookdown as Quarto's, line by line, so that each line keeps its place.
// What it does not know it leaves, and a later pass tells of it. It also closes up what Pandoc, unlike CommonMark, lets run over blank lines.
package dialect

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

var (
	// The groups are the indentation, the fence, and any directive with its argument.
	fence      = regexp.MustCompile("^( *)(```+|~~~+|:::+)(?:\\{([a-z:-]+)\\} *(.*?)|([^`]*?)) *$")
	optionLine = regexp.MustCompile(`^ *:([a-z-]+): *(.*?) *$`)
	target     = regexp.MustCompile(`^\(([\w:.-]+)\)= *$`)
	plainLabel = regexp.MustCompile(`^[\w:.-]*$`)
	mathsLabel = regexp.MustCompile(`\$\$ +\(([\w:.-]*[a-zA-Z][\w:.-]+)\) *$`)
	mystSign   = regexp.MustCompile("^ *(?:```+|:::+)\\{(?:[a-z:-]{3,})\\}|^\\([\\w:.-]+\\)= *$|(?:^|[\\s(])\\{(?:eq|math|doc|(?:num|prf:)?ref|cite(?::[pt])?)\\}`")

	callouts = map[string]string{
		"note": "note", "seealso": "note", "admonition": "note", "dropdown": "note", "tip": "tip", "hint": "tip", "important": "important",
		"warning": "warning", "attention": "warning", "caution": "caution", "danger": "caution", "error": "caution",
	}
	// kinds has the prefix of labels for each kind of theorem.
	kinds = map[string]string{
		"theorem": "thm", "lemma": "lem", "corollary": "cor", "proposition": "prp", "conjecture": "cnj", "definition": "def",
		"example": "exm", "exercise": "exr", "remark": "rem", "algorithm": "alg",
	}
)

// Translate gives as many lines as it is given.
func Translate(lines []source.Line) []source.Line {
	t := translator{lines: lines}
	for _, line := range lines {
		t.bookdown = t.bookdown || strings.Contains(line.Text, `\@ref(`)
		t.myst = t.myst || (strings.Contains(line.Text, "}") || strings.Contains(line.Text, ")=")) && mayBeMyST(line.Text)
	}
	if !t.myst && !t.bookdown {
		return lines
	}
	t.lines = slices.Clone(lines)
	for i := range t.lines {
		t.line(i)
	}
	return t.lines
}

func mayBeMyST(line string) bool {
	return (strings.Contains(line, "}`") || strings.Contains(line, "`{") || strings.Contains(line, ":{") || line[0] == '(') && mystSign.MatchString(line)
}

// block is a fence that is open. Its last line becomes closer, unless that is empty.
type block struct {
	fence, closer string
	verbatim      bool
}

type translator struct {
	lines          []source.Line
	myst, bookdown bool
	open           []block
}

func (t *translator) line(i int) {
	text, top := &t.lines[i].Text, block{}
	if len(t.open) > 0 {
		top = t.open[len(t.open)-1]
	}
	switch m := fence.FindStringSubmatch(*text); {
	case m != nil && top.fence != "" && strings.HasPrefix(m[2], top.fence) && m[3]+m[5] == "":
		*text, t.open = m[1]+cmp.Or(top.closer, m[2]), t.open[:len(t.open)-1]
	case top.verbatim:
	case m != nil && m[3] != "" && t.directive(i, m[1], m[2], m[3], m[4]):
	case m != nil && m[2][0] != ':':
		t.open = append(t.open, block{fence: m[2], verbatim: true})
	case m != nil && m[3]+m[5] != "":
		t.open = append(t.open, block{fence: ":::"})
		*text = t.inline(t.numberedTheorem(*text))
	case target.MatchString(*text):
		t.labelHeading(i)
	default:
		*text = t.inline(*text)
	}
}

// labelHeading moves a target, (label)=, to the heading that follows it, or else makes it an anchor.
func (t *translator) labelHeading(i int) {
	label := target.FindStringSubmatch(t.lines[i].Text)[1]
	t.lines[i].Text = "[]{#" + label + "}"
	for j := i + 1; j < min(i+3, len(t.lines)); j++ {
		if next := &t.lines[j].Text; strings.HasPrefix(*next, "#") && !strings.HasSuffix(*next, "}") {
			*next, t.lines[i].Text = *next+" {#"+label+"}", ""
			return
		} else if *next != "" {
			return
		}
	}
}

// known are the options that are followed, or that change only the look.
var known = strings.Fields("label name class nonumber width height alt align scale linenos open icon")

// directive rewrites the start of one and its options, and reports whether it knows them.
func (t *translator) directive(i int, indent, fence, name, argument string) bool {
	options, end := map[string]string{}, i+1
	for ; end < len(t.lines) && optionLine.MatchString(t.lines[end].Text); end++ {
		m := optionLine.FindStringSubmatch(t.lines[end].Text)
		if options[m[1]] = m[2]; !slices.Contains(known, m[1]) {
			return false
		}
	}
	label, b := cmp.Or(options["label"], options["name"]), block{fence: fence, closer: ":::"}
	if !plainLabel.MatchString(label) || end < len(t.lines) && strings.TrimSpace(t.lines[end].Text) == "---" {
		return false
	}
	quoted := func(text string) string { return `"` + strings.ReplaceAll(t.inline(text), `"`, `\"`) + `"` }
	anchor, start, filler := map[bool]string{true: " #" + label}[label != ""], "", ""
	switch kind := kinds[strings.TrimPrefix(name, "prf:")]; {
	case kind != "":
		if _, unnumbered := options["nonumber"]; unnumbered {
			start = "::: {." + strings.TrimPrefix(name, "prf:") + anchor + " name=" + quoted(argument) + "}"
		} else {
			start = "::: {#" + kind + "-" + strings.TrimPrefix(label, kind+"-") + " name=" + quoted(argument) + "}"
		}
	case name == "prf:proof":
		start = "::: {.proof" + anchor + " name=" + quoted(argument) + "}"
	case (name == "solution" || name == "solution-start") && plainLabel.MatchString(argument):
		start = "::: {.solution" + anchor + map[bool]string{true: ` name="@exr-` + strings.TrimPrefix(argument, "exr-") + `"`}[argument != ""] + "}"
		if name == "solution-start" {
			b.closer = " "
		}
	case name == "solution-end":
		start, b.closer = ":::", " "
	case callouts[name] != "" && (argument == "" || name == "admonition" || name == "dropdown"):
		folded := name == "dropdown" || strings.Contains(options["class"], "dropdown")
		start = "::: {.callout-" + callouts[name] + anchor + " title=" + quoted(argument) + map[bool]string{true: " collapse=true"}[folded] + "}"
	case name == "math":
		start, filler, b.closer, b.verbatim = "$$ "+argument+map[bool]string{true: `\label{` + label + "}"}[label != ""], "%", "$$", true
		for j := end; j < len(t.lines) && strings.TrimSpace(t.lines[j].Text) == ""; j++ {
			end++
		}
	case name == "figure" && !strings.ContainsAny(argument, "<>"):
		picture := "![](<" + argument + ">){fig-alt=" + quoted(options["alt"]) + " width=" + strconv.Quote(options["width"]) + "}"
		if start = "::: {#fig-" + strings.TrimPrefix(label, "fig-") + "}"; end == i+1 || end == len(t.lines) || strings.TrimSpace(t.lines[end].Text) != "" {
			return false // there is no room for the picture on a line of its own
		}
		defer func() { t.lines[i+1].Text = indent + picture }()
	case (name == "code-block" || name == "code" || name == "code-cell" && argument == "go") && end == i+1 && fence[0] == '`':
		start, b.closer, b.verbatim = fence+map[bool]string{true: "{go}", false: argument}[name == "code-cell"], "", true
	default:
		return false
	}
	t.lines[i].Text, t.open = indent+start, append(t.open, b)
	for j := i + 1; j < end; j++ {
		t.lines[j].Text = indent + filler
	}
	return true
}
