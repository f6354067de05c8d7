package sketch

import (
	"math"
	"slices"
)

// Arrange places the nodes of a general graph: in a row if they follow one another, on
// a circle if most are joined, and otherwise at distances that follow those in the graph.
func (s *Sketch) Arrange() {
	n := len(s.Nodes)
	hops, pairs := s.hops()
	widestNode, widestLabel := 0.0, 0.0
	for _, node := range s.Nodes {
		widestNode = max(widestNode, s.Width(node.Label))
	}
	for _, a := range s.Arrows {
		widestLabel = max(widestLabel, LabelWidth(a.Label))
	}
	spacing := widestNode + widestLabel + 44

	inRow := true
	for i := 1; i < n; i++ {
		inRow = inRow && hops[i-1][i] == 1
	}
	var places []Point
	switch {
	case inRow && (pairs == n-1 || n > 8 && pairs < 2*n && pairs != n):
		for i := range n {
			places = append(places, pt(float64(i), 0))
		}
	case n <= 3 || n <= 8 && 3*pairs >= n*(n-1):
		radius := (1 + 0.15*float64(n)) / (2 * math.Sin(math.Pi/float64(n)))
		// The first node is on the left, and the lowest two are level.
		first := pt(0, radius).Rotate(math.Pi / float64(n) * float64(1+n/4*2))
		for i := range n {
			places = append(places, first.Rotate(2*math.Pi*float64(i)/float64(n)))
		}
	default:
		places = upright(relax(hops))
		align(places, func(p *Point) *float64 { return &p.X })
		align(places, func(p *Point) *float64 { return &p.Y })
	}
	for i, p := range places {
		s.Nodes[i].At = p.Scale(spacing)
	}
}

// hops gives the distances between nodes, whichever way the arrows point, and the number of joined pairs.
func (s *Sketch) hops() (hops [][]float64, pairs int) {
	n := len(s.Nodes)
	for i := range n {
		hops = append(hops, slices.Repeat([]float64{math.Inf(1)}, n))
		hops[i][i] = 0
	}
	for _, a := range s.Arrows {
		if hops[a.From][a.To] > 1 {
			hops[a.From][a.To], hops[a.To][a.From] = 1, 1
			pairs++
		}
	}
	for k := range n {
		for i := range n {
			for j := range n {
				hops[i][j] = min(hops[i][j], hops[i][k]+hops[k][j])
			}
		}
	}
	for _, row := range hops {
		for j, d := range row {
			if math.IsInf(d, 1) {
				row[j] = 1 + math.Sqrt(float64(n))/2 // separate parts lie side by side
			}
		}
	}
	return hops, pairs
}

// relax minimises the stress between distances on the page and in the graph. It starts from
// each node's distances to four that are far apart, which leaves a lattice untwisted.
func relax(hops [][]float64) []Point {
	n := len(hops)
	nearest := slices.Clone(hops[0])
	corners := []int{0}
	for range 3 {
		far := slices.Index(nearest, slices.Max(nearest))
		corners = append(corners, far)
		for i := range nearest {
			nearest[i] = min(nearest[i], hops[far][i]) + hops[far][i]/100
		}
	}
	places := make([]Point, n)
	for i, d := range hops {
		nudge := pt(0.1, 0).Rotate(float64(i))
		places[i] = pt(d[corners[0]]-d[corners[1]], d[corners[2]]-d[corners[3]]).Add(nudge)
	}
	for range 300 {
		for i := range places {
			var sum Point
			weights := 0.0
			for j, d := range hops[i] {
				if away := places[i].Sub(places[j]); away.Len() > 0 {
					weight := 1 / (d * d * d)
					sum, weights = sum.Add(places[j].Add(away.Unit().Scale(d)).Scale(weight)), weights+weight
				}
			}
			places[i] = sum.Scale(1 / weights)
		}
	}
	closest := 1.0
	for i, p := range places {
		for _, q := range places[:i] {
			closest = min(closest, p.Sub(q).Len())
		}
	}
	for i := range places {
		places[i] = places[i].Scale(1 / max(closest, 0.4))
	}
	return places
}

// upright turns a layout to fill a low, small rectangle, with the first node at the top left.
func upright(places []Point) []Point {
	var best []Point
	least := math.Inf(1)
	for degrees := range 180 {
		turned := make([]Point, len(places))
		var low, high Point
		for i, p := range places {
			q := p.Sub(places[0]).Rotate(float64(degrees) * math.Pi / 180)
			turned[i], low, high = q, pt(min(low.X, q.X), min(low.Y, q.Y)), pt(max(high.X, q.X), max(high.Y, q.Y))
		}
		if cost := (high.X - low.X) + 1.5*(high.Y-low.Y); cost < least {
			mirror := pt(math.Copysign(1, high.X+low.X), math.Copysign(1, high.Y+low.Y))
			for i, q := range turned {
				turned[i] = pt(q.X*mirror.X, q.Y*mirror.Y)
			}
			best, least = turned, cost
		}
	}
	return best
}

// align puts nodes that are nearly in one row, or one column, exactly in it.
func align(places []Point, coordinate func(*Point) *float64) {
	for i := range places {
		for j := range i {
			if mine, other := coordinate(&places[i]), *coordinate(&places[j]); math.Abs(*mine-other) < 0.15 {
				*mine = other
				break
			}
		}
	}
}
