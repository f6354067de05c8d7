// Package draw lays out a machine's pictures, and draws them on a scene.
package draw

import (
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

const (
	fontSize  = 9.5
	smallFont = 8.5
	margin    = 4.0
	zoom      = 1.15 // brings the text to the size that figures use
)

func pt(x, y float64) scene.Point { return scene.Point{X: x, Y: y} }

type canvas struct{ *scene.Scene }

func newCanvas(description string) canvas { return canvas{scene.NewDiagram(description, zoom)} }

func (c canvas) svg(width, height float64) string {
	return c.Finish(math.Ceil(width), math.Ceil(height))
}

func (c canvas) box(x, y, width, height, radius float64, fill scene.Colour) {
	c.Draw(scene.Box(pt(x, y), pt(width, height), radius), c.Outline(fill, scene.Ink))
}

func (c canvas) wire(from, to scene.Point) { c.Draw(scene.Lines(from, to), c.Line()) }

func (c canvas) dot(at scene.Point) { c.Draw(scene.Circle(at, 1.7), scene.Paint{Fill: scene.Ink}) }

// arrow is a line through the points, with a head at the last.
func (c canvas) arrow(points []scene.Point, dashed bool) {
	last := len(points) - 1
	tip, before := points[last], points[last-1]
	if tip == before {
		return
	}
	base, paint := tip.Sub(tip.Sub(before).Unit().Scale(c.HeadLength())), c.Line()
	if dashed {
		paint.Dashes = []float64{2.5, 2}
	}
	c.Draw(scene.Lines(points[0], points[1:last]...).Line(base), paint)
	c.ArrowHead(base, tip)
}

// legend lays keys out from left to right, in rows no wider than width.
type legend struct {
	canvas
	at          scene.Point
	left, width float64
}

const legendRow = 13.0

// key reserves room for a symbol, writes its text, and returns the symbol's left middle.
func (l *legend) key(symbolWidth float64, text string) scene.Point {
	need := symbolWidth + 4 + scene.TextWidth(text, smallFont)
	if l.at.X > l.left && l.at.X+need > l.width {
		l.at = pt(l.left, l.at.Y+legendRow)
	}
	symbol := l.at
	l.Label(pt(symbol.X+symbolWidth+4, symbol.Y), scene.Left, smallFont, scene.Ink, text)
	l.at.X += need + 10
	return symbol
}

func (l *legend) bottom() float64 { return l.at.Y + legendRow/2 + margin }
