package host

import "context"

// Control is a slider or a menu. It is an alias, so that the engine can spell it without importing this package.
type Control = struct {
	Name   string
	Label  []Span   // the name with its formulas
	Values []string // as the reader sees them
	Menu   bool
	Start  int // an index into Values
}

// Span is plain text, or TeX without its dollar signs.
type Span = struct {
	Text string
	Math bool
}

// View shows what belongs to a position, which has an index for each control.
type View = func(ctx context.Context, position []int) error
