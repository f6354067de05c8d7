package engine

import (
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
	"github.com/tandem-notebook/tandem/pkg/figure"
)

// axes holds the axes of an explorer's figures still. The engine draws every figure,
// so this serves those inside other markup too, and cells need not link pkg/figure.
type axes struct {
	// growing is for a notebook, which cannot know the views to come: its axes cover those so far.
	growing bool
	figures map[role][]drawing

	view  int
	count map[string]int // of the figures in that view, by format
}

// role is what makes the figures of different views the same figure.
type role struct {
	nth          int
	format, x, y string
}

type drawing struct {
	figure  *figure.Figure
	view    int
	nth     int
	encoded string
}

// draw answers a Draw event of a view.
func (a *axes) draw(event wire.Event, view int) ([]byte, error) {
	f, err := decodeFigure(event.Bytes)
	if err != nil {
		return nil, err
	}
	if a.figures == nil {
		a.figures = map[role][]drawing{}
	}
	if a.count == nil || a.view != view {
		a.view, a.count = view, map[string]int{}
	}
	r := role{a.count[event.Text], event.Text, f.X.Label, f.Y.Label}
	a.count[event.Text]++
	if earlier := a.figures[r]; a.growing && earlier != nil {
		figure.ShareAxes(earlier[0].figure, f)
		a.figures[r] = nil
	}
	encoded, err := safely(func() ([]byte, error) { return f.Encode(event.Text) })
	if err == nil && (a.growing || event.Text == "svg") {
		a.figures[r] = append(a.figures[r], drawing{f, view, r.nth, string(encoded)})
	}
	return encoded, err
}

// redraw puts each figure into its view's outputs again, on axes that cover all the views.
func (a *axes) redraw(outputs map[int][]Output) {
	if a == nil || a.growing {
		return
	}
	byView := map[int][]drawing{}
	for _, drawings := range a.figures {
		var figures []*figure.Figure
		for _, d := range drawings {
			figures, byView[d.view] = append(figures, d.figure), append(byView[d.view], d)
		}
		figure.ShareAxes(figures...)
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for view, drawings := range byView {
		group.Go(func() error {
			redrawIn(outputs[view], drawings)
			return nil
		})
	}
	_ = group.Wait() // none fails
}

func redrawIn(outputs []Output, drawings []drawing) {
	slices.SortFunc(drawings, func(a, b drawing) int { return a.nth - b.nth })
	for _, d := range drawings {
		svg, err := safely(func() ([]byte, error) { return d.figure.Encode("svg") })
		if err != nil {
			continue // longer labels have left it no room, and it is right as it is
		}
		for _, out := range outputs {
			for mimeType, form := range out.Data.Data {
				if text, ok := form.(string); ok {
					out.Data.Data[mimeType] = strings.ReplaceAll(text, d.encoded, string(svg))
				}
			}
		}
	}
}

// axesOf gives those of a notebook's explorer. They start afresh after each cell, which may change what the function does.
func (r *relay) axesOf(id string) *axes {
	if r.axes == nil {
		r.axes = map[string]*axes{}
	}
	if r.axes[id] == nil {
		r.axes[id] = &axes{growing: true}
	}
	r.axes[id].count = nil
	return r.axes[id]
}
