//go:build !tandemcell

package scene

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/draw"
)

const (
	dotsPerPoint = 300.0 / 72
	mostDots     = 150e6 // a little more than the largest figure has
)

func (s *Scene) png() ([]byte, error) {
	zoom := s.Scale * dotsPerPoint
	width, height := max(1, math.Round(s.Width*zoom)), max(1, math.Round(s.Height*zoom))
	if width*height > mostDots {
		return nil, fmt.Errorf("%.0f by %.0f pixels are too many; save the picture as SVG or PDF", width, height)
	}
	pixels := image.NewRGBA(image.Rect(0, 0, int(width), int(height)))
	c := raster{Context: gg.NewContextForRGBA(pixels), pixels: pixels, zoom: zoom}
	c.SetColor(color.White)
	c.Clear()
	c.SetLineCapButt()
	for _, item := range s.Items {
		if err := c.item(item); err != nil {
			return nil, err
		}
	}
	var out bytes.Buffer
	err := png.Encode(&out, pixels)
	return out.Bytes(), err
}

type raster struct {
	*gg.Context
	typesetter
	pixels *image.RGBA
	zoom   float64
}

func (c *raster) item(item Item) error {
	switch {
	case item.Shape != nil:
		c.shape(item.Shape.Path, item.Shape.Paint)
	case item.Text != nil:
		glyphs, err := c.line(item.Text)
		if err != nil {
			return err
		}
		outline, err := c.outline(item.Text, glyphs)
		if err != nil {
			return err
		}
		c.shape(outline, Paint{Fill: item.Text.Colour})
	default:
		source, err := item.Image.decode()
		if err != nil {
			return err
		}
		dot := func(p Point) image.Point { return image.Pt(int(math.Round(p.X*c.zoom)), int(math.Round(p.Y*c.zoom))) }
		area := image.Rectangle{Min: dot(item.Image.Corner), Max: dot(item.Image.Corner.Add(item.Image.Size))}
		draw.NearestNeighbor.Scale(c.pixels, area, source, source.Bounds(), draw.Over, nil)
	}
	return nil
}

func (c *raster) shape(path Path, paint Paint) {
	defer c.ClearPath()
	for _, s := range path.curves().mapped(func(p Point) Point { return p.Scale(c.zoom) }) {
		switch s.verb {
		case 'M':
			c.MoveTo(s.to.X, s.to.Y)
		case 'L':
			c.LineTo(s.to.X, s.to.Y)
		case 'C':
			c.CubicTo(s.control[0].X, s.control[0].Y, s.control[1].X, s.control[1].Y, s.to.X, s.to.Y)
		default:
			c.ClosePath()
		}
	}
	if paint.fills() {
		c.SetColor(color.NRGBA(paint.Fill))
		c.FillPreserve()
	}
	if paint.strokes() {
		dashes := make([]float64, len(paint.Dashes))
		for i, length := range paint.Dashes {
			dashes[i] = length * c.zoom
		}
		c.SetColor(color.NRGBA(paint.Stroke))
		c.SetLineWidth(paint.Width * c.zoom)
		c.SetDash(dashes...)
		c.StrokePreserve()
	}
}

func (i *Image) file() io.Reader {
	return base64.NewDecoder(base64.StdEncoding, strings.NewReader(i.PNG))
}

func (i *Image) decode() (image.Image, error) { return png.Decode(i.file()) }
