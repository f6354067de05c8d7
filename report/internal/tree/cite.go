package tree

import (
	"go/token"

	"github.com/tandem-notebook/tandem/report/internal/bibtex"
)

// Citation cites one work or several. Each child is a [Cite], or a [Group] for a reference that shares the brackets.
type Citation struct {
	Base
	// InText makes the authors part of the sentence, as in "Strecker (1970)".
	InText bool
}

// Cite is one work in a citation.
type Cite struct {
	Base
	Key      string
	Place    token.Position
	OmitName bool
	// Prefix and Suffix are its children, such as "see " and ", p. 3".
	Prefix, Suffix *Group
	// Work is nil if the bibliography lacks the key.
	Work *Work
}

// Work is an entry of the bibliography.
type Work struct {
	bibtex.Entry
	Place token.Position
	// Letter tells apart works with the same names and year.
	Letter string
}

// Bibliography is the reference list.
type Bibliography struct {
	Base
	Works []*Work
}
