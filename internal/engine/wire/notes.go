package wire

import "fmt"

// NoticePrefix starts what Tandem itself says on a cell's standard error.
const NoticePrefix = "note: "

// These, and the names that are kept, say what a variable or a library holds.
const (
	StaleFunction = "a function that keeps the earlier "
	StaleValue    = "a value of the earlier type "
)

// HoldsNote says that a variable holds something from before a name was declared again.
func HoldsNote(variable, what string) string {
	return fmt.Sprintf("%s holds %s; give %[1]s its value again", variable, what)
}

// Code is the lines of a function that was compiled before the cell at hand.
type Code struct {
	Pos      int // in the engine's set of files
	File     string
	From, To int
	Literal  bool
	Keeps    string // the names whose earlier meaning it keeps, in words
}

// Covers reports whether a line is among the function's.
func (c Code) Covers(file string, line int) bool {
	return c.File == file && c.From <= line && line <= c.To
}
