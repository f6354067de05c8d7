package font

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"maps"
	"math/bits"
	"slices"
	"unicode"
	"unicode/utf16"

	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

// The layouts are those of the OpenType and WOFF 1.0 specifications.

// data is part of a font file. The fonts are compiled in, so their offsets are trusted.
type data []byte

func (d data) u16(at int) int { return int(binary.BigEndian.Uint16(d[at:])) }
func (d data) u32(at int) int { return int(binary.BigEndian.Uint32(d[at:])) }

// follow returns the table at the 16-bit offset that is stored at at.
func (d data) follow(at int) data { return d[d.u16(at):] }

func (d data) put16(values ...int) data {
	for _, v := range values {
		d = binary.BigEndian.AppendUint16(d, uint16(v))
	}
	return d
}

func (d data) put32(values ...int) data {
	for _, v := range values {
		d = binary.BigEndian.AppendUint32(d, uint32(v))
	}
	return d
}

func tablesOf(otf data) map[string]data {
	tables := map[string]data{}
	for i := range otf.u16(4) {
		record := otf[12+16*i:]
		tables[string(record[:4])] = otf[record.u32(8):][:record.u32(12)]
	}
	return tables
}

// glyphSet gives the kept glyphs their new numbers.
type glyphSet struct {
	old    []int
	number map[int]int
}

func (s *glyphSet) keep(old int) int {
	if _, kept := s.number[old]; !kept {
		s.number[old] = len(s.old)
		s.old = append(s.old, old)
	}
	return s.number[old]
}

// standIns are drawn in place of the font's no-break space, which is too wide, and its tilde and caron, which cannot stretch.
var standIns = map[rune]rune{'\u00a0': ' ', '˜': '\u0303', 'ˇ': '\u030c'}

// subset returns the tables of a font that has only the given characters, which are in order.
func subset(otf []byte, name string, characters []rune) (map[string]data, error) {
	whole, err := sfnt.Parse(otf)
	if err != nil {
		return nil, err
	}
	var buffer sfnt.Buffer
	glyphs := &glyphSet{number: map[int]int{}}
	glyphs.keep(0) // the glyph for a missing character
	var groups data
	var letters []int
	for _, r := range characters {
		if old, _ := whole.GlyphIndex(&buffer, cmp.Or(standIns[r], r)); old != 0 {
			groups = groups.put32(int(r), int(r), glyphs.keep(int(old)))
			if unicode.IsLetter(r) && r >= 'ℂ' { // the mathematical alphabets
				letters = append(letters, int(old))
			}
		}
	}
	original := tablesOf(otf)
	tables := map[string]data{"OS/2": original["OS/2"], "post": original["post"], "head": slices.Clone(original["head"])}
	clear(tables["head"][8:12]) // the whole file's checksum
	tables["cmap"] = append(data{}.put16(0, 1, 3, 10).put32(12).put16(12, 0).put32(16+len(groups), 0, len(groups)/12), groups...)

	em := fixed.Int26_6(whole.UnitsPerEm()) // at this size, one 64th of a pixel is one unit of the font
	prime := sfnt.GlyphIndex(0)
	var widened map[int]int
	if original["MATH"] != nil {
		// Chromium ignores a letter's italic correction, so that T² and Y] would collide.
		widened = italicCorrections(original["MATH"], letters)
		tables["MATH"] = subsetMaths(original["MATH"], glyphs, widened)
		prime, _ = whole.GlyphIndex(&buffer, '′')
	} else {
		tables["kern"] = kerning(whole, glyphs.old, em)
	}
	var programs [][]byte
	for _, old := range glyphs.old {
		glyph := sfnt.GlyphIndex(old)
		advance, err := whole.GlyphAdvance(&buffer, glyph, em, font.HintingNone)
		if err != nil {
			return nil, err
		}
		outline, err := whole.LoadGlyph(&buffer, glyph, em, nil)
		if err != nil {
			return nil, err
		}
		switch advance += fixed.Int26_6(widened[old]); {
		case glyph == prime && prime != 0:
			advance = lowerPrime(outline, advance)
		case advance == 0 && prime != 0:
			advance = spaceAccent(outline)
		}
		tables["hmtx"] = tables["hmtx"].put16(int(advance), int(outline.Bounds().Min.X))
		programs = append(programs, charstring(outline, int(advance)))
	}
	tables["CFF "] = compactFont(name, original["head"], programs)
	tables["hhea"] = slices.Clone(original["hhea"][:34]).put16(len(programs))
	tables["maxp"] = data{}.put32(0x5000).put16(len(programs))
	copyright, _ := whole.Name(&buffer, sfnt.NameIDCopyright)
	tables["name"] = names(copyright, name, "Regular", name, name, "Version 1.0", name)
	return tables, nil
}

