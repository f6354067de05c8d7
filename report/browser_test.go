package report

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/internal/testenv/browser"
)

// renderPaper runs the test paper on the real engine.
func renderPaper(t *testing.T) []byte {
	d := load(t, filepath.Join("testdata", "paper", "paper.md"))
	execution, err := d.Execute(t.Context(), engine.Config{Source: testenv.Source()})
	if err != nil {
		t.Fatal(err)
	}
	page, err := d.Page(execution, "test")
	if err != nil {
		t.Fatal(err)
	}
	return page.HTML
}

const helpers = `const all = s => [...document.querySelectorAll(s)], box = s => document.querySelector(s).getBoundingClientRect(); `

// holds checks statements in JavaScript about the open page.
func holds(ctx context.Context, t *testing.T, statements map[string]string) {
	t.Helper()
	for what, expression := range statements {
		if ok, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("{"+helpers+expression+"}")); err != nil || !ok {
			t.Errorf("not so: %s (%v)", what, err)
		}
	}
}

var everywhere = map[string]string{
	"the page does not scroll sideways":    `document.documentElement.scrollWidth <= document.documentElement.clientWidth`,
	"pictures fit the column":              `all("main svg, main img").every(e => e.getBoundingClientRect().width > 50 && e.getBoundingClientRect().right <= box("main").right + 1)`,
	"an equation is clear of its number":   `box("#eq-busy math").right <= box("#eq-busy .equation-number").left`,
	"no formula is cut off above or below": `all(".equation-body, .formula").every(e => e.scrollHeight <= e.clientHeight + 1)`,
	"a figure's caption is below it":       `box("#fig-busy svg").bottom <= box("#fig-busy figcaption").top`,
	"a table's caption is above it":        `box("#tbl-busy figcaption").bottom <= box("#tbl-busy table").top`,
}

func TestInABrowser(t *testing.T) {
	ctx := browser.Start(t)
	page := renderPaper(t)
	if !bytes.Equal(page, renderPaper(t)) {
		t.Error("two renderings differ")
	}
	path := filepath.Join(t.TempDir(), "paper.html")
	if err := os.WriteFile(path, page, 0o644); err != nil {
		t.Fatal(err)
	}
	open := func(t *testing.T, width int64) {
		err := chromedp.Do(ctx, chromedp.EmulateViewport(width, 900), chromedp.Navigate("file://"+filepath.ToSlash(path)))
		if err == nil {
			_, err = chromedp.Run(ctx, chromedp.Evaluate[bool]("document.fonts.ready.then(() => true)", chromedp.EvalAwaitPromise))
		}
		if err != nil {
			t.Fatal(err)
		}
		holds(ctx, t, everywhere)
	}

	t.Run("wide", func(t *testing.T) {
		open(t, 1440)
		holds(ctx, t, map[string]string{
			"there is no script":             `document.scripts.length == 0`,
			"nothing else is loaded":         `performance.getEntriesByType("resource").every(r => r.name.startsWith("data:"))`,
			"the browser accepts every font": `document.fonts.size == 4 && [...document.fonts].every(f => f.status == "loaded")`,
			"ids are unique":                 `new Set(all("[id]").map(e => e.id)).size == all("[id]").length`,
			"links lead somewhere":           `all("a[href^='#']").every(a => document.getElementById(a.getAttribute("href").slice(1)))`,
			"the contents are beside it":     `box("nav").left >= 0 && box("nav").right <= box("main").left`,
			"the parts are side by side":     `box("#fig-pair-1").right <= box("#fig-pair-2").left`,
			"brackets grow":                  `box("#eq-busy mo[stretchy=true]").height > box("#eq-busy mfrac").height`,
			"aligned rows line up":           `new Set(all(".tex-aligned mtd:nth-child(2) > mo:first-of-type").map(e => Math.round(e.getBoundingClientRect().left))).size == 1`,
			"code is folded":                 `!document.querySelector(".code-fold pre").checkVisibility()`,
		})
	})
	t.Run("phone", func(t *testing.T) {
		open(t, 360)
		holds(ctx, t, map[string]string{
			"the parts are stacked": `box("#fig-pair-1").bottom <= box("#fig-pair-2").top`,
			"a wide table scrolls":  `all("#tbl-busy .scroll").some(e => e.scrollWidth > e.clientWidth)`,
		})
	})
	t.Run("print", func(t *testing.T) {
		if _, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
			t.Fatal(err)
		}
		open(t, 627) // A4 within its margins
		holds(ctx, t, map[string]string{"nothing needs scrolling": `all("pre, .scroll, .equation-body").every(e => e.scrollWidth <= e.clientWidth + 1)`})
		pdf, err := chromedp.Run(ctx, chromedp.PrintToPDF())
		if err != nil {
			t.Fatal(err)
		}
		extract := exec.Command(testenv.Program(t, "pdftotext"), "-", "-")
		extract.Stdin = bytes.NewReader(pdf)
		text, err := extract.Output()
		if err != nil {
			t.Fatal(err)
		}
		checkPage(t, strings.Join(strings.Fields(string(text)), " "), "Every part of a paper…Abstract…Solution…Figure 1…Table 1…References…SHA-256\n!CSV")
	})
}

func TestAFrameLoadsOnlyOnAClick(t *testing.T) {
	ctx, requests := browser.Start(t), make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { requests <- r.URL.Path }))
	defer server.Close()
	page, err := pretendPage(Parse("doc.md", "{{< video "+server.URL+"/film >}}"))
	path := filepath.Join(t.TempDir(), "doc.html")
	if err := errors.Join(err, os.WriteFile(path, []byte(page), 0o644)); err != nil {
		t.Fatal(err)
	}
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+filepath.ToSlash(path))); err != nil || len(requests) > 0 {
		t.Fatalf("%d requests before the click (%v)", len(requests), err)
	}
	holds(ctx, t, map[string]string{"the frame's link is followed": `document.querySelector("iframe").contentDocument.querySelector("a").click(); true`})
	select {
	case got := <-requests:
		if got != "/film" {
			t.Errorf("got a request for %s", got)
		}
	case <-ctx.Done():
		t.Fatal("the click loaded nothing")
	}
	holds(ctx, t, map[string]string{"the page stays": `location.protocol == "file:"`})
}
