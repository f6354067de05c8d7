package tex

import (
	"encoding/hex"
	"fmt"
	"image/color"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/image/colornames"
)

var colourSyntax = regexp.MustCompile(`^[-#a-zA-Z0-9!.,\s]+$`)

// dvipsColours are the commoner of xcolor's dvipsnames that CSS lacks, in CMYK.
var dvipsColours = map[string]string{
	"Apricot": "0,.32,.52,0", "BrickRed": "0,.89,.94,.28", "BurntOrange": "0,.51,1,0", "Cerulean": "0.94,.11,0,0", "Emerald": "1,0,.5,0",
	"JungleGreen": ".99,0,.52,0", "Mahogany": "0,.85,.87,.35", "NavyBlue": ".94,.54,0,0", "OliveGreen": ".64,0,.95,.4", "Peach": "0,.5,.7,0",
	"PineGreen": ".92,0,.59,.25", "RedOrange": "0,.77,.87,0", "RedViolet": ".07,.9,0,.34", "RoyalPurple": ".75,.9,0,0",
	"RubineRed": "0,1,.13,0", "Sepia": "0,.83,1,.7", "TealBlue": ".86,0,.34,.02", "YellowOrange": "0,.42,1,0",
}

// NamedColour gives a colour of CSS or of dvips.
func NamedColour(name string) (color.RGBA, bool) {
	if cmyk, ok := dvipsColours[name]; ok {
		return inModel("cmyk", cmyk)
	}
	c, ok := colornames.Map[strings.ToLower(name)]
	return c, ok
}

// inModel reads a colour in one of xcolor's models.
func inModel(model, typed string) (color.RGBA, bool) {
	if model == "HTML" {
		if len(typed) == 3 {
			typed = string([]byte{typed[0], typed[0], typed[1], typed[1], typed[2], typed[2]})
		}
		b, err := hex.DecodeString(typed)
		if err != nil || len(b) != 3 {
			return color.RGBA{}, false
		}
		return color.RGBA{b[0], b[1], b[2], 255}, true
	}
	var v []float64
	for field := range strings.FieldsSeq(strings.ReplaceAll(typed, ",", " ")) {
		x, err := strconv.ParseFloat(field, 64)
		if model == "RGB" {
			x /= 255
		}
		if inRange := 0 <= x && x <= 1; err != nil || !inRange {
			return color.RGBA{}, false
		}
		v = append(v, x)
	}
	switch {
	case model == "gray" && len(v) == 1:
		v = []float64{v[0], v[0], v[0]}
	case model == "cmyk" && len(v) == 4:
		v = []float64{max(0, 1-v[0]-v[3]), max(0, 1-v[1]-v[3]), max(0, 1-v[2]-v[3])}
	case !strings.EqualFold(model, "rgb") || len(v) != 3:
		return color.RGBA{}, false
	}
	level := func(x float64) uint8 { return uint8(math.Round(255 * x)) }
	return color.RGBA{level(v[0]), level(v[1]), level(v[2]), 255}, true
}

// mixed reads a name, or a mixture such as red!30!blue. The last colour is white if it is left out.
func (p *parser) mixed(typed string) (color.RGBA, bool) {
	named := func(name string) (color.RGBA, bool) {
		if c, ok := p.colours[name]; ok {
			return c, true
		}
		return NamedColour(name)
	}
	parts := strings.Split(strings.ReplaceAll(typed, " ", ""), "!")
	if len(parts)%2 == 0 {
		parts = append(parts, "white")
	}
	c, ok := named(parts[0])
	for i := 1; ok && i < len(parts); i += 2 {
		percent, err := strconv.ParseFloat(parts[i], 64)
		other, known := named(parts[i+1])
		mix := func(a, b uint8) uint8 {
			return uint8(math.Round((percent*float64(a) + (100-percent)*float64(b)) / 100))
		}
		c, ok = color.RGBA{mix(c.R, other.R), mix(c.G, other.G), mix(c.B, other.B), 255}, known && err == nil && 0 <= percent && percent <= 100
	}
	return c, ok
}

var hexColour = regexp.MustCompile(`^(#[0-9a-fA-F]{3,8}|[0-9a-fA-F]{6})$`)

// colour reads a colour, after its model if it has one, and gives it as CSS.
func (p *parser) colour(t token) string {
	option, _ := p.rawOption()
	model := spell(option)
	p.push(append(p.rawArgument(t), token{text: "}", offset: t.offset}))
	var tokens []token
	for next := p.expanded(); next.text != "}" && !next.isEnd(); next = p.expanded() {
		tokens = append(tokens, next)
	}
	typed := spell(tokens)
	c, ok := p.mixed(typed)
	_, defined := p.colours[typed]
	switch {
	case model != "":
		c, ok = inModel(model, typed)
	case hexColour.MatchString(typed) && !defined:
		return "#" + strings.TrimPrefix(typed, "#")
	case !ok && colourSyntax.MatchString(typed):
		p.noticef(t, `the colour %s is not known, so this keeps its colour; define it with \definecolor`, typed)
		return "currentColor"
	}
	if !ok {
		p.stop(t, "%q is not a colour; write one such as red or #1f77b4", typed)
	}
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

func (p *parser) defineColour(t token) {
	name, model, typed := spell(p.rawArgument(t)), spell(p.rawArgument(t)), spell(p.rawArgument(t))
	c, ok := inModel(model, typed)
	if !ok {
		p.stop(t, "%q is not a colour in the model %s; use rgb, RGB, HTML, gray or cmyk", typed, model)
	}
	p.colours[name] = c
}

func (p *parser) colourBox(t token) atom {
	css := "padding:.3em;"
	if t.text == `\fcolorbox` {
		css += "border:.045em solid " + p.colour(t) + ";"
	}
	css += "background:" + p.colour(t)
	return atom{xml: element("mrow", `style="`+css+`"`, p.text(t))}
}
