package latex

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// Start is the start of a chapter or a part of a book.
type Start struct {
	// Doc has the text of the blocks that follow, which are Blocks.
	Doc    *doc.Doc
	Blocks []ast.Node
	Place  token.Position
	// Heading is among the blocks, unless it is a part's.
	Heading          *tree.Heading
	IsPart, Appendix bool
	// Count is the chapter's number among the chapters or the appendices, or 0.
	Count int
}

// volume is how far LaTeX's counters have come in a book.
type volume struct {
	count, starts int
	// within tells of each counter that has been set whether its numbers start with the chapter's.
	within map[string]bool
}

// startChapter sets LaTeX's counters, so that they give the numbers that the pages have.
func (w *writer) startChapter(s Start, counters []string) string {
	v, top := &w.volume, w.class.headings()[0]
	if w.doc, v.starts = s.Doc, v.starts+1; v.within == nil {
		v.within = map[string]bool{}
	}
	var lines []string
	if s.Appendix && !w.inAppendix {
		lines, w.inAppendix, v.count = append(lines, `\appendix`), true, 0
	}
	if s.IsPart && s.Heading != nil {
		lines = append(lines, `\part{`+w.short(s.Heading)+"}"+w.anchor(s.Heading.Label))
	}
	for _, name := range counters {
		line := ""
		if s.Count == 0 {
			line = fmt.Sprintf(`\counterwithout{%s}{%s}\setcounter{%[1]s}{0}\def\theH%[1]s{%[3]d-\theH%[2]s.\arabic{%[1]s}}`, name, top, v.starts)
		} else if !v.within[name] {
			line = fmt.Sprintf(`\counterwithin{%s}{%s}\def\theH%[1]s{\theH%[2]s.\arabic{%[1]s}}`, name, top)
		}
		if v.within[name] = s.Count > 0; line != "" && (w.own.all != "" || w.class.unknown) { // the author's theorems may share a counter
			line = `\ifcsname c@` + name + `\endcsname` + line + `\fi`
		}
		lines = append(lines, line)
	}
	if s.Count > 0 {
		if s.Count != v.count+1 {
			lines = append(lines, fmt.Sprintf(`\setcounter{%s}{%d}`, top, s.Count-1))
		}
		if v.count = s.Count; s.Heading == nil || s.Heading.Number == "" {
			lines = append(lines, `\stepcounter{`+top+"}")
		}
	}
	if list := w.document.Bibliography; list != nil && list.Heading == s.Heading && s.Heading != nil && list.Style != tree.Preformatted && w.class.chapters {
		lines = append(lines, `\clearpage\phantomsection\addcontentsline{toc}{chapter}{`+w.short(s.Heading)+"}")
	}
	return w.block(joinSome("\n", lines...))
}

func chapterCounters(starts map[ast.Node]Start) map[ast.Node][]string {
	counters := map[ast.Node][]string{}
	for mark, s := range starts {
		counters[mark] = countersOf(s.Blocks)
	}
	return counters
}

// countersOf lists the counters that some blocks step.
func countersOf(blocks []ast.Node) []string {
	var names []string
	for _, block := range blocks {
		tree.Walk(block, func(n ast.Node) {
			switch n := n.(type) {
			case *tree.Theorem:
				if n.Number != "" {
					names = append(names, kindOf(n).name)
				}
			case *tree.Float:
				if n.Number != "" {
					names = append(names, floatCounters[n.Class])
				}
			case *tree.Formula:
				if n.Number != "" || n.Rows != nil {
					names = append(names, "equation")
				}
			}
		})
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return strings.TrimSpace(name) == "" })
}

var floatCounters = map[string]string{tree.FigureFloat: "figure", tree.TableFloat: "table", tree.ListingFloat: "lstlisting"}
