//go:build !tandemcell

package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// mark is something drawn for the data, which the legend must not cover.
type mark interface {
	draw(area draw.Canvas)
	touches(box vg.Rectangle) bool
}

const markerRadius = 2.6

// marks lists what to draw, from the back to the front.
func (d *drawing) marks(area draw.Canvas) []mark {
	var back, middle, front []mark
	for n, r := range d.Rules {
		ends := []vg.Point{area.Min, area.Max}
		for i := range ends {
			if r.Vertical {
				ends[i].X = area.X(d.x.share(r.At))
			} else {
				ends[i].Y = area.Y(d.y.share(r.At))
			}
		}
		middle = append(middle, strokes{ruleLine(n), [][]vg.Point{ends}})
	}
	for i, style := range d.styles() {
		s := d.Series[i]
		points, lows, highs := d.points(area, s.X, s.Y), d.points(area, s.X, s.Low), d.points(area, s.X, s.High)
		whiskers := draw.LineStyle{Color: style.colour(), Width: 0.7}
		switch s.Kind {
		case Bars:
			b := d.bars(area, i, style)
			for j := range lows {
				lows[j].X = (b.boxes[j].Min.X + b.boxes[j].Max.X) / 2
				highs[j].X = lows[j].X
			}
			whiskers.Color = color.Black
			back = append(back, b)
		case Lines, Band:
			back = append(back, band{style.shade(), lows, highs})
			lows = nil
		}
		if s.Kind == Lines || s.Kind == Marked {
			middle = append(middle, strokes{style.line(), [][]vg.Point{thinned(points)}})
		}
		front = append(front, errorBars(whiskers, lows, highs))
		if d.hasMarkers(s) {
			front = append(front, glyphs{style.marker(), distinct(points)})
		}
	}
	return slices.Concat(back, middle, front)
}

// hasMarkers leaves a model's line bare where measurements lie on it.
func (d *drawing) hasMarkers(s Series) bool {
	measured := s.Label != "" && slices.ContainsFunc(d.Series, func(o Series) bool { return o.Label == s.Label && o.Kind == Points })
	return s.Kind == Points || s.Kind == Marked && !measured || s.Kind == Lines && len(s.X) == 1
}

func (d *drawing) points(area draw.Canvas, xs, ys []float64) []vg.Point {
	points := make([]vg.Point, len(ys))
	for i, y := range ys {
		points[i] = d.point(area, xs[i], y)
	}
	return points
}

// grain is the least distance that shows, in points.
const grain = 0.25

// thinned keeps, of each run of points in one narrow column, the ends and the extremes.
func thinned(points []vg.Point) []vg.Point {
	var kept []vg.Point
	for first := 0; first < len(points); {
		lowest, highest, end := first, first, first
		for ; end < len(points) && math.Abs(float64(points[end].X-points[first].X)) < grain; end++ {
			if points[end].Y < points[lowest].Y {
				lowest = end
			} else if points[end].Y > points[highest].Y {
				highest = end
			}
		}
		for _, i := range slices.Compact([]int{first, min(lowest, highest), max(lowest, highest), end - 1}) {
			kept = append(kept, points[i])
		}
		first = end
	}
	return kept
}

// distinct drops markers that others would hide.
func distinct(points []vg.Point) []vg.Point {
	seen := map[[2]int]bool{}
	return slices.DeleteFunc(slices.Clone(points), func(p vg.Point) bool {
		spot := [2]int{int(p.X), int(p.Y)}
		hidden := seen[spot]
		seen[spot] = true
		return hidden
	})
}

func grown(box vg.Rectangle, by vg.Length) vg.Rectangle {
	return vg.Rectangle{Min: box.Min.Sub(vg.Point{X: by, Y: by}), Max: box.Max.Add(vg.Point{X: by, Y: by})}
}

// within keeps what lies on the very edge of an area from being clipped by rounding.
func within(area draw.Canvas) *draw.Canvas {
	return &draw.Canvas{Canvas: area.Canvas, Rectangle: grown(area.Rectangle, 0.01)}
}

func corners(box vg.Rectangle) []vg.Point {
	return []vg.Point{box.Min, {X: box.Max.X, Y: box.Min.Y}, box.Max, {X: box.Min.X, Y: box.Max.Y}}
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X <= b.Max.X && b.Min.X <= a.Max.X && a.Min.Y <= b.Max.Y && b.Min.Y <= a.Max.Y
}

type strokes struct {
	style draw.LineStyle
	lines [][]vg.Point
}

func (s strokes) draw(area draw.Canvas) {
	area.StrokeLines(s.style, within(area).ClipLinesXY(s.lines...)...)
}

