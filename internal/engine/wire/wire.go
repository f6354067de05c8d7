// Package wire is the protocol between the engine and its worker process.
//
// Requests go to the worker's standard input as a gob stream. Events come back
// as frames inside its standard output, each announced by an empty frame on
// standard error, which keeps them in order with whatever the cell printed.
package wire

import (
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/pkg/progress"
)

// UnitPrefix and a number make the import path of a cell's package.
const UnitPrefix = "tandem/cell"

// Hello is the first value on the request stream.
type Hello struct {
	Marker  []byte // starts a frame; random, so that no output contains it
	TempDir string // to remove if the engine goes away
}

// Action is what a request asks for.
type Action int

// The worker answers Run, Move, and the commands from Shell to Env, with one Done event.
const (
	Run Action = iota
	Shell
	Script // runs Args with Bytes as its input
	Write  // puts Bytes in the file Text, and answers with its path if that changes it
	Append
	Chdir
	Cache // see CacheCall
	Env   // sets Text if it is NAME=VALUE, else prints the variables it names
	Interrupt
	Input   // Bytes are for standard input, which is closed if Err is set
	Drawn   // Bytes or Err answer a Draw or Convert event, or one about views
	Ping    // a worker that is not dying answers with Pong
	Move    // shows the explorer with the ID in Text at Position
	Outdate // cancels the moves up to the one numbered Move
	Forget  // drops the explorer with the ID in Text
)

// Request is a message to the worker.
type Request struct {
	Action Action
	Text   string
	Bytes  []byte
	Err    string
	Args   []string // for Run, those of os.Args

	Unit                      int
	Cell                      string   // its name
	Plugins                   []string // to load first: libraries, and the unit unless the worker has it
	Unattended                bool     // any goroutine's panic fails the cell, since nobody would see a note
	AllowInput                bool
	FigureWidth, FigureHeight float64
	ForPrint                  bool
	Notes                     []string // to say before the unit runs
	Unchanged                 []int    // the slots to which the unit gives the bodies that they have
	Stale                     []Code   // what the unit leaves behind, to be noted if it is in use

	Move     int // counts up
	Position []int
}

// Gone is the Text with which Done answers a Move of an explorer that the worker does not have.
const Gone = "gone"

// Topic is what an event is about.
type Topic int

// The topics of events.
const (
	Done Topic = iota
	Value
	Display
	Update
	Clear
	Progress
	NeedInput
	Began // a cached cell has come to its statements
	Draw  // Bytes is a figure in gob, and Text the format
	GoroutinePanic
	Convert // Bytes is SVG, and Text the format
	Pong
	BeginViews // the outputs that follow are those of Explorer at its start
	NextView   // and now those at Position
	EndViews
	AbortViews // the function has failed
	LateStdout // Bytes is what a goroutine of Cell has printed
	LateStderr
)

// Form is one representation of an output.
type Form struct {
	Binary bool
	Bytes  []byte
}

// IsJSON reports whether forms of a MIME type hold JSON.
func IsJSON(mimeType string) bool {
	return mimeType == "application/json" || strings.HasSuffix(mimeType, "+json")
}

// Event is a message from the worker.
type Event struct {
	Topic Topic
	Text  string
	Bytes []byte
	Cell  string // the earlier one that started the goroutine, if that is known

	Forms    map[string]Form
	Metadata []byte // JSON
	Progress progress.Update

	Explorer *Explorer
	ForPrint bool // of BeginViews
	Position []int

	Fault   *Fault
	Reached int           // top-level statements that finished
	Took    time.Duration // by the cell's code, without its loading; 0 if that has not ended
}

// Cause is why code stopped early.
type Cause int

// The causes of faults.
const (
	Panicked    Cause = iota
	Failed            // returned an error
	Interrupted       // and has stopped
	Abandoned         // was interrupted, and still runs
	NotLoaded
	Fatal // called log.Fatal
	BadFlags
)

// Fault describes code that stopped early.
type Fault struct {
	Cause   Cause
	Message string
	Stack   string // as runtime.Stack prints it
	Where   string // goes after the message: the position of the view that failed
	// Had and Wanted are the cells' types on the two sides of a failed assertion, as "tandem/cell3.job".
	Had, Wanted []string
}
