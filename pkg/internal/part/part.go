// Package part gives a report that is written for print the data behind HTML and SVG.
//
// Many values, users' too, make their markup from that of tables and pictures,
// as in r.Table().HTML(). So it is the markup that is looked up: in a run for
// print, each table and picture notes what its markup stands for.
package part

import (
	"strings"
	"sync"

	"github.com/tandem-notebook/tandem/pkg/internal/host"
	"github.com/tandem-notebook/tandem/pkg/internal/label"
)

// MIMEType is that of a []Part. The engine decodes it into types of the same shape.
const MIMEType = "application/vnd.tandem.parts+json"

// Part is a piece of an output. One field is set.
type Part struct {
	Picture *Picture `json:",omitempty"`
	Table   *Table   `json:",omitempty"`
	Claim   *Claim   `json:",omitempty"`
	Text    Text     `json:",omitempty"`
	Formula string   `json:",omitempty"`
	HTML    string   `json:",omitempty"`
}

// Picture has a PDF, or else SVG: with the reason why there is no PDF, or for the engine to convert.
type Picture struct {
	PDF                     []byte
	Description, SVG, Fault string
}

// Text is words and formulas.
type Text = []label.Span

// Table has its numbers formatted already.
type Table struct {
	Title, Note, Spanner Text
	Columns              []Column
	Rows                 [][]TableCell
	Omitted, OmittedAt   int
}

// Column is a heading and an alignment.
type Column struct {
	Heading Text
	Numeric bool
}

// TableCell is one entry of a table.
type TableCell struct {
	Text  Text
	Pad   string `json:",omitempty"`
	Below Text   `json:",omitempty"`
	Mark  string `json:",omitempty"`
}

// Claim is a verdict.
type Claim struct {
	Text    Text
	Outcome string
}

// Words is text with no formula in it.
func Words(text string) Text {
	if text == "" {
		return nil
	}
	return Text{{Text: text}}
}

var (
	mu    sync.Mutex
	noted map[string][]Part
	fresh map[string][]Part // since TakeNotes; nil before its first call
)

// Note returns the markup. In a run for print, it first asks what that stands for.
func Note(markup string, parts func() []Part) string {
	if !host.ForPrint() {
		return markup
	}
	found := parts()
	mu.Lock()
	defer mu.Unlock()
	if noted == nil {
		noted = map[string][]Part{}
	}
	key := strings.TrimSpace(markup)
	if noted[key] = found; fresh != nil {
		fresh[key] = found
	}
	return markup
}

// TakeNotes returns what was noted since the last call. A cached cell needs it, for the markup that it leaves in variables.
func TakeNotes() (notes map[string][]Part) {
	mu.Lock()
	defer mu.Unlock()
	notes, fresh = fresh, map[string][]Part{}
	return notes
}

// AddNotes notes what TakeNotes has given.
func AddNotes(notes map[string][]Part) {
	for markup, parts := range notes {
		Note(markup, func() []Part { return parts })
	}
}

func lookUp(markup string) []Part {
	mu.Lock()
	defer mu.Unlock()
	return noted[strings.TrimSpace(markup)]
}

// NotePicture is [Note] for the SVG of a picture that draws its own PDF.
func NotePicture(svg, description string, encode func(format string) ([]byte, error)) string {
	return Note(svg, func() []Part {
		pdf, err := encode("pdf")
		if err != nil {
			return []Part{{Picture: &Picture{Description: description, SVG: svg, Fault: err.Error()}}}
		}
		return []Part{{Picture: &Picture{Description: description, PDF: pdf}}}
	})
}

// OfSVG is the picture that was noted, or else the one that the markup describes.
func OfSVG(svg, description string) []Part {
	if parts := lookUp(svg); parts != nil {
		return parts
	}
	return []Part{{Picture: &Picture{SVG: svg, Description: description}}}
}

// OfHTML cuts markup into the tables and pictures that were noted, and the HTML between them.
func OfHTML(html string) []Part {
	if parts := lookUp(html); parts != nil {
		return parts
	}
	parts, done := []Part{}, 0
	addUpTo := func(end int) {
		if between := strings.TrimSpace(html[done:end]); between != "" {
			parts = append(parts, Part{HTML: between})
		}
	}
	for at := 0; at < len(html); at++ {
		element := elementAt(html[at:])
		if element == "" {
			continue
		}
		found := lookUp(element)
		// An icon within the user's markup stays there.
		if strings.HasPrefix(element, "<svg") && (strings.TrimSpace(html[done:at]) == "" || strings.Contains(element, `role="img"`)) {
			found = OfSVG(element, "")
		}
		if found != nil {
			addUpTo(at)
			parts, done = append(parts, found...), at+len(element)
		}
		at += len(element) - 1
	}
	addUpTo(len(html))
	return parts
}

// elementAt is the picture or the table of ours that html starts with, or "".
func elementAt(html string) string {
	var closer string
	switch {
	case strings.HasPrefix(html, `<table class="tandem-table"`):
		closer = "</table>"
	case strings.HasPrefix(html, "<svg"):
		closer = "</svg>"
	default:
		return ""
	}
	if end := strings.Index(html, closer); end >= 0 {
		return html[:end+len(closer)]
	}
	return html
}
