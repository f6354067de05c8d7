package draw

import (
	"math"
	"strconv"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

// Kind is what a bar of a timeline stands for.
type Kind int

// The kinds. Waits are thin, and all differ in lightness, so that they read in grey.
const (
	CPU Kind = iota
	Access
	Message
	AwaitsCPU
	AwaitsPath
	AwaitsMessage
	AwaitsSlot
	kinds
)

var looks = [kinds]struct {
	name   string
	fill   uint32
	height float64
}{
	CPU:           {"CPU", 0x08519C, 9},
	Access:        {"MEM", 0xF0B040, 9},
	Message:       {"send or receive", 0x009E73, 9},
	AwaitsCPU:     {"waits for processor", 0x9ECAE1, 4.5},
	AwaitsPath:    {"waits for path", 0xC04000, 4.5},
	AwaitsMessage: {"waits for message", 0x666666, 1.2},
	AwaitsSlot:    {"waits for slot", 0xCCCCCC, 1.2},
}

// Bar is a stretch of time in a lane.
type Bar struct {
	Kind       Kind
	Start, End float64
}

// Lane is the bars of one task or resource.
type Lane struct {
	Name string
	Bars []Bar
}

// Arrow is a message between two lanes of the first group.
type Arrow struct {
	From, To       int
	Sent, Received float64
}

// Timeline is groups of lanes over one axis.
type Timeline struct {
	Start, End float64
	Groups     [][]Lane
	Arrows     []Arrow
	Notes      []string
}

const (
	timelineWidth = 410.0
	lanePitch     = 13.0
	mostBars      = 400 // in a lane, before they are too thin to see
	timeSlices    = 100
)

// SVG draws each bar, or where they are too many the share of each kind in each slice of time.
func (t Timeline) SVG(description string) string {
	if t.End <= t.Start {
		t.End = t.Start + max(1, t.Start)
	}
	names, dense := 0.0, false
	tops, bottom := make([]float64, len(t.Groups)), margin
	for i, group := range t.Groups {
		for _, lane := range group {
			names, dense = max(names, scene.TextWidth(lane.Name, smallFont)), dense || len(lane.Bars) > mostBars
		}
		if tops[i] = bottom; len(group) > 0 {
			bottom += float64(len(group))*lanePitch + 6
		}
	}
	start := margin + names + 5
	width := max(timelineWidth, start+300)
	end := width - 14
	x := func(time float64) float64 { return start + (time-t.Start)/(t.End-t.Start)*(end-start) }
	y := func(group, lane int) float64 { return tops[group] + (float64(lane)+0.5)*lanePitch }

	c := newCanvas(description)
	t.axis(c, x, bottom)
	var paths [kinds]scene.Path
	rectangle := func(kind Kind, from, to, top, height float64) {
		if length := x(to) - x(from); length >= 0.005 && height >= 0.005 {
			paths[kind] = append(paths[kind], scene.Box(pt(x(from), top), pt(length, height), 0)...)
		}
	}
	for i, group := range t.Groups {
		for j, lane := range group {
			c.Label(pt(start-5, y(i, j)), scene.Right, smallFont, scene.Ink, lane.Name)
			if dense {
				t.stack(lane, y(i, j), rectangle)
				continue
			}
			for _, bar := range lane.Bars {
				height := looks[bar.Kind].height
				gap := min((bar.End-bar.Start)/4, (t.End-t.Start)/1000) // tells apart neighbours of one kind
				rectangle(bar.Kind, bar.Start, bar.End-gap, y(i, j)-height/2, height)
			}
		}
	}
	keys := legend{c, pt(start, bottom+36), start, width}
	for kind, look := range looks {
		if paths[kind] != nil {
			at := keys.key(12, look.name)
			height := min(look.height, 7)
			if dense {
				height = 7
			}
			c.Draw(append(paths[kind], scene.Box(pt(at.X, at.Y-height/2), pt(12, height), 0)...), scene.Paint{Fill: scene.RGB(look.fill)})
		}
	}
	if dense {
		t.Notes = append(t.Notes, "Each column shows the shares of its slice of time.")
	} else if len(t.Arrows) > 0 {
		for _, a := range t.Arrows {
			side := math.Copysign(looks[Message].height/2, float64(a.To-a.From))
			c.arrow([]scene.Point{pt(x(a.Sent), y(0, a.From)), pt(x(a.Received), y(0, a.To)-side)}, false)
		}
		at := keys.key(14, "message")
		c.arrow([]scene.Point{at, pt(at.X+14, at.Y)}, false)
	}
	for _, note := range t.Notes {
		keys.at = pt(start, keys.at.Y+legendRow)
		c.Label(keys.at, scene.Left, smallFont, scene.Grey, note)
	}
	return c.svg(width, keys.bottom())
}

func (t Timeline) stack(lane Lane, middle float64, rectangle func(kind Kind, from, to, top, height float64)) {
	var shares [timeSlices][kinds]float64
	step := (t.End - t.Start) / timeSlices
	for _, bar := range lane.Bars {
		from, to := (bar.Start-t.Start)/step, (bar.End-t.Start)/step
		for i := max(0, int(from)); i < timeSlices && float64(i) < to; i++ {
			shares[i][bar.Kind] += min(to, float64(i+1)) - max(from, float64(i))
		}
	}
	const height = lanePitch - 2
	for i, slice := range shares {
		top := middle + height/2
		for kind, share := range slice {
			top -= share * height
			rectangle(Kind(kind), t.Start+float64(i)*step, t.Start+float64(i+1)*step, top, share*height)
		}
	}
}

func (t Timeline) axis(c canvas, x func(float64) float64, y float64) {
	rough := (t.End - t.Start) / 8
	power := math.Floor(math.Log10(rough))
	step := math.Pow(10, power)
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= rough {
			step *= factor
			break
		}
	}
	first := math.Ceil(t.Start/step - 1e-9)
	for i := range 10 {
		time := math.Abs(first+float64(i)) * step
		if time > t.End+1e-9*step {
			break
		}
		c.Draw(scene.Lines(pt(x(time), margin), pt(x(time), y)), scene.Paint{Stroke: scene.RGB(0xE6E6E6), Width: 0.5})
		c.wire(pt(x(time), y), pt(x(time), y+3))
		c.Label(pt(x(time), y+9), scene.Centre, smallFont, scene.Ink, strconv.FormatFloat(time, 'g', 9, 64))
	}
	c.wire(pt(x(t.Start), y), pt(x(t.End), y))
	c.Label(pt((x(t.Start)+x(t.End))/2, y+21), scene.Centre, fontSize, scene.Ink, "Time")
}
