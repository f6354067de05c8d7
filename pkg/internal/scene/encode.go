//go:build !tandemcell

package scene

import "math"

func convert(svg, format string) ([]byte, error) {
	s, err := read(svg)
	if err != nil {
		return nil, err
	}
	return s.Encode(format)
}

// Encode draws the scene as "svg", "png" or "pdf". The same scene always gives the same bytes.
func (s *Scene) Encode(format string) ([]byte, error) {
	switch format {
	case "svg":
		return []byte(s.SVG()), nil
	case "png":
		return s.png()
	case "pdf":
		return s.pdf()
	}
	return nil, CheckFormat(format)
}

// curves is a copy of the path in the verbs that PNG and PDF have: M, L, C and Z.
func (p Path) curves() Path {
	curved := make(Path, 0, len(p))
	for i, s := range p {
		switch r := math.Abs(s.radius); s.verb {
		case 'A':
			curved = curved.ellipticArc(p[max(0, i-1)].to, s.to, Point{r, r}, 0, false, s.radius > 0)
		case 'H', 'V':
			curved = curved.Line(s.to)
		default:
			curved = append(curved, s)
		}
	}
	return curved
}

// ellipticArc adds the curves of an arc that is given as in SVG: by its ends, its radii, the tilt of its axes and two choices.
func (p Path) ellipticArc(from, to, radii Point, tilt float64, large, clockwise bool) Path {
	if from == to || radii.X == 0 || radii.Y == 0 {
		return p.Line(to)
	}
	// Seen from the middle of the chord, with the radii as units, the ellipse is a circle.
	half := to.Sub(from).Scale(0.5).Rotate(-tilt)
	half = Point{half.X / radii.X, half.Y / radii.Y}
	if length := half.Len(); length > 1 {
		radii, half = radii.Scale(length), half.Unit()
	}
	centre := half.Unit().Left().Scale(math.Sqrt(max(0, 1-half.Len()*half.Len())))
	if large != clockwise {
		centre = centre.Scale(-1)
	}
	onPage := func(q Point) Point {
		q = q.Add(centre)
		return Point{q.X * radii.X, q.Y * radii.Y}.Rotate(tilt).Add(from.Add(to).Scale(0.5))
	}
	sweep := 2 * math.Asin(min(1, half.Len()))
	if large {
		sweep = 2*math.Pi - sweep
	}
	pieces := max(1, math.Ceil(sweep/(math.Pi/2)-1e-3))
	if sweep /= pieces; !clockwise {
		sweep = -sweep
	}
	start, handle := half.Scale(-1).Sub(centre), 4.0/3*math.Tan(sweep/4)
	for range int(pieces) {
		end := start.Rotate(sweep)
		p = p.Curve(onPage(start.Sub(start.Left().Scale(handle))), onPage(end.Add(end.Left().Scale(handle))), onPage(end))
		start = end
	}
	return p
}

// mapped moves every point of a path that has no arcs.
func (p Path) mapped(move func(Point) Point) Path {
	for i := range p {
		p[i].to, p[i].control = move(p[i].to), [2]Point{move(p[i].control[0]), move(p[i].control[1])}
	}
	return p
}
