//go:build !tandemcell

package figure

import (
	"image"
	"image/color"
	"slices"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// mostTiles is the largest heat map that is drawn as rectangles and not as a picture.
const mostTiles = 2500

func (d *drawing) drawHeat(page draw.Canvas) error {
	// Lightness rises steadily with the value, so the map also reads in grey.
	colourMap, err := moreland.NewLuminance([]color.Color{rgb(0x352A63), rgb(0x3B608B), rgb(0x3F928C), rgb(0x8CC274), rgb(0xF2E878)})
	if err != nil {
		return err
	}
	colourMap.SetMax(1)
	shades := make([]color.Color, 128)
	for i := range shades {
		if shades[i], err = colourMap.At(float64(i) / float64(len(shades)-1)); err != nil {
			return err
		}
	}
	shade := func(share float64) color.Color { return shades[int(min(max(share, 0), 1)*float64(len(shades)-1)+0.5)] }

	const barGap, barWidth, tickLength = 12, 10, 3
	z := newScale(Axis{}, extent{values: append(slices.Concat(d.Heat...), d.HeatInclude...), snug: true}, page.Size().Y-40, func(string) vg.Length { return tickSize + 4 })
	style := d.typesetter.style(tickSize)
	style.YAlign = text.YCenter
	var widest vg.Length
	for _, t := range z.ticks {
		widest = max(widest, style.Width(t.Label))
	}
	page = draw.Crop(page, 0, -(barGap + barWidth + 2*tickLength + widest), 0, -margin)
	axes, area, err := d.layOut(page)
	if err != nil {
		return err
	}
	drawTiles(area, len(d.X.Categories), len(d.Y.Categories), func(i, j int) color.Color { return shade(z.share(d.Heat[i][j])) })
	axes.Draw(page)

	bar := area
	bar.Min.X, bar.Max.X = area.Max.X+barGap, area.Max.X+barGap+barWidth
	const barSteps = 64
	drawTiles(bar, 1, barSteps, func(_, j int) color.Color { return shade((float64(j) + 0.5) / barSteps) })
	for _, t := range z.ticks {
		y := bar.Y(z.share(t.Value))
		bar.StrokeLine2(frameLine, bar.Max.X, y, bar.Max.X+tickLength, y)
		bar.FillText(style, vg.Point{X: bar.Max.X + 2*tickLength, Y: y + 1.3}, t.Label)
	}
	return nil
}

func drawTiles(area draw.Canvas, columns, rows int, colour func(i, j int) color.Color) {
	if columns*rows > mostTiles {
		picture := image.NewNRGBA(image.Rect(0, 0, columns, rows))
		for i := range columns {
			for j := range rows {
				picture.Set(i, rows-1-j, colour(i, j))
			}
		}
		area.DrawImage(area.Rectangle, picture)
		return
	}
	at := func(i, j int) vg.Point {
		return vg.Point{X: area.X(float64(min(i, columns)) / float64(columns)), Y: area.Y(float64(min(j, rows)) / float64(rows))}
	}
	for i := range columns {
		for j := range rows {
			// Each tile reaches under the next, or smoothing would leave white seams.
			area.FillPolygon(colour(i, j), corners(vg.Rectangle{Min: at(i, j), Max: at(i+2, j+2)}))
		}
	}
}
