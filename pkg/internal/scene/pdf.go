//go:build !tandemcell

package scene

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"image"
	"image/draw"
	"image/png"
	"math"
	"slices"
	"strconv"
	"time"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
)

// longestSide is the most that PDF's readers take, in points. TeX takes little more.
const longestSide = 14400

// pdf has text in embedded subsets of Liberation, as publishers ask, and symbols from Latin Modern as curves.
func (s *Scene) pdf() ([]byte, error) {
	zoom := min(s.Scale, longestSide/max(s.Width, s.Height))
	size := fpdf.SizeType{Wd: s.Width * zoom, Ht: s.Height * zoom}
	p := &page{Fpdf: fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: size}), zoom: zoom, height: size.Ht, alpha: 0xFF, fonts: map[*face]string{}}
	p.SetCatalogSort(true)
	p.SetCreationDate(time.Unix(0, 0).UTC())
	p.SetModificationDate(time.Unix(0, 0).UTC())
	p.SetTitle(s.Description, true)
	p.SetAutoPageBreak(false, 0)
	p.SetLineJoinStyle("round")
	p.AddPage()
	p.tag = s.subsetTag()
	for _, item := range s.Items {
		var err error
		switch {
		case item.Shape != nil:
			p.shape(item.Shape.Path, item.Shape.Paint)
		case item.Text != nil:
			err = p.text(item.Text)
		default:
			err = p.image(item.Image)
		}
		if err != nil {
			return nil, err
		}
	}
	var out bytes.Buffer
	if err := p.Output(&out); err != nil {
		return nil, err
	}
	// fpdf starts each font's name with "utf8", where PDF wants a subset's tag. A name of the same length keeps the file's offsets right.
	return bytes.ReplaceAll(out.Bytes(), []byte("/utf8"+placeholder), []byte("/"+p.tag+"+")), nil
}

const placeholder = "tag"

// subsetTag is six capitals that differ with the text. Ghostscript would take two subsets of one name for the same font.
func (s *Scene) subsetTag() string {
	hash := fnv.New64a()
	for _, item := range s.Items {
		if item.Text != nil {
			_, _ = fmt.Fprint(hash, item.Text.Runs) // a hash cannot fail
		}
	}
	tag, sum := make([]byte, 6), hash.Sum64()
	for i := range tag {
		tag[i], sum = 'A'+byte(sum%26), sum/26
	}
	return string(tag)
}

// page writes its own operators for paths, since fpdf's are long and slow.
type page struct {
	*fpdf.Fpdf
	typesetter
	zoom, height float64
	operators    []byte
	alpha        uint8
	fonts        map[*face]string
	tag          string
	images       int
}

func (p *page) operator(name string, operands ...float64) {
	for _, v := range operands {
		p.operators = append(strconv.AppendFloat(p.operators, math.Round(v*1000)/1000+0, 'f', -1, 64), ' ')
	}
	p.operators = append(append(p.operators, name...), ' ')
}

func (p *page) flush() {
	p.RawWriteStr(string(p.operators))
	p.operators = p.operators[:0]
}

func (p *page) place(at Point) Point { return Point{at.X * p.zoom, p.height - at.Y*p.zoom} }

// colour sets that of fills with "rg", and that of strokes with "RG".
func (p *page) colour(operator string, c Colour) {
	if c.A != p.alpha {
		p.alpha = c.A
		p.SetAlpha(float64(c.A)/0xFF, "Normal")
	}
	p.operator(operator, float64(c.R)/0xFF, float64(c.G)/0xFF, float64(c.B)/0xFF)
}

func (p *page) shape(path Path, paint Paint) {
	path = path.curves().mapped(p.place)
	if paint.fills() && len(path) > 0 {
		p.colour("rg", paint.Fill)
		p.path(path, "f")
	}
	if paint.strokes() {
		p.colour("RG", paint.Stroke)
		p.operator("w [", paint.Width*p.zoom)
		for _, length := range paint.Dashes {
			p.operator("", length*p.zoom)
		}
		p.operator("] 0 d")
		p.path(path, "S")
	}
}

func (p *page) path(path Path, painting string) {
	for _, s := range path {
		switch s.verb {
		case 'M':
			p.operator("m", s.to.X, s.to.Y)
		case 'L':
			p.operator("l", s.to.X, s.to.Y)
		case 'C':
			p.operator("c", s.control[0].X, s.control[0].Y, s.control[1].X, s.control[1].Y, s.to.X, s.to.Y)
		default:
			p.operator("h")
		}
	}
	p.operator(painting)
	p.flush()
}

// embeds holds for what fpdf can set as text: TrueType, and 16 bits.
func embeds(g glyph) bool { return g.face != faces.symbols && g.r <= 0xFFFF && !g.isAccent() }

func (p *page) text(t *Text) error {
	glyphs, err := p.line(t)
	if err != nil {
		return err
	}
	outline, err := p.outline(t, slices.DeleteFunc(slices.Clone(glyphs), embeds))
	if err != nil {
		return err
	}
	p.shape(outline, Paint{Fill: t.Colour})
	glyphs = slices.DeleteFunc(glyphs, func(g glyph) bool { return !embeds(g) })
	for len(glyphs) > 0 {
		// A stretch ends where the font changes or a pair is kerned.
		first, stretch := glyphs[0], string(glyphs[0].r)
		for last := first; ; {
			if glyphs = glyphs[1:]; len(glyphs) == 0 {
				break
			}
			g := glyphs[0]
			if g.face != last.face || g.size != last.size || g.at != (Point{last.at.X + last.advance, last.at.Y}) {
				break
			}
			stretch, last = stretch+string(g.r), g
		}
		p.stretch(t, first, stretch)
	}
	return nil
}

func (p *page) stretch(t *Text, first glyph, text string) {
	if p.fonts[first.face] == "" {
		name, _ := first.Name(&p.buffer, sfnt.NameIDPostScript)
		p.fonts[first.face] = placeholder + name
		p.AddUTF8FontFromBytes(placeholder+name, "", slices.Clone(first.file)) // fpdf writes in it
	}
	p.SetFont(p.fonts[first.face], "", first.size*p.zoom)
	p.colour("rg", t.Colour)
	at := p.place(t.At.Add(first.at.Rotate(t.Angle)))
	sin, cos := math.Sincos(t.Angle)
	p.operator("q")
	p.operator("cm", cos, -sin, sin, cos, at.X, at.Y)
	p.flush()
	p.Text(0, p.height, text)
	p.RawWriteStr("Q")
}

func (p *page) image(i *Image) error {
	// fpdf takes neither 16 bits nor interlacing.
	source, err := i.decode()
	if err != nil {
		return err
	}
	plain := image.NewNRGBA(source.Bounds())
	draw.Draw(plain, plain.Rect, source, plain.Rect.Min, draw.Src)
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, plain); err != nil {
		return err
	}
	p.colour("rg", Ink)
	p.flush()
	p.images++
	name, options := strconv.Itoa(p.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	p.RegisterImageOptionsReader(name, options, &encoded)
	p.ImageOptions(name, i.Corner.X*p.zoom, i.Corner.Y*p.zoom, i.Size.X*p.zoom, i.Size.Y*p.zoom, false, options, 0, "")
	return nil
}
