package maths

import (
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/report/internal/doc"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func formulasOf(markdown string) []*tree.Formula {
	d := &doc.Doc{}
	d.Use(Syntax(d))
	return tree.All[*tree.Formula](d.Blocks(source.Lines(markdown, source.At("doc.md", 1))))
}

// bracketed says whether each is a formula.
var bracketed = map[string]bool{
	`\[x^2\]`: true, `\[a=b\]`: true, `\[ f(x) \]`: true, "\\[\n12\n\\]": true, `\[\text{see above}\]`: true, `so \(n\)`: true, `\(a+1\)`: true,
	`\[1\]`: false, `\[ 1 \]`: false, `\[ \]`: false, `\[x\]`: false, `\[my_file\]`: false, `\[e-mail\]`: false, `\[$x=5\]`: false,
	`\[https://a.org/?q=1\]`: false, `\[default = nothing given\]`: false, `so \(see above\)`: false, "`\\[x^2\\]`": false, `\\[x^2\\]`: false,
}

func TestBracketsAreFormulasOnlyAroundTeX(t *testing.T) {
	for markdown, want := range bracketed {
		if got := len(formulasOf(markdown)) == 1; got != want {
			t.Errorf("%s: got %t", markdown, got)
		}
	}
}

func TestTeXThatStaysTextHasANotice(t *testing.T) {
	d := &doc.Doc{}
	d.Use(Syntax(d))
	d.Blocks(source.Lines("$ \\alpha or \\beta $\nC:\\Users and $\\alpha$\n\\begin{tabular}", source.At("doc.md", 1)))
	if len(d.Notices) != 2 || !strings.HasPrefix(d.Notices[0], `doc.md:1:3: \alpha`) || !strings.HasPrefix(d.Notices[1], "doc.md:3:1") {
		t.Errorf("got %q", d.Notices)
	}
}

func FuzzSyntax(f *testing.F) {
	for markdown := range bracketed {
		f.Add(markdown)
	}
	f.Add("- a \\begin{align} b\n+ c \\end{align} \\eqref{d}\n\\def\\e{f}\n$$\n- g $$")
	f.Fuzz(func(t *testing.T, markdown string) {
		for _, formula := range formulasOf(markdown) {
			if line := formula.Origin(0).Line; line > 1+strings.Count(markdown, "\n") {
				t.Errorf("a formula at line %d", line)
			}
		}
	})
}
