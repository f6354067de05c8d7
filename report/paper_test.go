package report

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tex"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

func parseForLaTeX(path, markdown string) *Document {
	markdown = strings.ToValidUTF8(markdown, "\ufffd") // as reading a file ensures
	return parse(path, source.Lines(markdown, source.At(path, 1)), tree.LaTeX)
}

func pretendPaper(tb testing.TB, d *Document) (*Paper, error) {
	return d.LaTeX(tb.Context(), pretend(d.Cells()), "test", "doc")
}

// TestLaTeX looks for each case's lines in the main file, followed by the names of the others and by the notices.
func TestLaTeX(t *testing.T) {
	cases := readCases(t, "latex")
	t.Chdir("testdata")
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			d := parseForLaTeX("doc.md", c.markdown)
			paper, err := pretendPaper(t, d)
			if c.fails != (err != nil) || c.fails && err.Error() != c.want {
				t.Fatalf("got the error %v", err)
			}
			if !c.fails {
				checkPage(t, string(paper.Files[paper.Main])+strings.Join(append(slices.Sorted(maps.Keys(paper.Files)), d.Notices()...), "\n"), c.want)
			}
		})
	}
}

func needTeX(t *testing.T) {
	if testing.Short() {
		t.Skip("TeX is slow")
	}
	testenv.Program(t, "latexmk")
}

// wordsOf gives the text of a PDF in the order that it was set, on one line.
func wordsOf(t *testing.T, pdf []byte) string {
	t.Helper()
	extract := exec.Command(testenv.Program(t, "pdftotext"), "-raw", "-", "-")
	extract.Stdin = bytes.NewReader(pdf)
	text, err := extract.Output()
	if err != nil {
		t.Fatal(err)
	}
	return norm.NFC.String(strings.Join(strings.Fields(string(text)), " "))
}

// compile fails on any notice, such as of an undefined reference or of a line in the margin.
func compile(t *testing.T, d *Document, execution *engine.Execution) string {
	t.Helper()
	paper, err := d.LaTeX(t.Context(), execution, "test", "doc")
	if err != nil {
		t.Fatal(err)
	}
	pdf, notices, err := paper.PDF(t.Context())
	if notices = append(notices, d.Notices()...); err != nil || notices != nil {
		t.Fatal(err, notices)
	}
	return wordsOf(t, pdf)
}

func TestAwkwardTextCompilesInEachClass(t *testing.T) {
	needTeX(t)
	path := filepath.Join("testdata", "awkward", "awkward.md")
	markdown, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	const arabic = "Last: Theorem 1, Algorithm 1, Figure 2(b), Table 3, Table 4, Section A."
	for name, c := range map[string]struct{ options, want string }{
		"article":     {"", "Author and Müller (2001, p. 4)…" + arabic},
		"two columns": {"classoption: twocolumn\ncitation-style: numeric", "[1, p. 4]…" + arabic},
		"IEEEtran":    {"documentclass: IEEEtran\nclassoption: conference", "[1, p. 4]…Table III, Table IV"},
		"amsart":      {"documentclass: amsart", "Author and Müller (2001, p. 4)…Table 3, Table 4"},
		"revtex4-2":   {"documentclass: revtex4-2\nclassoption: prl", "[1, p. 4]…Table III, Table IV, Section A."},
		"llncs":       {"documentclass: llncs", "[1, p. 4]…" + arabic},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := parseForLaTeX(path, strings.Replace(string(markdown), "---\n", "---\n"+c.options+"\n", 1))
			words := compile(t, d, pretend(d.Cells()))
			checkPage(t, words, c.want)
			checkPage(t, strings.ToLower(words), "r&d_costs at 100%: #1") // amsart has capitals
			for _, want := range []string{
				"Department of Examples, A University", "0002…1825…0097", "z_d@example.org",
				`Signs a_b 50% R&D #1 $2 {x} a^b ~y <z> a|b back\slash.`, "Façade, Dvořák", `--flag 'q' "r"`, "[bracket] first", "3…Third",
				"Equations:…tion 1,…tion 2,…tion B,…tion 3.", "(T1)…(T2)", `\end{lstlisting}`, "101.1234…124.1234", "80 6400",
				"A note on the title.", "A note in the abstract.", "A note on a heading.", "A note in a caption.", "A note in a table.", "A talk", "SHA-256",
			} {
				checkPage(t, words, want)
			}
		})
	}
}

