package report

import (
	"os"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/internal/typeset"
)

// The cases of strict.txt say what is written. This shows that TeX takes it, in a class that refuses more than most.
func TestLaxFormulasCompile(t *testing.T) {
	needTeX(t)
	t.Parallel()
	markdown := "---\ndocumentclass: scrreprt\n---\n${\\bf x} {\\cal A}$\n\n" + strings.Repeat("> ", 8) + "- Deep.\n\n"
	cases, err := os.ReadFile("testdata/latex/strict.txt")
	if err != nil {
		t.Fatal(err)
	}
	for c := range strings.SplitSeq(string(cases), "\n== ") {
		_, c, _ = strings.Cut(c, "\n")
		if typed, want, _ := strings.Cut(c, "\n--\n"); !strings.HasPrefix(typed, "---") && !strings.Contains(want, "doc.md") {
			markdown += typed + "\n\n"
		}
	}
	checkPage(t, compile(t, parseForLaTeX("doc.md", markdown+`$\mathcal{F_t}$ Done.`), &engine.Execution{}), "Deep.…top…Done.")
}

func TestAClassBesideTheDocumentMayHaveChapters(t *testing.T) {
	inFolder(t, map[string]string{"notes.cls": `\LoadClass[11pt]{report}`, "logo.png": "x", "title.tex": `\includegraphics{$logo$}`})
	paper, err := pretendPaper(t, parseForLaTeX("doc.md", "---\ndocumentclass: notes\nlogo: logo.png\ntemplate-partials: [title.tex]\n---\n## A"))
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(paper.Files["doc.tex"]), `\chapter{A}`)
	if paper.Files["logo.png"] == nil {
		t.Error("the picture that a variable names is not copied")
	}
}

func TestOtherScriptsCompile(t *testing.T) {
	needTeX(t)
	if typeset.Engine(t.Context(), "lualatex") != "lualatex" {
		testenv.Missing(t, "texlive-luatex")
	}
	t.Parallel()
	paper, err := pretendPaper(t, parseForLaTeX("doc.md", "## Очередь\n\n**Người** ουρά $x_\\text{я}$\n\n```\na <- \"да\"\n```\n\nNone has \U0010fffd."))
	if err != nil {
		t.Fatal(err)
	}
	pdf, notices, err := paper.PDF(t.Context())
	if err != nil || len(notices) != 1 || !strings.HasPrefix(notices[0], "doc.md:9:1: TeX found no font with \U0010fffd") {
		t.Fatal(err, notices)
	}
	checkPage(t, wordsOf(t, pdf), `Очередь…Người…ουρά…я…a <- "да"…[U+10FFFD]`)
}

func TestErrorsInAHeaderAreGivenAtTheirLine(t *testing.T) {
	needTeX(t)
	inFolder(t, map[string]string{"head.tex": "\n% A comment.\n\\usepackage{array, nosuchpackage}\n\\relax\n", "mine.sty": "\n\\RequirePackage{nosuchpackage}\n"})
	for options, want := range map[string]string{
		"include-in-header: head.tex":        "head.tex:3:1: TeX: nosuchpackage.sty is not found",
		`header-includes: \usepackage{mine}`: "doc.md: in mine.sty:2: TeX: nosuchpackage.sty is not found",
		"documentclass: nosuchclass":         "doc.md:2:16: TeX: nosuchclass.cls is not found",
	} {
		paper, err := pretendPaper(t, parseForLaTeX("doc.md", "---\n"+options+"\n---\nText."))
		if err != nil {
			t.Fatal(err)
		}
		if _, _, err := paper.PDF(t.Context()); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestABracketInANameIsBraced(t *testing.T) {
	inFolder(t, map[string]string{"a.bib": "@book{a, author={Office [OS], The}, title={T [data]}, year=2001}"})
	paper, err := pretendPaper(t, parseForLaTeX("doc.md", "---\nbibliography: a.bib\n---\n[@a]"))
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(paper.Files["doc-cited.bib"]), "Office {[}OS{]}…[data]")
}
