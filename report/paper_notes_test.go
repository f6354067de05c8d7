package report

import (
	"os"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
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
