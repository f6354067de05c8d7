// Package include is the syntax of shortcodes: {{< include _part.md >}}, {{< meta title >}} and their kin.
package include

import (
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/source"
)

// maxIncludes stops a few small files that each include the next many times.
const maxIncludes = 10_000

var (
	directive = regexp.MustCompile(`^(\s*)\{\{<\s*include\s+(?:"([^"]+)"|'([^']+)'|(\S.*?))\s*>\}\}\s*$`)
	fence     = regexp.MustCompile("^\\s*(```+|~~~+)\\s*([^`]*)$")
)

type expander struct {
	doc            *doc.Doc
	lines          []source.Line
	size, includes int
	open           []string // the files being included, outermost first
}

// Expand replaces each include in the lines of the main file by the file that it names.
// After that file comes a blank line that has the origin of the include.
func Expand(d *doc.Doc, main string, lines []source.Line) []source.Line {
	e := expander{doc: d, open: []string{main}}
	e.expand(lines, "")
	return e.lines
}

func (e *expander) expand(lines []source.Line, indent string) {
	var marker, language string // of the open fence
	inComment := false
	for _, line := range lines {
		if m := match(fence, "`~", line.Text); m != nil && !inComment {
			if marker == "" {
				marker, language = m[1], strings.TrimSpace(m[2])
			} else if strings.HasPrefix(m[1], marker) && m[2] == "" {
				marker = ""
			}
		}
		m := match(directive, "{", line.Text)
		switch {
		case m == nil || inComment || marker != "" && !listsFiles(language):
			e.add(line, indent)
		case marker != "":
			_, listed := e.read(m, line)
			for _, line := range listed {
				e.add(line, indent+m[1])
			}
		default:
			e.include(m, line, indent+m[1])
		}
		if marker == "" {
			inComment = (inComment || strings.HasPrefix(strings.TrimSpace(line.Text), "<!--")) && !strings.Contains(line.Text, "-->")
		}
	}
}

// listsFiles reports whether a fence shows a file that is included in it. One that shows Markdown is quoting the shortcode.
func listsFiles(language string) bool {
	return !slices.Contains([]string{"", "md", "markdown", "qmd", "text", "go}"}, strings.TrimLeft(language, "{."))
}

func (e *expander) add(line source.Line, indent string) {
	line.Text = indent + line.Text
	line.Origin.Column -= len(indent)
	e.size += len(line.Text) + 1
	e.lines = append(e.lines, line)
}

func (e *expander) read(m []string, line source.Line) (string, []source.Line) {
	if e.size > doc.MaxText || e.includes > maxIncludes {
		return "", nil
	}
	pos := line.Origin.Position
	pos.Column += len(m[1])
	path, content, ok := e.doc.ReadText(m[2]+m[3]+m[4], pos)
	if e.includes++; e.size+len(content) > doc.MaxText || e.includes > maxIncludes {
		e.doc.Errorf(pos, "with its includes the document is past the limit of %d bytes or %d includes; split it", doc.MaxText, maxIncludes)
		e.includes = maxIncludes + 1
		return "", nil
	}
	if !ok {
		return "", nil
	}
	return path, source.Lines(content, source.At(path, 1))
}

func (e *expander) include(m []string, line source.Line, indent string) {
	path, lines := e.read(m, line)
	blank := source.Line{Origin: line.Origin}
	pos := line.Origin.Position
	pos.Column += len(m[1])
	switch again := slices.IndexFunc(e.open, func(open string) bool { return sameFile(open, path) }); {
	case again >= 0:
		e.doc.Errorf(pos, "include cycle: %s includes %s; remove one of these includes", strings.Join(e.open[again:], " includes "), path)
	case len(e.open) > doc.MaxNesting:
		e.doc.Errorf(pos, "includes nest deeper than the limit of %d; flatten them", doc.MaxNesting)
	default:
		matter, body := front.Split(lines, &e.doc.Log)
		if front.Matters(matter) {
			e.doc.Noticef(matter[0].Origin.Position, "the front matter of an included file is ignored")
		}
		e.open = append(e.open, path)
		e.expand(body, indent)
		e.open = e.open[:len(e.open)-1]
	}
	e.add(blank, "")
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// match spares a pattern the lines that start with none of its signs, which are nearly all.
func match(pattern *regexp.Regexp, signs, line string) []string {
	if typed := strings.TrimSpace(line); typed == "" || strings.IndexByte(signs, typed[0]) < 0 {
		return nil
	}
	return pattern.FindStringSubmatch(line)
}
