package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// bothLinks opens a notebook with thin plugins and one with the full link. Neither has a cell in its cache.
func bothLinks(b *testing.B) (thin, full *notebook) {
	b.Setenv("TANDEM_CACHE", b.TempDir())
	thin, full = openNotebook(b, "TANDEM_LINK=thin"), openNotebook(b, "TANDEM_LINK=full")
	thin.execute("0")
	full.execute("0")
	return thin, full
}

// BenchmarkCell compares the time from request to idle with that of a new cell under the full link, in turns.
func BenchmarkCell(b *testing.B) {
	thin, full := bothLinks(b)
	for _, kind := range []struct{ name, code string }{
		{"printing", `fmt.Println("line", %d)`},
		{"figure", `figure.Curve("processors", table.Range(1, 8), "bandwidth", func(n int) float64 {
			return must(crossbar.System{Processors: n, Modules: 2 + %d}.Solve(ctx)).Bandwidth
		})`},
	} {
		var thinNew, fullNew, thinAgain, fullAgain []float64
		for i := range 21 {
			thinNew, fullNew = append(thinNew, thin.execute(kind.code, i).Seconds), append(fullNew, full.execute(kind.code, i).Seconds)
			thinAgain, fullAgain = append(thinAgain, thin.execute(kind.code, i).Seconds), append(fullAgain, full.execute(kind.code, i).Seconds)
		}
		b.ReportMetric(1000*middle(thinNew), kind.name+"-ms")
		b.ReportMetric(1000*middle(fullNew), kind.name+"-full-ms")
		b.ReportMetric(middle(thinNew)/middle(fullNew), kind.name+"/full")
		b.ReportMetric(max(middle(thinAgain), middle(fullAgain))/middle(fullNew), kind.name+"-unchanged/full")
	}
}

var goCell = regexp.MustCompile("(?ms)^```\\{go\\}\n(.*?)^```")

// BenchmarkNotebooksCells runs each cell of notebooks/ once, with its own work and the first use of its libraries.
func BenchmarkNotebooksCells(b *testing.B) {
	thin, full := bothLinks(b)
	dir := filepath.Join(testenv.Root(), "notebooks")
	paths, _ := filepath.Glob(filepath.Join(dir, "[^_]*.md"))
	var thinTimes, fullTimes []float64
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			b.Fatal(err)
		}
		if strings.Contains(string(text), "\nparams:") {
			continue // its cells need the front matter
		}
		thin.execute("%%reset\n%%cd %s", dir)
		full.execute("%%reset\n%%cd %s", dir)
		for _, cell := range goCell.FindAllStringSubmatch(string(text), -1) {
			if !strings.Contains(cell[1], "//| error: true") && !strings.Contains(cell[1], "//| eval: false") {
				thinTimes, fullTimes = append(thinTimes, thin.ask("execute", cell[1]).Seconds), append(fullTimes, full.ask("execute", cell[1]).Seconds)
			}
		}
	}
	b.ReportMetric(float64(len(thinTimes)), "cells")
	b.ReportMetric(1000*middle(thinTimes), "median-ms")
	b.ReportMetric(middle(thinTimes)/middle(fullTimes), "median/full")
}

// BenchmarkRunAll runs 30 cells that do almost nothing, from an empty cache and again after a restart.
func BenchmarkRunAll(b *testing.B) {
	cells := []string{"type point struct{ x, y float64 }\nx0 := point{}"}
	for i := 1; len(cells) < 30; i++ {
		cells = append(cells,
			fmt.Sprintf("func f%d(p point) point { return point{p.y, p.x + %[1]d} }", i),
			fmt.Sprintf("x%d := f%[1]d(x%d)\nfmt.Println(x%[1]d)", i, i-1),
			fmt.Sprintf("must(crossbar.System{Processors: 2, Modules: %d}.Solve(ctx)).Bandwidth + x%[1]d.x", i))
	}
	all, _ := json.Marshal(cells[:30])
	runAll := func(n *notebook) float64 {
		n.ask("restart", "")
		return n.ask("run all", string(all)).Seconds
	}
	thin, full := bothLinks(b)
	first := runAll(full)
	b.ReportMetric(first, "full-s")
	b.ReportMetric(runAll(thin)/first, "first/full")
	b.ReportMetric(middle([]float64{runAll(thin), runAll(thin), runAll(thin)})/first, "again/full")
	b.ReportMetric(middle([]float64{runAll(full), runAll(full), runAll(full)})/first, "full-again/full")
}

// BenchmarkCellFootprint compares what sixty cells add to the memory and the files of a kernel, its cache included.
func BenchmarkCellFootprint(b *testing.B) {
	const cells = 60
	measure := func(n *notebook) (memory, disk float64) {
		run := func(from, to int) (memory, disk float64) {
			for i := from; i < to; i++ {
				n.execute("x%d := %[1]d; func f%[1]d() int { return x%[1]d }; fmt.Println(f%[1]d())", i)
			}
			memory, disk = n.footprint()
			return memory, disk + sizeOf(os.Getenv("TANDEM_CACHE"))
		}
		memoryBefore, diskBefore := run(0, 30) // by then the heaps have their working size
		memory, disk = run(30, 30+cells)
		return (memory - memoryBefore) / cells, (disk - diskBefore) / cells
	}
	thin, full := bothLinks(b)
	thinMemory, thinDisk := measure(thin)
	fullMemory, fullDisk := measure(full)
	b.ReportMetric(thinMemory/1e3, "KB-memory/cell")
	b.ReportMetric(thinDisk/1e3, "KB-disk/cell")
	b.ReportMetric(thinMemory/fullMemory, "memory/full")
	b.ReportMetric(thinDisk/fullDisk, "disk/full")
}
