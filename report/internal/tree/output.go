package tree

import "go/token"

// Cell is a cell that has run. Its children are its [Listing], if that is shown, and its outputs or the floats that hold them.
type Cell struct {
	Base
	Target
	Align Alignment
}

// Content is the sort of thing that an output holds.
type Content int

// The sorts of content.
const (
	OtherContent Content = iota
	PrintedContent
	PictureContent
	TableContent
	MarkdownContent
	MathsContent
	MarkupContent // of one format
	ScriptContent
)

// Output is one thing that a cell shows.
type Output struct {
	Base
	Content Content
	// Claim is set if it compares a result with a published one.
	Claim bool
	// CSV is the data behind it, if there is any.
	CSV string
}

// Outcome is how a claim turned out.
type Outcome string

// The outcomes.
const (
	Holds   Outcome = "holds"
	Erratum Outcome = "erratum"
	False   Outcome = "false"
)

// Claim is a verdict on a published result. Its children are its words.
type Claim struct {
	Base
	Outcome Outcome
}

// Stream is where printed text went.
type Stream string

// The streams.
const (
	Stdout  Stream = "stdout"
	Stderr  Stream = "stderr"
	Failure Stream = "error"
)

// Printed is text that a cell printed, with its lines as they are.
type Printed struct {
	Base
	Stream Stream
	Value  string
	Place  token.Position
}

// Media is a file that a cell showed: a picture, a PDF or a script.
type Media struct {
	Base
	MIMEType, Data, Alt string
	// Width and Height are in points, and zero if they are not known.
	Width, Height float64
	Place         token.Position
}
