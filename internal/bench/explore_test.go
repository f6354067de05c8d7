package bench

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/report"
)

// curves is a function of m that draws three curves, and takes next to no time itself.
func curves(points int) string {
	return fmt.Sprintf(`func(m int) *figure.Figure {
		return figure.Curves("$n$", table.Range(1, %d), "$p$", []float64{0.25, 0.5, 1}, func(n int, p float64) float64 {
			return float64(m) * (1 - math.Pow(1-p/float64(m), float64(n)))
		}).YLabel("Busy modules")
	}`, points)
}

// BenchmarkSliderMove times a move from the client's message to its having the view. Drawing the figure is a part of that.
func BenchmarkSliderMove(b *testing.B) {
	n := openNotebook(b)
	for name, function := range map[string]string{"text": "strconv.Itoa", "figure": curves(32)} {
		n.execute(`explore.Slider("$m$", table.Range(1, 100), %s)`, function)
		var seconds []float64
		for index := 1; index < 100; index++ {
			seconds = append(seconds, n.ask("move", strconv.Itoa(index)).Seconds)
		}
		b.ReportMetric(1000*middle(seconds), name+"-ms")
		b.ReportMetric(1000*slices.Max(seconds), name+"-worst-ms")
	}
}

// BenchmarkSliderPage reports what a figure with 100 positions adds to a page that has it at one.
func BenchmarkSliderPage(b *testing.B) {
	size := func(code string) int {
		d := report.Parse(b.TempDir()+"/a.md", "```{go}\n"+code+"\n```\n")
		execution, err := d.Execute(b.Context(), engine.Config{Source: testenv.Source()})
		if err != nil {
			b.Fatal(err)
		}
		page, err := d.Page(execution, "bench")
		if err != nil {
			b.Fatal(err)
		}
		return len(page.HTML)
	}
	for _, points := range []int{32, 200} {
		added := size(`explore.Slider("$m$", table.Range(1, 100), `+curves(points)+")") - size("("+curves(points)+")(1)")
		b.ReportMetric(float64(added)/1000, fmt.Sprintf("KB-3x%d-points", points))
	}
}
