package kernel

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/pkg/display"
)

// panel is the widgets of one explorer: its controls, and the view below them.
type panel struct {
	explorer     engine.Explorer
	cell         string // the front end's name for the cell that made it, if it gives one
	controls     []*widget
	status, view *widget
	all          []*widget

	// These are guarded by the mutex of moves.
	position []int
	asker    *request // the latest to change the position

	behindSince time.Time // when the view last fell behind the controls; only the holder of turn uses it
}

// withPanels is the cell's out.route, but makes widgets of the outputs that are an explorer's.
func (k *kernel) withPanels(out *outputs) func(engine.Output) {
	var explorations engine.Explorations
	return func(o engine.Output) {
		if whole, taken := explorations.Take(o); !taken {
			out.route(o)
		} else if whole != nil {
			shown := display.MIMEMap{
				widgetViewType:       object{"model_id": k.openPanel(out.parent, whole).id, "version_major": 2, "version_minor": 0},
				display.MIMETypeText: "(The controls need a running kernel and Jupyter's widgets.)",
			}
			out.route(engine.Output{Kind: engine.Display, Data: display.Data{Data: shown}})
			for _, still := range stillView(whole) {
				out.route(still)
			}
		}
	}
}

// openPanel returns the widget that holds the rest.
func (k *kernel) openPanel(parent *request, e *engine.Exploration) *widget {
	p := &panel{explorer: e.Explorer, cell: cellsOf(parent).ID, position: e.Start()}
	add := func(module, name, view string, state object) *widget {
		w := &widget{state: model(module, name, view, state), closed: func(r *request) { go k.closeAlone(r, p) }}
		p.all = append(p.all, w)
		return w
	}
	open := func(w *widget) *widget {
		k.openWidget(parent, w)
		return w
	}
	box := func(name string, children ...*widget) *widget {
		var references []string
		for _, child := range children {
			references = append(references, child.reference())
		}
		return open(add("controls", name, name+"View", object{"children": references}))
	}

	longest := 0
	for _, c := range e.Controls {
		longest = max(longest, utf8.RuneCountInString(c.Name))
	}
	layout := open(add("base", "Layout", "LayoutView", object{"width": fmt.Sprintf("calc(%dch + 26em)", longest+2)}))
	style := open(add("controls", "DescriptionStyle", "StyleView", object{"description_width": fmt.Sprintf("%dch", longest+2)}))
	for i, c := range e.Controls {
		state := object{"description": c.Name, "_options_labels": c.Values, "index": c.Start, "layout": layout.reference(), "style": style.reference()}
		name := "Dropdown"
		if !c.Menu {
			name, state["behavior"], state["continuous_update"] = "SelectionSlider", "drag-tap", true
		}
		w := add("controls", name, name+"View", state)
		w.chosen = func(r *request, index int) bool { return k.choose(r, p, i, index) }
		p.controls = append(p.controls, open(w))
	}
	p.status = open(add("controls", "HTML", "HTMLView", object{"value": hideStill(e.Explorer)}))
	p.view = open(add("output", "Output", "OutputView", object{"msg_id": "", "outputs": k.liveView(engine.Result{Outputs: e.StartingView()})}))
	whole := box("VBox", box("HBox", box("VBox", p.controls...), p.status), p.view)

	k.moves.mu.Lock()
	defer k.moves.mu.Unlock()
	k.moves.panels = append(k.moves.panels, p)
	return whole
}

// cells is what JupyterLab and VS Code say of the notebook in an execute request.
type cells struct {
	ID      string   `json:"cellId"`
	Deleted []string `json:"deletedCells"`
}

func cellsOf(r *request) (c cells) {
	_ = json.Unmarshal(r.metadata, &c) // other front ends say nothing
	return c
}

// closeReplaced closes the panels of a cell that runs again, and of deleted cells. Their functions may hold much.
func (k *kernel) closeReplaced(ctx context.Context, r *request) {
	c := cellsOf(r)
	k.closePanels(ctx, r, func(p *panel) bool { return p.cell != "" && (p.cell == c.ID || slices.Contains(c.Deleted, p.cell)) })
}

// closeAlone closes a panel that has lost one of its widgets, once the engine is free.
func (k *kernel) closeAlone(r *request, closed *panel) {
	k.turn.Lock()
	defer k.turn.Unlock()
	k.closePanels(context.Background(), r, func(p *panel) bool { return p == closed })
}

func (k *kernel) closePanels(ctx context.Context, r *request, isClosed func(*panel) bool) {
	k.moves.mu.Lock()
	closed := slices.DeleteFunc(slices.Clone(k.moves.panels), func(p *panel) bool { return !isClosed(p) })
	k.moves.panels, k.moves.waiting = slices.DeleteFunc(k.moves.panels, isClosed), slices.DeleteFunc(k.moves.waiting, isClosed)
	k.moves.mu.Unlock()
	for _, p := range closed {
		for _, w := range slices.Backward(p.all) {
			k.closeWidget(r, w)
		}
		k.session.Forget(ctx, p.explorer.ID)
	}
}
