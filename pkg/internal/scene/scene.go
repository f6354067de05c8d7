// Package scene is the one surface that figures and diagrams are drawn on. SVG, PNG and PDF are its back ends.
//
// The SVG back end needs no fonts, and is all that a cell links. The others, and
// the reader that turns SVG back into a scene for them, run in the tandem process.
package scene

import (
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// Scene is a picture. Its Y runs downwards.
type Scene struct {
	Width, Height float64
	Scale         float64 // points in each unit of the scene
	Description   string  // for those who cannot see it
	Shrinks       bool    // to fit a narrow page
	Items         []Item  // from the back to the front
}

// Item is one thing in a scene. One field is set.
type Item struct {
	Shape *Shape
	Text  *Text
	Image *Image
}

// Colour is color.NRGBA, which cells then need not link.
type Colour struct{ R, G, B, A uint8 }

// Paint is the look of a shape. A transparent colour is not drawn.
type Paint struct {
	Fill, Stroke Colour
	Width        float64 // of the stroke
	Dashes       []float64
}

func (p Paint) fills() bool   { return p.Fill.A > 0 }
func (p Paint) strokes() bool { return p.Stroke.A > 0 && p.Width > 0 }

// Shape is a painted path.
type Shape struct {
	Path Path
	Paint
}

// Anchor is the share of a text's width that lies before its place.
type Anchor float64

// The anchors.
const (
	Left   Anchor = 0
	Centre Anchor = 0.5
	Right  Anchor = 1
)

// Text is one line.
type Text struct {
	At     Point   // on the baseline
	Angle  float64 // in radians, clockwise
	Anchor Anchor
	Size   float64
	Colour Colour
	Runs   []label.Run
	family family
}

func (t *Text) words() string {
	var words strings.Builder
	for _, run := range t.Runs {
		words.WriteString(run.Text)
	}
	return words.String()
}

// family is a kind of typeface. Only SVG from elsewhere has any but the first.
type family int

const (
	serif family = iota
	sansSerif
	monospace
)

// script gives the size of a run and the height of its baseline.
func script(run label.Run, size float64) (scaled, rise float64) {
	switch run.Level {
	case label.Sub:
		return 0.75 * size, -0.2 * size
	case label.Super:
		return 0.75 * size, 0.38 * size
	}
	return size, 0
}

// Image is pixels, stretched over a rectangle.
type Image struct {
	Corner, Size Point
	PNG          string // in base64
}

// Draw adds a shape.
func (s *Scene) Draw(path Path, paint Paint) {
	if len(path) > 0 && (paint.fills() || paint.strokes()) {
		s.Items = append(s.Items, Item{Shape: &Shape{path, paint}})
	}
}

// Write adds a text.
func (s *Scene) Write(text Text) { s.Items = append(s.Items, Item{Text: &text}) }
