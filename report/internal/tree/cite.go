package tree

import (
	"go/token"

	"github.com/tandem-notebook/tandem/report/internal/styled"
)

// Citation cites one work or several. Each child is a [Cite], or a [Group] for a reference that shares the brackets.
type Citation struct {
	Base
	// InText makes the authors part of the sentence, as in "Strecker (1970)".
	InText bool
}

// KeysOnly reports whether it has nothing but works, with no words around them.
func (c *Citation) KeysOnly() bool {
	for child := range Children(c) {
		if cite, ok := child.(*Cite); !ok || cite.Prefix.HasChildren() || cite.Suffix.HasChildren() {
			return false
		}
	}
	return true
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

// Work is an entry of the reference list.
type Work struct {
	Key string
	// Names and Year are how a citation names it, such as "Same et al." and "2010a".
	Names, Year styled.Text
	// Number is its place in a numeric list, and Label is what stands before it there, such as "[1]".
	Number int
	Label  styled.Text
	Entry  styled.Text
	// Cited is false for a work that only nocite names.
	Cited bool
}

// CitationStyle is how works are cited.
type CitationStyle int

// The styles.
const (
	AuthorDate CitationStyle = iota
	Numeric
	// Preformatted is a CSL style. Each citation has become [Styled] text.
	Preformatted
)

// Bibliography is the reference list.
type Bibliography struct {
	Base
	Style CitationStyle
	Works []*Work
	// Heading stands just before the list, and may be nil.
	Heading *Heading
}

// Styled is text that a citation style has set.
type Styled struct {
	Base
	Runs styled.Text
}
