package figure_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/figure"
)

func TestShareAxes(t *testing.T) {
	line := func(name string, last int, slope float64) *figure.Figure {
		return figure.Curve("x", []int{1, last}, name, func(x int) float64 { return slope * float64(x) })
	}
	low, high, other := line("y", 10, 1), line("y", 5, 20), line("z", 2, 1000)
	cold, hot := figure.New("a", "b"), figure.New("a", "b")
	for f, z := range map[*figure.Figure]float64{cold: 1, hot: 500} {
		f.X.Categories, f.Y.Categories, f.Heat = []string{"a"}, []string{"b", "c"}, [][]float64{{0, z}}
	}
	figure.ShareAxes(low, high, other, cold, hot, figure.New("x", "y"))
	for name, c := range map[string]struct{ got, want []float64 }{
		"x": {other.X.Include, []float64{1, 10}}, "y": {low.Y.Include, []float64{1, 100}},
		"another label": {other.Y.Include, []float64{1000, 2000}}, "heat": {cold.HeatInclude, []float64{0, 500}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("%s covers %v, want %v", name, c.got, c.want)
		}
	}
	if !strings.Contains(low.SVG(), ">100</text>") || !strings.Contains(cold.SVG(), ">500</text>") {
		t.Error("a scale does not reach the other figure's values")
	}
}
