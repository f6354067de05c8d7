//go:build !tandemcell

package figure

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

// canvas is the vg.Canvas through which gonum/plot draws on a scene.
type canvas struct {
	scene.Scene
	canvasState
	stack []canvasState
	err   error
}

type canvasState struct {
	colour    scene.Colour
	lineWidth vg.Length
	dashes    []float64
	// origin, right and up are the frame of reference, in the scene.
	origin, right, up scene.Point
}

func newCanvas(width, height vg.Length, description string) *canvas {
	c := &canvas{Scene: scene.Scene{Width: width.Points(), Height: height.Points(), Scale: 1, Description: description}}
	c.origin, c.right, c.up = scene.Point{Y: c.Height}, scene.Point{X: 1}, scene.Point{Y: -1}
	vg.Initialize(c)
	return c
}

func (c *canvas) Size() (width, height vg.Length) { return vg.Length(c.Width), vg.Length(c.Height) }
func (c *canvas) SetLineWidth(width vg.Length)    { c.lineWidth = width }
func (c *canvas) Push()                           { c.stack = append(c.stack, c.canvasState) }
func (c *canvas) Translate(by vg.Point)           { c.origin = c.inScene(by) }
func (c *canvas) Scale(x, y float64)              { c.right, c.up = c.right.Scale(x), c.up.Scale(y) }

func (c *canvas) Pop() {
	c.canvasState, c.stack = c.stack[len(c.stack)-1], c.stack[:len(c.stack)-1]
}

func (c *canvas) Rotate(radians float64) {
	sin, cos := math.Sincos(radians)
	c.right, c.up = c.right.Scale(cos).Add(c.up.Scale(sin)), c.up.Scale(cos).Sub(c.right.Scale(sin))
}

func (c *canvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	plain, _ := color.NRGBAModel.Convert(colour).(color.NRGBA)
	c.colour = scene.Colour(plain)
}

// SetLineDash ignores the offset, which no figure sets.
func (c *canvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.dashes = nil
	for _, length := range pattern {
		c.dashes = append(c.dashes, length.Points())
	}
}

func (c *canvas) inScene(p vg.Point) scene.Point {
	return c.origin.Add(c.right.Scale(p.X.Points())).Add(c.up.Scale(p.Y.Points()))
}

func (c *canvas) Fill(p vg.Path) { c.Draw(c.path(p), scene.Paint{Fill: c.colour}) }

func (c *canvas) Stroke(p vg.Path) {
	c.Draw(c.path(p), scene.Paint{Stroke: c.colour, Width: c.lineWidth.Points(), Dashes: c.dashes})
}

func (c *canvas) path(p vg.Path) scene.Path {
	path := make(scene.Path, 0, len(p)+1)
	for _, step := range p {
		switch to := c.inScene(step.Pos); {
		case step.Type == vg.MoveComp:
			path = path.Move(to)
		case step.Type == vg.LineComp:
			path = path.Line(to)
		case step.Type == vg.CurveComp && len(step.Control) == 1:
			path = path.Quadratic(c.inScene(step.Control[0]), to)
		case step.Type == vg.CurveComp:
			path = path.Curve(c.inScene(step.Control[0]), c.inScene(step.Control[1]), to)
		case step.Type == vg.ArcComp: // in halves, and the other way round, since Y now runs downwards
			for _, angle := range []float64{step.Start + step.Angle/2, step.Start + step.Angle} {
				end := step.Pos.Add(vg.Point{X: vg.Length(math.Cos(angle)), Y: vg.Length(math.Sin(angle))}.Scale(step.Radius))
				path = path.Arc(math.Copysign(step.Radius.Points(), -step.Angle), c.inScene(end))
			}
		default:
			path = path.Close()
		}
	}
	return path
}

func (c *canvas) FillString(face font.Face, at vg.Point, s string) {
	c.text([]label.Run{{Text: s}}, at, face.Font.Size, scene.Left)
}

func (c *canvas) text(runs []label.Run, at vg.Point, size vg.Length, anchor scene.Anchor) {
	c.Write(scene.Text{At: c.inScene(at), Angle: math.Atan2(c.right.Y, c.right.X), Anchor: anchor, Size: size.Points(), Colour: c.colour, Runs: runs})
}

func (c *canvas) DrawImage(box vg.Rectangle, picture image.Image) {
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		c.err = err
	}
	corner, size := c.inScene(vg.Point{X: box.Min.X, Y: box.Max.Y}), scene.Point{X: box.Size().X.Points(), Y: box.Size().Y.Points()}
	c.Items = append(c.Items, scene.Item{Image: &scene.Image{Corner: corner, Size: size, PNG: base64.StdEncoding.EncodeToString(encoded.Bytes())}})
}
