package report

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/internal/testenv/browser"
)

const secondChapter = "# Two\n\n## Waiting\n\nErlang’s formula, in Göteborg: $\\Mean$.\n\n::: {#thm-b}\nSo, by @thm-a.\n:::\n"

func saveAll(t *testing.T, dir string, files map[string][]byte) {
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func smallBook(t *testing.T) *Book {
	dir := t.TempDir()
	saveAll(t, dir, map[string][]byte{
		"_quarto.yml": []byte("book:\n  chapters: [one.md, sub/two.md, extra.md, three.md]\nformat:\n  html: {title: Queues}\n  pdf: {title: Queues}\n"),
		"one.md":      []byte("# One\n\n$\\def\\Mean{\\mu}$ See @thm-b, @thm-c, @thm-d and @lst-e.\n\n::: {#thm-a}\nFirst.\n:::\n"),
		"sub/two.md":  []byte(secondChapter),
		"extra.md":    []byte("# Extra {.unnumbered}\n\n::: {#thm-c}\nAside.\n:::\n"),
		"three.md":    []byte("# Three\n\n::: {#thm-d}\nLast.\n:::\n\n```{#lst-e .go lst-cap=\"Code\"}\nx := 1\n```\n"),
	})
	book, err := FindBook(dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	return book
}

func pretendAll(chapters ...Chapter) []Chapter {
	for i, c := range chapters {
		chapters[i].Execution = pretend(c.Document.Cells())
	}
	return chapters
}

func siteOf(t *testing.T, book *Book) *Site {
	site := book.Site(pretendAll(book.Load()...), "test")
	if err := site.Err(); err != nil {
		t.Fatal(err)
	}
	return site
}

func TestRevisingAChapterGivesWhatAWholeRenderDoes(t *testing.T) {
	for edited, local := range map[string]bool{
		secondChapter + "\nMore words.^[A note.]\n\n## A new section\n":                  true,
		strings.Replace(secondChapter, "# Two", "# Second", 1):                           false,
		strings.Replace(secondChapter, "# Two", "# Two {.unnumbered}", 1):                false,
		strings.Replace(secondChapter, "## Waiting", "::: {#thm-new}\nEarlier.\n:::", 1): false,
		secondChapter + "\n$\\def\\Mean{m}$\n":                                           false,
	} {
		book := smallBook(t)
		site := siteOf(t, book)
		saveAll(t, "", map[string][]byte{book.Source(1): []byte(edited)})
		if got := site.Revise(1, pretendAll(Chapter{Document: book.LoadChapter(1)})[0]); got != local {
			t.Errorf("Revise gives %t for\n%s", got, edited)
		}
		if local && !maps.EqualFunc(site.Files(), siteOf(t, book).Files(), bytes.Equal) {
			t.Errorf("the revised site differs for\n%s", edited)
		}
	}
}

// Quarto takes a file's first heading of any level for its title, and numbers every chapter that is not marked.
func TestWhatTitlesAChapter(t *testing.T) {
	dir := t.TempDir()
	saveAll(t, dir, map[string][]byte{
		"_quarto.yml": []byte("book:\n  chapters: [index.md, one.md, bare.md, two.md, one.md]\nexecute: {warnings: false}\n"),
		"index.md":    []byte("---\ntitle: Preface {.unnumbered}\n---\nSee @sec-one and @thm-a."),
		"one.md":      []byte("Words.\n\n## One {#sec-one}\n\n### Part\n"),
		"bare.md":     []byte("Words."),
		"two.md":      []byte("# Two\n\n::: {#thm-a}\nSo.\n:::\n"),
	})
	book, err := FindBook(dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	site := siteOf(t, book)
	checkPage(t, string(site.Files()["index.html"]), "Chapter\u00a01…Theorem\u00a02.1\n!unnumbered}")
	checkPage(t, string(site.Files()["one.html"]), "<h1>…1</span> One…1.1</span> Part")
	checkPage(t, strings.Join(site.Notices(), "\n"), "one.md is already listed…is ignored; did you mean warning?…bare.md:1:1: this chapter has no title")
}

func TestAVolumeHasTheNumbersOfThePages(t *testing.T) {
	testenv.Slow(t)
	testenv.Program(t, "latexmk")
	book := smallBook(t).ForLaTeX()
	paper, _, err := book.LaTeX(t.Context(), pretendAll(book.Load()...), -1, "test", "book")
	if err != nil {
		t.Fatal(err)
	}
	pdf, notices, err := paper.PDF(t.Context())
	if err != nil || notices != nil {
		t.Fatal(err, notices)
	}
	read := exec.CommandContext(t.Context(), testenv.Program(t, "pdftotext"), "-", "-")
	read.Stdin = bytes.NewReader(pdf)
	text, err := read.Output()
	if want := "See Theorem 2.1, Theorem 1, Theorem 3.1 and Listing 3.1."; err != nil || !bytes.Contains(text, []byte(want)) {
		t.Errorf("%v: no %q in\n%s", err, want, text)
	}
}

func TestABookInABrowser(t *testing.T) {
	ctx, dir := browser.Start(t), t.TempDir()
	saveAll(t, dir, siteOf(t, smallBook(t)).Files())
	open := func(width int64) {
		if err := chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate("file://"+filepath.ToSlash(dir)+"/sub/two.html")); err != nil {
			t.Fatal(err)
		}
		holds(ctx, t, map[string]string{"the page does not scroll sideways": everywhere["the page does not scroll sideways"]})
	}
	open(360)
	holds(ctx, t, map[string]string{"the side bar is above the text": `box("nav.book").bottom <= box("h1").top`})
	open(1280)
	holds(ctx, t, map[string]string{"the side bar is beside the text": `box("nav.book").right <= box("main").left`})
	const search = `new Promise(done => {
		const box = document.getElementById("search-box"), results = document.getElementById("search-results");
		new MutationObserver(() => done([...results.querySelectorAll("a")].map(a => a.href).join(" "))).observe(results, {childList: true});
		box.value = "goteborg ERLANG's";
		box.dispatchEvent(new Event("input"));
	})`
	found, err := chromedp.Run(ctx, chromedp.Evaluate[string](search, chromedp.EvalAwaitPromise))
	if want := "file://" + filepath.ToSlash(dir) + "/sub/two.html#waiting"; err != nil || found != want {
		t.Errorf("the search gives %q (%v), want %s", found, err, want)
	}
}
