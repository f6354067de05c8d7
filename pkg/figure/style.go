//go:build !tandemcell

package figure

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

func rgb(hex uint32) color.NRGBA { return color.NRGBA(scene.RGB(hex)) }

// The lengths of these lists have no common factor, so styles repeat late.
var (
	// Okabe and Ito's colours for colour-blind readers, less the yellow, which is faint on white.
	colours = []color.NRGBA{color.NRGBA(scene.Accent), rgb(0xD55E00), rgb(0x009E73), rgb(0x000000), rgb(0xCC79A7), rgb(0xE69F00), rgb(0x56B4E9)}
	dashes  = [][]vg.Length{nil, {6, 2.5}, {1.5, 2}, {7, 2, 1.5, 2}, {3, 2}, {11, 3}, {7, 2, 1.5, 2, 1.5, 2}, {3, 5}, {11, 2, 4, 2}}
	markers = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, hollow{draw.RingGlyph{}},
		hollow{draw.SquareGlyph{}}, hollow{draw.TriangleGlyph{}}, hollow{draw.CrossGlyph{}}, hollow{draw.PlusGlyph{}},
	}
	// Bars differ in lightness, and beyond these in hatching.
	fills = []color.NRGBA{rgb(0x6699CC), rgb(0xF4D58D), rgb(0x994455), rgb(0xFFFFFF)}
)

// hollow strengthens the hairline of one of gonum's outlined glyphs.
type hollow struct{ draw.GlyphDrawer }

func (h hollow) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	h.GlyphDrawer.DrawGlyph(&draw.Canvas{Canvas: fixedWidth{c.Canvas}, Rectangle: c.Rectangle}, style, at)
}

type fixedWidth struct{ vg.Canvas }

func (c fixedWidth) SetLineWidth(vg.Length) { c.Canvas.SetLineWidth(0.9) }

// style is the look of the nth label's lines and points, or of the nth series of bars.
type style int

func (s style) colour() color.NRGBA { return colours[int(s)%len(colours)] }

func (s style) line() draw.LineStyle {
	return draw.LineStyle{Color: s.colour(), Width: 1.3, Dashes: dashes[int(s)%len(dashes)]}
}

func (s style) marker() draw.GlyphStyle {
	return draw.GlyphStyle{Color: s.colour(), Radius: markerRadius, Shape: markers[int(s)%len(markers)]}
}

func (s style) shade() color.Color {
	c := s.colour()
	c.A = 0x38
	return c
}

func ruleLine(n int) draw.LineStyle {
	return draw.LineStyle{Color: color.Gray{Y: 0x66}, Width: 0.8, Dashes: [][]vg.Length{{4, 3}, {1, 2}, nil, {8, 2, 1, 2}}[n%4]}
}

// styles gives each series its style.
func (d *drawing) styles() []style {
	type key struct {
		label string
		bars  bool
	}
	known, next := map[key]style{}, map[bool]style{}
	styles := make([]style, len(d.Series))
	for i, s := range d.Series {
		if s.Kind == Bars && next[false] == 0 {
			next[false] = 1 // the first colour is too like the first bars
		}
		k := key{s.Label, s.Kind == Bars}
		if _, ok := known[k]; !ok || s.Label == "" {
			known[k] = next[k.bars]
			next[k.bars]++
		}
		styles[i] = known[k]
	}
	return styles
}
