package engine

import (
	"encoding/json"
	"regexp"
	"strconv"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// The types here mirror those of pkg/internal/part, which only pkg/ can import.
const partsType = "application/vnd.tandem.parts+json"

// Part is a piece of an output, as data for a format that cannot take HTML or SVG. One field is set.
type Part struct {
	Picture *Picture
	Table   *Table
	Claim   *Claim
	Text    Text   // a paragraph
	Formula string // TeX to display, without dollar signs
	HTML    string // markup of the user's own, which is known as nothing else
}

// Picture is a figure or a diagram.
type Picture struct {
	PDF           []byte
	Width, Height float64 // in points
	Description   string
	// SVG and Fault stand in for a PDF that could not be drawn.
	SVG, Fault string
}

// Text is words and formulas.
type Text []Span

// Span is plain text, or TeX without its dollar signs.
type Span struct {
	Text string
	Math bool
}

// Table has its numbers formatted already.
type Table struct {
	Title, Note Text
	Spanner     Text // a heading over all columns but the first
	Columns     []Column
	Rows        [][]TableCell
	// Omitted rows are left out before Rows[OmittedAt].
	Omitted, OmittedAt int
}

// Column is a heading, which may be empty, and an alignment.
type Column struct {
	Heading Text
	Numeric bool
}

// TableCell is one entry of a table.
type TableCell struct {
	Text  Text
	Pad   string // invisible text after it, which lines up the decimal points
	Below Text   // a second line: the published value under the computed one
	Mark  string // of Below: "", "false" or "erratum"
}

// Claim is a verdict.
type Claim struct {
	Text    Text
	Outcome string // "holds", "erratum" or "false"
}

var pageSize = regexp.MustCompile(`/MediaBox \[0 0 ([0-9.]+) ([0-9.]+)\]`)

// Parts says what the output's HTML or SVG stands for. It is nil for an output
// that has neither, and unless the cells ran with [Config.ForPrint].
func (o Output) Parts() []Part {
	encoded, _ := o.Data.Data[partsType].(json.RawMessage)
	var parts []Part
	if json.Unmarshal(encoded, &parts) != nil {
		return nil
	}
	for _, part := range parts {
		if part.Picture != nil {
			part.Picture.finish()
		}
	}
	return parts
}

// finish draws what came as SVG alone, and reads the size.
func (p *Picture) finish() {
	if p.PDF == nil && p.Fault == "" {
		pdf, err := draw(wire.Event{Topic: wire.Convert, Text: "pdf", Bytes: []byte(p.SVG)})
		if err != nil {
			p.Fault = err.Error()
			return
		}
		p.PDF, p.SVG = pdf, ""
	}
	if size := pageSize.FindSubmatch(p.PDF); size != nil {
		p.Width, _ = strconv.ParseFloat(string(size[1]), 64)
		p.Height, _ = strconv.ParseFloat(string(size[2]), 64)
	}
}
