package report

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestVariables(t *testing.T) {
	inFolder(t, map[string]string{"doc.md": "Term {{< var term.year >}}.", "_variables.yml": "term: {year: 2027}"})
	checkPage(t, pageOf(t, "doc.md"), "Term 2027.")
}

func TestWhatIsNotUnderstoodHasANotice(t *testing.T) {
	for markdown, want := range map[string]string{
		`As \cite{x} shows.`: `doc.md:1:4: \cite is shown as text`,
		`A \todo{note}.`:     `doc.md:1:3: \todo is shown as text`,
		"See {term}`a`.":     "doc.md:1:5: this role of MyST's",
		`See \@ref(thm:a).`:  "doc.md:1:5: nothing has the label thm-a",
		"::: a\nText":        "doc.md:1:1: this block is never closed",
		"---\nheader-includes: <script src=gone.js></script>\n---":                                        "doc.md:2:18: gone.js: no such file",
		"---\ntheme: cosmo\neditor: visual\noutput: html_document\nheader-includes: \\usepackage{x}\n---": "",
		"---\nfilters: [diagram, lightbox]\n---":                                                          "",
		"---\nfilters: [diagram]\n---\n```tikz\n```":                                                      "doc.md:4:1: the filter diagram is not run",
		"---\nfilters: [own.lua]\n---":                                                                    "doc.md:2:11: filters are not run",
		"<div>\n**a** <svg></svg>\n</div>":                                                                "doc.md:1:1: any Markdown among these tags",
		"<style>p { background: url(gone.png) }</style>":                                                  "doc.md:1:1: gone.png: no such file",
		"---\npage-footer: Ours ![CC](https://example.org/cc.png)\n---":                                   "doc.md:2:14: a page loads nothing from the network",
		"---\nheader-includes: <p>On $x$</p>\n---":                                                        "doc.md:2:18: an include is not read as Markdown",
		"![](https://example.org/a.png)":                                                                  "doc.md:1:1: https://example.org/a.png is on the network",
		"\\begin{axis}\n\\end{axis}":                                                                      "doc.md:1:1: only LaTeX can set this axis",
		"\\begin{enumerate}[resume]\\item a\\end{enumerate}":                                              "doc.md:1:26: this option is ignored",
		"::: {.content-visible when-format=pdf}\n\\todo{a}\n:::":                                          "",
		"A.\n\n---\ntitle: B\n---":                                                                        "doc.md:3:1: front matter within the text is ignored",
		"---\ncrossref: {chapters: true}\nnumber-offset: x\n---":                                          "doc.md:3:16: this offset is ignored",
		"---\nfrom: markdown+emoji+wikilinks\n---":                                                        "doc.md:2:1: the syntax wikilinks is not supported",
		"% Title\n% Author":                                                                               "doc.md:1:1: this line stays text",
		"[a]{width = 3}":                                                                                  "doc.md:1:4: these attributes cannot be read",
		"::: list-table\n:::":                                                                             "doc.md:1:5: this is set as a list",
		"<center>A</center\nText.":                                                                        "doc.md:1:1: a tag here has no >",
		"<!-- a -->\n---\ntitle: B\n---":                                                                  "doc.md:2:1: front matter within the text",
		`By \c{C}etin.`:                                                                                   `doc.md:1:4: \c{C} is shown as text`,
		"By {{< git-rev >}}.":                                                                             "doc.md:1:4: the shortcode git-rev is not known",
		"## Here\n\n[a](#here) [b](#gone)":                                                                "doc.md:3:12: the page has no place called gone",
		"---\nformat: {html: default, revealjs: default}\n---\n::: notes\n:::":                            "doc.md:4:5: the speaker's notes are shown",
		"---\nformat: {revealjs: {theme: sky}}\n---":                                                      "doc.md:2:10: the format revealjs is not supported",
		"```\ncode\n\n## Text":                                                                            "doc.md:1:1: this fence is never closed",
		"Text.\n\n:::":                                                                                    "doc.md:3:1: this ::: closes no block",
		"::: {exr-a}\nText.\n:::":                                                                         "doc.md:1:5: this is a plain block",
		"$$a$$ {#eq-a}\n\n$$b$$ {#eq-a}":                                                                  "doc.md:3:7: the label eq-a is already used at doc.md:1:7",
		"[a](https://example.org/b\nc/)":                                                                  "doc.md:1:3: this link stays text",
		"{{< video https://example.org/v.mp4 >}}":                                                         "",
		"```{=tex}\n\\begin{align}\\ownThing\\end{align}\n```":                                            "doc.md:2:14: unknown TeX command",
		"---\ncss: https://example.org/a.css\n---":                                                        "doc.md:2:6: https://example.org/a.css is on the network",
		"$$ x $$ {#eq-a b}":                                                                               "doc.md:1:9: this label cannot be read",
		"On **Monday at two.":                                                                             "doc.md:1:4: this ** is not closed",
		"It is `{r} mean(x)`.":                                                                            "doc.md:1:8: only {go} code can run",
		"So $x_1 is small.":                                                                               "doc.md:1:4: this $ opens no formula",
		"---\ncss: gone.css\n---":                                                                         "doc.md:2:6: gone.css: no such file",
		"By @axm-choice.":                                                                                 "doc.md:1:4: @axm-choice stays text",
		"::: {.axiom name=A}\n:::":                                                                        "doc.md:1:5: this is no kind of theorem",
		"+--+--+\n| a    |\n+--+--+":                                                                      "doc.md:1:1: this table is shown as typed",
		"a  b\n-- --\nlonger":                                                                             "doc.md:3:4: a column of the table starts within this word",
		"Text\n+--+\n|a |\n+--+":                                                                          "doc.md:2:1: this table stays text",
		"---\nexecute: {fig-ncols: 2}\n---":                                                               "doc.md:2:11: the option fig-ncols is not supported",
		"---\noutput: word_document\n---":                                                                 "doc.md:2:1: R Markdown's output",
		"{{< video gone.mp4 >}}":                                                                          "doc.md:1:1: there is no such video",
		`C:\Users\me, 2**3, @name, \*\*a and {x}.`:                                                        "",
	} {
		d := Parse("doc.md", markdown)
		_, err := pretendPage(d)
		if got := strings.Join(d.Notices(), "\n"); err != nil || !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q and %v, want %q", markdown, got, err, want)
		}
	}
}

