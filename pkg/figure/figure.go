// Package figure draws figures for a paper in one statement, on gonum/plot:
//
//	figure.Curves("$n$", table.Range(1, 16), "$m$", []int{2, 4, 8}, bandwidth).YLabel("Busy modules")
//
// Series differ in colour, dash and marker, and the legend keeps clear of the
// data. Labels may hold simple TeX between dollar signs: the symbols of a report's
// formulas, scripts, accents, alphabets such as \mathbb, \text, \frac and \sqrt.
//
// Methods that return a *Figure change the receiver and return it. The first
// fault in building a figure is kept, and reported when it is drawn.
package figure

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

// Figure is what to draw. It is plain data, so encoding/gob carries all of it.
type Figure struct {
	Title  string
	X, Y   Axis
	Series []Series
	Rules  []Rule
	Heat   [][]float64 // a heat map: Heat[i][j] is at the ith category of X and the jth of Y
	// HeatInclude has values that the heat map's colours cover, besides its own.
	HeatInclude []float64

	// Width and Height are in inches. Zero takes the cell's fig-width and fig-height.
	Width, Height float64

	Fault string // why the figure cannot be drawn
}

// Axis is one direction of a figure.
type Axis struct {
	Label string
	Log   bool
	// Min and Max follow the data where both are zero, and so does an infinite end.
	Min, Max float64
	// Include has values that the axis covers, besides the data.
	Include []float64
	// Categories, if any, name the positions 0, 1, 2 and so on.
	Categories []string
}

// Series is one set of points. Series with the same label share a style and
// a line of the legend.
type Series struct {
	Label     string
	Kind      Kind
	X, Y      []float64
	Low, High []float64 // an interval around each Y, or nil
	BarWidth  float64   // of a histogram's bins; other bars stand side by side
}

// Kind is how a series is drawn.
type Kind int

// Intervals show as error bars, but as a shaded band around [Lines].
const (
	Lines  Kind = iota
	Marked      // lines with a marker at each point
	Points
	Bars
	Band // the shading alone
)

// Rule is a reference line across the figure.
type Rule struct {
	Label    string
	At       float64
	Vertical bool
}

// New returns a figure with labelled axes and no data yet.
func New(xLabel, yLabel string) *Figure {
	return &Figure{X: Axis{Label: xLabel}, Y: Axis{Label: yLabel}}
}

// Titled sets the title. In a report, prefer the option fig-cap.
func (f *Figure) Titled(title string) *Figure { f.Title = title; return f }

// XLabel names the horizontal axis.
func (f *Figure) XLabel(text string) *Figure { f.X.Label = text; return f }

// YLabel names the vertical axis.
func (f *Figure) YLabel(text string) *Figure { f.Y.Label = text; return f }

// LogX makes the horizontal axis logarithmic.
func (f *Figure) LogX() *Figure { f.X.Log = true; return f }

// LogY makes the vertical axis logarithmic.
func (f *Figure) LogY() *Figure { f.Y.Log = true; return f }

// XRange fixes the ends of the horizontal axis. An infinite end follows the data.
func (f *Figure) XRange(low, high float64) *Figure { f.X.Min, f.X.Max = low, high; return f }

// YRange fixes the ends of the vertical axis. An infinite end follows the data.
func (f *Figure) YRange(low, high float64) *Figure { f.Y.Min, f.Y.Max = low, high; return f }

// Size sets the width and height in inches.
func (f *Figure) Size(width, height float64) *Figure { f.Width, f.Height = width, height; return f }

// HLine adds a horizontal reference line, such as a limit.
func (f *Figure) HLine(label string, y float64) *Figure {
	f.Rules = append(f.Rules, Rule{Label: label, At: y})
	return f
}

// VLine adds a vertical reference line.
func (f *Figure) VLine(label string, x float64) *Figure {
	f.Rules = append(f.Rules, Rule{Label: label, At: x, Vertical: true})
	return f
}

