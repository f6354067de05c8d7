// Package sketch draws states and the arrows between them. The caller places
// the states; the package routes the arrows and keeps their labels apart.
package sketch

import (
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

// Node is a state: a circle, stretched as far as its label needs.
type Node struct {
	At     Point
	Label  string
	Marked bool // filled and outlined in colour
}

// Arrow joins two nodes, or one to itself.
type Arrow struct {
	From, To int
	Label    string
}

// Caption is free text, centred on a point.
type Caption struct {
	At   Point
	Text string
}

// Sketch is a whole drawing.
type Sketch struct {
	Title    string // for those who cannot see it
	Radius   float64
	Nodes    []Node
	Arrows   []Arrow
	Captions []Caption
	// Rightward leads every arrow from the right end of a node to the left end of the next, as in a tree.
	Rightward bool
}

const (
	nodeFont  = 15
	labelFont = 13
)

// Width is that of a node with the label.
func (s Sketch) Width(label string) float64 {
	return max(2*s.Radius, scene.TextWidth(label, nodeFont)+18)
}

// LabelWidth is the room that the label of an arrow takes.
func LabelWidth(label string) float64 { return scene.TextWidth(label, labelFont) + 4 }

func (s Sketch) nodeBox(i int) box {
	return box{s.Nodes[i].At, pt(s.Width(s.Nodes[i].Label)/2, s.Radius)}
}

// outside is how far p is from the outline of a node, negative within it.
func outside(node box, p Point) float64 {
	d := p.Sub(node.centre)
	return math.Hypot(max(0, math.Abs(d.X)-(node.half.X-node.half.Y)), d.Y) - node.half.Y
}

// route is an arrow as it is drawn.
type route struct {
	curve   curve
	points  []Point
	label   box
	covered bool // the label lies on the curve
}

type router struct {
	Sketch
	nodes  []box
	routes []route
}

func (s Sketch) route() router {
	r := router{Sketch: s, routes: make([]route, len(s.Arrows))}
	for i := range s.Nodes {
		r.nodes = append(r.nodes, s.nodeBox(i))
	}
	joined := map[[2]int]bool{}
	for _, a := range s.Arrows {
		joined[[2]int{a.From, a.To}] = true
	}
	for i, a := range s.Arrows {
		if a.From != a.To {
			c := r.arc(a, joined[[2]int{a.To, a.From}])
			r.routes[i] = route{curve: c, points: c.samples()}
		}
	}
	for i, a := range s.Arrows {
		if a.From == a.To {
			r.routes[i] = r.loop(a)
		}
	}
	for range 3 { // later passes see where all the other labels went
		for i, a := range s.Arrows {
			if a.From != a.To {
				r.placeLabel(i)
			}
		}
	}
	return r
}

// arc bends to its left as little as keeps it clear of the arrow back and of other nodes.
func (r router) arc(a Arrow, paired bool) curve {
	from, to := r.nodes[a.From].centre, r.nodes[a.To].centre
	if r.Rightward {
		from.X, to.X = from.X+r.nodes[a.From].half.X, to.X-r.nodes[a.To].half.X-1
		middle := (from.X + to.X) / 2
		return curve{from, pt(middle-14, from.Y), pt(middle-4, to.Y), to}
	}
	chord := to.Sub(from)
	bent := func(rise float64) curve {
		offset := chord.Unit().Left().Scale(rise * 4 / 3)
		inset := max(0.12, 1.0/3-rise/chord.Len()) // tall arcs leave steeply, to clear the shorter ones
		return r.trim(a, curve{from, between(from, to, inset).Add(offset), between(to, from, inset).Add(offset), to})
	}
	least := 0.0
	if paired {
		least = 13
	}
	if c := bent(least); r.isClear(c, a) {
		return c
	}
	for rise := 20 + chord.Len()/6; rise < chord.Len(); rise += 10 {
		if c := bent(rise); r.isClear(c, a) {
			return c
		}
	}
	return bent(least)
}

func (r router) isClear(c curve, a Arrow) bool {
	for _, p := range c.samples() {
		for i, node := range r.nodes {
			if i != a.From && i != a.To && outside(node, p) < 5 {
				return false
			}
		}
	}
	return true
}

// trim cuts a curve between two centres down to the part between the outlines.
func (r router) trim(a Arrow, c curve) curve {
	start := c.crossing(0, 0.5, func(p Point) bool { return outside(r.nodes[a.From], p) < 0 })
	end := c.crossing(1, 0.5, func(p Point) bool { return outside(r.nodes[a.To], p) < 1 })
	return c.piece(start, end)
}

// loop points where there is most room: up if it can, or else away from the other arrows.
func (r router) loop(a Arrow) route {
	node, half := r.nodes[a.From], pt(LabelWidth(a.Label)/2, labelFont/2+1)
	var best route
	least := math.Inf(1)
	for turn, eighths := range []float64{0, 4, 6, 2, 7, 1, 5, 3} {
		direction := pt(0, -1).Rotate(eighths * math.Pi / 4)
		base := node.centre.Add(pt(math.Round(direction.X)*(node.half.X-node.half.Y), 0))
		reach := (r.Radius + 26) * 4 / 3
		ahead, side := base.Add(direction.Scale(reach)), direction.Left().Scale(reach*0.62)
		c := r.trim(a, curve{base, ahead.Add(side), ahead.Sub(side), base})
		label := box{c.at(0.5).Add(pt(direction.X*(half.X+3), direction.Y*(half.Y+3))), half}
		room := box{between(c.at(0.5), label.centre, 0.3), pt(max(half.X, 20)+4, 24)}
		if cost := r.clutter(room, -1) + float64(turn)/10; cost < least {
			best, least = route{c, c.samples(), label, false}, cost
		}
	}
	return best
}

// placeLabel slides a label along its arrow to where it hides least. It goes beside the
// arrow if no other is near, and otherwise on it, so that its owner is never in doubt.
func (r router) placeLabel(i int) {
	route, least := &r.routes[i], math.Inf(1)
	half := pt(LabelWidth(r.Arrows[i].Label)/2, labelFont/2+1)
	try := func(centre Point, room, penalty float64, covers bool) {
		if penalty >= least {
			return
		}
		if cost := penalty + r.clutter(box{centre, half.Add(pt(room, room))}, i); cost < least {
			route.label, route.covered, least = box{centre, half}, covers, cost
		}
	}
	for step := range 15 {
		offset := 0.05 * float64((step+1)/2) * float64(step%2*2-1)
		t, penalty := 0.48-offset, 2*math.Abs(offset)
		if r.Rightward {
			try(route.curve.at(0.55-offset/2), 0, penalty, true) // such arrows run too close together to label beside
			continue
		}
		on := route.curve.at(t)
		side := route.curve.at(t + 0.01).Sub(on).Unit().Left()
		beside := on.Add(side.Scale(math.Abs(side.X)*half.X + math.Abs(side.Y)*half.Y + 1))
		try(beside, 4, penalty, false)
		try(on, 1, penalty+0.6, true)
	}
}

// clutter weighs what a box would cover, apart from one arrow.
func (r router) clutter(b box, except int) (cost float64) {
	for _, node := range r.nodes {
		if b.overlaps(node) {
			cost += 30
		}
	}
	for i, other := range r.routes {
		if other.points == nil {
			continue
		}
		if b.overlaps(box{other.curve[3], pt(headLength, headLength)}) {
			cost += 5
		}
		if i == except {
			continue
		}
		if other.label.half.X > 0 && b.overlaps(other.label) {
			cost += 30
		}
		for _, p := range other.points {
			if b.overlaps(box{centre: p}) {
				cost++
			}
		}
	}
	return cost
}
