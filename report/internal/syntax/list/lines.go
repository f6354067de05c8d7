package list

import (
	"bytes"
	"slices"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/text"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// lowerLines makes a line block of a paragraph whose every line starts with a bar: its lines stay apart.
func lowerLines(d *doc.Doc, p *ast.Paragraph) {
	segments := p.Lines().Sliced(0, p.Lines().Len())
	if len(segments) == 0 || slices.ContainsFunc(segments, func(s text.Segment) bool {
		line := bytes.TrimSpace(s.Value(d.Bytes()))
		return string(line) != "|" && (!bytes.HasPrefix(line, []byte("| ")) || bytes.HasSuffix(line, []byte("|")))
	}) {
		return
	}
	for _, words := range tree.All[*ast.Text](p) {
		if slices.ContainsFunc(segments, func(s text.Segment) bool { return s.Start == words.Segment.Start }) && words.Segment.Len() > 0 {
			words.Segment.Start++
		}
		if words.SoftLineBreak() {
			words.SetHardLineBreak(true)
		}
	}
}
