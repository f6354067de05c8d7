package scene

import (
	"math"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// SVG is compact, and has no ids or style sheet, so it can go inline in any page. Paths of one
// paint are joined, and a label with scripts is one element that can be searched for and read aloud.
func (s *Scene) SVG() string {
	var out svgWriter
	// A wider font that stands in for Times shrinks to the same x-height.
	style := "font-size-adjust:0.459"
	if s.Shrinks {
		style += ";max-width:100%;height:auto"
	}
	out.write(`<svg xmlns="http://www.w3.org/2000/svg" width="`, number(s.Width*s.Scale), `pt" height="`, number(s.Height*s.Scale),
		`pt" viewBox="0 0 `, number(s.Width), " ", number(s.Height), `" role="img" aria-label="`, label.Escape(s.Description),
		`" font-family="'Liberation Serif','Times New Roman',Times,serif" stroke-linejoin="round" style="`, style, "\">\n")
	for _, item := range s.Items {
		switch {
		case item.Shape != nil:
			out.shape(item.Shape)
		case item.Text != nil:
			out.text(item.Text)
		default:
			out.image(item.Image)
		}
	}
	out.closePath()
	out.write("</svg>")
	return out.String()
}

type svgWriter struct {
	strings.Builder
	openPath string // the attributes of the path element that is still open
}

func (out *svgWriter) write(texts ...string) {
	for _, text := range texts {
		out.WriteString(text)
	}
}

func number(v float64) string { return strconv.FormatFloat(math.Round(v*100)/100+0, 'f', -1, 64) }

func (out *svgWriter) point(before string, p Point) { out.write(before, number(p.X), " ", number(p.Y)) }

func colourAttribute(name string, c Colour) string {
	hex := strconv.FormatInt(1<<24|int64(c.R)<<16|int64(c.G)<<8|int64(c.B), 16)[1:]
	if c.A == 0xFF {
		return name + `="#` + hex + `"`
	}
	return name + `="#` + hex + `" ` + name + `-opacity="` + strconv.FormatFloat(float64(c.A)/0xFF, 'f', 2, 64) + `"`
}

func (p Paint) attributes() string {
	attributes := `fill="none"`
	if p.fills() {
		attributes = colourAttribute("fill", p.Fill)
	}
	if !p.strokes() {
		return attributes
	}
	attributes += " " + colourAttribute("stroke", p.Stroke) + ` stroke-width="` + number(p.Width) + `"`
	if len(p.Dashes) == 0 {
		return attributes
	}
	lengths := make([]string, len(p.Dashes))
	for i, length := range p.Dashes {
		lengths[i] = number(length)
	}
	return attributes + ` stroke-dasharray="` + strings.Join(lengths, " ") + `"`
}

func (out *svgWriter) shape(s *Shape) {
	// Joined to the last, a filled box would not hide that one's outline.
	if attributes := s.attributes(); attributes != out.openPath || s.fills() && s.strokes() {
		out.closePath()
		out.openPath = attributes
		out.write("<path ", attributes, ` d="`)
	}
	for _, step := range s.Path {
		switch step.verb {
		case 'M':
			out.point("M", step.to)
		case 'L':
			out.point("L", step.to)
		case 'H':
			out.write("H", number(step.to.X))
		case 'V':
			out.write("V", number(step.to.Y))
		case 'C':
			out.point("C", step.control[0])
			out.point(" ", step.control[1])
			out.point(" ", step.to)
		case 'A':
			radius, flags := number(math.Abs(step.radius)), " 0 0 1 "
			if step.radius < 0 {
				flags = " 0 0 0 "
			}
			out.point("A"+radius+" "+radius+flags, step.to)
		default:
			out.write("Z")
		}
	}
}

func (out *svgWriter) closePath() {
	if out.openPath != "" {
		out.write("\"/>\n")
	}
	out.openPath = ""
}

func (out *svgWriter) text(t *Text) {
	out.closePath()
	if degrees := t.Angle * 180 / math.Pi; math.Abs(degrees) >= 0.01 {
		out.point(`<text transform="translate(`, t.At)
		out.write(")rotate(", number(degrees), `)"`)
	} else {
		out.write(`<text x="`, number(t.At.X), `" y="`, number(t.At.Y), `"`)
	}
	out.write(` font-size="`, number(t.Size), `"`)
	switch t.Anchor {
	case Centre:
		out.write(` text-anchor="middle"`)
	case Right:
		out.write(` text-anchor="end"`)
	}
	if t.Colour != Ink {
		out.write(" ", colourAttribute("fill", t.Colour))
	}
	if words := t.words(); words != "" && strings.Contains(" "+words+" ", "  ") {
		out.write(` style="white-space:pre"`)
	}
	out.write(">")
	out.runs(t)
	out.write("</text>\n")
}

func (out *svgWriter) runs(t *Text) {
	height := 0.0
	for _, run := range t.Runs {
		attributes := ""
		if run.Italic {
			attributes += ` font-style="italic"`
		}
		if run.Bold {
			attributes += ` font-weight="bold"`
		}
		size, rise := script(run, t.Size)
		if size != t.Size {
			attributes += ` font-size="` + number(size) + `"`
		}
		if rise != height {
			attributes += ` dy="` + number(height-rise) + `"`
			height = rise
		}
		if attributes == "" {
			out.write(label.Escape(run.Text))
		} else {
			out.write("<tspan", attributes, ">", label.Escape(run.Text), "</tspan>")
		}
	}
}

func (out *svgWriter) image(i *Image) {
	out.closePath()
	out.write(`<image x="`, number(i.Corner.X), `" y="`, number(i.Corner.Y), `" width="`, number(i.Size.X), `" height="`, number(i.Size.Y),
		`" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,`, i.PNG, "\"/>\n")
}
