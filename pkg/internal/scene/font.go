//go:build !tandemcell

package scene

import (
	"fmt"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/latin-modern/lmmath"
	"codeberg.org/go-fonts/liberation/liberationmonobold"
	"codeberg.org/go-fonts/liberation/liberationmonobolditalic"
	"codeberg.org/go-fonts/liberation/liberationmonoitalic"
	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansbolditalic"
	"codeberg.org/go-fonts/liberation/liberationsansitalic"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-fonts/liberation/liberationserifbold"
	"codeberg.org/go-fonts/liberation/liberationserifbolditalic"
	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

type face struct {
	*sfnt.Font
	file []byte
	em   fixed.Int26_6 // at this size, one 64th of a pixel is one unit of the font
}

var faces struct {
	once sync.Once
	// text is Liberation, which has the widths of Times, Helvetica and Courier: by family, then plain, italic, bold and both.
	text [3][4]*face
	// symbols is Latin Modern Math, for what those lack.
	symbols *face
}

func loadFaces() {
	load := func(file []byte) *face {
		parsed, err := sfnt.Parse(file)
		if err != nil {
			panic(err) // the fonts are compiled in
		}
		return &face{parsed, file, fixed.Int26_6(parsed.UnitsPerEm())}
	}
	for family, files := range [...][4][]byte{
		serif:     {liberationserifregular.TTF, liberationserifitalic.TTF, liberationserifbold.TTF, liberationserifbolditalic.TTF},
		sansSerif: {liberationsansregular.TTF, liberationsansitalic.TTF, liberationsansbold.TTF, liberationsansbolditalic.TTF},
		monospace: {liberationmonoregular.TTF, liberationmonoitalic.TTF, liberationmonobold.TTF, liberationmonobolditalic.TTF},
	} {
		for style, file := range files {
			faces.text[family][style] = load(file)
		}
	}
	faces.symbols = load(lmmath.TTF)
}

// glyph is a character that has been placed, from the start of its line's baseline.
type glyph struct {
	*face
	index         sfnt.GlyphIndex // 0 if no font has it
	r             rune
	at            Point
	size, advance float64
}

func (g glyph) unit() float64 { return g.size / float64(g.em) }

func (g glyph) isAccent() bool { return unicode.Is(unicode.Mn, g.r) }

// typesetter holds the scratch space that fonts need.
type typesetter struct{ buffer sfnt.Buffer }

// standIns are drawn for symbols that neither font has.
var standIns = map[rune]rune{'◃': '◁', '▹': '▷'}

func (t *typesetter) find(r rune, run label.Run, family family) glyph {
	style := 0
	if run.Italic {
		style++
	}
	if run.Bold {
		style += 2
	}
	for _, r := range []rune{r, standIns[r]} {
		for _, f := range []*face{faces.text[family][style], faces.symbols} {
			if index, _ := f.GlyphIndex(&t.buffer, r); index != 0 && r != 0 {
				return glyph{face: f, index: index, r: r}
			}
		}
	}
	return glyph{face: faces.symbols, r: r}
}

// set places the glyphs of a text, and gives its width.
func (t *typesetter) set(text *Text) (glyphs []glyph, width float64) {
	faces.once.Do(loadFaces)
	for _, run := range text.Runs {
		size, rise := script(run, text.Size)
		var previous glyph
		for _, r := range run.Text {
			if unicode.IsControl(r) {
				r = ' '
			} else if unicode.In(r, unicode.Cf, unicode.Variation_Selector) { // which show as nothing
				continue
			}
			g := t.find(r, run, text.family)
			g.size, g.at = size, Point{width, -rise}
			if g.isAccent() && len(glyphs) > 0 {
				glyphs = append(glyphs, t.placeAccent(g, glyphs[len(glyphs)-1], run.Italic))
				continue
			}
			if previous.face == g.face && g.face != faces.symbols {
				kern, _ := g.Kern(&t.buffer, previous.index, g.index, g.em, font.HintingNone) // the error is for a pair that has none
				g.at.X += float64(kern) * g.unit()
			}
			g.advance = size // of what a browser will find in another font
			if advance, err := g.GlyphAdvance(&t.buffer, g.index, g.em, font.HintingNone); err == nil && g.index != 0 {
				g.advance = float64(advance) * g.unit()
			}
			glyphs, previous, width = append(glyphs, g), g, g.at.X+g.advance
		}
	}
	return glyphs, width
}

func (t *typesetter) bounds(g glyph) (low, high Point) {
	b, _, _ := g.GlyphBounds(&t.buffer, g.index, g.em, font.HintingNone)
	return g.point(b.Min), g.point(b.Max)
}

func (g glyph) point(p fixed.Point26_6) Point {
	return g.at.Add(Point{float64(p.X), float64(p.Y)}.Scale(g.unit()))
}

// placeAccent centres an accent on its letter, and lifts it clear of a tall one.
func (t *typesetter) placeAccent(accent, letter glyph, italic bool) glyph {
	low, high := t.bounds(accent)
	letterLow, letterHigh := t.bounds(letter)
	accent.at.X += (letterLow.X + letterHigh.X - low.X - high.X) / 2
	if above := high.Y < accent.at.Y-0.4*accent.size; above {
		accent.at.Y += min(0, letterLow.Y-0.06*accent.size-high.Y)
		if italic && !letter.isAccent() {
			accent.at.X += 0.07 * accent.size
		}
	}
	return accent
}

// Measure is the width of a line of text.
func Measure(runs []label.Run, size float64) float64 {
	_, width := new(typesetter).set(&Text{Runs: runs, Size: size})
	return width
}

// line sets a text from its anchor. A character with no glyph is a fault, since nothing would show.
func (t *typesetter) line(text *Text) ([]glyph, error) {
	glyphs, width := t.set(text)
	for i, g := range glyphs {
		if g.index == 0 && !unicode.IsSpace(g.r) {
			return nil, fmt.Errorf("label %q: the font has no %q; save the picture as SVG, or spell it otherwise", text.words(), g.r)
		}
		glyphs[i].at.X -= width * float64(text.Anchor)
	}
	return glyphs, nil
}

// outline is the glyphs of a text as curves on the page.
func (t *typesetter) outline(text *Text, glyphs []glyph) (Path, error) {
	var path Path
	for _, g := range glyphs {
		if g.index == 0 {
			continue
		}
		segments, err := g.LoadGlyph(&t.buffer, g.index, g.em, nil)
		if err != nil {
			return nil, err
		}
		for _, s := range segments {
			switch a, b := g.point(s.Args[0]), g.point(s.Args[1]); s.Op {
			case sfnt.SegmentOpMoveTo:
				path = path.Move(a)
			case sfnt.SegmentOpLineTo:
				path = path.Line(a)
			case sfnt.SegmentOpQuadTo:
				path = path.Quadratic(a, b)
			case sfnt.SegmentOpCubeTo:
				path = path.Curve(a, b, g.point(s.Args[2]))
			}
		}
	}
	return path.mapped(func(p Point) Point { return text.At.Add(p.Rotate(text.Angle)) }), nil
}
