package wire

import "strings"

// Control is a slider or a menu. It is the same type as that of pkg/internal/host, which only pkg/ can import.
type Control = struct {
	Name   string
	Label  []Span // the name with its formulas
	Values []string
	Menu   bool
	Start  int
}

// Span is plain text, or TeX without its dollar signs.
type Span = struct {
	Text string
	Math bool
}

// Explorer is a function that is shown with a control for each parameter.
// A position has an index into the values of each control.
type Explorer struct {
	// ID names the function for as long as its worker lives. It is empty in a document, where nothing can move it.
	ID       string
	Controls []Control
	FreeAxes bool
}

// Start is the position that is shown first.
func (e Explorer) Start() []int {
	position := make([]int, len(e.Controls))
	for i, c := range e.Controls {
		position[i] = c.Start
	}
	return position
}

// Positions is how many there are.
func (e Explorer) Positions() int {
	count := 1
	for _, c := range e.Controls {
		count *= len(c.Values)
	}
	return count
}

// Index numbers the positions from 0, with the last control changing fastest.
func (e Explorer) Index(position []int) int {
	index := 0
	for i, c := range e.Controls {
		index = index*len(c.Values) + position[i]
	}
	return index
}

// Position is the inverse of Index.
func (e Explorer) Position(index int) []int {
	position := make([]int, len(e.Controls))
	for i := len(position) - 1; i >= 0; i-- {
		count := len(e.Controls[i].Values)
		position[i], index = index%count, index/count
	}
	return position
}

// Describe words a position, as in "n = 4, ρ = 0.5".
func (e Explorer) Describe(position []int) string {
	words := make([]string, len(position))
	for i, c := range e.Controls {
		words[i] = c.Name + " = " + c.Values[position[i]]
	}
	return strings.Join(words, ", ")
}
