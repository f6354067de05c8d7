package report

import (
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tandem-notebook/tandem/report/internal/option"
)

func TestToday(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "86400")
	inFolder(t, map[string]string{"doc.md": "---\ndate: today\ndate-format: long\n---"})
	checkPage(t, pageOf(t, "doc.md"), "January 2, 1970")
}

func TestPicturesByTheirStems(t *testing.T) {
	inFolder(t, map[string]string{
		"doc.md": "---\ndefault-image-extension: svg\n---\n![](a) ![](b.pdf) ![](a.svg?raw=true) {{< video v.mp4 >}}",
		"a.svg":  "1", "a.png": "2", "b.svg": "3", "b.pdf": "4", "v.mp4": "5",
	})
	checkPage(t, pageOf(t, "doc.md"), "svg+xml;base64,MQ==…svg+xml;base64,Mw==…svg+xml;base64,MQ==…<video controls=\"\" src=\"data:")
}

func TestSettingsOfAJupyterBook(t *testing.T) {
	inFolder(t, map[string]string{
		"_toc.yml": "", "refs.bib": "@book{a, author={Ada Byron}, title={Notes}, year=1843}", "doc.md": "$\\RR \\inv{x}$ {cite}`a`",
		"_config.yml": "bibtex_bibfiles: [refs.bib]\nsphinx: {config: {mathjax3_config: {tex: {macros: {RR: '\\mathbb{R}', inv: ['#1^{-1}', 1]}}}}}",
	})
	d, err := Load("doc.md")
	if err != nil {
		t.Fatal(err)
	}
	d.SetEdition(nil)
	page, err := pretendPage(d)
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, page, "ℝ…<msup><mi>x</mi>…Byron…1843")
}

func TestFilesThatADocumentNames(t *testing.T) {
	inFolder(t, map[string]string{
		"doc.md": "---\nlang: sv-SE\nlanguage: words.yml\nbibliography: a.bib\n---\n![A](my plot.svg){#fig-a}\n\n::: proof\n@a\n:::", "my plot.svg": "1",
		"words.yml": "crossref-fig-title: Figur\nsv: {environment-proof-title: Bevis}\nfi: {environment-proof-title: Todistus}",
		"a.bib":     `@book{a, author={Dami{\a'a}n, A}, title={T}, year=2000}`,
	})
	checkPage(t, pageOf(t, "doc.md"), "base64,MQ==…Figur\u00a01…Bevis…Damián")
}

func TestFilesAsWindowsAndMacOSFindThem(t *testing.T) {
	inFolder(t, map[string]string{"doc.md": "![](Figures/Plot.SVG) ![](figures%5Cplot.svg) ![](caf\u00e9.svg)", "figures/plot.svg": "1", "cafe\u0301.svg": "2"})
	checkPage(t, pageOf(t, "doc.md"), "base64,MQ==…base64,MQ==…base64,Mg==")
}

func TestLinksInABookLeadSomewhere(t *testing.T) {
	inFolder(t, map[string]string{
		"_quarto.yml": "book: {chapters: [index.md, Two.md]}", "Two.md": "# Two\n\n## Waits", "Data.csv": "1",
		"index.md": "# One\n\n[a](two.md#waits) [b](data.csv) [c](Two.md#gone)",
	})
	b, err := FindBook(".", nil)
	if err != nil {
		t.Fatal(err)
	}
	chapters := b.Load()
	for i := range chapters {
		chapters[i].Execution = pretend(nil)
	}
	site := b.Site(chapters, "test")
	checkPage(t, string(site.Files()["index.html"]), `href="Two.html#waits">a…href="Data.csv">b`)
	if got := site.Notices(); len(got) != 1 || !strings.HasPrefix(got[0], "index.md:3:33: the page has no place called gone") {
		t.Errorf("got %q", got)
	}
}

func TestMacrosInAScriptOfTheHeader(t *testing.T) {
	inFolder(t, map[string]string{
		"doc.md":     "---\ninclude-in-header: {text: <script src='mathjax.js'></script>}\n---\n$\\P$",
		"mathjax.js": `MathJax = {tex: {macros: {P: "\\mathbb{P}"}}}`,
	})
	checkPage(t, pageOf(t, "doc.md"), "ℙ\n!¶")
}

func TestFilmsAndSoundsAsImages(t *testing.T) {
	inFolder(t, map[string]string{"doc.md": "![Waves](a.mp4){#fig-a width=50%}\n\n![](b.mp3) ![](c.pdf)", "a.mp4": "1", "b.mp3": "2", "c.pdf": "%PDF-1.4"})
	checkPage(t, pageOf(t, "doc.md"), `<video controls src="data:video/mp4;base64,MQ==" style="width:50%;"></video>…Waves…<audio controls…<embed type="application/pdf"`)
}

func TestThemeStylesTheClassesOfAnEdition(t *testing.T) {
	inFolder(t, map[string]string{
		"doc.md":   "---\ntheme: {light: [cosmo, own.scss], dark: darkly}\n---\n[a]{.key} [[b]{.odd}]{.content-hidden}",
		"own.scss": "$c: teal; .key { color: $c } .odd::before { content: 'It is odd' }",
	})
	checkPage(t, pageOf(t, "doc.md"), ".key{color:teal}\n!It is odd")
}

