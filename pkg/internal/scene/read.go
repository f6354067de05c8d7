//go:build !tandemcell

package scene

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"math"
	"regexp"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// node is an element of an SVG file.
type node struct {
	name       string
	attributes []xml.Attr
	children   []node
	text       string // of a node with no name
}

// parse gives the root element, with text and elements in their order.
func parse(svg string) (node, error) {
	const deepest = 1000
	decoder, open := xml.NewDecoder(strings.NewReader(svg)), []node{{}}
	for len(open) <= deepest {
		token, err := decoder.Token()
		if err != nil {
			return node{}, err
		}
		switch last := len(open) - 1; token := token.(type) {
		case xml.StartElement:
			open = append(open, node{name: token.Name.Local, attributes: token.Attr})
		case xml.CharData:
			open[last].children = append(open[last].children, node{text: string(token)})
		case xml.EndElement:
			if last == 1 {
				return open[1], nil
			}
			open[last-1].children, open = append(open[last-1].children, open[last]), open[:last]
		}
	}
	return node{}, fmt.Errorf("it nests deeper than the limit of %d", deepest)
}

// reader keeps the first fault, and goes on with zeros.
type reader struct {
	scene *Scene
	err   error
}

func (r *reader) refuse(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("cannot convert SVG with %s; only shapes, plain text and PNG images convert", fmt.Sprintf(format, args...))
	}
}

// read takes the SVG of a scene and of gonum/plot, and what is as plain. It refuses what it would draw wrongly.
func read(svg string) (*Scene, error) {
	root, err := parse(svg)
	if err != nil {
		return nil, fmt.Errorf("cannot read the SVG: %w", err)
	}
	if root.name != "svg" {
		return nil, errors.New("cannot read the SVG: it does not start with <svg>")
	}
	r := &reader{scene: new(Scene)}
	s, own := r.styled(initialStyle(), root)
	s.transform = s.transform.then(r.viewport(own))
	r.scene.Description = own["aria-label"]
	for _, child := range root.children {
		r.element(s, child)
	}
	return r.scene, r.err
}

// viewport sizes the scene, and gives the move that centres the view box in it.
func (r *reader) viewport(own map[string]string) matrix {
	const pointsPerPixel = 0.75
	side := func(name string) float64 {
		if value := own[name]; value != "auto" && !strings.HasSuffix(value, "%") {
			return r.length(value)
		}
		return 0
	}
	width, height, box := side("width"), side("height"), r.numbers(own["viewBox"])
	if len(box) != 4 {
		box = []float64{0, 0, width, height}
	}
	scale := min(cmp.Or(width, math.Inf(1))/box[2], cmp.Or(height, math.Inf(1))/box[3])
	if width == 0 && height == 0 {
		scale = 1
	}
	s := r.scene
	s.Width, s.Height, s.Scale = cmp.Or(width/scale, box[2]), cmp.Or(height/scale, box[3]), scale*pointsPerPixel
	if !(s.Width > 0 && s.Height > 0 && s.Scale > 0) || math.IsInf(s.Width*s.Height*s.Scale, 0) {
		r.refuse("no size")
	}
	if fit := own["preserveAspectRatio"]; fit != "" && fit != "xMidYMid meet" {
		r.refuse("preserveAspectRatio=%q", fit)
	}
	return matrix{1, 0, 0, 1, (s.Width-box[2])/2 - box[0], (s.Height-box[3])/2 - box[1]}
}

func (r *reader) element(parent style, n node) {
	name := n.name
	if name == "" || name == "title" || name == "desc" || name == "metadata" || r.err != nil {
		return
	}
	s, own := r.styled(parent, n)
	if own["dy"] != "" {
		r.refuse("dy on <%s>", name)
	}
	point := func(x, y string) Point { return Point{r.length(own[x]), r.length(own[y])} }
	switch name {
	case "g":
	case "path":
		r.shape(s, r.path(own["d"]))
	case "line":
		s.fill = none
		r.shape(s, Lines(point("x1", "y1"), point("x2", "y2")))
	case "polyline":
		r.shape(s, r.path("M"+own["points"]))
	case "polygon":
		r.shape(s, r.path("M"+own["points"]+"Z"))
	case "rect":
		size := func(length string, whole float64) float64 {
			if length == "100%" {
				return whole
			}
			return r.length(length)
		}
		radius := r.length(cmp.Or(own["rx"], own["ry"]))
		r.shape(s, Box(point("x", "y"), Point{size(own["width"], r.scene.Width), size(own["height"], r.scene.Height)}, radius))
	case "circle":
		r.shape(s, Circle(point("cx", "cy"), r.length(own["r"])))
	case "ellipse":
		centre, radii := point("cx", "cy"), point("rx", "ry")
		r.shape(s, Circle(Point{}, 1).curves().mapped(func(p Point) Point { return centre.Add(Point{p.X * radii.X, p.Y * radii.Y}) }))
	case "text":
		r.text(s, point("x", "y"), n.children)
		return
	case "image":
		r.image(s, point("x", "y"), point("width", "height"), own)
	default:
		r.refuse("<%s>", name)
	}
	for _, child := range n.children {
		r.element(s, child)
	}
}

