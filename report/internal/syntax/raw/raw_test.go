package raw

import (
	"testing"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/front"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func FuzzSyntax(f *testing.F) {
	f.Add("\\begin{enumerate}[(a)]\n\\item[b] c % d\n\\begin{center}e\\\\[1mm]\\end{center}\\end{enumerate} f")
	f.Add("> \\begin{table}\\caption[a]{b\\label{c}}\n> \\begin{tabular}{l|c}\\multicolumn{2}{c}{a}\\\\\\hline $b$ & c\\end{tabular}\\end{table}")
	f.Add("- \\begin{lemma}[a]\\textcolor{red}{\\[c\\]} {\\bf d}\n\t\\includegraphics[width=1cm]{e}\\end{lemma}\n\n<div>\n<b>a<i>b</i></b>\n</div>")
	f.Fuzz(func(t *testing.T, text string) {
		d := new(doc.Doc)
		d.Use(Syntax(d, &front.Matter{Format: tree.LaTeX}))
		root := d.Blocks(source.Lines(text, source.At("doc.md", 1)))
		if tree.All[*environment](root) != nil {
			t.Error("an environment is left in the tree")
		}
		for _, table := range tree.All[*tree.Table](root) {
			for _, row := range table.Cells() {
				if len(row) != len(table.Cells()[0]) {
					t.Error("the rows of a table differ in length")
				}
			}
		}
	})
}