// lowerPrime turns the font's prime, which is drawn small and raised already, into one that is fit to be a superscript.
func lowerPrime(outline sfnt.Segments, advance fixed.Int26_6) fixed.Int26_6 {
	const height, clearance = 460, 70
	bounds := outline.Bounds()
	drawn := bounds.Max.Y - bounds.Min.Y
	for i := range outline {
		for j, p := range outline[i].Args {
			outline[i].Args[j] = fixed.Point26_6{X: p.X * height / drawn, Y: (p.Y-bounds.Max.Y)*height/drawn - clearance}
		}
	}
	return advance * height / drawn
}

// spaceAccent moves a combining accent, which hangs to the left of its origin, to where a browser can centre it.
func spaceAccent(outline sfnt.Segments) (advance fixed.Int26_6) {
	bounds := outline.Bounds()
	for i := range outline {
		for j := range outline[i].Args {
			outline[i].Args[j].X -= bounds.Min.X
		}
	}
	return bounds.Max.X - bounds.Min.X
}

func kerning(whole *sfnt.Font, glyphs []int, em fixed.Int26_6) data {
	const pairSize, mostPairs = 6, 10_000 // the table's length has 16 bits
	var buffer sfnt.Buffer
	var pairs data
	for left, oldLeft := range glyphs {
		for right, oldRight := range glyphs {
			// The error is for a pair that has no kerning.
			kern, _ := whole.Kern(&buffer, sfnt.GlyphIndex(oldLeft), sfnt.GlyphIndex(oldRight), em, font.HintingNone)
			if kern != 0 && len(pairs) < mostPairs*pairSize {
				pairs = pairs.put16(left, right, int(kern))
			}
		}
	}
	count := len(pairs) / pairSize
	power := max(0, bits.Len(uint(count))-1)
	return append(data{}.put16(0, 1, 0, 14+len(pairs), 1, count, pairSize<<power, power, len(pairs)-pairSize<<power), pairs...)
}

// names makes a name table from the names in the order of their ids.
func names(values ...string) data {
	const windows, utf16BE, english = 3, 1, 0x409
	table, storage := data{}.put16(0, len(values), 6+12*len(values)), data{}
	for id, value := range values {
		start := len(storage)
		for _, unit := range utf16.Encode([]rune(value)) {
			storage = storage.put16(int(unit))
		}
		table = table.put16(windows, utf16BE, english, id, len(storage)-start, start)
	}
	return append(table, storage...)
}

func padded(d data) data { return append(slices.Clip(d), make(data, -len(d)&3)...) }

func woff(tables map[string]data) []byte {
	const headerSize, recordSize = 44, 20
	var directory, body data
	start, unpacked := headerSize+recordSize*len(tables), 12+16*len(tables)
	compressor := zlib.NewWriter(nil)
	for _, tag := range slices.Sorted(maps.Keys(tables)) {
		table := tables[tag]
		var compressed bytes.Buffer
		compressor.Reset(&compressed)
		_, _ = compressor.Write(table) // a Buffer cannot fail
		_ = compressor.Close()
		stored := table
		if compressed.Len() < len(table) {
			stored = compressed.Bytes()
		}
		checksum, words := 0, padded(table)
		for i := 0; i < len(words); i += 4 {
			checksum += words.u32(i)
		}
		directory = append(directory, tag...).put32(start+len(body), len(stored), len(table), checksum)
		body = append(body, padded(stored)...)
		unpacked += len(words)
	}
	header := data("wOFFOTTO").put32(start+len(body)).put16(len(tables), 0).put32(unpacked).put16(1, 0).put32(0, 0, 0, 0, 0)
	return slices.Concat(header, directory, body)
}
