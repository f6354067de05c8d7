//go:build !tandemcell

package scene

import (
	"math"
	"strconv"
	"strings"
)

// largestNumber is far beyond any page, and keeps every product finite.
const largestNumber = 1e9

const separators = " ,\t\n\r"

// number takes the first number off the text.
func (r *reader) number(text *string) float64 {
	s := strings.TrimLeft(*text, separators)
	end, point := 0, false
	for ; end < len(s); end++ {
		c := s[end]
		sign := (c == '-' || c == '+') && (end == 0 || s[end-1]|0x20 == 'e')
		if !sign && (c < '0' || c > '9') && c|0x20 != 'e' && (c != '.' || point) {
			break
		}
		point = point || c == '.'
	}
	v, err := strconv.ParseFloat(s[:end], 64)
	if *text = strings.TrimLeft(s[end:], separators); err != nil || math.Abs(v) > largestNumber {
		r.refuse("%.20q where a number should be", s)
		*text = ""
		return 0
	}
	return v
}

func (r *reader) numbers(text string) (all []float64) {
	for text = strings.Trim(text, separators); text != ""; {
		all = append(all, r.number(&text))
	}
	return all
}

// flag takes a 0 or a 1, which needs nothing after it.
func (r *reader) flag(text *string) bool {
	digit := (*text)[:min(1, len(*text))]
	*text = strings.TrimLeft((*text)[len(digit):], separators)
	return r.number(&digit) != 0
}

// path reads SVG's path data.
func (r *reader) path(data string) (path Path) {
	var at, start, handle Point // handle is the last control point of a curve
	var verb, previous byte
	for data = strings.Trim(data, separators); data != "" && r.err == nil; previous = verb &^ 0x20 {
		switch {
		case data[0] >= 'A':
			verb, data = data[0], strings.TrimLeft(data[1:], separators)
		case previous == 'M':
			verb-- // more points are lines
		case previous == 'Z':
			verb = 0
		}
		var origin Point
		if verb >= 'a' {
			origin = at
		}
		point := func() Point { return origin.Add(Point{r.number(&data), r.number(&data)}) }
		mirrored := func(after string) Point {
			if strings.IndexByte(after, previous) < 0 {
				return at
			}
			return at.Scale(2).Sub(handle)
		}
		upper := verb &^ 0x20
		if upper != 'M' && (path == nil || previous == 'Z') {
			path = path.Move(at)
		}
		switch upper {
		case 'M':
			start = point()
			path = path.Move(start)
		case 'L':
			path = path.Line(point())
		case 'H':
			path = path.Line(Point{origin.X + r.number(&data), at.Y})
		case 'V':
			path = path.Line(Point{at.X, origin.Y + r.number(&data)})
		case 'C':
			first := point()
			handle = point()
			path = path.Curve(first, handle, point())
		case 'S':
			first := mirrored("CS")
			handle = point()
			path = path.Curve(first, handle, point())
		case 'Q':
			handle = point()
			path = path.Quadratic(handle, point())
		case 'T':
			handle = mirrored("QT")
			path = path.Quadratic(handle, point())
		case 'A':
			radii, tilt := Point{math.Abs(r.number(&data)), math.Abs(r.number(&data))}, r.number(&data)*math.Pi/180
			large, clockwise := r.flag(&data), r.flag(&data)
			path = path.ellipticArc(at, point(), radii, tilt, large, clockwise)
		case 'Z':
			path, at = path.Close(), start
			continue
		default:
			r.refuse("the path data %.20q", string(verb)+data)
		}
		at = path[len(path)-1].to
	}
	return path
}

// matrix is an affine map, in SVG's order.
type matrix [6]float64

var identity = matrix{1, 0, 0, 1, 0, 0}

func (m matrix) apply(p Point) Point {
	return Point{m[0]*p.X + m[2]*p.Y + m[4], m[1]*p.X + m[3]*p.Y + m[5]}
}

// then is m followed by n.
func (m matrix) then(n matrix) matrix {
	origin := n.apply(Point{m[4], m[5]})
	return matrix{n[0]*m[0] + n[2]*m[1], n[1]*m[0] + n[3]*m[1], n[0]*m[2] + n[2]*m[3], n[1]*m[2] + n[3]*m[3], origin.X, origin.Y}
}

func (m matrix) mirrors() bool { return m[0]*m[3] < m[1]*m[2] }

// similarity gives the zoom and the turn, and whether the map keeps shapes.
func (m matrix) similarity() (zoom, angle float64, uniform bool) {
	x, y := Point{m[0], m[1]}, Point{m[2], m[3]}
	zoom = x.Len()
	return zoom, math.Atan2(x.Y, x.X), math.Abs(y.Len()-zoom) <= 0.01*zoom && math.Abs(x.X*y.X+x.Y*y.Y) <= 0.01*zoom*zoom
}

func (r *reader) transform(list string) matrix {
	all := identity
	for call := range strings.SplitSeq(strings.TrimSuffix(list, ")"), ")") {
		name, arguments, _ := strings.Cut(call, "(")
		given := r.numbers(arguments)
		var m matrix
		copy(m[:], given)
		switch name = strings.Trim(name, separators); {
		case name == "matrix":
		case name == "translate":
			m = matrix{1, 0, 0, 1, m[0], m[1]}
		case name == "scale" && len(given) > 0:
			m = matrix{m[0], 0, 0, given[len(given)-1], 0, 0}
		case name == "rotate":
			sin, cos := math.Sincos(m[0] * math.Pi / 180)
			m = matrix{1, 0, 0, 1, -m[1], -m[2]}.then(matrix{cos, sin, -sin, cos, m[1], m[2]})
		default:
			r.refuse("the transform %q", call)
		}
		all = m.then(all)
	}
	return all
}
