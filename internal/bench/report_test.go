//go:build linux

package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// A dialect is how one tool writes the same paper. In a section, # is its number, and EDIT a constant that an edit changes.
type dialect struct{ file, head, section string }

const prose = `
## Section #

Processors that share $m$ modules get in each other's way. With $n$ requests in a cycle, the mean number of busy modules is

$$ B = m \left[ 1 - \left( 1 - \frac{1}{m} \right)^n \right]. $$
`

var (
	inTandem = dialect{"paper.md", `---
title: Ten plots and ten tables
---

~~~{go}
func busy(n, m int) float64 { return float64(m) * (1 - math.Pow(1-1/float64(m), float64(n))) }
~~~
`, prose + `
~~~{go}
//| label: fig-#
//| fig-cap: Busy modules.
figure.Curves("n", table.Range(1, 32), "m", []int{2, 4, 8, 8 + #}, busy).YLabel("B EDIT")
~~~

~~~{go}
//| label: tbl-#
//| tbl-cap: Busy modules.
table.Grid("n", table.Range(1, 8), "m", table.Range(#, # + 7), busy)
~~~
`}

	// R gets its quickest means: base graphics, kable, and no MathJax.
	inRMarkdown = dialect{"paper.Rmd", `---
title: Ten plots and ten tables
output:
  html_document: {toc: true, number_sections: true, mathjax: null}
---

~~~{r}
busy <- function(n, m) m * (1 - (1 - 1/m)^n)
~~~
`, prose + `
~~~{r, fig.cap="Busy modules."}
m <- c(2, 4, 8, 8 + #)
matplot(1:32, outer(1:32, m, busy), type = "b", xlab = "n", ylab = "B EDIT")
legend("topleft", legend = m, col = 1:4, lty = 1:4)
~~~

~~~{r}
knitr::kable(outer(1:8, #:(# + 7), busy), digits = 4, col.names = #:(# + 7), caption = "Busy modules.")
~~~
`}
)

// text is the paper. Each edit gives its middle cell code that no cache has seen.
func (d dialect) text(sections int, edit bool) string {
	var text strings.Builder
	text.WriteString(d.head)
	for i := 1; i <= sections; i++ {
		constant := ""
		if edit && i == sections/2 {
			constant = fmt.Sprint(time.Now().UnixNano())
		}
		text.WriteString(strings.NewReplacer("##", "##", "#", fmt.Sprint(i), "EDIT", constant).Replace(d.section))
	}
	return strings.ReplaceAll(text.String(), "~~~", "```")
}

func savePaper(b *testing.B, path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		b.Fatal(err)
	}
}

// cost is the wall time of a command, and the peak memory of the largest of its processes.
type cost struct{ seconds, megabytes float64 }

// renderCost is the median of three renders, after one that warms the caches.
func renderCost(b *testing.B, d dialect, sections int, edit bool, command ...string) cost {
	// A child's peak starts from this process's, which earlier benchmarks have raised.
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Fatal(err)
	}
	dir := b.TempDir()
	var costs []cost
	for range 4 {
		savePaper(b, filepath.Join(dir, d.file), d.text(sections, edit))
		render := exec.Command(command[0], command[1:]...)
		render.Dir = dir
		start := time.Now()
		if out, err := render.CombinedOutput(); err != nil {
			b.Fatalf("%v: %v\n%s", render, err, out)
		}
		costs = append(costs, cost{time.Since(start).Seconds(), float64(render.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3})
	}
	page, _ := os.ReadFile(filepath.Join(dir, "paper.html"))
	plots := bytes.Count(page, []byte("<svg")) + len(regexp.MustCompile(`<img[^>]*image/png`).FindAll(page, -1))
	if tables := bytes.Count(page, []byte("</caption>")) + bytes.Count(page, []byte(`<figure class="tbl"`)); plots != sections || tables != sections {
		b.Fatalf("%s gave %d plots and %d tables, not %d of each", d.file, plots, tables, sections)
	}
	slices.SortFunc(costs[1:], func(a, b cost) int { return int(1e6 * (a.seconds - b.seconds)) })
	return costs[2]
}

// The target is half of R Markdown's time, also after an edit to a cell.
func BenchmarkRenderVersusRMarkdown(b *testing.B) {
	rscript := testenv.Program(b, "Rscript")
	if exec.Command(rscript, "-e", "library(rmarkdown)").Run() != nil {
		testenv.Missing(b, "R's rmarkdown")
	}
	tandem := testenv.Tandem(b)
	for b.Loop() {
		// R Markdown keeps nothing between renders, so an edit costs it nothing more.
		peer := renderCost(b, inRMarkdown, 10, true, rscript, "-e", `rmarkdown::render("paper.Rmd", quiet = TRUE)`)
		same := renderCost(b, inTandem, 10, false, tandem, "render", "paper.md")
		edited := renderCost(b, inTandem, 10, true, tandem, "render", "paper.md")
		b.ReportMetric(peer.seconds, "s-rmarkdown")
		b.ReportMetric(same.seconds/peer.seconds, "x-rmarkdown")
		b.ReportMetric(edited.seconds/peer.seconds, "x-rmarkdown-after-edit")
		b.ReportMetric(edited.megabytes, "MB")
		b.ReportMetric(peer.megabytes, "MB-rmarkdown")
	}
}

