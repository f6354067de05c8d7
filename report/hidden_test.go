package report

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// worksheet has SECRET wherever only a teacher may see it.
const worksheet = `---
title: Sheet [SECRET]{.content-visible when-profile="teacher"}
answers: false
bibliography: refs.bib
---

## Task

Find the mean[ SECRET[^a]
SECRET]{.content-hidden unless-profile="teacher"} of it.[^b]

![A plot [SECRET]{.content-visible when-profile=teacher}](data:image/png;base64,iVBORw0KGgo=)

::: {#sol-a .content-visible when-profile="teacher"}
### Title SECRET

## Section SECRET

SECRET [@key] and [a link].

~~~{go}
out SECRET
~~~

::: {.content-hidden}
SECRET
:::

$$ \text{SECRET} $$ {#eq-a}
:::

| a | b |
|---|---|
| 1 | [SECRET]{.content-visible when-profile="teacher"} |

- Item

  ~~~{.go .content-visible when-profile="teacher"}
  SECRET
  ~~~

::: {.content-visible when-meta="answers"}
SECRET
:::

{{< include _part.md >}}

$$ x $$ {#eq-b}

::: {.content-visible when-format="pdf"}
Only in print.
:::

[^a]: SECRET

    SECRET

[^b]: Shown.

[a link]: https://example.org/SECRET
`

func worksheetWith(t *testing.T, secret string) {
	inFolder(t, map[string]string{
		"doc.md":   strings.ReplaceAll(worksheet, "SECRET", secret),
		"_part.md": "::: {.content-visible when-profile=teacher}\n```{go}\nout " + secret + "\n```\n:::\n",
		"refs.bib": "@misc{key, title = {Solutions}}",
	})
}

func TestHiddenLeavesNoTrace(t *testing.T) {
	var pages, notebooks []string
	for _, secret := range []string{"one", "another"} {
		worksheetWith(t, secret)
		d := load(t, "doc.md")
		page, err := pretendPage(d)
		if err != nil || len(d.Notices()) > 0 {
			t.Fatal(err, d.Notices())
		}
		notebook, err := load(t, "doc.md").Notebook()
		if err != nil {
			t.Fatal(err)
		}
		pages, notebooks = append(pages, page), append(notebooks, string(notebook))
	}
	if pages[0] != pages[1] || notebooks[0] != notebooks[1] {
		t.Errorf("the output depends on what is hidden:\n%s", notebooks[1])
	}
	checkPage(t, pages[0], "Find the mean of it.…(1)…Shown.\n!Solutions\n!Only in print")
	checkPage(t, notebooks[0], "Find the mean of it.…Only in print.…Shown.")
}

func TestHiddenFromLaTeX(t *testing.T) {
	worksheetWith(t, "SECRET")
	d, err := LoadForLaTeX("doc.md")
	if err != nil {
		t.Fatal(err)
	}
	d.resolve(pretend(d.Cells()))
	checkPage(t, d.doc.PlainText(d.tree.Head)+d.doc.PlainText(d.tree.Body), "Only in print.\n!SECRET")
}

func TestProfileShowsAnswers(t *testing.T) {
	worksheetWith(t, "SECRET")
	d := load(t, "doc.md")
	d.SetProfiles([]string{"print", "teacher"})
	notebook, err := d.Notebook()
	if err != nil {
		t.Fatal(err)
	}
	page, err := pretendPage(d)
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, page, "Find the mean…SECRET…Solution…<samp>SECRET…(1)…(2)…Solutions")

	// The teacher's notebook goes back to Markdown whole, unless a profile asks for an edition.
	if err := os.WriteFile("doc.ipynb", notebook, 0o644); err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(load(t, "doc.ipynb").Markdown()), "out SECRET")
	d = load(t, "doc.ipynb")
	d.SetProfiles([]string{"student"})
	checkPage(t, string(d.Markdown()), "Find the mean of it.\n!SECRET")
}

func TestModulesOfHiddenCells(t *testing.T) {
	worksheetWith(t, "SECRET")
	for profile, want := range map[string]string{"student": "!example.org/solver", "teacher": "example.org/solver"} {
		d := load(t, "doc.md")
		d.SetProfiles([]string{profile})
		execution := pretend(d.Cells())
		execution.Modules = slices.Grow(execution.Modules, 1)[:1]
		execution.Modules[0].Path = "example.org/solver"
		page, err := d.Page(execution, "test")
		if err != nil {
			t.Fatal(err)
		}
		checkPage(t, string(page.HTML), want)
	}
}

func TestSlipsPublishNothing(t *testing.T) {
	for _, text := range []string{
		`[42]{.content-visible when-profile = "teacher"}`,
		`[42]{.content-visible; when-profile="teacher"}`,
		`[42]{content-hidden}`,
		`[42]{.content-hidden when-profile=“student”}`,
		`[42] {.content-hidden} a`,
		`**42**{.content-hidden} a`,
		"[4\n\n2]{.content-hidden}",
		"- Task\n\n      ::: {.content-hidden}\n      42\n      :::",
		"```{=html .content-hidden}\n42\n```",
		"```{.go; .content-hidden}\n42\n```",
	} {
		if _, err := pretendPage(Parse("doc.md", text)); err == nil || strings.Count(err.Error(), "doc.md:") != 1 {
			t.Errorf("page of %q: want one fault, got %v", text, err)
		}
		if _, err := Parse("doc.md", text).Notebook(); err == nil {
			t.Errorf("%q became a notebook", text)
		}
	}
}

func TestHiddenLinkInAnotherCase(t *testing.T) {
	notebook, err := Parse("doc.md", "Task [[see][Key]]{.content-hidden}\n\n[key]: https://example.org/SECRET\n").Notebook()
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(notebook), "Task\n!SECRET")
}

func TestHiddenSpanWithOddBrackets(t *testing.T) {
	for _, answer := range []string{"$[0,1)$", "$(0,1]$", "`a]`"} {
		page, err := pretendPage(Parse("doc.md", "Task [SECRET "+answer+" SECRET]{.content-hidden} and more."))
		if err != nil {
			t.Fatal(err)
		}
		checkPage(t, page, "Task…and more.\n!SECRET")
	}
}
