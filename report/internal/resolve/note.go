package resolve

import (
	"cmp"
	"slices"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// placeNotes moves each footnote under its first mark.
func (r *resolver) placeNotes(roots ...ast.Node) {
	d := r.doc
	var defined []*tree.Note
	byName := map[string]*tree.Note{}
	for _, root := range roots {
		for _, n := range tree.All[*tree.Note](root) {
			if n.Name == "" {
				continue
			}
			if first, taken := byName[n.Name]; taken {
				d.Errorf(d.Where(n), "the footnote [^%s] is already defined at %s; rename one of them", n.Name, d.Where(first))
			}
			byName[n.Name], defined = n, append(defined, n)
			tree.Remove(n)
		}
	}
	for _, root := range roots {
		tree.Walk(root, func(n ast.Node) {
			mark, ok := n.(*tree.NoteMark)
			if !ok {
				return
			}
			if mark.Note = cmp.Or(mark.Note, byName[mark.Name]); mark.Note == nil {
				d.Errorf(d.Where(mark), `the footnote [^%s] is not defined; add a paragraph that starts with "[^%[1]s]:"`, mark.Name)
			} else if mark.Note.Parent() == nil {
				tree.Append(mark, mark.Note)
			}
		})
	}
	for _, n := range defined {
		if n.Parent() == nil && !slices.Contains(r.hiddenNotes, n.Name) {
			d.Noticef(d.Where(n), "nothing refers to the footnote [^%s], so it is left out", n.Name)
		}
	}
}

func numberNotes(head, body ast.Node) []*tree.Note {
	notes := slices.Concat(tree.All[*tree.Note](head), tree.All[*tree.Note](body))
	for i, note := range notes {
		note.Number = i + 1
	}
	return notes
}
