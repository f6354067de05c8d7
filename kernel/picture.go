package kernel

import (
	"bytes"
	"fmt"
	"image/png"
	"maps"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/pkg/figure"
)

const (
	printDots  = 300 // to the inch, as figure.ConvertSVG draws
	screenDots = 96
	// sharpness is the PNG's dots for each of a screen's, which trades bytes and time for looks.
	sharpness = 1.5
	// largestSVG bounds the wait for a second form that few will see.
	largestSVG = 2 << 20
)

var (
	svgTag  = regexp.MustCompile(`<svg\s[^>]*>`)
	svgSize = regexp.MustCompile(`(\s(?:width|height)=")([0-9.]+)([a-z]*")`)
)

// rasterize draws SVG with the wanted dots to the inch, if its size can be changed, and returns how many it has.
func rasterize(svg string, wanted float64) (drawn []byte, dots float64, err error) {
	dots = printDots
	if tag := svgTag.FindString(svg); strings.Contains(tag, "viewBox") && len(svgSize.FindAllString(tag, -1)) == 2 {
		dots, svg = wanted, strings.Replace(svg, tag, svgSize.ReplaceAllStringFunc(tag, func(attribute string) string {
			parts := svgSize.FindStringSubmatch(attribute)
			length, _ := strconv.ParseFloat(parts[2], 64)
			return fmt.Sprintf("%s%.4f%s", parts[1], length*wanted/printDots, parts[3])
		}), 1)
	}
	drawn, err = figure.ConvertSVG(svg, "png")
	return drawn, dots, err
}

// withPNG adds a PNG to a picture in SVG, which Jupyter does not show in a notebook that it does not trust.
// An animation's updates get none, since that would slow it.
func withPNG(out engine.Output) engine.Output {
	forms := out.Data.Data
	svg, _ := forms[display.MIMETypeSVG].(string)
	if svg == "" || len(svg) > largestSVG || out.Kind == engine.Update || forms[display.MIMETypeHTML] != nil || forms[display.MIMETypePNG] != nil || forms[display.MIMETypeJPEG] != nil {
		return out
	}
	drawn, dots, err := rasterize(svg, sharpness*screenDots)
	if err != nil {
		return out // it is SVG of the user's own, with more than we can draw
	}
	size, err := png.DecodeConfig(bytes.NewReader(drawn))
	if err != nil {
		return out
	}
	onScreen := func(side int) float64 { return math.Round(float64(side) * screenDots / dots) }
	metadata := display.MIMEMap{display.MIMETypePNG: object{"width": onScreen(size.Width), "height": onScreen(size.Height)}}
	maps.Copy(metadata, out.Data.Metadata)
	forms[display.MIMETypePNG], out.Data.Metadata = drawn, metadata
	return out
}
