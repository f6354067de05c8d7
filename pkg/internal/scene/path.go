package scene

import "math"

// Point is a place or a direction.
type Point struct{ X, Y float64 }

// Add is p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub is p - q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale is k p.
func (p Point) Scale(k float64) Point { return Point{k * p.X, k * p.Y} }

// Len is the distance from the origin.
func (p Point) Len() float64 { return math.Hypot(p.X, p.Y) }

// Unit is the direction of p.
func (p Point) Unit() Point { return p.Scale(1 / p.Len()) }

// Left turns p a quarter to its left.
func (p Point) Left() Point { return Point{p.Y, -p.X} }

// Rotate turns p about the origin, clockwise on the page.
func (p Point) Rotate(angle float64) Point {
	sin, cos := math.Sincos(angle)
	return Point{p.X*cos - p.Y*sin, p.X*sin + p.Y*cos}
}

// Path is lines and curves.
type Path []step

type step struct {
	verb    byte // as in SVG: M, L, H, V, C, A or Z
	to      Point
	control [2]Point
	radius  float64 // of an arc, which is half a circle at most; negative if it runs anticlockwise
}

// Move starts a new part of the path.
func (p Path) Move(to Point) Path { return append(p, step{verb: 'M', to: to}) }

// Line adds a straight line.
func (p Path) Line(to Point) Path { return append(p, step{verb: 'L', to: to}) }

// Curve adds a cubic Bézier curve.
func (p Path) Curve(first, second, to Point) Path {
	return append(p, step{verb: 'C', to: to, control: [2]Point{first, second}})
}

// Quadratic adds a quadratic curve from the end of the path.
func (p Path) Quadratic(control, to Point) Path {
	from := p[len(p)-1].to
	return p.Curve(from.Add(control.Sub(from).Scale(2.0/3)), to.Add(control.Sub(to).Scale(2.0/3)), to)
}

// Arc adds up to half a circle, which runs anticlockwise if the radius is negative.
func (p Path) Arc(radius float64, to Point) Path {
	return append(p, step{verb: 'A', to: to, radius: radius})
}

// Close goes back to where the part started.
func (p Path) Close() Path { return append(p, step{verb: 'Z'}) }

// Lines joins the points.
func Lines(first Point, others ...Point) Path {
	path := Path{}.Move(first)
	for _, p := range others {
		path = path.Line(p)
	}
	return path
}

// Box is a rectangle from its top left, with corners of the given radius.
func Box(corner, size Point, radius float64) Path {
	left, top, right, bottom := corner.X, corner.Y, corner.X+size.X, corner.Y+size.Y
	r := min(radius, size.X/2, size.Y/2)
	if r <= 0 {
		return Path{
			{verb: 'M', to: corner}, {verb: 'H', to: Point{right, top}}, {verb: 'V', to: Point{right, bottom}}, {verb: 'H', to: Point{left, bottom}}, {verb: 'Z'},
		}
	}
	return Lines(Point{left + r, top}, Point{right - r, top}).Arc(r, Point{right, top + r}).
		Line(Point{right, bottom - r}).Arc(r, Point{right - r, bottom}).
		Line(Point{left + r, bottom}).Arc(r, Point{left, bottom - r}).
		Line(Point{left, top + r}).Arc(r, Point{left + r, top}).Close()
}

// Circle is a whole circle.
func Circle(centre Point, radius float64) Path {
	left, right := Point{centre.X - radius, centre.Y}, Point{centre.X + radius, centre.Y}
	return Lines(left).Arc(radius, right).Arc(radius, left).Close()
}