func (r *reader) shape(s style, path Path) {
	paint := Paint{Fill: faded(s.fill, s.fillOpacity*s.opacity), Stroke: faded(s.stroke, s.strokeOpacity*s.opacity), Width: s.width}
	if paint.strokes() {
		zoom, _, uniform := s.transform.similarity()
		if !uniform {
			r.refuse("a line that is stretched one way")
		}
		paint.Width *= zoom
		for _, length := range s.dashes {
			paint.Dashes = append(paint.Dashes, length*zoom)
		}
	}
	r.scene.Draw(path.curves().mapped(s.transform.apply), paint)
}

func (r *reader) text(s style, at Point, content []node) {
	zoom, angle, uniform := s.transform.similarity()
	if !uniform || s.transform.mirrors() || s.stroke.A > 0 {
		r.refuse("text that is stretched, mirrored or outlined")
	}
	at.Y += s.baseline * s.fontSize
	r.scene.Write(Text{
		At: s.transform.apply(at), Angle: angle, Anchor: s.anchor, Size: s.fontSize * zoom, Colour: faded(s.fill, s.fillOpacity*s.opacity),
		Runs: r.runs(s, content), family: s.family,
	})
}

var whiteSpace = regexp.MustCompile(`\s+`)

// runs reads the words of a text, and tspan elements that are in italics, in bold, or scripts as a scene has them.
func (r *reader) runs(text style, content []node) (runs []label.Run) {
	height := 0.0
	for _, n := range content {
		s, words := text, n.text
		if name := n.name; name == "title" {
			continue
		} else if name != "" {
			var own map[string]string
			s, own = r.styled(text, n)
			height -= r.length(own["dy"])
			if name != "tspan" || len(n.children) != 1 || n.children[0].name != "" || own["x"]+own["y"] != "" || s.fill != text.fill {
				r.refuse("<%s> of this kind in a text", name)
				return nil
			}
			words = n.children[0].text
		}
		if !s.keepsSpaces {
			words = whiteSpace.ReplaceAllString(words, " ")
		}
		run := label.Run{Text: words, Italic: s.italic, Bold: s.bold}
		if math.Abs(height) > 0.05 {
			run.Level = map[bool]label.Level{true: label.Super, false: label.Sub}[height > 0]
		}
		if size, rise := script(run, text.fontSize); math.Abs(size-s.fontSize)+math.Abs(rise-height) > 0.1 {
			r.refuse("a <tspan> of its own size or height")
		}
		runs = append(runs, run)
	}
	if last := len(runs) - 1; last >= 0 && !text.keepsSpaces {
		runs[0].Text = strings.TrimLeft(runs[0].Text, " ")
		runs[last].Text = strings.TrimRight(runs[last].Text, " ")
	}
	return runs
}

func (r *reader) image(s style, corner, size Point, own map[string]string) {
	const mostPixels = 64 << 20
	kind, data, _ := strings.Cut(own["href"], ";base64,")
	picture := &Image{PNG: strings.Join(strings.Fields(data), "")}
	config, err := png.DecodeConfig(picture.file())
	if err != nil || config.Width*config.Height > mostPixels {
		r.refuse("an image that is not a PNG of up to %d pixels within the file", mostPixels)
		return
	}
	if m := s.transform; math.Abs(m[1])+math.Abs(m[2]) > 1e-9 || m[0] <= 0 || m[3] <= 0 || s.opacity < 1 {
		r.refuse("an image that is turned or faded")
	}
	// gonum/plot, which alone calls a PNG that, means its images to fill their rectangles.
	if own["preserveAspectRatio"] != "none" && kind != "data:image/jpg" {
		pixels := Point{float64(config.Width), float64(config.Height)}
		fitted := pixels.Scale(min(size.X/pixels.X, size.Y/pixels.Y))
		corner, size = corner.Add(size.Sub(fitted).Scale(0.5)), fitted
	}
	picture.Corner = s.transform.apply(corner)
	picture.Size = s.transform.apply(corner.Add(size)).Sub(picture.Corner)
	r.scene.Items = append(r.scene.Items, Item{Image: picture})
}
