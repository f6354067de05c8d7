//go:build !tandemcell

package scene

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"
)

// style is what an element inherits.
type style struct {
	transform                           matrix
	fill, stroke                        Colour
	opacity, fillOpacity, strokeOpacity float64
	width, fontSize                     float64
	dashes                              []float64
	anchor                              Anchor
	baseline                            float64 // in ems below the text's place
	family                              family
	italic, bold, keepsSpaces           bool
}

var none Colour

func initialStyle() style {
	return style{transform: identity, fill: Ink, opacity: 1, fillOpacity: 1, strokeOpacity: 1, width: 1, fontSize: 16}
}

func faded(c Colour, opacity float64) Colour {
	c.A = uint8(math.Round(float64(c.A) * min(max(opacity, 0), 1)))
	return c
}

// styled applies an element's attributes and style. It returns those that belong to the element alone.
func (r *reader) styled(s style, n node) (style, map[string]string) {
	const geometry = " x y dy x1 y1 x2 y2 cx cy r rx ry width height d points href viewBox preserveAspectRatio aria-label "
	own, declarations := map[string]string{}, ""
	for _, a := range n.attributes {
		switch name := a.Name.Local; {
		case a.Name.Space == "xmlns":
		case strings.Contains(geometry, " "+name+" "):
			own[name] = strings.TrimSpace(a.Value)
		case name == "style":
			declarations = a.Value
		default:
			r.property(&s, name, strings.TrimSpace(a.Value))
		}
	}
	for declaration := range strings.SplitSeq(declarations, ";") {
		if name, value, ok := strings.Cut(declaration, ":"); ok && (n.name != "svg" || !strings.HasSuffix(name, "width") && !strings.HasSuffix(name, "height")) {
			r.property(&s, strings.TrimSpace(name), strings.TrimSpace(value))
		}
	}
	return s, own
}

// harmless properties change nothing on paper, or only the shape of a corner.
var harmless = strings.Fields(`xmlns version id class role lang font-size-adjust image-rendering shape-rendering text-rendering
	stroke-linejoin stroke-miterlimit stroke-dashoffset`)

func (r *reader) property(s *style, name, value string) {
	choice := func(values ...string) int {
		i := slices.Index(values, value)
		if i < 0 {
			r.refuse("%s=%q", name, value)
		}
		return max(i, 0)
	}
	switch name {
	case "transform":
		s.transform = r.transform(value).then(s.transform)
	case "fill":
		s.fill = r.colour(value)
	case "stroke":
		s.stroke = r.colour(value)
	case "opacity":
		s.opacity *= r.length(value)
	case "fill-opacity":
		s.fillOpacity = r.length(value)
	case "stroke-opacity":
		s.strokeOpacity = r.length(value)
	case "stroke-width":
		s.width = r.length(value)
	case "stroke-dasharray":
		if s.dashes = r.numbers(strings.TrimPrefix(value, "none")); len(s.dashes) > 0 && (slices.Min(s.dashes) < 0 || slices.Max(s.dashes) < 0.01) {
			s.dashes = nil
		}
	case "font-size":
		s.fontSize = r.length(value)
	case "font-family":
		s.family = familyOf(value)
	case "font-style":
		s.italic = choice("normal", "italic", "oblique") > 0
	case "font-weight":
		s.bold = choice("normal", "100", "200", "300", "400", "500", "600", "700", "800", "900", "bold") > 5
	case "text-anchor":
		s.anchor = Anchor(choice("start", "middle", "end")) / 2
	case "dominant-baseline":
		s.baseline = [...]float64{0, 0, 0.23, 0.34}[choice("auto", "alphabetic", "middle", "central")]
	case "white-space", "space":
		s.keepsSpaces = choice("normal", "default", "pre", "preserve") > 1
	case "font-variant":
		choice("normal", "none")
	case "stroke-linecap":
		choice("butt")
	case "fill-rule":
		choice("nonzero")
	default:
		if !slices.Contains(harmless, name) && !strings.HasPrefix(name, "aria-") && !strings.HasPrefix(name, "data-") {
			r.refuse("the property %s", name)
		}
	}
}

func familyOf(names string) family {
	has := func(words ...string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(strings.ToLower(names), word) })
	}
	switch {
	case has("mono", "courier"):
		return monospace
	case has("sans", "arial", "helvetica", "verdana"):
		return sansSerif
	}
	return serif
}

func (r *reader) colour(value string) Colour {
	value = strings.ToLower(value)
	if named, ok := colornames.Map[value]; ok {
		return Colour(named)
	}
	if parts, ok := strings.CutPrefix(value, "rgb("); ok {
		if v := r.numbers(strings.TrimSuffix(parts, ")")); len(v) == 3 && slices.Min(v) >= 0 && slices.Max(v) <= 0xFF {
			return Colour{uint8(v[0]), uint8(v[1]), uint8(v[2]), 0xFF}
		}
	}
	hex, isHex := strings.CutPrefix(value, "#")
	if len(hex) == 3 {
		hex = string([]byte{hex[0], hex[0], hex[1], hex[1], hex[2], hex[2]})
	}
	if v, err := strconv.ParseUint(hex, 16, 32); err == nil && isHex && len(hex) == 6 {
		return RGB(uint32(v))
	}
	if value != "none" && value != "transparent" {
		r.refuse("the paint %q", value)
	}
	return none
}

// length is in pixels, and 0 if it is not given.
func (r *reader) length(value string) float64 {
	digits := strings.TrimRight(value, "ptxincm")
	pixels, known := map[string]float64{"": 1, "px": 1, "pt": 4.0 / 3, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4}[value[len(digits):]]
	v, err := strconv.ParseFloat(digits, 64)
	if value != "" && (err != nil || !known || !(math.Abs(v) <= largestNumber)) {
		r.refuse("the length %q", value)
		return 0
	}
	return v * pixels
}