// Whatever a page can show in a formula must compile too, as a command and as the character that it gives.
func TestEveryCommandCompiles(t *testing.T) {
	needTeX(t)
	t.Parallel()
	var markdown strings.Builder
	for r := rune(0xa1); r < 0x2c00; r++ {
		if command := tex.CommandFor(r); command != "" {
			fmt.Fprintf(&markdown, "%c $x %[1]c {%s}$\n\n", r, command)
		}
	}
	markdown.WriteString(`$\lt \gt \degree \omicron \argmin \llbracket \rrbracket \mathup{a} \mathbbm{1} \cancel{a} \bm{a} \mathscr{A} \mathclap{a}$` + "\n\n" +
		`$\dddot{a} \fbox{a} {\rm a} {\cal A} \mspace{3mu} \begin{darray}{c} a \end{darray} \begin{rcases} a \end{rcases} \text{\textmu \S}$` + "\n\n" +
		`$$ \begin{eqnarray} a &=& b \end{eqnarray} $$ {#eq-a}` + "\n\nDone.")
	checkPage(t, compile(t, parseForLaTeX("doc.md", markdown.String()), &engine.Execution{}), "α…Done.")
}

func TestManyAuthorsCompile(t *testing.T) {
	needTeX(t)
	t.Parallel()
	markdown := "---\ntitle: T\nauthor:\n"
	for i := range 12 {
		markdown += fmt.Sprintf("  - {name: Author Number%d, email: a%[1]d@example.org, affiliation: Place %d}\n", i, i%3)
	}
	checkPage(t, compile(t, parseForLaTeX("doc.md", markdown+"---\nText."), &engine.Execution{}), "Number11…Place 2…a11@example.org")
}

func TestPublishersClassesKeepNumbersAndLinks(t *testing.T) {
	needTeX(t)
	many := "*A* $a + b$ note^[Lost?] " + strings.Repeat("and more ", 12) + "words"
	const body = "title: T\nkeywords: [Queues]\nbibliography: testdata/paper/refs.bib\nauthor: [Alone, {name: Other, affiliation: Place}]\n---\n" +
		"# A {#sec-a}\n## B {#sec-b}\n### C [@first2001], @sec-e\n#### D {#sec-d}\nText.\n\n# E {#sec-e -}\n"
	for name, c := range map[string]struct{ options, text, want string }{
		"revtex4-2": {"documentclass: revtex4-2\nclassoption: prl", "See @sec-a.^[First.]\n\n# F^[Second.]\nText.^[Third.]",
			"Alone…Other…Queues…See Section I.1…F2…Text.3…1 First. 2 Second. 3 Third."},
		"llncs": {"documentclass: llncs\ncsl: ieee.csl", "See @sec-d.", "C [1], E…See Section 1.1.1.1."},
		"IEEEtran": {"documentclass: IEEEtran", "See [@first2001, item [x]], [" + many + "]{.mark} ~~" + many + "~~ [" + many + "]{.ul}.",
			"See [1, item [x]],…Lost?…Lost?…Lost?"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if strings.Contains(c.options, "csl") {
				needCSL(t)
			}
			checkPage(t, compile(t, parseForLaTeX("doc.md", "---\n"+c.options+"\n"+body+c.text), &engine.Execution{}), c.want)
		})
	}
}

func TestComputedResultsCompile(t *testing.T) {
	needTeX(t)
	t.Parallel()
	d, err := LoadForLaTeX(filepath.Join("testdata", "paper", "paper.md"))
	if err != nil {
		t.Fatal(err)
	}
	execution, err := d.Execute(t.Context(), engine.Config{Source: testenv.Source()})
	if err != nil {
		t.Fatal(err)
	}
	words := compile(t, d, execution)
	// 8(1 - (7/8)^8) is 5.251, and 8(1 - (7/8)^3) is 2.6406.
	for _, want := range []string{"Equation 1 gives 5.251", "published 1.5", "Figure 1: Busy modules", "(b) Falling", "2.6406", "modules = 8"} {
		checkPage(t, words, want)
	}
}

