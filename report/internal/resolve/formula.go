package resolve

import (
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

type formulaReference struct {
	from *tree.Formula
	tex.Label
}

func mayMark(f *tree.Formula) bool {
	return slices.ContainsFunc([]string{`\tag`, `\label`, `\ref`, `\eqref`, `\#eq:`}, func(command string) bool { return strings.Contains(f.TeX, command) })
}

// numberFormula numbers a formula, or its rows, where there is a label and no tag. Its faults are left to the writer.
func (r *resolver) numberFormula(f *tree.Formula) {
	r.openSubequations(f)
	var converted tex.Formula
	if r.tex != nil {
		converted, _ = r.tex.Convert(f.TeX, f.Display)
	}
	for _, reference := range converted.References {
		r.inFormulas = append(r.inFormulas, formulaReference{f, reference})
	}
	if !f.Display {
		return
	}
	for i, mark := range converted.Rows {
		row := new(tree.Target)
		if i == 0 { // the formula's own label is for its first number
			*row, f.Target = f.Target, tree.Target{}
		}
		if r.mark(f, row, mark); row.Label == "" {
			row = nil
		}
		f.Rows = append(f.Rows, row)
	}
	r.mark(f, &f.Target, converted.Mark)
}

// mark gives a target its labels, and its number or tag. The first label is the one that the output has.
func (r *resolver) mark(f *tree.Formula, t *tree.Target, mark tex.Mark) {
	r.define(t)
	for _, label := range mark.Labels {
		place := f.Origin(label.Offset).Position
		if first, taken := r.labels[label.Name]; taken && first != t {
			r.doc.Noticef(place, "the label %s is already used at %s, where references to it lead; rename one of them", label.Name, first.Place)
			label.Name += ":" + strconv.Itoa(len(r.labels)) // so that it keeps its number
		}
		if r.labels[label.Name] = t; t.Label == "" {
			t.Label, t.Place = label.Name, place
		}
	}
	if t.Words = mark.Words(); mark.Tag == "" && (tree.Prefix(t.Label) != "" || mark.Labels != nil) {
		if f.Whole != nil {
			t.Number = f.Whole.Number + tree.Letter(r.counts[lettered])
			r.counts[lettered]++
			return
		}
		r.counts["eq"]++
		t.Number = r.prefix + strconv.Itoa(r.counts["eq"])
	}
}

func (r *resolver) referFromFormulas() {
	for _, reference := range r.inFormulas {
		f, to := reference.from, r.find(reference.Name, reference.from.Origin(reference.Offset).Position)
		if to == nil {
			r.unknownLabel(f.Origin(reference.Offset).Position, reference.Name)
			continue
		}
		if f.References == nil {
			f.References = map[string]*tree.Target{}
		}
		f.References[reference.Name] = to
	}
}

// unknownLabel is for a \ref, which in LaTeX too is only warned of.
func (r *resolver) unknownLabel(pos token.Position, label string) {
	r.doc.Noticef(pos, "nothing has the label %s, so this reference has no number; %s", label,
		r.suggest(label, "add it to a heading, a figure or a displayed formula"))
}
