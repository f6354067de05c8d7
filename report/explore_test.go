package report

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/internal/testenv/browser"
)

var sliders = filepath.Join("testdata", "explore", "sliders.md")

func executed(t *testing.T, d *Document) *engine.Execution {
	t.Helper()
	testenv.Slow(t)
	execution, err := d.Execute(t.Context(), engine.Config{Source: testenv.Source()})
	if err != nil {
		t.Fatal(err)
	}
	return execution
}

const sliderHelpers = helpers + `const seen = s => all(s).filter(e => e.checkVisibility()), words = s => seen(s).map(e => e.innerText).join(" ").replace(/\s+/g, " "),
	top = s => Math.max(...seen(s + " svg text").map(e => +e.textContent || 0)),
	height = s => Math.max(...seen(s + " svg path[stroke-width]").filter(e => !["#000000", "#e6e6e6"].includes(e.getAttribute("stroke"))).map(e => e.getBBox().height)); `

func eventually(ctx context.Context, t *testing.T, what, expression string) {
	t.Helper()
	if err := chromedp.Do(ctx, chromedp.Poll[chromedp.Void]("(() => {"+sliderHelpers+"return "+expression+"})()", chromedp.WithPollingTimeout(30*time.Second))); err != nil {
		t.Errorf("not so: %s (%v)", what, err)
	}
}

func TestSlidersInABrowser(t *testing.T) {
	ctx, d := browser.Start(t), load(t, sliders)
	page, err := d.Page(executed(t, d), "test")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "sliders.html")
	if err := os.WriteFile(path, page.HTML, 0o644); err != nil {
		t.Fatal(err)
	}
	do := func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, actions...); err != nil {
			t.Fatal(err)
		}
	}
	keep := func(name string) {
		if screenshot, err := chromedp.Run(ctx, chromedp.CaptureScreenshot()); err == nil {
			_ = os.WriteFile(filepath.Join(t.ArtifactDir(), name), screenshot, 0o644)
		}
	}
	do(chromedp.EmulateViewport(900, 1500), chromedp.Navigate("file://"+filepath.ToSlash(path)))
	eventually(ctx, t, "it starts at 2, on the axes of the steepest line", `words("#fig-line .value") == "2" && top("#fig-line") == 100 && (window.atTwo = height("#fig-line"))`)
	eventually(ctx, t, "a free axis fits its view", `top("#free") == 10`)

	do(chromedp.SendKeys("#fig-line input", kb.ArrowRight+kb.ArrowRight+kb.ArrowRight+kb.ArrowRight), chromedp.SendKeys("#free input", kb.End))
	eventually(ctx, t, "the line at 6 is three times as high, on the same axes",
		`Math.abs(height("#fig-line") / atTwo - 3) < 0.02 && top("#fig-line") == 100 && all("#fig-line input")[0].ariaValueText == "6"`)
	eventually(ctx, t, "a free axis follows", `top("#free") == 100`)

	// M/M/1 has ρ²/(1−ρ) waiting, and M/D/1 half of that.
	do(chromedp.SendKeys("#tbl-queue input", kb.End))
	eventually(ctx, t, "a table follows", `/service is exponential.*stable.*8\.1/.test(words("#tbl-queue .view"))`)
	do(chromedp.SendKeys("#tbl-queue select", kb.ArrowDown))
	eventually(ctx, t, "a menu works, and text stays text", `/service is <b>fixed<\/b>.*4\.05/.test(words("#tbl-queue .view")) && seen("#tbl-queue th math").length == 1`)
	eventually(ctx, t, "nothing else is loaded", `performance.getEntriesByType("resource").every(r => r.name.startsWith("data:"))`)
	keep("moved.png")
	do(chromedp.EmulateViewport(340, 1500))
	eventually(ctx, t, "it fits a phone", `document.documentElement.scrollWidth <= document.documentElement.clientWidth`)
	keep("phone.png")

	const atStart = `seen(".explore :is(input, select)").length == 0 && /= 2$/.test(words("#fig-line .controls")) && seen("#fig-line svg").length == 1 &&
		/= 0\.5.*= exponential.*service is exponential.*0\.5/.test(words("#tbl-queue .explore"))`
	do(chromedp.EmulateViewport(900, 1500))
	if _, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "print"}); err != nil {
		t.Fatal(err)
	}
	eventually(ctx, t, "paper has the starting view", atStart)

	if _, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: "screen"}); err != nil {
		t.Fatal(err)
	}
	if _, err := chromedp.Call(ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true}); err != nil {
		t.Fatal(err)
	}
	do(chromedp.Reload())
	holds(ctx, t, map[string]string{"a page without scripts has the starting view": "{" + sliderHelpers + atStart + "}"})
	keep("still.png")

	if _, sample, _ := strings.Cut(string(page.HTML), `id="tbl-queue"`); !strings.Contains(sample, "ξ") || !strings.Contains(sample, "é") {
		t.Error("the fonts cannot know of the characters in packed views")
	}
}

func TestSlidersInLaTeX(t *testing.T) {
	d, err := LoadForLaTeX(sliders)
	if err != nil {
		t.Fatal(err)
	}
	paper, err := d.LaTeX(t.Context(), executed(t, d), "test", "sliders")
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(paper.Files["sliders.tex"]), `\begin{figure}…= 2…\includegraphics…\caption{A line…\begin{table}…= 0.5, Service = exponential…service is exponential…0.5…\end{table}`+"\n!fixed")
}

func TestFaultsOfSlidersNameThePosition(t *testing.T) {
	cell := func(code string) string { return "```{go}\n//| error: true\n" + code + "\n```\n" }
	for _, parse := range []func(string) (*Document, error){Load, LoadForLaTeX} {
		inFolder(t, map[string]string{"a.md": cell(`explore.Sliders("n", table.Range(1, 3), "m", []int{2, 5}, func(n, m int) { claim.True("it is small", n*m < 15); display.Clear() })`)})
		d, err := parse("a.md")
		if err != nil {
			t.Fatal(err)
		}
		d.resolve(executed(t, d))
		if err := d.doc.Err(); err == nil || err.Error() != "a.md:1:1: false claim: it is small: this is not so (at n = 3, m = 5)" {
			t.Errorf("got %v", err)
		}
	}
}

func TestHeadingsOfViewsAreNoSections(t *testing.T) {
	inFolder(t, map[string]string{"a.md": "---\nnumber-sections: true\n---\n\n## One\n\n```{go}\n" +
		`explore.Slider("n", []int{1, 2}, func(n int) any { return display.Markdown("# View") })` + "\n```\n\n### Below\n\n## Two\n"})
	d := load(t, "a.md")
	page, err := d.Page(executed(t, d), "test")
	if err != nil {
		t.Fatal(err)
	}
	checkPage(t, string(page.HTML), `>1</span> One</h2>…>View</h3>…>1.1</span> Below</h3>…>2</span> Two</h2>`)
}
