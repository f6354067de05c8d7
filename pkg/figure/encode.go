//go:build !tandemcell

package figure

import (
	"cmp"
	"fmt"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes in points.
const (
	labelSize  = 11
	tickSize   = 10
	legendSize = 10
	margin     = 4
)

var (
	frameLine = draw.LineStyle{Color: color.Black, Width: 0.6}
	gridLine  = draw.LineStyle{Color: color.Gray{Y: 0xE6}, Width: 0.5}
)

func (f *Figure) encode(format string) ([]byte, error) {
	width, height := vg.Length(f.Width)*vg.Inch, vg.Length(f.Height)*vg.Inch
	c := newCanvas(width, height, f.String())
	d := drawing{Figure: f, typesetter: newTypesetter(c)}
	if err := cmp.Or(d.draw(draw.New(c)), c.err); err != nil {
		return nil, fmt.Errorf("figure: %w", err)
	}
	encoded, err := c.Encode(format)
	if err != nil {
		return nil, fmt.Errorf("figure: %w", err)
	}
	return encoded, nil
}

// drawing is a figure on its way to one canvas.
type drawing struct {
	*Figure
	typesetter *typesetter
	x, y       scale
	// underTitle is the room for a legend between the title and the axes.
	underTitle vg.Length
}

func (d *drawing) draw(page draw.Canvas) error {
	page.SetColor(color.White)
	page.Fill(page.Path())
	page = draw.Crop(page, margin, -2*margin, margin, -margin)
	if d.Heat != nil {
		return d.drawHeat(page)
	}
	l, err := d.arrange(page)
	if err != nil {
		return err
	}
	d.drawGrid(l.area)
	l.axes.Draw(l.page)
	for _, m := range l.marks {
		m.draw(l.area)
	}
	l.legend.draw(page)
	return nil
}

// layout is where everything goes.
type layout struct {
	page, area draw.Canvas // with the axes, and within them
	axes       *plot.Plot
	marks      []mark
	legend     *legend
}

// arrange moves the legend outside the axes if it finds no free spot inside.
func (d *drawing) arrange(page draw.Canvas) (l layout, err error) {
	l = layout{page: page, legend: d.newLegend()}
	if l.axes, l.area, err = d.layOut(page); err != nil {
		return l, err
	}
	if l.marks = d.marks(l.area); l.legend.placeInside(l.area.Rectangle, l.marks) {
		return l, nil
	}
	if l.page = l.legend.placeOutside(page); l.legend.above && d.Title != "" {
		l.page, d.underTitle = page, l.legend.size().Y
	}
	if l.axes, l.area, err = d.layOut(l.page); err != nil {
		return l, err
	}
	l.legend.alignWith(l.area.Rectangle)
	if d.underTitle > 0 {
		l.legend.box = l.legend.box.Add(vg.Point{Y: l.area.Max.Y + legendGap - l.legend.box.Min.Y})
	}
	l.marks = d.marks(l.area)
	return l, nil
}

// layOut chooses the scales for the room that there is, and returns the axes and the area within them.
func (d *drawing) layOut(page draw.Canvas) (*plot.Plot, draw.Canvas, error) {
	const roomForAxis = 40
	xs, ys := d.extents()
	size := page.Size()
	tickStyle := d.typesetter.style(tickSize)
	d.x = newScale(d.X, xs, size.X-roomForAxis, func(text string) vg.Length { return tickStyle.Width(text) + 8 })
	d.y = newScale(d.Y, ys, size.Y-roomForAxis, func(string) vg.Length { return tickSize + 4 })

	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.Title.Padding = d.Title, 6+d.underTitle
	d.restyle(&p.Title.TextStyle, labelSize+1)
	d.setAxis(&p.X, d.X.Label, d.x)
	d.setAxis(&p.Y, d.Y.Label, d.y)
	p.Y.Label.Padding += 3
	d.fitCategories(&p.X, size.X-roomForAxis)
	area := p.DataCanvas(page)
	if room := area.Size(); !(room.X >= 20 && room.Y >= 20) || area.Min.X < page.Min.X || area.Min.Y < page.Min.Y {
		return nil, area, fmt.Errorf("%v by %v inches leave no room beside the labels and the legend; make it larger or shorten them", d.Width, d.Height)
	}
	return p, area, nil
}

// setAxis gives gonum's axis the range 0 to 1, to which a scale maps the data.
func (d *drawing) setAxis(a *plot.Axis, name string, s scale) {
	a.Min, a.Max, a.Padding = 0, 1, 0
	a.Label.Text, a.Label.Padding = name, 2
	a.LineStyle, a.Tick.LineStyle, a.Tick.Length = frameLine, frameLine, 4
	d.restyle(&a.Label.TextStyle, labelSize)
	d.restyle(&a.Tick.Label, tickSize)
	var ticks plot.ConstantTicks
	for _, t := range s.ticks {
		ticks = append(ticks, plot.Tick{Value: min(max(s.share(t.Value), 1e-9), 1-1e-9), Label: t.Label})
	}
	a.Tick.Marker = ticks
}

// fitCategories turns names on end where they would collide, since bars cannot do without them.
func (d *drawing) fitCategories(a *plot.Axis, length vg.Length) {
	n := len(d.X.Categories)
	if d.Heat != nil || len(d.x.ticks) >= n || vg.Length(n)*tickSize > length {
		return
	}
	var ticks plot.ConstantTicks
	for i, name := range d.X.Categories {
		ticks = append(ticks, plot.Tick{Value: d.x.share(float64(i)), Label: name + "\u00a0\u00a0"})
	}
	a.Tick.Marker = ticks
	a.Tick.Label.Rotation, a.Tick.Label.XAlign, a.Tick.Label.YAlign = quarterTurn, text.XRight, text.YCenter
}

func (d *drawing) restyle(s *text.Style, size vg.Length) {
	s.Handler, s.Font = d.typesetter, d.typesetter.style(size).Font
}

func (d *drawing) drawGrid(area draw.Canvas) {
	for _, t := range d.y.ticks {
		if y := area.Y(d.y.share(t.Value)); !t.IsMinor() {
			area.StrokeLine2(gridLine, area.Min.X, y, area.Max.X, y)
		}
	}
}

// point is where the data (x, y) falls.
func (d *drawing) point(area draw.Canvas, x, y float64) vg.Point {
	return vg.Point{X: area.X(d.x.share(x)), Y: area.Y(d.y.share(y))}
}
