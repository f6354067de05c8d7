package tree

import (
	"go/token"

	"github.com/yuin/goldmark/ast"

	"github.com/tandem-notebook/tandem/report/internal/source"
)

// Heading starts a section.
type Heading struct {
	Base
	Attrs
	// Level is the number of # signs, and in a resolved tree counts from 1 for the highest in the document.
	Level int
	// InView says that it heads a part of an explorer's view, and so begins no section.
	InView bool
}

// Div is a fenced block with no meaning beyond its attributes.
type Div struct {
	Base
	Attrs
}

// Centred is the class of a block whose lines are centred.
const Centred = "text-center"

// Title names a theorem or a callout, and is its first child.
type Title struct{ Base }

// TitleOf returns the title of a block, or nil.
func TitleOf(block ast.Node) *Title {
	title, _ := block.FirstChild().(*Title)
	return title
}

// The kinds of theorem that need no label.
const (
	Proof    = "proof"
	Remark   = "rem"
	Solution = "sol"
)

// Theorem is a theorem or one of its kin, such as a definition, a proof or a solution.
type Theorem struct {
	Base
	Attrs
	// Class is [Proof], or a prefix of labels such as "lem".
	Class string
}

// Word is what the block is called, such as "Lemma".
func (t *Theorem) Word() string {
	switch {
	case t.Name() != "":
		return t.Name()
	case t.Class == Proof:
		return "Proof"
	}
	return names[t.Class]
}

// Callout is an aside that stands out from the text. It always has a [Title].
type Callout struct {
	Base
	Attrs
}

// Columns sets its children side by side, in rows of Count.
type Columns struct {
	Base
	Count int
}

// MaxColumns is the most that layout-ncol may be.
const MaxColumns = 12

// InColumns sets the parts in rows of n.
func InColumns(n int, parts ...ast.Node) ast.Node {
	if n <= 1 {
		return NewGroup(parts...)
	}
	return With(&Columns{Count: n}, parts...)
}

// Fold says whether a reader on screen can fold something away.
type Fold int

// The ways to fold.
const (
	Fixed Fold = iota
	Folded
	Unfolded
)

// Listing is code that is shown.
type Listing struct {
	Base
	Language, Code, Filename string
	Fold                     Fold
	Summary                  string // of folded code
	Place                    token.Position
	// Literal is set if shortcodes in it stay as typed.
	Literal bool
}

// Raw is markup in one format, which other formats cannot show.
type Raw struct {
	Base
	Format, Markup string
	Place          token.Position
	// Fenced is set for a ```{=format} block, which has the lines between its fences as Source.
	Fenced bool
	Source []source.Line
	// Inline is set for `markup`{=format}.
	Inline bool
	// Environment names one of LaTeX's that was typed among the text, and whose lack a page must tell of.
	Environment string
}
