package engine

import (
	"encoding/json"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// Explorer is a function that pkg/explore shows with a slider or a menu for each parameter.
type Explorer = wire.Explorer

// NameOf gives a control's name with its formulas.
func NameOf(control wire.Control) (name Text) {
	for _, span := range control.Label {
		name = append(name, Span(span))
	}
	return name
}

// Exploration is an explorer, and what it shows at some of its positions.
type Exploration struct {
	Explorer
	// Views are by [Explorer.Index]. A page has them all, and a notebook or a paper the starting one.
	Views map[int][]Output
}

// StartingView is what the explorer shows first.
func (e *Exploration) StartingView() []Output { return e.Views[e.Index(e.Start())] }

// An exploration travels as ordinary outputs, with marks before, between and after its views.
// So whatever stores, limits or compares a cell's outputs, or checks their claims, needs to know nothing of it.
const markType = "application/vnd.tandem.explore+json"

// mark begins an explorer or a view. With neither, it ends the explorer.
type mark struct {
	Explorer *Explorer `json:",omitempty"`
	View     *int      `json:",omitempty"`
}

func (m mark) output() Output {
	encoded, _ := json.Marshal(m) // it is plain data
	return Output{Kind: Display, Data: display.Data{Data: display.MIMEMap{markType: json.RawMessage(encoded)}}}
}

// Explorations picks them out of a cell's outputs. The zero value is ready for use.
type Explorations struct {
	open *Exploration
	view int
}

// Take reports whether the next output is a part of an exploration, and returns that after its last part.
func (x *Explorations) Take(out Output) (whole *Exploration, taken bool) {
	var m mark
	encoded, isMark := out.Data.Data[markType].(json.RawMessage)
	switch isMark = isMark && json.Unmarshal(encoded, &m) == nil; {
	case m.Explorer != nil:
		x.open = &Exploration{Explorer: *m.Explorer, Views: map[int][]Output{}}
	case x.open == nil:
		return nil, false
	case !isMark:
		x.open.Views[x.view] = append(x.open.Views[x.view], out)
	case m.View != nil:
		x.view = *m.View
	default:
		whole, x.open = x.open, nil
	}
	return whole, true
}
