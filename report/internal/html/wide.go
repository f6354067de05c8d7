package html

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/report/internal/tex"
)

// Widths of a table on paper, in its own ems. Paper cannot scroll, and a browser would shrink every page and still cut the table off.
const (
	// A table that may be wider than fitsPaper has its type scaled to the page.
	fitsPaper = 44
	// One wider than legible is also cut into panels, which only paper shows.
	legible = 62
)

// printedRow is the markup of a row.
type printedRow struct {
	// before is all since the last cell of the row above.
	before string
	cells  []string
}

// splitRows cuts the markup of a table at its cells. It gives up on anything but one table without tall cells.
func splitRows(markup string) (rows []printedRow, after string) {
	if strings.Count(markup, "<table") != 1 || strings.Contains(markup, "rowspan") {
		return nil, ""
	}
	for {
		start := strings.Index(markup, "<tr")
		end := strings.Index(markup, "</tr>")
		if start < 0 || end < start {
			return rows, markup
		}
		start += strings.IndexByte(markup[start:], '>') + 1
		row := printedRow{before: markup[:start]}
		for cells := markup[min(start, end):end]; strings.TrimSpace(cells) != ""; {
			length := strings.Index(cells, "</t") + len("</td>")
			if length < len("</td>") || length > len(cells) {
				return nil, ""
			}
			row.cells, cells = append(row.cells, cells[:length]), cells[length:]
		}
		if rows != nil {
			row.before = "</tr>" + row.before
		}
		rows, markup = append(rows, row), markup[end+len("</tr>"):]
	}
}

// leastWidth guesses how narrow a cell can be: its longest word, or all of it if it cannot wrap.
func leastWidth(cell string) float64 {
	const character, padding = 0.53, 0.95
	if formula := strings.Index(cell, "<math"); formula >= 0 {
		return tex.Width(cell[formula:]) + padding
	}
	wraps, longest, word := !strings.Contains(cell, "nowrap"), 0, 0
	for piece := range strings.SplitSeq(cell, "<") {
		tag, text, _ := strings.Cut(piece, ">")
		if tag == "br" {
			word = 0
		}
		for _, r := range text {
			if word++; r == ' ' && wraps {
				word = 0
			}
			longest = max(longest, word)
		}
	}
	return character*float64(longest) + padding
}

var idAttribute = regexp.MustCompile(` id="[^"]*"`)

// scrolling gives a table that scrolls on screen if it must, and fits the page on paper.
func scrolling(markup, link string) string {
	rows, after := splitRows(markup)
	var widths []float64
	for _, row := range rows {
		for j, cell := range row.cells {
			if strings.Contains(cell, "colspan") {
				break
			}
			if j == len(widths) {
				widths = append(widths, 0)
			}
			widths[j] = max(widths[j], leastWidth(cell))
		}
	}
	total := 0.0
	for _, width := range widths {
		total += width
	}
	whole := `<div class="scroll">` + markup + "</div>"
	if total <= fitsPaper {
		return `<div class="output">` + whole + link + "</div>\n"
	}
	widest := total
	if total > legible && len(widths) > 2 {
		var panels strings.Builder
		widest = 0
		for start := 1; start < len(widths); {
			end, width := start+1, widths[0]+widths[start]
			for ; end < len(widths) && width+widths[end] <= (fitsPaper+legible)/2; end++ {
				width += widths[end]
			}
			panels.WriteString(panel(rows, len(widths), start, end) + "</tr>" + after)
			start, widest = end, max(widest, width)
		}
		whole += `<div class="panels" hidden>` + idAttribute.ReplaceAllString(panels.String(), "") + "</div>"
	}
	return fmt.Sprintf(`<div class="output wide" style="--ems:%.0f">%s%s</div>`+"\n", widest, whole, link)
}

// panel gives the first column and those from start to end. A row that spans columns is repeated whole.
func panel(rows []printedRow, columns, start, end int) string {
	var out strings.Builder
	for _, row := range rows {
		cells := row.cells
		if len(cells) == columns {
			cells = slices.Concat(cells[:1], cells[start:end])
		}
		out.WriteString(row.before + strings.Join(cells, ""))
	}
	return out.String()
}