func (s strokes) touches(box vg.Rectangle) bool {
	return slices.ContainsFunc((&draw.Canvas{Rectangle: box}).ClipLinesXY(s.lines...), func(line []vg.Point) bool { return len(line) > 0 })
}

func errorBars(style draw.LineStyle, lows, highs []vg.Point) strokes {
	bars := strokes{style: style}
	arm := vg.Point{X: markerRadius}
	for i, low := range lows {
		if high := highs[i]; high != low {
			bars.lines = append(bars.lines, []vg.Point{low, high}, []vg.Point{low.Sub(arm), low.Add(arm)}, []vg.Point{high.Sub(arm), high.Add(arm)})
		}
	}
	return bars
}

type glyphs struct {
	style  draw.GlyphStyle
	points []vg.Point
}

func (g glyphs) draw(area draw.Canvas) {
	for _, p := range g.points {
		within(area).DrawGlyph(g.style, p)
	}
}

func (g glyphs) touches(box vg.Rectangle) bool {
	return slices.ContainsFunc(g.points, (&draw.Canvas{Rectangle: grown(box, markerRadius)}).Contains)
}

type band struct {
	shade       color.Color
	lows, highs []vg.Point
}

func (b band) outline() []vg.Point {
	back := thinned(b.highs)
	slices.Reverse(back)
	return append(thinned(b.lows), back...)
}

func (b band) draw(area draw.Canvas) {
	area.FillPolygon(b.shade, within(area).ClipPolygonXY(b.outline()))
}

func (b band) touches(box vg.Rectangle) bool {
	return len((&draw.Canvas{Rectangle: box}).ClipPolygonXY(b.outline())) > 0
}

type bars struct {
	style style
	boxes []vg.Rectangle
}

// bars sets the bars of the nth series beside those of the others.
func (d *drawing) bars(area draw.Canvas, n int, style style) bars {
	var shares []float64
	place, count := 0, 0
	for i, s := range d.Series {
		if s.Kind == Bars && s.BarWidth == 0 {
			if i == n {
				place = count
			}
			count++
			for _, x := range s.X {
				shares = append(shares, d.x.share(x))
			}
		}
	}
	const filled = 0.8
	group := vg.Length(filled*leastGap(shares, 0.5)) * area.Size().X
	b, s := bars{style: style}, d.Series[n]
	for i, x := range s.X {
		from, to := d.point(area, x-s.BarWidth/2, 0), d.point(area, x+s.BarWidth/2, s.Y[i])
		if s.BarWidth == 0 {
			from.X += group * (vg.Length(place)/vg.Length(count) - 0.5)
			to.X = from.X + group/vg.Length(count)
		}
		b.boxes = append(b.boxes, vg.Rectangle{Min: vg.Point{X: from.X, Y: min(from.Y, to.Y)}, Max: vg.Point{X: to.X, Y: max(from.Y, to.Y)}})
	}
	return b
}

func (b bars) draw(area draw.Canvas) {
	var edges [][]vg.Point
	for _, box := range b.boxes {
		shape := within(area).ClipPolygonXY(corners(box))
		if len(shape) == 0 {
			continue
		}
		area.FillPolygon(fills[int(b.style)%len(fills)], shape)
		edges = append(edges, append(shape, shape[0]))
		edges = append(edges, (&draw.Canvas{Rectangle: box}).ClipLinesXY(b.hatching(area.Rectangle, box)...)...)
	}
	strokes{draw.LineStyle{Color: color.Gray{Y: 0x22}, Width: 0.5}, edges}.draw(area)
}

// hatching is the diagonal lines that cross the visible part of a bar.
func (b bars) hatching(visible, box vg.Rectangle) [][]vg.Point {
	const spacing = 4
	round := int(b.style) / len(fills) % 4 // none, rising, falling, both
	var lines [][]vg.Point
	width := box.Size().X
	for y := max(box.Min.Y, visible.Min.Y) - width; round > 0 && y < min(box.Max.Y, visible.Max.Y); y += spacing {
		if round&1 != 0 {
			lines = append(lines, []vg.Point{{X: box.Min.X, Y: y}, {X: box.Max.X, Y: y + width}})
		}
		if round&2 != 0 {
			lines = append(lines, []vg.Point{{X: box.Max.X, Y: y}, {X: box.Min.X, Y: y + width}})
		}
	}
	return lines
}

func (b bars) touches(box vg.Rectangle) bool {
	return slices.ContainsFunc(b.boxes, func(bar vg.Rectangle) bool { return overlap(bar, box) })
}
