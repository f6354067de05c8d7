package figure

import (
	"bytes"
	"encoding/gob"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/table"
	"github.com/tandem-notebook/tandem/pkg/texsymbol"
)

type interval struct{ mean, half float64 }

func (i interval) Interval() (mean, low, high float64) {
	return i.mean, i.mean - i.half, i.mean + i.half
}

func power(n, m int) float64           { return float64(n*m) / float64(n+m-1) }
func measured(n, m int) interval       { return interval{power(n, m), 0.25} }
func family() *Figure                  { return Curves("$n$", table.Range(1, 16), "$m$", []int{2, 4, 8}, power) }
func oneLine(xs, ys []float64) *Figure { return New("x", "y").Line("f", xs, ys) }

func gallery() map[string]*Figure {
	return map[string]*Figure{
		"curves":     family().Add(Curves("$n$", []int{2, 8}, "$m$", []int{2, 4}, measured)).HLine(`$\lambda_{\max}$`, 8).Titled("T"),
		"log":        family().LogX().LogY().VLine("knee", 4).YRange(1, math.Inf(1)),
		"bands":      Curves("$n$", table.Range(1, 9), "$m$", []int{2}, measured).As(Lines).Band("b", []int{1, 9}, []int{0, 1}, []int{1, 3}),
		"bars":       Curves("rule", []string{"FIFO", "random"}, "$m$", table.Range(1, 6), func(s string, m int) interval { return measured(len(s), m) }),
		"histogram":  Histogram("x", table.Steps(0, 1, 0.001), 0),
		"heat":       HeatMap("$n$", table.Range(1, 8), "$m$", table.Range(1, 8), power),
		"large heat": HeatMap("$n$", table.Range(1, 80), "$m$", table.Range(1, 80), power),
	}
}

// texts parses an SVG, and returns what its text elements say.
func texts(t *testing.T, svg string) []string {
	t.Helper()
	var doc struct {
		Texts []struct {
			Inner string `xml:",innerxml"`
		} `xml:"text"`
	}
	if err := xml.Unmarshal([]byte(svg), &doc); err != nil {
		t.Fatalf("%v in\n%s", err, svg)
	}
	var all []string
	for _, text := range doc.Texts {
		all = append(all, text.Inner)
	}
	return all
}

func TestEveryKindSurvivesGobAndDrawsTheSameBytes(t *testing.T) {
	for name, f := range gallery() {
		var wire bytes.Buffer
		var again Figure
		if err := gob.NewEncoder(&wire).Encode(f); err != nil {
			t.Fatal(err)
		}
		if err := gob.NewDecoder(&wire).Decode(&again); err != nil {
			t.Fatal(err)
		}
		svg := f.SVG()
		if svg != again.SVG() || len(svg) > 25_000 || len(texts(t, svg)) < 4 || strings.Contains(svg, " id=") {
			t.Errorf("%s: %d bytes, and %d after gob:\n%s", name, len(svg), len(again.SVG()), svg)
		}
		pdf, err := f.Encode("pdf")
		if err != nil || !bytes.HasPrefix(pdf, []byte("%PDF")) || bytes.Count(pdf, []byte("(D:")) != bytes.Count(pdf, []byte("(D:1970")) {
			t.Errorf("%s: no PDF without a date: %v", name, err)
		}
	}
}

func TestSVGConvertsToWhatWasDrawn(t *testing.T) {
	for name, f := range gallery() {
		if pdf, err := ConvertSVG(f.SVG(), "pdf"); err != nil || !bytes.Contains(pdf, []byte("/MediaBox [0 0 432.00 270.00]")) {
			t.Errorf("%s: no PDF of 6 by 3.75 inches: %v", name, err)
		}
	}
}

// A label takes every symbol that a formula in the text does, and each has a glyph.
func TestEverySymbolDraws(t *testing.T) {
	f := oneLine([]float64{1, 2}, []float64{1, 2}).Size(40, 40)
	for symbol := range texsymbol.All() {
		f.HLine("$x "+symbol.Command+" y$", 1)
	}
	f.Titled(`$\mathbb{ER1}\mathcal{OL}\mathfrak{g}\vec{v}\bar{x}\hat{x}\tilde{x}\dot{x}\ddot{x}\check{x}\boldsymbol{\pi}$`)
	if _, err := f.Encode("pdf"); err != nil {
		t.Error(err)
	}
}

func TestSave(t *testing.T) {
	dir := t.TempDir()
	f := gallery()["curves"].Size(4, 3)
	if err := f.Save(filepath.Join(dir, "f.PNG")); err != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(filepath.Join(dir, "f.PNG"))
	if config, err := png.DecodeConfig(bytes.NewReader(saved)); err != nil || config.Width != 1200 || config.Height != 900 {
		t.Errorf("4 by 3 inches gave %+v, %v", config, err)
	}
	if err := f.Save(filepath.Join(dir, "f.gif")); !strings.Contains(fmt.Sprint(err), "use svg, png or pdf") {
		t.Errorf("a GIF gives %v", err)
	}
	if err := f.Titled("图").Save(filepath.Join(dir, "f.pdf")); !strings.Contains(fmt.Sprint(err), "the font has no '图'") {
		t.Errorf("a missing glyph gives %v", err)
	}
}