// fuzzBlocks checks that no text loses the paragraph after it, or gives a fault without its place.
func fuzzBlocks(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	path := filepath.Join(f.TempDir(), "doc.md")
	f.Fuzz(func(t *testing.T, markdown string) {
		if slices.ContainsFunc([]string{"/dev", "/proc", ".."}, func(s string) bool { return strings.Contains(markdown, s) }) {
			t.Skip("a document reads the files that it names")
		}
		page, err := pretendPage(Parse(path, "Text.\n\n"+markdown+"\n\n\n\nSentinel."))
		if err != nil && !strings.HasPrefix(err.Error(), filepath.Dir(path)) {
			t.Errorf("a fault without its place: %v", err)
		}
		if err == nil && !strings.Contains(page, "Sentinel") && !strings.ContainsAny(markdown, "<`~") {
			t.Error("the last paragraph is lost")
		}
		_, _ = Parse(path, markdown).Notebook()
		_, _ = pretendPaper(t, parseForLaTeX(path, strings.ReplaceAll(markdown, "svg", "")))
	})
}

func FuzzLists(f *testing.F) {
	fuzzBlocks(f, "1.\na\nb. c\n* d\n: e\n\n@. f", "(a) x\n    i. y\n\n\tz\n(b)\n\n(@) e", "A\n: b\n\n    c\n~ d", "> iv) a\n> v) b\n- T\n  : d", "| a\n|\n| *b*")
}

func FuzzDrawnTables(f *testing.F) {
	fuzzBlocks(f, "+--+---+\n|a |待 |\n+=:+===+\n|- b| c|\n+--+---+\n\n: C", "a  b\n-- --\n1\t2", "-----\na  b\n-- --\n1  2\n\n3\n-----", "> -- --\n> a  b\n> -- --")
}

func FuzzPipeTables(f *testing.F) {
	fuzzBlocks(f, "a\n|b|\n|-+:-:|\n|`|`|$|$||\nc\n: d", "a|b\n-|-\n> 1|2\n---", "> \t|a\n>|-|\n- |")
}

func FuzzInlineSyntax(f *testing.F) {
	fuzzBlocks(f, "# ab\n[ab] [c][ab] ^[$[0,1)$] ~a\\ b~\\", "<!-- a --> b\n\n<div>\n\n    <p>", "https://a.org/(b)). [c](d){.e}", "`a`{=html} \\emph{b{c}} \\newpage", "[a]({{< meta b.1 >}}) {{< var c >}}",
		"<div>\n**a**\n</div>", "a[b]{.content-hidden}[^c]\n\n::: content-hidden\n[^c]: d\n:::\n~~~{.content-hidden}\n~~~")
}

func TestPandocsBlocksCompile(t *testing.T) {
	needTeX(t)
	const markdown = "---\ncrossref:\n  custom: [{key: axm, reference-prefix: Axiom}]\n---\n" +
		"::: {#axm-a}\n(c) One.\n    ii. Two.\n:::\n\nLoad\n: [The] share.\n\n+-------+\n| - one |\n| - two |\n+-------+\n\n" +
		"```{#lst-a .go lst-cap=Loop}\nfor {}\n```\n\nSee @lst-a and @axm-a."
	d := parseForLaTeX("doc.md", markdown)
	checkPage(t, compile(t, d, pretend(d.Cells())), "Axiom 1.…(c) One.…Load [The] share.…one…two…Listing 1: Loop…See Listing 1 and Axiom 1.")
}