func TestCitationsInLaTeXsWords(t *testing.T) {
	inFolder(t, map[string]string{
		"doc.md": "---\nbibliography: [a.bib, b.bib]\nreference-section-title: Sources\n---\n" + `\citet[p.~3]{a} and \citep[see][ch. 2]{a, b}; \cite{b}.`,
		"a.bib":  "@book{a, author={Ada Byron}, title={Notes}, year=1843} @book{b, author={Al Kim}, title={More}, year=2000}",
		"b.bib":  "@book{a, author={Byron, A.}, title={{N}otes.}, date={1843-08}}", // the same work
	})
	page := regexp.MustCompile("<[^>]*>").ReplaceAllString(pageOf(t, "doc.md"), "")
	checkPage(t, page, "Byron (1843, p.\u00a03) and (see Byron 1843; Kim 2000, ch. 2); (Kim 2000).\nSources")
}

func TestLongHiddenSpanNamesTheLimit(t *testing.T) {
	_, err := pretendPage(Parse("doc.md", "["+strings.Repeat("word ", 1000)+"]{.content-hidden}"))
	if err == nil || !strings.Contains(err.Error(), "under 4 KiB") {
		t.Errorf("got %v", err)
	}
}

func TestLectureNotesCompile(t *testing.T) {
	needTeX(t)
	const markdown = "---\nlang: fr\n---\n" + `
::: {#thm-a}
$\sum_{i \\ j} \pmatrix{1 & 2 \\ 3 & 4} \cases{x & if odd} \dv[2]{f}{x} = \norm{v} \SI{3}{\kilo\metre\per\second}$ and $\ce{2H2 + O2 ->[heat] 2H2O}$.\footnote{Noted.}\index{x}
:::

::: proof
\begin{subequations}\label{both}
\begin{align} a &= 1 \label{a} \\ b &= 2 \label{b} \end{align}
\end{subequations}
:::

+-----+-----------+
| job | time      |
|     +-----+-----+
|     | min | max |
+=====+=====+=====+
| wide cell | 2   |
+-----------+-----+

: Times {#tbl-a}

\begin{table}[h]
\begin{center}
\begin{tabular}{lr}
\multicolumn{2}{c}{Loads} \\ \hline
a & $\begin{cases*} 1 & if odd \end{cases*}$
\end{tabular}
\end{center}
\caption{Typed}\label{tab:b}
\end{table}

\begin{enumerate}[(i)]
\item \textcolor{red}{Red} \\ and {\bf bold}, as in table \ref{tab:b}.
\end{enumerate}

| a<br>b |
|-|

# One

## Two

### Three

#### Exercise

    f(A′, 𝔽ˣ)

See \eqref{both}, \eqref{b} and @thm-a.`
	d := parseForLaTeX("doc.md", markdown)
	checkPage(t, compile(t, d, pretend(d.Cells())), "Théorème 1…km…Démonstration…(1a)…(1b)…(i) Red…as in table 2.…Exercise…′…See (1), (1b) and Théorème 1\n!dv")
}

func FuzzDialects(f *testing.F) {
	fuzzBlocks(f, "# a\n\\label{b}\n$$\n\\def\\c{d}\n\n$$\n-\n\n    e", "(a)=\n# B\n\n```{math}\n:label: c\n\nx\n```\n{eq}`c`", ":::{figure} a\n:name: b\n\nC\n:::", "::: {.lemma #a}\n\\@ref(lem:a)\n:::",
		"+-+---+\n|a|b  |\n| +-+-+\n| |c|d|\n+-+-+-+", `\begin{subequations}\label{a}\begin{gather}x\label{b}\end{gather}\end{subequations}`, `\href{a}{\footnote{b}}`,
		"a <!-- b\n\nc --> d\n\n$$\n\nx\n\n$$")
}

func FuzzEnvironments(f *testing.F) {
	fuzzBlocks(f, "\\section*{a{b}}\\label{c}\n$ \\pi $ \\cite[d]{e}\n:::", "\\begin{enumerate}[(a)]\n\\item[b] c % d\n\\begin{center}e\\\\[1mm]\\end{center}\\end{enumerate} f", "\\begin{lemma}[a]\\label{b}\\textcolor{red}{c}\\end{lemma}",
		"> \\begin{table}\\caption{a}\n> \\begin{tabular}{l|c}\\multicolumn{2}{c}{a}\\\\\\hline $b$ & c\\end{tabular}\\end{table}", "a**b.**c 辺*(a)*と",
		"\\begin{align}\n\na\\begin{cases*}b&c\\end{cases*}\\end{align}", "---\nheader-includes: <p>a</p><script src=b></script>\n---")
}

func FuzzComments(f *testing.F) {
	f.Add("a <!-- b\nc --> `<!-- d -->`\n```\n<!-- e -->\n```\n")
	f.Fuzz(func(t *testing.T, text string) {
		if got := withoutComments(text); len(got) > len(text) || !strings.Contains(text, "<!--") && got != text {
			t.Errorf("%q became %q", text, got)
		}
	})
}

// An edition's front matter is written anew, and must mean what it did.
func TestFrontMatterSurvivesAnEdition(t *testing.T) {
	const matter = "---\ntitle: \"It's $\\rho$: a # sign\" # gone\nabstract: |\n  Two $\\nu$\n  lines, $x$ \"so\".\nauthor: [{name: A, email: a@example.org}]\n" +
		"params: {x: 1.0, s: \"007\", t: 'true'}\n---\n[a]{.content-hidden}"
	var flat func(fields []option.Value) []any
	flat = func(fields []option.Value) (all []any) {
		for _, v := range fields {
			all = append(all, v.Key, v.Kind, v.Text, flat(v.Items))
		}
		return all
	}
	d := Parse("doc.md", matter)
	if diff := cmp.Diff(flat(d.matter.Options), flat(Parse("doc.md", string(d.edition().Markdown())).matter.Options)); diff != "" {
		t.Error(diff)
	}
}
