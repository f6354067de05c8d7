package draw

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
	"github.com/tandem-notebook/tandem/pkg/machine/internal/network"
)

// Part is a processor, a memory or a bus.
type Part struct {
	Name        string
	Utilisation float64
}

// Topology is a machine's parts and their wiring.
type Topology struct {
	Processors, Memories, Buses []Part
	Wiring                      network.Wiring
	Shaded                      bool
}

// unit is a processor or a memory. They stand in one row, with the buses above.
type unit struct {
	Part
	processor bool
	buses     []int
	x         float64 // 0 until it is placed
}

type bar struct {
	Part
	rank        int // bars of lower rank lie below those that they are linked to
	units       []*unit
	taps        []float64 // where wires from below meet it
	left, right float64
	row         int // from 0, upwards
	visited     bool
}

// link is a wire between two buses.
type link struct {
	x            float64
	lower, upper *bar
}

type topologyLayout struct {
	Topology
	units    []unit
	bars     []bar
	ranked   []int
	links    []link
	boxWidth float64
	nextX    float64
	reach    map[int]int // the highest rank that the wire in each track reaches, plus 1
}

const (
	barHeight  = 12.0
	rowPitch   = 23.0
	barOverrun = 7.0 // beyond its outer wires
	trackPitch = 4.0
)

// SVG draws the buses as bars, with a dot wherever a wire joins one.
func (t Topology) SVG(description string) string {
	l := &topologyLayout{Topology: t, boxWidth: 25, reach: map[int]int{}}
	l.gather()
	l.nextX = margin + l.boxWidth/2
	for _, bus := range slices.Backward(l.ranked) {
		l.placeUnits(bus)
	}
	for i, bus := range l.ranked {
		l.placeBar(bus, l.ranked[:i])
	}
	return l.draw(description)
}

func (l *topologyLayout) gather() {
	for i, part := range l.Processors {
		l.units = append(l.units, unit{Part: part, processor: true, buses: l.Wiring.Processors[i]})
	}
	for i, part := range l.Memories {
		l.units = append(l.units, unit{Part: part, buses: l.Wiring.Memories[i]})
	}
	l.bars = make([]bar, len(l.Buses))
	for i := range l.units {
		u := &l.units[i]
		l.boxWidth = max(l.boxWidth, scene.TextWidth(u.Name, fontSize)+6)
		for _, bus := range u.buses {
			l.bars[bus].units = append(l.bars[bus].units, u)
		}
	}
	for i, part := range l.Buses {
		l.bars[i].Part = part
		l.ranked = append(l.ranked, i)
	}
	// Buses rise with their distance from the processors, and then with their size.
	depth := l.Wiring.Depths(slices.Concat(l.Wiring.Processors...))
	size := func(bus int) int { return len(l.bars[bus].units) + len(l.Wiring.Buses[bus]) }
	slices.SortStableFunc(l.ranked, func(a, b int) int { return cmp.Or(depth[a]-depth[b], size(a)-size(b)) })
	for rank, bus := range l.ranked {
		l.bars[bus].rank = rank
	}
}

// placeUnits keeps the units below each bus together, so that a tree has no crossings.
func (l *topologyLayout) placeUnits(bus int) {
	b := &l.bars[bus]
	if b.visited {
		return
	}
	b.visited = true
	for _, other := range l.Wiring.Buses[bus] {
		if l.bars[other].rank < b.rank {
			l.placeUnits(other)
		}
	}
	for _, u := range b.units {
		if u.x == 0 {
			u.x = l.nextX
			l.nextX += l.boxWidth + 6
			for _, touched := range u.buses {
				l.occupy(u.x, l.bars[touched].rank)
			}
		}
	}
}

func track(x float64) int { return int(math.Round(x / trackPitch)) }

func (l *topologyLayout) occupy(x float64, rank int) {
	l.reach[track(x)] = max(l.reach[track(x)], rank+1)
}

// freeTrack is the place nearest to x that is clear of the wires which reach the rank.
func (l *topologyLayout) freeTrack(x float64, rank int) float64 {
	const farthest = 64
	for step := range farthest {
		for _, at := range []float64{x + float64(step)*trackPitch, x - float64(step)*trackPitch} {
			if t := track(at); max(l.reach[t-1], l.reach[t], l.reach[t+1]) <= rank {
				return at
			}
		}
	}
	return x
}

func (l *topologyLayout) placeBar(bus int, below []int) {
	b := &l.bars[bus]
	for _, u := range b.units {
		b.taps = append(b.taps, u.x)
	}
	if b.taps == nil { // a bus that leads nowhere
		b.left, b.right = l.nextX, l.nextX
		l.nextX += l.boxWidth + 6
	} else {
		b.left, b.right = slices.Min(b.taps), slices.Max(b.taps)
	}
	middle := (b.left + b.right) / 2
	for _, other := range l.Wiring.Buses[bus] {
		if upper := &l.bars[other]; upper.rank > b.rank {
			x := l.freeTrack(middle, b.rank)
			l.occupy(x, upper.rank)
			l.links, upper.taps = append(l.links, link{x, b, upper}), append(upper.taps, x)
			b.left, b.right = min(b.left, x), max(b.right, x)
		}
	}
	extra := max(barOverrun, (scene.TextWidth(l.caption(b.Part), smallFont)+6-(b.right-b.left))/2)
	b.left, b.right = b.left-extra, b.right+extra
	for _, other := range below {
		if o := &l.bars[other]; o.left < b.right+3 && b.left < o.right+3 {
			b.row = max(b.row, o.row+1)
		}
	}
}

