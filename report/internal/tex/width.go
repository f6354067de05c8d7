package tex

import (
	"html"
	"slices"
	"strings"
	"unicode/utf8"
)

// Width guesses how many ems wide the MathML of a formula is when it is set. It may be a fifth out.
func Width(mathML string) float64 {
	type box struct {
		name     string
		children []float64
		columns  []float64 // of a table
	}
	stack := []*box{{}}
	for piece := range strings.SplitSeq(mathML, "<") {
		tag, content, ok := strings.Cut(piece, ">")
		top := stack[len(stack)-1]
		switch name, _, _ := strings.Cut(tag, " "); {
		case !ok, name == "", name == "wbr", name == "br":
		case name[0] != '/':
			stack = append(stack, &box{name: name, children: tokenWidth(name, html.UnescapeString(content))})
		case len(stack) > 1:
			stack = stack[:len(stack)-1]
			parent := stack[len(stack)-1]
			if top.name != "mtr" {
				parent.children = append(parent.children, combine(top.name, append(top.children, top.columns...)))
				continue
			}
			for i, cell := range top.children {
				if i == len(parent.columns) {
					parent.columns = append(parent.columns, 0)
				}
				parent.columns[i] = max(parent.columns[i], cell)
			}
		}
	}
	return combine("", stack[0].children)
}

// tokenWidth gives the width of an element's own text, as a list of one or none.
func tokenWidth(element, text string) []float64 {
	const letter, operator, space = 0.52, 1.25, 0.5
	switch {
	case element == "mspace":
		return []float64{space}
	case text == "":
		return nil
	case element == "mo" && !strings.ContainsAny(text, "()[]{}|,;!′/") && utf8.RuneCountInString(text) == 1:
		return []float64{operator}
	}
	return []float64{letter * float64(utf8.RuneCountInString(text))}
}

func combine(element string, widths []float64) float64 {
	const script, gap = 0.7, 0.3
	if len(widths) > 1 {
		switch element {
		case "mfrac":
			return slices.Max(widths) + gap
		case "msub", "msup", "msubsup":
			return widths[0] + script*slices.Max(widths[1:])
		case "munder", "mover", "munderover":
			return max(widths[0], script*slices.Max(widths[1:]))
		}
	}
	sum := map[string]float64{"mtd": 1, "msqrt": 1, "mroot": 1}[element]
	for _, width := range widths {
		sum += width
	}
	return sum
}
