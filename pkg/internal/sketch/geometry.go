package sketch

import (
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

// Point is a place or a direction, in pixels, with Y downwards.
type Point = scene.Point

func pt(x, y float64) Point { return Point{X: x, Y: y} }

func between(p, q Point, t float64) Point { return p.Add(q.Sub(p).Scale(t)) }

// curve is a cubic Bézier curve.
type curve [4]Point

// blossom gives a point of the curve if its arguments are equal, and otherwise a control point of a piece.
func (c curve) blossom(r, s, t float64) Point {
	a, b, d := between(c[0], c[1], r), between(c[1], c[2], r), between(c[2], c[3], r)
	return between(between(a, b, s), between(b, d, s), t)
}

func (c curve) at(t float64) Point { return c.blossom(t, t, t) }

func (c curve) piece(s, t float64) curve {
	return curve{c.blossom(s, s, s), c.blossom(s, s, t), c.blossom(s, t, t), c.blossom(t, t, t)}
}

// crossing finds where the curve stops being inside, between a parameter that is and one that is not.
func (c curve) crossing(in, out float64, inside func(Point) bool) float64 {
	for range 20 {
		if middle := (in + out) / 2; inside(c.at(middle)) {
			in = middle
		} else {
			out = middle
		}
	}
	return out
}

// samples are points a few pixels apart.
func (c curve) samples() []Point {
	count := 8 + int(c[3].Sub(c[0]).Len()/5)
	points := make([]Point, count+1)
	for i := range points {
		points[i] = c.at(float64(i) / float64(count))
	}
	return points
}

// box is a rectangle, by its centre and half its size.
type box struct{ centre, half Point }

func (b box) overlaps(other box) bool {
	d := b.centre.Sub(other.centre)
	return math.Abs(d.X) < b.half.X+other.half.X && math.Abs(d.Y) < b.half.Y+other.half.Y
}