func percent(utilisation float64) string { return fmt.Sprintf("%.0f%%", 100*utilisation) }

func (l *topologyLayout) caption(bus Part) string {
	if l.Shaded {
		return bus.Name + ": " + percent(bus.Utilisation)
	}
	return bus.Name
}

// shade runs from white to dark blue, so it reads the same in grey.
func shade(utilisation float64) (fill, text scene.Colour) {
	mix := func(full float64) uint8 { return uint8(math.Round(255 + (full-255)*min(utilisation, 1))) }
	fill = scene.Colour{R: mix(0x08), G: mix(0x51), B: mix(0x9C), A: 0xFF}
	if utilisation > 0.7 {
		return fill, scene.Paper
	}
	return fill, scene.Ink
}

func (l *topologyLayout) draw(description string) string {
	rows, leftmost, rightmost := 0, margin, l.nextX-l.boxWidth/2-6
	for _, b := range l.bars {
		rows, leftmost, rightmost = max(rows, b.row+1), min(leftmost, b.left), max(rightmost, b.right)
	}
	width := max(rightmost-leftmost+2*margin, l.legendWidth()+2*margin)
	shift := (width-(rightmost-leftmost))/2 - leftmost
	top := func(b *bar) float64 { return margin + float64(rows-1-b.row)*rowPitch }
	unitTop, unitHeight := margin+float64(rows)*rowPitch+2, 18.0
	if l.Shaded {
		unitHeight = 25
	}

	c := newCanvas(description)
	for _, u := range l.units {
		highest := unitTop
		for _, bus := range u.buses {
			highest = min(highest, top(&l.bars[bus])+barHeight)
		}
		c.wire(pt(u.x+shift, unitTop), pt(u.x+shift, highest))
		l.drawUnit(c, u, pt(u.x+shift, unitTop), unitHeight)
	}
	for _, wire := range l.links {
		c.wire(pt(wire.x+shift, top(wire.lower)), pt(wire.x+shift, top(wire.upper)+barHeight))
	}
	for i := range l.bars {
		b := &l.bars[i]
		fill, text := shade(b.Utilisation)
		c.box(b.left+shift, top(b), b.right-b.left, barHeight, barHeight/2, fill)
		c.Label(pt((b.left+b.right)/2+shift, top(b)+barHeight/2-0.5), scene.Centre, smallFont, text, l.caption(b.Part))
		for _, x := range b.taps {
			c.dot(pt(x+shift, top(b)+barHeight+0.8))
		}
	}
	for _, wire := range l.links {
		c.dot(pt(wire.x+shift, top(wire.lower)-0.8))
	}
	return c.svg(width, l.drawLegend(c, unitTop+unitHeight+14, width))
}

func (l *topologyLayout) drawUnit(c canvas, u unit, top scene.Point, height float64) {
	fill, text := shade(u.Utilisation)
	unitBox(c, u.processor, pt(top.X-l.boxWidth/2, top.Y), l.boxWidth, height, fill)
	if l.Shaded {
		c.Label(pt(top.X, top.Y+7.5), scene.Centre, fontSize, text, u.Name)
		c.Label(pt(top.X, top.Y+18), scene.Centre, smallFont, text, percent(u.Utilisation))
	} else {
		c.Label(pt(top.X, top.Y+height/2), scene.Centre, fontSize, text, u.Name)
	}
}

// unitBox draws a memory as a stack of two sheets.
func unitBox(c canvas, processor bool, corner scene.Point, width, height float64, fill scene.Colour) {
	if processor {
		c.box(corner.X, corner.Y, width, height, 3, fill)
		return
	}
	c.box(corner.X+1.8, corner.Y+1.8, width, height, 0, scene.Paper)
	c.box(corner.X, corner.Y, width, height, 0, fill)
}

func (l *topologyLayout) legendWidth() float64 {
	if l.Shaded {
		return 258
	}
	return 150
}

func (l *topologyLayout) drawLegend(c canvas, y, width float64) (bottom float64) {
	start := (width - l.legendWidth()) / 2
	keys := legend{c, pt(start, y), start, width}
	at := keys.key(10, "processor")
	unitBox(c, true, pt(at.X, y-4), 10, 8, scene.Paper)
	at = keys.key(10, "memory")
	unitBox(c, false, pt(at.X, y-4.5), 8.5, 7, scene.Paper)
	at = keys.key(16, "bus")
	c.box(at.X, y-3, 16, 6, 3, scene.Paper)
	if l.Shaded {
		const steps, step = 5, 7.0
		at = keys.key(steps*step, "busy, 0 to 100%")
		for i := range steps {
			fill, _ := shade(float64(i) / (steps - 1))
			c.box(at.X+float64(i)*step, at.Y-4, step, 8, 0, fill)
		}
	}
	return keys.bottom()
}