func TestLabelsStayText(t *testing.T) {
	got := texts(t, family().Titled("<script>&\"\x01 $5").YLabel(`$W_q$`).SVG())
	for _, want := range []string{"&lt;script&gt;&amp;&quot;  $5", `<tspan font-style="italic">W</tspan><tspan font-style="italic" font-size="8.25" dy="2.2">q</tspan>`} {
		if !slices.Contains(got, want) {
			t.Errorf("no %s in %q", want, got)
		}
	}
}

func TestBadFigures(t *testing.T) {
	stray, err := table.ParseCSV("n,t\n1,2\n2,3\n3,oops\n")
	if err != nil {
		t.Fatal(err)
	}
	for want, f := range map[string]*Figure{
		`series "f" is NaN at x = 2`:        oneLine([]float64{1, 2}, []float64{1, math.NaN()}),
		`series "f" is +Inf at x = 1`:       oneLine([]float64{1}, []float64{math.Inf(1)}),
		"has x = 0, and a log axis":         oneLine([]float64{0, 1}, []float64{1, 2}).LogX(),
		"is -1 at x = 1, and a log axis":    oneLine([]float64{1}, []float64{-1}).LogY(),
		"2 values of x and 1 of y":          oneLine([]float64{1, 2}, []float64{1}),
		"no points":                         oneLine(nil, nil),
		"runs from 5 to 1":                  family().XRange(5, 1),
		"runs from 0 to 9":                  family().LogY().YRange(0, 9),
		`\lamda is not known`:               family().YLabel(`$\lamda$`),
		"use 1 to 40":                       family().Size(600, 400),
		"leave no room":                     family().Size(1, 1).Titled("T"),
		`line "top" is at NaN`:              family().HLine("top", math.NaN()),
		"a function from one float64":       New("", "").Line("f", []float64{1}, func(int) int { return 0 }),
		`no column "x"; the columns are`:    Plot(stray, "x"),
		`CSV:4: "oops" in column "t"`:       Plot(stray),
		`"n": CSV:4: "oops"`:                Plot(stray, "t", "n"),
		"band without intervals":            family().As(Band),
		"heat map is +Inf at n = 1, m = 0":  HeatMap("n", []float64{1}, "m", []float64{0}, func(n, m float64) float64 { return n / m }),
		"sample 1 of the histogram is NaN":  Histogram("", []float64{1, math.NaN()}, 0),
		"X, Y, Low and High of different l": {Series: []Series{{X: []float64{1}}}},
	} {
		if _, err := f.Encode("svg"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPlotBy(t *testing.T) {
	tab := table.New("$m$", "n", "B").Add(2, 1, interval{1, 0.5}).Add(4, 1, 3).Add(2, 2, nil).Add(2, 3, interval{2, math.Inf(1)})
	want := "series,n,B,low,high\nm = 2,1,1,0.5,1.5\nm = 2,3,2,2,2\nm = 4,1,3,,\n"
	if got := PlotBy(tab, "n", "B", "m").CSV(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestHistogramIsADensity(t *testing.T) {
	s := Histogram("", []int{1, 1, 2, 4}, 0).Series[0]
	if !slices.Equal(s.X, []float64{1, 2, 3, 4}) || !slices.Equal(s.Y, []float64{0.5, 0.25, 0, 0.25}) {
		t.Errorf("integers give %+v", s)
	}
	s = Histogram("", table.Steps(0, 0.99, 0.01), 10).Series[0]
	if len(s.Y) != 10 || slices.ContainsFunc(s.Y, func(y float64) bool { return math.Abs(y-1) > 1e-9 }) {
		t.Errorf("a uniform sample gives %+v", s)
	}
}

func TestMillionPointsStaySmallAndKeepASpike(t *testing.T) {
	const n = 1_000_000
	s := Series{X: table.Steps(0.0, n, 1), Y: make([]float64, n+1)}
	flat := (&Figure{Series: []Series{s}}).YRange(0, 2).SVG()
	s.Y[n/3] = 1
	if spiked := (&Figure{Series: []Series{s}}).YRange(0, 2).SVG(); len(spiked) > 100_000 || spiked == flat {
		t.Errorf("%d bytes with a spike, %d without", len(spiked), len(flat))
	}
}

func TestCellsLinkNothingHeavy(t *testing.T) {
	out, err := exec.Command("go", "list", "-tags", "tandemcell", "-deps", ".", "../claim", "../sweep").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for dependency := range strings.FieldsSeq(string(out)) {
		if strings.HasPrefix(dependency, "golang.org/x/perf/bench") {
			continue // the reader of benchmarks adds 17 kB to a cell that does not call it
		}
		if strings.Contains(dependency, ".org/") || slices.Contains([]string{"regexp", "encoding/json", "html", "image", "net"}, dependency) {
			t.Errorf("a cell would link %s", dependency)
		}
	}
}

func BenchmarkSVG(b *testing.B) {
	f := gallery()["curves"]
	for b.Loop() {
		f.SVG()
	}
}
