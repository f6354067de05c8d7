package claim

import (
	"cmp"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
)

// parts is what the verdict's HTML shows, as data for a report in print.
func (v verdict) parts() []part.Part {
	text := label.Spans(v.subject)
	if v.detail != "" {
		text = append(text, label.Spans(": "+v.detail)...)
	}
	var parts []part.Part
	if v.table != nil {
		parts = append(parts, part.Part{Table: v.table.printed()})
	}
	_, outcome, _ := v.look()
	return append(parts, part.Part{Claim: &part.Claim{Text: text, Outcome: outcome}})
}

func (c *comparison) printed() *part.Table {
	t := &part.Table{Columns: []part.Column{{Heading: label.Spans(c.names[0]), Numeric: true}, {}}}
	for _, name := range c.names[1:] {
		t.Columns = append(t.Columns, part.Column{Heading: label.Spans(name), Numeric: true})
	}
	for row, key := range c.keys {
		cells := []part.TableCell{{Text: part.Words(key)}, {Text: part.Words("computed"), Below: part.Words("published")}}
		for _, name := range c.names[1:] {
			p := c.pairs[name][row]
			cell := part.TableCell{Text: part.Words(p.computed), Below: part.Words(cmp.Or(p.published, "–"))}
			if !p.holds || p.erratum {
				_, cell.Mark, _ = verdict{holds: p.holds, erratum: p.erratum}.look()
			}
			cells = append(cells, cell)
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}
