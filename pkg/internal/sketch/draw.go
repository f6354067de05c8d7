package sketch

import (
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

const (
	pointsPerPixel = 0.75
	headLength     = 8 // the room that labels leave around a tip
	margin         = 8
)

// SVG draws the sketch.
func (s Sketch) SVG() string {
	r := s.route()
	low, high := r.bounds()
	c := scene.NewDiagram(s.Title, pointsPerPixel)
	drawBox := func(b box, corner float64, paint scene.Paint) {
		c.Draw(scene.Box(b.centre.Sub(b.half).Sub(low), b.half.Scale(2), corner), paint)
	}
	for _, route := range r.routes {
		line, tip := route.curve, route.curve[3]
		line = line.piece(0, line.crossing(1, 0.5, func(p Point) bool { return p.Sub(tip).Len() < c.HeadLength() }))
		c.Draw(scene.Lines(line[0].Sub(low)).Curve(line[1].Sub(low), line[2].Sub(low), line[3].Sub(low)), c.Line())
		c.ArrowHead(line[3].Sub(low), tip.Sub(low))
	}
	for i, route := range r.routes {
		if route.covered {
			drawBox(route.label, 0, scene.Paint{Fill: scene.Paper})
		}
		c.Label(route.label.centre.Sub(low), scene.Centre, labelFont, scene.RGB(0x9C3F00), s.Arrows[i].Label)
	}
	for i, node := range s.Nodes {
		paint := c.Outline(scene.Paper, scene.Grey)
		if node.Marked {
			paint = c.Outline(scene.Tint, scene.Accent)
		}
		drawBox(r.nodes[i], s.Radius, paint)
		c.Label(node.At.Sub(low), scene.Centre, nodeFont, scene.Ink, node.Label)
	}
	for _, caption := range s.Captions {
		c.Label(caption.At.Sub(low), scene.Centre, labelFont, scene.Grey, caption.Text)
	}
	return c.Finish(high.X-low.X, high.Y-low.Y)
}

func (r router) bounds() (low, high Point) {
	low, high = r.nodes[0].centre, r.nodes[0].centre
	include := func(b box) {
		low = pt(min(low.X, math.Floor(b.centre.X-b.half.X-margin)), min(low.Y, math.Floor(b.centre.Y-b.half.Y-margin)))
		high = pt(max(high.X, math.Ceil(b.centre.X+b.half.X+margin)), max(high.Y, math.Ceil(b.centre.Y+b.half.Y+margin)))
	}
	for _, node := range r.nodes {
		include(node)
	}
	for _, route := range r.routes {
		include(route.label)
		for _, p := range route.points {
			include(box{centre: p})
		}
	}
	for _, caption := range r.Captions {
		include(box{caption.At, pt(LabelWidth(caption.Text)/2, labelFont/2)})
	}
	return low, high
}
