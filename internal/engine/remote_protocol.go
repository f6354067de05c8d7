package engine

import (
	"encoding/gob"
	"encoding/json"

	"github.com/tandem-notebook/tandem/pkg/display"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// A command and its rebuilt engine come from one source, so their messages need no version.
// The command sends a Config and then calls, one at a time. The engine sends reports.

type verb int

const (
	verbOpen verb = iota // starts a session; it has no answer
	verbExecute
	verbComplete
	verbInspect
	verbReady
	verbRun
	verbPreload
	verbWarm
	verbDescribeLink
	verbExpect // it has no answer
	verbCancel // the call under way
	verbInput  // answers topicNeedInput
	verbMove
	verbOutdate // the moves up to Number; it has no answer
	verbForget
)

type call struct {
	Verb       verb
	Cells      []Cell
	Documents  [][]Cell
	AllowInput bool
	Text       string // code, or a line of input
	Number     int    // the cursor, a Warmth, or which input this is
	EOF        bool
	Err        string
	Move       *Move
}

type topic int

const (
	topicAnswer topic = iota
	topicOutput
	topicProgress
	topicCell
	topicNeedInput
)

type report struct {
	Topic    topic
	Output   Output
	Progress progress.Update
	Number   int // the cell that starts, which input is needed, or where candidates start

	Failure    *Failure
	Candidates []Candidate
	Readiness  Readiness
	Text       string
	Execution  *Execution // also holds the result of a move
	Alive      bool
	Err        string
}

// The name is given because the type's own differs between releases of Go.
func init() { gob.RegisterName("json.RawMessage", json.RawMessage(nil)) }

// eachOutput changes all of a report's outputs.
func (r *report) eachOutput(change func(*Output)) {
	change(&r.Output)
	if r.Execution == nil {
		return
	}
	for _, result := range r.Execution.Results {
		for i := range result.Outputs {
			change(&result.Outputs[i])
		}
	}
}

// packMetadata turns metadata back into the JSON that it came from, whose nulls gob cannot carry.
func packMetadata(out *Output) {
	if out.Data.Metadata != nil {
		text, _ := json.Marshal(out.Data.Metadata)
		out.Data.Metadata = display.MIMEMap{"": text}
	}
}

func unpackMetadata(out *Output) {
	if text, ok := out.Data.Metadata[""].([]byte); ok {
		out.Data.Metadata = nil
		_ = json.Unmarshal(text, &out.Data.Metadata)
	}
}