// As draws every series so far as the given kind.
func (f *Figure) As(kind Kind) *Figure {
	for i := range f.Series {
		f.Series[i].Kind = kind
	}
	return f
}

// Add lays the series and reference lines of another figure over f. A series
// with the label of one of f's lines becomes points in that line's colour,
// which sets a simulation or a measurement beside its model.
func (f *Figure) Add(other *Figure) *Figure {
	if other.Fault != "" {
		return f.fail("%s", other.Fault)
	}
	if other.Heat != nil || len(f.Series) > 0 && !slices.Equal(f.X.Categories, other.X.Categories) {
		return f.fail("the added figure has other categories on its axes; draw it by itself")
	}
	f.X.Categories = other.X.Categories
	for _, s := range other.Series {
		if (s.Kind == Lines || s.Kind == Marked) && s.Label != "" && f.hasLine(s.Label) {
			s.Kind = Points
		}
		f.Series = append(f.Series, s)
	}
	f.Rules = append(f.Rules, other.Rules...)
	return f
}

func (f *Figure) hasLine(name string) bool {
	return slices.ContainsFunc(f.Series, func(s Series) bool { return s.Label == name && (s.Kind == Lines || s.Kind == Marked) })
}

func (f *Figure) fail(format string, args ...any) *Figure {
	if f.Fault == "" {
		f.Fault = fmt.Sprintf(format, args...)
	}
	return f
}

// Encode draws the figure as "svg", "png" (300 dots an inch) or "pdf".
// The same figure always gives the same bytes.
func (f *Figure) Encode(format string) ([]byte, error) {
	if err := scene.CheckFormat(format); err != nil {
		return nil, fmt.Errorf("figure: %w", err)
	}
	sized := *f
	width, height := host.FigureSize()
	if sized.Width == 0 {
		sized.Width = width
	}
	if sized.Height == 0 {
		sized.Height = sized.Width * height / width
	}
	if err := sized.check(); err != nil {
		return nil, fmt.Errorf("figure: %w", err)
	}
	return sized.encode(format)
}

// SVG shows the figure in a cell. It panics with the error of [Figure.Encode], which fails the cell.
func (f *Figure) SVG() string {
	svg, err := f.Encode("svg")
	if err != nil {
		panic(err)
	}
	return part.NotePicture(string(svg), f.String(), f.Encode)
}

// Save writes the figure to a file whose name ends in .svg, .png or .pdf, or its data to a .csv.
func (f *Figure) Save(path string) error {
	format := scene.FormatOf(path)
	if format == "csv" {
		if err := f.checkData(); err != nil {
			return fmt.Errorf("%s: figure: %w", path, err)
		}
		return f.data().Save(path)
	}
	encoded, err := f.Encode(format)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return files.Write(path, encoded)
}

// ConvertSVG gives a picture as "svg", "png" or "pdf", in the fonts that figures have. It takes the SVG of figures,
// diagrams and gonum/plot, and any that has only shapes, plain text and PNG images. It refuses anything else.
func ConvertSVG(svg, format string) ([]byte, error) { return scene.Convert(svg, format) }

// String says what the figure shows, where it cannot be seen.
func (f *Figure) String() string {
	text := "Figure"
	if f.Title != "" {
		text += ": " + label.Plain(f.Title) + ","
	}
	if f.Heat != nil {
		return text + fmt.Sprintf(" a heat map over %s and %s", f.X.name("x"), f.Y.name("y"))
	}
	text += fmt.Sprintf(" of %s against %s", f.Y.name("y"), f.X.name("x"))
	var names []string
	for _, s := range f.Series {
		if name := label.Plain(s.Label); s.Label != "" && s.Label != f.Y.Label && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if len(names) > 0 {
		text += " (" + strings.Join(names, "; ") + ")"
	}
	return text
}

func (a Axis) name(otherwise string) string {
	if a.Label == "" {
		return otherwise
	}
	return label.Plain(a.Label)
}