func TestTeXErrorsAreGivenAtTheirBlock(t *testing.T) {
	needTeX(t)
	t.Parallel()
	paper, err := pretendPaper(t, parseForLaTeX("doc.md", "Fine.\n\n```{=latex}\n\\nosuchthing\n```\n"))
	if err != nil {
		t.Fatal(err)
	}
	const want = `doc.md:3:1: TeX: Undefined control sequence, at: \nosuchthing`
	if _, _, err := paper.PDF(t.Context()); err == nil || !strings.HasPrefix(err.Error(), want+"\n") {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestTheAuthorsOwnLaTeXIsCopied(t *testing.T) {
	inFolder(t, map[string]string{
		"doc.md": "---\ntitle: A & B\nauthor: [X, Y]\njournal: J_1\nformat:\n  html: {toc: true}\n  pdf:\n    documentclass: own\n    template: t/own.tex\n" +
			"    include-in-header: [head.tex, {text: \\second}]\n---\nText.",
		"t/own.tex":  "$doc-class.tex()$\n\\begin{document}\n$title$ in $journal$ by $for(author)$$author$$sep$ and $endfor$\n$sign()$\n$body$\n\\end{document}\n",
		"t/sign.tex": "costs $$1\n",
		"head.tex":   "\\usepackage{amsmath, mine} % \\input{unused}",
		"mine.sty":   `\input{deep/macros}`, "deep/macros.tex": "x", "own.cls": "x", "unused.tex": "x",
	})
	d, err := LoadForLaTeX("doc.md")
	if err != nil {
		t.Fatal(err)
	}
	paper, err := pretendPaper(t, d)
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(paper.Files["doc.tex"]), `\documentclass{own}…amssymb…\usepackage{amsmath, mine}…\second…\begin{document}…A \& B in J\_1 by X and Y…costs $1…Text.`+"\n!tableofcontents")
	if got, want := slices.Sorted(maps.Keys(paper.Files)), []string{"deep/macros.tex", "doc.tex", "mine.sty", "own.cls"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func needCSL(t *testing.T) {
	testenv.Program(t, "pandoc")
	if _, err := os.Stat("/usr/share/citation-style-language/styles/ieee.csl"); err != nil {
		testenv.Missing(t, "citation-style-language-styles")
	}
}

func TestCSLInBothFormats(t *testing.T) {
	needCSL(t)
	const markdown = "---\nbibliography: testdata/paper/refs.bib\ncsl: ieee.csl\n---\nSee [@second2002, p. 3] and [@first2001]."
	page, err := pretendPage(Parse("doc.md", markdown))
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, page, `See …href="#ref-second2002"…1…3…href="#ref-first2001"…id="ref-second2002"><span class="label">[1]…id="ref-first2001"><span class="label">[2]`)
	paper, err := pretendPaper(t, parseForLaTeX("doc.md", markdown))
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(paper.Files["doc.tex"]), `\hyperlink{ref-second2002}…\section*{References}…\item[{[1]}] \hypertarget{ref-second2002}…\emph{A `+"\n!natbib")
}

// The first release ignored these keys, so its documents may have anything there.
func TestAnUnusableStyleStopsOnlyLaTeX(t *testing.T) {
	inFolder(t, map[string]string{"refs.bib": "@book{a, author={Author, A.}, title={T}, year=2001}", "page.csl": "<html>", "broken.csl": "<style><x"})
	_, noPandoc := exec.LookPath("pandoc")
	for _, c := range []struct{ option, citation string }{
		{"csl: missing.csl", "[@a]"}, {"csl: page.csl", "[@a]"}, {"csl: broken.csl", "[@a]"}, {"csl: [a, b]", "[@a]"},
		{"citation-style: apa", "[@a]"}, {"csl: ieee.csl", "[@a, and @sec-a]"}, {"csl: ieee.csl", "[@a, note^[N.]]"},
	} {
		markdown := "---\nbibliography: refs.bib\n" + c.option + "\n---\n## A {#sec-a}\n\n" + c.citation
		d := Parse("doc.md", markdown)
		if page, err := pretendPage(d); err != nil || len(d.Notices()) != 1 || !strings.Contains(page, "Author, A. 2001.") {
			t.Errorf("%v: got the error %v and the notices %q", c, err, d.Notices())
		}
		if _, err := pretendPaper(t, parseForLaTeX("doc.md", markdown)); err == nil && noPandoc == nil {
			t.Errorf("%v: LaTeX was written", c)
		}
	}
	t.Setenv("PATH", "")
	d := Parse("doc.md", "---\nbibliography: refs.bib\ncsl: broken.csl\n---\n[@a]")
	if _, err := pretendPage(d); err != nil || len(d.Notices()) != 1 || !strings.Contains(d.Notices()[0], "needs pandoc") {
		t.Errorf("without pandoc, got the error %v and the notices %q", err, d.Notices())
	}
}

func FuzzLaTeX(f *testing.F) {
	for _, c := range slices.Concat(readCases(f, "latex"), readCases(f, "syntax")) {
		f.Add(c.markdown)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, markdown string) {
		if slices.ContainsFunc([]string{"/dev", "/proc", "..", "svg"}, func(s string) bool { return strings.Contains(markdown, s) }) {
			t.Skip("a document reads the files that it names, and may start a browser for a drawing")
		}
		if _, err := pretendPaper(t, parseForLaTeX(filepath.Join(dir, "doc.md"), markdown)); err != nil && !strings.HasPrefix(err.Error(), dir) {
			t.Errorf("a fault without its place: %v", err)
		}
	})
}
