//go:build !tandemcell

package figure

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"pgregory.net/rapid"

	"github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/table"
)

func TestMain(m *testing.M) { modeltest.Main(m) }

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		data extent
		want string
	}{
		{Axis{}, extent{values: []float64{0.13, 0.97}}, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{}, extent{values: []float64{1, 3}, snug: true, discrete: true}, "1 2 3"},
		{Axis{}, extent{values: []float64{-1, 1}}, "−1.0 −0.5 0.0 0.5 1.0"},
		{Axis{}, extent{values: []float64{0, 4e7}}, "0 1×10$^{7}$ 2×10$^{7}$ 3×10$^{7}$ 4×10$^{7}$"},
		{Axis{Min: 0, Max: math.Inf(1)}, extent{values: []float64{40, 50}}, "0 10 20 30 40 50"},
		{Axis{Log: true}, extent{values: []float64{0.01, 10}}, "0.01 0.1 1 10"},
		{Axis{Log: true}, extent{values: []float64{1, 30}}, "1 2 5 10 20"},
		{Axis{Log: true}, extent{values: []float64{1, 4, 16}, discrete: true}, "1 2 4 8 16"},
		{Axis{Log: true}, extent{values: []float64{1e-8, 1}}, "10$^{-8}$ 10$^{-6}$ 10$^{-4}$ 10$^{-2}$ 10$^{0}$"},
	} {
		var labels []string
		for _, tick := range newScale(c.axis, c.data, 6*tickSpacing, func(string) vg.Length { return 10 }).ticks {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%v: got %s, want %s", c.data.values, got, c.want)
		}
	}
}

func TestAnyFiniteDataDraws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, log := rapid.IntRange(1, 4).Draw(t, "n"), rapid.Bool().Draw(t, "log")
		numbers := rapid.Float64Range(-largestValue, largestValue)
		if log {
			numbers = rapid.Float64Range(1e-300, largestValue)
		}
		values := rapid.SliceOfN(numbers, n, n)
		f := oneLine(values.Draw(t, "xs"), values.Draw(t, "ys")).As(Kind(rapid.IntRange(0, int(Bars)).Draw(t, "kind")))
		f.X.Log, f.Y.Log = log, log
		svg, err := f.Encode("svg")
		if err != nil || strings.Contains(string(svg), "NaN") || strings.Contains(string(svg), "Inf") || len(svg) > 20_000 {
			t.Fatalf("%v\n%.2000s", err, svg)
		}
	})
}

func TestLegendNeverCoversALine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := New("x", "y").Size(6, 4)
		for i := range rapid.IntRange(2, 7).Draw(t, "series") {
			f.Line(fmt.Sprint("series ", i), table.Range(0, 3), rapid.SliceOfN(rapid.IntRange(0, 9), 4, 4).Draw(t, "ys"))
		}
		canvas := newCanvas(6*vg.Inch, 4*vg.Inch, "")
		d := drawing{Figure: f, typesetter: newTypesetter(canvas)}
		l, err := d.arrange(draw.New(canvas))
		if err != nil {
			t.Fatal(err)
		}
		covered := draw.Canvas{Rectangle: l.legend.box}
		for _, s := range f.Series {
			for _, x := range table.Steps(0, 2.99, 0.01) {
				i, part := math.Modf(x)
				if y := s.Y[int(i)]*(1-part) + s.Y[int(i)+1]*part; covered.Contains(d.point(l.area, x, y)) {
					t.Fatalf("the legend covers (%v, %v)", x, y)
				}
			}
		}
	})
}

func TestLegendGoesUnderTheTitle(t *testing.T) {
	f := New("x", "y").Size(3, 2.5).Titled("Title").Line("a label as wide as the axes are", []int{0, 1}, []int{0, 1})
	canvas := newCanvas(3*vg.Inch, 2.5*vg.Inch, "")
	d := drawing{Figure: f, typesetter: newTypesetter(canvas)}
	l, err := d.arrange(draw.New(canvas))
	if err != nil {
		t.Fatal(err)
	}
	if box, title := l.legend.box, l.page.Max.Y-l.axes.Title.TextStyle.Height(f.Title); box.Min.Y < l.area.Max.Y || box.Max.Y > title {
		t.Errorf("the legend is at %v, and not between the axes at %v and the title at %v", box, l.area.Max.Y, title)
	}
}

func TestSeriesDifferWithoutColour(t *testing.T) {
	seen := map[string]bool{}
	for s := range style(len(dashes)) {
		seen[fmt.Sprint(s.line().Dashes)], seen[fmt.Sprintf("%#v", s.marker().Shape)] = true, true
	}
	if len(seen) != len(dashes)+len(markers) {
		t.Errorf("only %d dashes and markers", len(seen))
	}
}
