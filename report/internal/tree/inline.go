package tree

import (
	"go/token"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Literal is text in which no character is markup.
type Literal struct {
	Base
	Value string
}

// Code is code within a line.
type Code struct {
	Base
	Value string
}

// Span is a run of text with attributes.
type Span struct {
	Base
	Attrs
}

// Script is a subscript or a superscript.
type Script struct {
	Base
	Raised bool
}

// Braces is attributes in running text. Any that no syntax takes are shown as they were typed.
type Braces struct {
	Base
	Attrs
	Typed string
}

// HeadingLink is [Title] or [words][Title] until it is resolved. Its children are the words.
type HeadingLink struct {
	Base
	Title string
	// Rest is what was typed after the first brackets.
	Rest string
}

// PageBreak starts a new page on paper.
type PageBreak struct{ Base }

// Value is inline code. Once it has run, its children are what it shows.
type Value struct {
	Base
	Code  string
	Place token.Position
	// Plain is the value as plain text, and TeX is the value as part of a formula.
	Plain, TeX string
}

// Formula is maths. Until the cells have run, its children are the values in it.
type Formula struct {
	Base
	Target
	TeX     string
	Display bool
	// ForPaper is set for raw LaTeX, which a page does without if it cannot be converted.
	ForPaper bool
	// Source is the formula as it was typed.
	Source []source.Line
	// Values has the start and end in the typed text of each child.
	Values [][]int
	// Typed gives each offset in TeX its offset in the typed text. It is nil if they are the same.
	Typed []int
	// Rows has an entry for each row with a \label or \tag of its own. It is nil for one that has no label.
	Rows []*Target
	// Whole is the number that the rows of subequations share, or nil.
	Whole *Target
	// References has what each \ref and \eqref in the TeX names, if anything has that label.
	References map[string]*Target
}

// Origin says where the byte at an offset in the TeX was typed.
func (f *Formula) Origin(offset int) source.Origin {
	if f.Typed != nil {
		offset = f.Typed[min(offset, len(f.Typed)-1)]
	}
	var origin source.Origin
	for _, line := range f.Source {
		if origin = line.Origin; !origin.Generated {
			origin.Column += min(offset, len(line.Text))
		}
		if offset -= len(line.Text) + 1; offset < 0 {
			break
		}
	}
	return origin
}

// Note is the text of a footnote. In a resolved tree it is the child of its first mark.
type Note struct {
	Base
	Name   string // empty if it is typed where it is used
	Number int
}

// NoteMark is a place that refers to a footnote.
type NoteMark struct {
	Base
	Name string
	Note *Note
}

// First reports whether no earlier mark has the same note.
func (m *NoteMark) First() bool { return m.HasChildren() }

// Reference points to something with a label.
type Reference struct {
	Base
	// Key is the label as it was typed, perhaps with a capital.
	Key, Label string
	Place      token.Position
	NumberOnly bool
	// TeX is the whole of a reference that was typed as \ref or \eqref. The latter is Parenthesized.
	TeX           string
	Parenthesized bool
	// Called replaces the English word for its kind.
	Called string
	// To is nil if nothing has the label.
	To *Target
}