// The target is at most ten times the time and the memory for ten times the document.
func BenchmarkRenderTenTimesTheDocument(b *testing.B) {
	tandem := testenv.Tandem(b)
	for b.Loop() {
		small := renderCost(b, inTandem, 10, true, tandem, "render", "paper.md")
		large := renderCost(b, inTandem, 100, true, tandem, "render", "paper.md")
		b.ReportMetric(large.seconds/small.seconds, "x-time")
		b.ReportMetric(large.megabytes/small.megabytes, "x-memory")
		b.ReportMetric(large.megabytes, "MB")
	}
}

// alternate gives the median seconds of each of two jobs, which take turns so that a busy spell slows both.
func alternate(first, second func()) (float64, float64) {
	const rounds = 9
	var seconds [2][]float64
	for range 1 + rounds {
		for i, job := range []func(){first, second} {
			start := time.Now()
			job()
			seconds[i] = append(seconds[i], time.Since(start).Seconds())
		}
	}
	median := func(all []float64) float64 { return slices.Sorted(slices.Values(all[1:]))[rounds/2] } // the first warms the caches
	return median(seconds[0]), median(seconds[1])
}

// rendering returns a job that renders a paper with a command.
func rendering(b *testing.B, text string, command ...string) func() {
	dir := b.TempDir()
	savePaper(b, filepath.Join(dir, "paper.md"), text)
	return func() {
		render := exec.Command(command[0], append([]string{"render", "paper.md"}, command[1:]...)...)
		render.Dir = dir
		if out, err := render.CombinedOutput(); err != nil {
			b.Fatalf("%v: %v\n%s", render, err, out)
		}
	}
}

// papers are one whose time goes to its cells, and one with none, whose time goes to parsing and writing.
var papers = map[string]string{
	"cells": inTandem.text(10, false),
	"prose": strings.ReplaceAll(dialect{section: prose + "\nSee @tbl-#.^[A note.]\n\n| n | B |\n|---|---|\n| 1 | 1.0 |\n| 2 | 1.5 |\n: Busy modules. {tbl-#}\n"}.text(1000, false), "{tbl", "{#tbl"),
}

// The target is at most 1.5 times the time of HTML.
func BenchmarkRenderLaTeXVersusHTML(b *testing.B) {
	tandem := testenv.Tandem(b)
	for b.Loop() {
		for name, text := range papers {
			latex, html := alternate(rendering(b, text, tandem, "--to", "latex"), rendering(b, text, tandem))
			b.ReportMetric(latex/html, "x-html-"+name)
		}
	}
}

// The target is to be no slower than an earlier build of the command, whose path is in TANDEM_EARLIER.
func BenchmarkRenderVersusEarlier(b *testing.B) {
	earlier := os.Getenv("TANDEM_EARLIER")
	if earlier == "" {
		b.Skip("needs TANDEM_EARLIER")
	}
	tandem := testenv.Tandem(b)
	for b.Loop() {
		for name, text := range papers {
			now, before := alternate(rendering(b, text, tandem), rendering(b, text, earlier))
			b.ReportMetric(now/before, "x-earlier-"+name)
		}
	}
}

// The target is 100 ms from saving the file to having the new page, by the steps that a browser takes.
func BenchmarkPreviewAfterAProseEdit(b *testing.B) {
	path, text := filepath.Join(b.TempDir(), "paper.md"), inTandem.text(10, false)
	savePaper(b, path, text)
	await := previewing(b, path, "")
	await("</svg>")
	timeEdits(b, path, text, await)
}

// cachedPapers have a long cell that leaves a few numbers, one that leaves 80 MB, and only quick cells.
var cachedPapers = map[string]string{
	"simulation": "~~~{go}\nr := must(crossbar.System{Processors: 16, Modules: 16}.Simulate(ctx, sim.Options{Precision: 0.0001}))\n~~~\n\n~~~{go}\nr\n~~~\n",
	"80MB": "~~~{go}\nxs := make([]float64, 10_000_000)\nfor i := range xs {\n\txs[i] = math.Gamma(1 + float64(i)/1e6)\n}\nslices.Sort(xs)\n~~~\n\n" +
		"~~~{go}\nstat.Mean(xs, nil)\n~~~\n",
	"quick": strings.SplitN(inTandem.text(10, false), "---\n", 3)[2],
}

func BenchmarkRenderCachedVersusFresh(b *testing.B) {
	tandem := testenv.Tandem(b)
	for b.Loop() {
		for name, text := range cachedPapers {
			text = "---\nexecute: {cache: true}\n---\n" + strings.ReplaceAll(text, "~~~", "```")
			cached, fresh := alternate(rendering(b, text, tandem), rendering(b, text, tandem, "--no-cache"))
			b.ReportMetric(cached/fresh, "x-fresh-"+name)
			b.ReportMetric(cached, "s-"+name)
		}
	}
}
