//go:build !tandemcell

package scene

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// sample is two inches by one, with a red disc on the left and a blue box at the top right.
func sample() *Scene {
	s := NewDiagram("A <sample>", 2)
	s.Draw(Circle(Point{10, 10}, 8), Paint{Fill: RGB(0xFF0000)})
	s.Draw(Box(Point{50, 2}, Point{20, 12}, 3), s.Outline(RGB(0x0000FF), Ink))
	s.Draw(Lines(Point{25, 2}).Curve(Point{30, 2}, Point{40, 2}, Point{45, 12}), Paint{Stroke: Grey, Width: 0.5, Dashes: []float64{2, 1}})
	s.Write(Text{At: Point{36, 30}, Anchor: Centre, Size: 8, Colour: Ink, Runs: []label.Run{
		{Text: "Waiting (ğ) "}, {Text: "λ", Italic: true}, {Text: "2", Level: label.Super}, {Text: " ∈ ℝ"},
	}})
	s.Finish(72, 36)
	return s
}

func encode(t *testing.T, s *Scene, format string) []byte {
	t.Helper()
	encoded, err := s.Encode(format)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func decode(t *testing.T, encoded []byte) image.Image {
	t.Helper()
	picture, err := png.Decode(bytes.NewReader(encoded))
	if err != nil {
		t.Fatal(err)
	}
	return picture
}

// difference is the share of dots that are light in one picture and dark in the other.
func difference(a, b image.Image) float64 {
	light := func(c color.Color) float64 { return float64(color.GrayModel.Convert(c).(color.Gray).Y) }
	size, unlike := a.Bounds().Size(), 0.0
	for y := range size.Y {
		for x := range size.X {
			if math.Abs(light(a.At(x, y))-light(b.At(x, y))) > 160 {
				unlike++
			}
		}
	}
	return unlike / float64(size.X*size.Y)
}

func TestPNG(t *testing.T) {
	picture := decode(t, encode(t, sample(), "png"))
	if size := picture.Bounds().Size(); size != image.Pt(600, 300) {
		t.Fatalf("the size is %v", size)
	}
	const radius = 8 * 600.0 / 72
	red := 0.0
	for y := range 300 {
		for x := range 600 {
			if r, g, b, _ := picture.At(x, y).RGBA(); r == 0xFFFF && g < 0x8000 && b < 0x8000 {
				red++
			}
		}
	}
	if want := math.Pi * radius * radius; math.Abs(red/want-1) > 0.01 {
		t.Errorf("the disc has %v dots, want %.0f", red, want)
	}
}

func TestSVGReadsBack(t *testing.T) {
	converted, err := Convert(sample().SVG(), "png")
	if err != nil {
		t.Fatal(err)
	}
	if d := difference(decode(t, converted), decode(t, encode(t, sample(), "png"))); d > 0 {
		t.Errorf("%v of the dots differ", d)
	}
}

// Poppler is the independent reader.
func TestPDF(t *testing.T) {
	pdf := encode(t, sample(), "pdf")
	if !bytes.Equal(pdf, encode(t, sample(), "pdf")) {
		t.Error("a second PDF has other bytes")
	}
	run := func(name string, arguments ...string) []byte {
		if _, err := exec.LookPath(name); err != nil && os.Getenv("CI") == "" {
			t.Skipf("needs %s", name)
		}
		var complaints bytes.Buffer
		command := exec.Command(name, arguments...)
		command.Stdin, command.Stderr = bytes.NewReader(pdf), &complaints
		out, err := command.Output()
		if err != nil || complaints.Len() > 0 {
			t.Fatalf("%s: %v %s", name, err, &complaints)
		}
		return out
	}
	fonts := strings.Join(strings.Fields(string(run("pdffonts", "-"))), " ")
	if strings.Count(fonts, "CID TrueType Identity-H yes yes yes") != 2 || strings.Count(fonts, "+") != 2 {
		t.Errorf("the fonts are not two embedded subsets: %s", fonts)
	}
	if text := string(run("pdftotext", "-", "-")); !strings.Contains(text, "Waiting (ğ) λ") {
		t.Errorf("the text is %q", text)
	}
	if d := difference(decode(t, run("pdftoppm", "-r", "300", "-png", "-")), decode(t, encode(t, sample(), "png"))); d > 0.004 {
		t.Errorf("%v of the dots differ from the PNG's", d)
	}
}

func TestMissingGlyphIsAFault(t *testing.T) {
	s := NewDiagram("", 1)
	s.Label(Point{}, Left, 10, Ink, "a图")
	for _, format := range []string{"png", "pdf"} {
		if _, err := Convert(s.Finish(20, 20), format); err == nil || !strings.Contains(err.Error(), "no '图'") {
			t.Errorf("%s: got %v", format, err)
		}
	}
}

func TestTextWidthIsTheFonts(t *testing.T) {
	for r := ' '; r <= '~'; r++ {
		if spare := TextWidth(string(r), 100) - Measure([]label.Run{{Text: string(r)}}, 100); spare < -1e-9 || spare > 1 {
			t.Errorf("%q has %v to spare", r, spare)
		}
	}
}

func TestPathsEndWhereSVGSays(t *testing.T) {
	for data, want := range map[string][]Point{
		"m1 1 2 0v2h-2zl.5.5":      {{1, 1}, {3, 1}, {3, 3}, {1, 3}, {}, {1, 1}, {1.5, 1.5}},
		"M0,0A1 1 0 0 1 2 0":       {{0, 0}, {1, -1}, {2, 0}},
		"M0,0a1 1 0 101-1e0":       {{0, 0}, {1, 1}, {2, 0}, {1, -1}},
		"M0 0A2 1 90 0 0 0 8":      {{0, 0}, {-2, 4}, {0, 8}}, // too small, so it grows
		"M0 0q1 1 2 0t2 0s1 1 2 0": {{0, 0}, {2, 0}, {4, 0}, {6, 0}},
	} {
		var r reader
		path := r.path(data)
		if r.err != nil || len(path) != len(want) {
			t.Errorf("%s: got %v, %v", data, path, r.err)
			continue
		}
		for i, s := range path {
			if s.to.Sub(want[i]).Len() > 1e-6 {
				t.Errorf("%s: step %d ends at %v, want %v", data, i, s.to, want[i])
			}
		}
	}
}

var refusals = map[string]string{
	`<use href="#a"/>`:                       "<use>",
	`<style>rect{fill:red}</style>`:          "<style>",
	`<rect fill="url(#g)"/>`:                 "the paint",
	`<path d="M0 0L1 1" marker-end="a"/>`:    "marker-end",
	`<path d="M0 0X"/>`:                      "path data",
	`<path d="M0 NaN"/>`:                     "where a number",
	`<rect width="2em"/>`:                    "the length",
	`<text transform="scale(1,-1)">a</text>`: "mirrored",
	`<text>a<tspan x="0">b</tspan></text>`:   "<tspan>",
	`<text>a<tspan dy="30">b</tspan></text>`: "<tspan>",
	`<image href="a.png" width="1"/>`:        "not a PNG",
	`<g transform="skewX(3)"></g>`:           "the transform",
	`<g>`:                                    "cannot read",
	strings.Repeat("<g>", 2000):              "limit",
}

func TestWhatWouldBeDrawnWronglyIsRefused(t *testing.T) {
	for body, want := range refusals {
		if _, err := Convert(`<svg width="9" height="9">`+body+"</svg>", "pdf"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50s: got %v, want %q", body, err, want)
		}
	}
	for svg, want := range map[string]string{`<svg/>`: "no size", `<svg width="1e6" height="1e6"/>`: "too many", "": "empty"} {
		if _, err := Convert(svg, "png"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", svg, err, want)
		}
	}
}

// Linking is most of a cell's time.
func TestCellsLinkNoBackEndButSVG(t *testing.T) {
	out, err := exec.Command("go", "list", "-tags=tandemcell", "-deps", "../../figure", "../../markov", "../../crossbar", "../../machine", "../../display", "../../claim").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, heavy := range []string{"gonum.org/v1/plot", "codeberg.org/", "golang.org/x/image", "encoding/xml"} {
		if strings.Contains(string(out), heavy) {
			t.Errorf("a cell would link %s", heavy)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample().SVG())
	for body := range refusals {
		f.Add(`<svg viewBox="0 0 9 9">` + body[:min(len(body), 80)] + "</svg>")
	}
	f.Fuzz(func(t *testing.T, svg string) {
		if pdf, err := Convert(svg, "pdf"); err == nil && !bytes.HasPrefix(pdf, []byte("%PDF")) {
			t.Errorf("got %.20q", pdf)
		}
	})
}
