package kernel_test

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/internal/testenv/browser"
)

// serveFrontEnd bundles testdata/widgets/page.js with the packages that .ci/widgets has installed.
func serveFrontEnd(t *testing.T) string {
	cache := os.Getenv("XDG_CACHE_HOME")
	if cache == "" {
		cache = filepath.Join(os.Getenv("HOME"), ".cache")
	}
	modules, dir := filepath.Join(cache, "tandem-ci", "widgets", "node_modules"), t.TempDir()
	esbuild := filepath.Join(modules, ".bin", "esbuild")
	if _, err := os.Stat(esbuild); err != nil {
		testenv.Missing(t, "the front end that .ci/widgets installs")
	}
	bundle := exec.Command(esbuild, "testdata/widgets/page.js", "--bundle", "--outdir="+dir, "--log-level=error", "--loader:.svg=text")
	bundle.Env = append(bundle.Environ(), "NODE_PATH="+modules)
	if out, err := bundle.CombinedOutput(); err != nil {
		t.Fatalf("esbuild: %v\n%s", err, out)
	}
	const page = `<!DOCTYPE html><meta charset="utf-8"><link rel="stylesheet" href="page.css"><body><script src="page.js"></script>`
	if err := os.WriteFile(filepath.Join(dir, "index.html"), []byte(page), 0o644); err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	t.Cleanup(server.Close)
	return server.URL
}

const explorer = `func scale(n int) int { return 10 * n }
explore.Sliders("$n$", table.Range(1, 6), "Show", []string{"figure", "text"}, func(n int, show string) any {
	switch n {
	case 4: panic("four")
	case 5: <-ctx.Done(); return "too late"
	case 6: for {}
	}
	fmt.Println("scaled to", scale(n))
	if show == "text" {
		return "no figure"
	}
	return figure.Curve("x", table.Range(0, 10), "y", func(x int) float64 { return float64(n * x) })
}, explore.Start(2, "figure"))`

func testWidgets(t *testing.T) {
	page, token := serveFrontEnd(t), rand.Text()
	server := serveJupyter(t, testenv.Python(t, "jupyter_server"), "jupyter_server",
		"--ServerApp.root_dir="+t.TempDir(), "--ServerApp.token="+token, "--ServerApp.allow_origin="+page)
	ctx := browser.Start(t)
	keep := func(name string) {
		if screenshot, err := chromedp.Run(ctx, chromedp.CaptureScreenshot()); err == nil {
			_ = os.WriteFile(filepath.Join(t.ArtifactDir(), name), screenshot, 0o644)
		}
	}
	do := func(actions ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(ctx, actions...); err != nil {
			text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("document.body.innerText"))
			t.Fatalf("%v; the page says:\n%s", err, text)
		}
	}
	call := func(format string, args ...any) {
		t.Helper()
		if _, err := chromedp.Run(ctx, chromedp.Evaluate[bool](fmt.Sprintf("(async () => { "+format+"; return true })()", args...), chromedp.EvalAwaitPromise)); err != nil {
			t.Fatalf("%s: %v", format, err)
		}
	}
	until := func(condition string) {
		t.Helper()
		const helpers = `const seen = s => [...document.querySelectorAll(s)].filter(e => e.checkVisibility()), says = text => document.body.innerText.includes(text); `
		do(chromedp.Poll[chromedp.Void]("(() => {"+helpers+"return "+condition+"})()", chromedp.WithPollingTimeout(time.Minute), chromedp.WithPollingInterval(20*time.Millisecond)))
	}
	press := func(key string) {
		t.Helper()
		do(chromedp.SendKeys(".noUi-handle", key))
	}
	open := func() {
		t.Helper()
		do(chromedp.EmulateViewport(800, 700), chromedp.Navigate(page))
		call("await notebook.connect(%q, %q)", server, token)
	}

	open()
	call("await notebook.run('a', %q)", explorer)
	until(`says("scaled to 20") && seen("svg[role=img], img").length == 1 && seen(".widget-readout")[0]?.innerText == "2" && !says("n = 2")`)
	press(kb.ArrowRight)
	until(`says("scaled to 30") && !says("scaled to 20") && seen("svg[role=img]").length == 1`)
	keep("moved.png")
	press(kb.ArrowRight)
	until(`says("In[1]:4: panic: four") && !says("scaled")`)
	keep("panic.png")

	// A newer move cancels one that would wait for ever, and what that returns is never shown.
	press(kb.ArrowRight)
	until(`says("computing") && notebook.status() == "busy"`)
	press(kb.ArrowLeft + kb.ArrowLeft)
	until(`says("scaled to 30") && !says("computing") && notebook.status() == "idle"`)
	press(kb.End)
	until(`says("computing")`)
	call("await notebook.interrupt()")
	until(`says("interrupted") && !says("computing")`)

	// A move waits for the running cell, and then has its new function.
	call("notebook.run('b', %q)", `func scale(n int) int { return 100 * n }; fmt.Println("asleep"); time.Sleep(300 * time.Millisecond)`)
	until(`says("asleep")`)
	press(kb.Home)
	until(`says("scaled to 100")`)
	do(chromedp.SendKeys(".widget-dropdown select", kb.ArrowDown))
	until(`says("no figure")`)

	for _, oneByOne := range []bool{false, true} {
		open()
		call("await notebook.restore('a', %v)", oneByOne)
		until(`says("scaled to 100") && says("no figure") && seen("select")[0]?.value == "text" && !says("scaled to 20")`)
		press(kb.ArrowRight)
		until(`says("scaled to 200")`)
		press(kb.Home)
		until(`says("scaled to 100")`)
	}

	for _, trusted := range []bool{true, false} {
		call("await notebook.openWithoutWidgets('a', %v)", trusted)
		until(`says("n = 2, Show = figure") && says("scaled to 20") && seen("img")[0]?.naturalWidth > 100`)
	}
	keep("still.png")
	// JupyterLab gives this class to the output of a widget whose model it does not find.
	call("await notebook.openWithoutWidgets('a', true); [...document.querySelectorAll('#a .jp-OutputArea-output')].find(e => e.innerText.includes('The controls need')).classList.add('jupyter-widgets')")
	until(`seen("#a .jupyter-widgets").some(e => getComputedStyle(e).fontSize == "0px" && getComputedStyle(e, "::before").content.includes("Run the cell"))`)

	call("const before = await notebook.widgets(); await notebook.run('a', %q); if (await notebook.widgets() != before) throw Error('the old widgets are open')", explorer)
	until(`says("scaled to 20")`)
	call("await notebook.run('b', '%%reset')")
	press(kb.ArrowRight)
	until(`says("run its cell again") && seen("select")[0].disabled`)
}
