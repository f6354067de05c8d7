package engine

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// Limits on one explorer. The bytes leave room within a report's limit on a cell.
const (
	mostPositions = 2000 // in a document
	mostViewBytes = 15 << 20
)

// views gathers what an explorer's function prints and shows, while it runs.
type views struct {
	Explorer
	isMove, forPrint bool
	current          int // an index of a position
	outputs          map[int][]Output
	axes             *axes // nil where they are free

	size, sizeBefore int // of all views, and of those before the current one
	smallest         int // of the views that have ended
}

func newViews(e Explorer, position []int, a *axes) *views {
	index := e.Index(position)
	if e.FreeAxes {
		a = nil
	}
	return &views{Explorer: e, current: index, outputs: map[int][]Output{index: nil}, axes: a, smallest: mostViewBytes}
}

func (v *views) isStart(index int) bool { return index == v.Index(v.Start()) }

// where goes after a message about a view.
func (v *views) where(index int) string { return " (at " + v.Describe(v.Position(index)) + ")" }

// take reports whether an output belongs to the current view.
func (v *views) take(out Output) bool {
	shown := v.outputs[v.current]
	if out.Kind == Update && v.ID != "" && !slices.ContainsFunc(shown, func(o Output) bool { return o.ID == out.ID }) {
		return false // it is for an output elsewhere in the notebook
	}
	if out.Cell != "" && !out.IsClaim() {
		return false // it is from a goroutine of another cell, or of an earlier view
	}
	isFalse := placeFalseClaim(out, v.where(v.current))
	if v.ID == "" && !v.isStart(v.current) {
		if v.forPrint && !isFalse {
			return true
		}
		delete(out.Data.Data, display.MIMETypeCSV) // its digits would outweigh the pictures
	}
	if v.size += sizeOf(out); v.size <= mostViewBytes {
		results := []Result{{Outputs: shown}}
		collect(results, 0, out)
		v.outputs[v.current] = results[0].Outputs
	}
	return true
}

func (v *views) checkSize() error {
	if v.size > mostViewBytes {
		return fmt.Errorf("the views take more than the limit of %d MB; show less, or give fewer values", mostViewBytes>>20)
	}
	return nil
}

// next begins another view, unless the whole would be too large even if all to come were like the smallest so far.
func (v *views) next(position []int) error {
	const enoughToTell = 3
	v.smallest, v.sizeBefore = min(v.smallest, v.size-v.sizeBefore), v.size
	if whole := v.size + v.smallest*(v.Positions()-len(v.outputs)); len(v.outputs) >= enoughToTell && whole > mostViewBytes {
		return fmt.Errorf("%d views like the first %d would take %.1f MB, and the limit is %d MB; show less, or give fewer values",
			v.Positions(), len(v.outputs), float64(whole)/(1<<20), mostViewBytes>>20)
	}
	if err := v.checkSize(); err != nil {
		return err
	}
	v.current = v.Index(position)
	v.outputs[v.current] = nil
	return nil
}

// marked gives the exploration as outputs.
func (v *views) marked() []Output {
	outputs := []Output{mark{Explorer: &v.Explorer}.output()}
	for _, index := range slices.Sorted(maps.Keys(v.outputs)) {
		outputs = append(outputs, mark{View: &index}.output())
		for _, out := range v.outputs[index] {
			out.ID = "" // no later update could reach all the views
			outputs = append(outputs, out)
		}
	}
	return append(outputs, mark{}.output())
}

// explore handles the events that have to do with views, and reports whether this was one.
func (r *relay) explore(p *process, event wire.Event) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	var content []byte
	var err error
	switch v := r.views; {
	case event.Topic == wire.Done:
		r.endOfRequest(event.Fault)
		return true
	case event.Topic == wire.BeginViews:
		err = r.beginViews(*event.Explorer, event.ForPrint)
	case event.Topic == wire.NextView, event.Topic == wire.EndViews, event.Topic == wire.AbortViews:
		if v != nil && !v.isMove { // or they are from a cell that was abandoned
			err = r.stepViews(event)
		}
	case v != nil && event.Topic == wire.Draw && v.axes != nil:
		content, err = v.axes.draw(event, v.current)
	default:
		return v != nil && v.isMove && event.Topic == wire.Progress // a move has no cell for a bar
	}
	p.send(answer(wire.Drawn, content, err))
	return true
}

func (r *relay) beginViews(e Explorer, forPrint bool) error {
	if e.ID != "" {
		r.views = newViews(e, e.Start(), r.axesOf(e.ID))
		return nil
	}
	if e.Positions() > mostPositions {
		return fmt.Errorf("the controls have %d positions, and a report computes at most %d; give fewer values", e.Positions(), mostPositions)
	}
	if r.views = newViews(e, e.Start(), new(axes)); forPrint { // where nothing moves
		r.views.forPrint, r.views.axes = true, nil
	}
	return nil
}

func (r *relay) stepViews(event wire.Event) (err error) {
	v := r.views
	switch event.Topic {
	case wire.NextView:
		if err = v.next(event.Position); err != nil {
			r.views = nil
		}
	case wire.AbortViews:
		r.abortViews()
	default:
		r.views = nil
		if err = v.checkSize(); err == nil {
			v.axes.redraw(v.outputs)
			r.deliver(v.marked())
		}
	}
	return err
}

// abortViews passes on the view whose function has failed. A notebook keeps the controls, since other positions may do well.
func (r *relay) abortViews() {
	v := r.views
	r.views, r.failedAt = nil, v.where(v.current)
	if v.ID != "" {
		r.deliver(v.marked())
	} else {
		r.deliver(v.outputs[v.current])
	}
}

// endOfRequest says at which position a cell has failed. Its views are still open if it has ended without its deferred calls.
func (r *relay) endOfRequest(fault *wire.Fault) {
	if r.views != nil && !r.views.isMove {
		r.abortViews()
	}
	if fault != nil {
		fault.Where = r.failedAt
	}
	r.failedAt = ""
}

func (r *relay) deliver(outputs []Output) {
	for _, out := range outputs {
		if r.client.Output != nil {
			r.client.Output(out)
		}
	}
}
