package scene

import (
	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// RGB is the opaque colour 0xRRGGBB.
func RGB(hex uint32) Colour {
	return Colour{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 0xFF}
}

// The colours that all diagrams share. Accent is that of a figure's first series.
var (
	Ink    = Colour{A: 0xFF}
	Grey   = Colour{0x66, 0x66, 0x66, 0xFF}
	Paper  = Colour{0xFF, 0xFF, 0xFF, 0xFF}
	Accent = Colour{0x00, 0x72, 0xB2, 0xFF}
	Tint   = Colour{0xE3, 0xF0, 0xF8, 0xFF}
)

// The sizes that all diagrams share, in points.
const (
	lineWidth  = 0.8
	headLength = 5.6
)

// NewDiagram starts a scene with the given number of points in each of its units.
func NewDiagram(description string, scale float64) *Scene {
	// The paper comes first, though its size is known last.
	return &Scene{Description: description, Scale: scale, Shrinks: true, Items: []Item{{Shape: &Shape{Paint: Paint{Fill: Paper}}}}}
}

// Finish gives a diagram its size, and its SVG. It is on white, so that it reads in a dark theme too.
func (s *Scene) Finish(width, height float64) string {
	s.Width, s.Height = width, height
	s.Items[0].Shape.Path = Box(Point{}, Point{width, height}, 0)
	return s.SVG()
}

// Outline is the paint of a diagram's lines, and with a fill that of its boxes.
func (s *Scene) Outline(fill, stroke Colour) Paint {
	return Paint{Fill: fill, Stroke: stroke, Width: lineWidth / s.Scale}
}

// Line is the paint of a wire or an arrow.
func (s *Scene) Line() Paint { return s.Outline(Colour{}, Ink) }

// HeadLength is the room that an arrow's line must leave for its head.
func (s *Scene) HeadLength() float64 { return headLength / s.Scale }

// ArrowHead draws a head from the end of an arrow's line to its tip.
func (s *Scene) ArrowHead(base, tip Point) {
	wing := tip.Sub(base).Left().Scale(0.38)
	s.Draw(Lines(tip, base.Add(wing), base.Sub(wing)).Close(), Paint{Fill: Ink})
}

// Label writes text that has no formula in it, with its middle at the height of at.
func (s *Scene) Label(at Point, anchor Anchor, size float64, colour Colour, text string) {
	s.Write(Text{At: Point{at.X, at.Y + 0.335*size}, Anchor: anchor, Size: size, Colour: colour, Runs: []label.Run{{Text: text}}})
}

// asciiWidths are those of Times from the space on, in hundredths of an em, rounded up.
var asciiWidths = [...]uint8{
	25, 34, 41, 50, 50, 84, 78, 19, 34, 34, 50, 57, 25, 34, 25, 28, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 28, 28, 57, 57, 57, 45,
	93, 73, 67, 67, 73, 62, 56, 73, 73, 34, 39, 73, 62, 89, 73, 73, 56, 73, 67, 56, 62, 73, 73, 95, 73, 73, 62, 34, 28, 34, 47, 50,
	34, 45, 50, 45, 50, 45, 34, 50, 50, 28, 28, 50, 28, 78, 50, 50, 50, 50, 34, 39, 28, 50, 50, 73, 50, 50, 45, 48, 21, 48, 55,
}

// TextWidth is the room that plain text takes. It needs no font, and errs on the wide side beyond ASCII.
func TextWidth(text string, size float64) float64 {
	hundredths := 0
	for _, r := range text {
		switch {
		case r <= '~':
			hundredths += int(asciiWidths[max(r, ' ')-' '])
		case r < 0x2000:
			hundredths += 75
		default:
			hundredths += 100
		}
	}
	return float64(hundredths) / 100 * size
}
