//go:build !tandemcell

package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

const quarterTurn = math.Pi / 2

// typesetter is a text.Handler for labels with italics and scripts.
type typesetter struct {
	text.Plain
	canvas *canvas
	set    map[lineKey]line // gonum measures each label many times
}

type lineKey struct {
	text string
	size vg.Length
}

// line is a label that has been measured.
type line struct {
	runs  []label.Run
	width vg.Length
}

func newTypesetter(canvas *canvas) *typesetter {
	return &typesetter{Plain: text.Plain{Fonts: font.DefaultCache}, canvas: canvas, set: map[lineKey]line{}}
}

// serif is the font of a scene's text.
var serif = font.Font{Typeface: "Liberation", Variant: "Serif"}

func (t *typesetter) style(size vg.Length) text.Style {
	return text.Style{Color: color.Black, Font: font.From(serif, size), Handler: t}
}

func (t *typesetter) measure(s string, size vg.Length) line {
	key := lineKey{s, size}
	if _, ok := t.set[key]; !ok {
		runs, _ := label.Runs(s) // checked before drawing
		t.set[key] = line{runs, vg.Length(scene.Measure(runs, size.Points()))}
	}
	return t.set[key]
}

// Lines keeps a label on one line.
func (t *typesetter) Lines(s string) []string { return []string{s} }

func (t *typesetter) Box(s string, f font.Font) (width, height, depth vg.Length) {
	extents := t.Extents(f)
	return t.measure(s, f.Size).width, extents.Ascent, extents.Descent
}

// Draw places the baseline as text.Plain does, which gonum's axes count on.
func (t *typesetter) Draw(_ vg.Canvas, s string, style text.Style, at vg.Point) {
	extents := t.Extents(style.Font)
	baseline := (extents.Ascent+extents.Descent)*vg.Length(style.YAlign) - extents.Ascent + style.Font.Size
	c := t.canvas
	c.Push()
	defer c.Pop()
	c.SetColor(style.Color)
	c.Translate(at)
	c.Rotate(style.Rotation)
	c.text(t.measure(s, style.Font.Size).runs, vg.Point{Y: baseline}, style.Font.Size, scene.Anchor(-style.XAlign))
}
