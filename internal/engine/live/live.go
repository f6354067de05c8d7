// Package live is what the code generated for a cell calls. It is linked into
// every cell, so it imports almost nothing and leaves the work to the [Host].
package live

import (
	"io"
	"sync/atomic"
	"unsafe"
)

// Worker is the process that holds the variables.
type Worker interface {
	// Migrate moves the values that variables hold to types declared again.
	Migrate(Migration)
	// Panicked reports a panic that would have ended the process.
	Panicked(value any)
	// Fatal ends the cell where log.Fatal would end the process. It never returns.
	Fatal(message string)
	// Show publishes a cell's trailing values.
	Show(values []any)
	Display(value any) error
	// Stopping returns a channel that an interrupt closes.
	Stopping() <-chan struct{}
	// ExitCell ends the calling goroutine if it is a cell's own.
	ExitCell()
	// Wake is Stopping on a cell's own goroutine, and nil on others. It is
	// slower, but serves a select, which cannot go back to waiting.
	Wake() <-chan struct{}
	// Poll ends the calling goroutine if an interrupt is meant for it.
	Poll()
	// Exit ends the calling goroutine.
	Exit()
	Sleep(nanoseconds int64)
	// ResetFlags lets a pasted program define its flags again.
	ResetFlags()
	// Stdout and Stderr are those of package os, or for an earlier cell's goroutine lead to that cell.
	Stdout() io.Writer
	Stderr() io.Writer
	// FreeFlag lets an earlier cell's flag be defined again, and returns its name.
	FreeFlag(name string) string
	// ParseFlags is flag.Parse. A bad flag ends the cell, and an earlier cell's arguments no longer count.
	ParseFlags()
}

// Host is set before any cell runs.
var Host Worker

// Migration says how types have changed.
type Migration struct {
	// Replaced names the old types, as "package.name", and Local those inside functions that are compiled again.
	Replaced, Local []string
	// Types has the replaced ones, and the types made from them that cells have used.
	Types []Succession
	// Retyped holds pointers to the variables whose own types have changed.
	Retyped map[int]any
	// Slots are the variables that the user can name. The cell never reads the Overwritten ones.
	Slots, Overwritten []int
}

// Succession is nil pointers to an old type and to its successor with the same layout, if it has one.
type Succession struct{ Old, New any }

// Cell is one run of a cell's statements.
type Cell struct {
	Stop      atomic.Bool  // stays set, so that a cell that could not be stopped ends when it wakes
	Reached   atomic.Int64 // how many top-level statements have finished
	Unchanged []int        // the slots of the functions that it declares just as they were
	Err       error        // the trailing call's
	Skip      func() bool  // if set, it is asked whether a cache has done the statements' work
}

// Skipped is called once the cell's variables and functions are in place.
func (c *Cell) Skipped() bool { return c.Skip != nil && c.Skip() }

// Step records that n statements have finished.
func (c *Cell) Step(n int64) {
	c.Reached.Store(n)
	if c.Stop.Load() {
		Host.Exit()
	}
}

// Show publishes the trailing expression.
func (c *Cell) Show(values ...any) {
	if len(values) > 0 {
		Host.Show(values)
	}
}

// Try is Show for a call whose last result is an error.
func (c *Cell) Try(values ...any) {
	if c.Check(values...); c.Err == nil {
		c.Show(values[:len(values)-1]...)
	}
}

// Check is Try for a call whose other results are not shown.
func (c *Cell) Check(values ...any) { c.Err, _ = values[len(values)-1].(error) }

// Must is the predeclared must.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Display is the predeclared Display.
func Display(v any) error { return Host.Display(v) }

// Zero clears a variable that is declared again without a value.
func Zero[T any](p *T) {
	var zero T
	*p = zero
}

// Ptr makes a value addressable. Generated code cannot say new, which a cell may have declared.
func Ptr[T any](v T) *T { return &v } //nolint:modernize // see above

// Cast converts between types that are the same to the user, but whose
// lower-case fields were compiled in different packages.
func Cast[To, From any](v From) To { return *(*To)(unsafe.Pointer(&v)) }

// Recover is deferred by every new goroutine, so that its panic does not end the process.
func Recover() {
	if v := recover(); v != nil {
		Host.Panicked(v)
	}
}

// Recovering wraps a function that a library will run on a new goroutine.
func Recovering(f func()) func() {
	return func() {
		defer Recover()
		f()
	}
}
