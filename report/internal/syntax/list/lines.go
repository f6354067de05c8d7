package list

import (
	"bytes"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// lowerLines makes a line block of a paragraph whose lines start with a bar: they stay apart, and keep their indentation.
// One that starts with a space goes on with the line before.
func lowerLines(d *doc.Doc, p *ast.Paragraph) {
	source, segments := d.Bytes(), p.Lines().Sliced(0, p.Lines().Len())
	var bars []int
	for i, s := range segments {
		line := bytes.TrimSpace(s.Value(source))
		if string(line) == "|" || bytes.HasPrefix(line, []byte("| ")) && !bytes.HasSuffix(line, []byte("|")) {
			bars = append(bars, s.Start)
		} else if i == 0 || source[s.Start-1] != ' ' || bytes.HasPrefix(line, []byte("|")) {
			return
		}
	}
	var last *ast.Text
	for _, words := range tree.All[*ast.Text](p) {
		if _, starts := slices.BinarySearch(bars, words.Segment.Start); starts && words.Segment.Len() > 0 {
			if words.Segment.Start++; last != nil && last.SoftLineBreak() {
				last.SetHardLineBreak(true)
			}
			rest := source[words.Segment.Start:]
			if indent := len(rest) - len(bytes.TrimLeft(rest, " ")) - 1; indent > 0 {
				words.Parent().InsertBefore(words.Parent(), words, &tree.Literal{Value: strings.Repeat("\u00a0", indent)})
			}
		}
		last = words
	}
}
