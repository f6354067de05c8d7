package kernel

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"maps"
	"sync"
)

// The comms of Jupyter's widgets, as ipywidgets 8 speaks them.
// See https://github.com/jupyter-widgets/ipywidgets/blob/main/packages/schema/messages.md.
const (
	widgetTarget   = "jupyter.widget"
	controlTarget  = "jupyter.widget.control" // over which a reloaded page asks for all widgets at once
	widgetVersion  = "2.1.0"
	widgetViewType = "application/vnd.jupyter.widget-view+json"
)

// comms are the open ones. A widget is a comm, over which the kernel and the front ends keep its state alike.
type comms struct {
	mu       sync.Mutex // also keeps the messages in the order of the changes
	widgets  map[string]*widget
	controls map[string]bool
}

type widget struct {
	id    string
	state object
	// chosen, if set, hears that a front end has set the index. It reports whether there is such a value.
	chosen func(r *request, index int) bool
	// closed, if set, hears that a front end has closed the widget.
	closed func(r *request)
}

// reference is how the state of one widget names another.
func (w *widget) reference() string { return "IPY_MODEL_" + w.id }

// model is the state that says what kind of widget this is, with more.
func model(module, name, view string, more object) object {
	version := func(module string) string {
		if module == "output" {
			return "1.0.0"
		}
		return "2.0.0"
	}
	viewModule := module
	if view == "StyleView" {
		viewModule = "base"
	}
	state := object{
		"_model_module": "@jupyter-widgets/" + module, "_model_module_version": version(module), "_model_name": name + "Model",
		"_view_module": "@jupyter-widgets/" + viewModule, "_view_module_version": version(viewModule), "_view_name": view,
	}
	maps.Copy(state, more)
	return state
}

func (k *kernel) openWidget(parent *request, w *widget) {
	k.comms.mu.Lock()
	defer k.comms.mu.Unlock()
	w.id = rand.Text()
	k.comms.widgets[w.id] = w
	content := object{"comm_id": w.id, "target_name": widgetTarget, "data": object{"state": w.state, "buffer_paths": []string{}}}
	k.iopub.broadcast(k.codec.encodeWith([][]byte{[]byte("comm_open")}, "comm_open", parent, object{"version": widgetVersion}, content))
}

func (k *kernel) updateWidget(parent *request, w *widget, change object) {
	k.changeWidget(parent, w, "update", change)
}

func (k *kernel) changeWidget(parent *request, w *widget, method string, change object) {
	k.comms.mu.Lock()
	defer k.comms.mu.Unlock()
	if k.comms.widgets[w.id] != nil {
		maps.Copy(w.state, change)
		k.sendState(parent, w, method, change)
	}
}

func (k *kernel) sendState(parent *request, w *widget, method string, state object) {
	k.publish(parent, "comm_msg", object{"comm_id": w.id, "data": object{"method": method, "state": state, "buffer_paths": []string{}}})
}

func (k *kernel) closeWidget(parent *request, w *widget) {
	k.comms.mu.Lock()
	defer k.comms.mu.Unlock()
	if k.comms.widgets[w.id] != nil {
		delete(k.comms.widgets, w.id)
		k.publish(parent, "comm_close", object{"comm_id": w.id, "data": object{}})
	}
}

func (k *kernel) commInfo(_ context.Context, r *request) (object, error) {
	var wish struct {
		Target string `json:"target_name"`
	}
	if err := json.Unmarshal(r.content, &wish); err != nil {
		return nil, err
	}
	k.comms.mu.Lock()
	defer k.comms.mu.Unlock()
	open := object{}
	add := func(id, target string) {
		if wish.Target == "" || wish.Target == target {
			open[id] = object{"target_name": target}
		}
	}
	for id := range k.comms.widgets {
		add(id, widgetTarget)
	}
	for id := range k.comms.controls {
		add(id, controlTarget)
	}
	return object{"status": "ok", "comms": open}, nil
}

type commMessage struct {
	ID     string `json:"comm_id"`
	Target string `json:"target_name"`
	Data   struct {
		Method string
		State  struct{ Index *int }
	}
}

// comm handles a message that wants no reply.
func (k *kernel) comm(r *request) {
	var m commMessage
	if err := json.Unmarshal(r.content, &m); m.ID == "" || err != nil && r.kind == "comm_msg" { // other targets have data of their own
		return
	}
	w := k.route(r, m)
	switch index := m.Data.State.Index; {
	case w == nil:
	case r.kind == "comm_close" && w.closed != nil:
		w.closed(r)
	case r.kind == "comm_msg" && m.Data.Method == "update" && index != nil && w.chosen != nil && w.chosen(r, *index):
		k.changeWidget(r, w, "echo_update", object{"index": *index}) // for the other front ends
	}
}

// route answers what needs only the comms' state, and returns the widget that the message is for, if any.
func (k *kernel) route(r *request, m commMessage) *widget {
	k.comms.mu.Lock()
	defer k.comms.mu.Unlock()
	w := k.comms.widgets[m.ID]
	switch {
	case r.kind == "comm_open" && m.Target == controlTarget:
		k.comms.controls[m.ID] = true
	case r.kind == "comm_open":
		k.publish(r, "comm_close", object{"comm_id": m.ID, "data": object{}}) // as a kernel without the target must
	case r.kind == "comm_close":
		delete(k.comms.controls, m.ID)
		delete(k.comms.widgets, m.ID)
	case m.Data.Method == "request_state" && w != nil:
		k.sendState(r, w, "update", w.state)
	case m.Data.Method == "request_states" && k.comms.controls[m.ID]:
		states := object{}
		for id, w := range k.comms.widgets {
			s := w.state
			states[id] = object{"model_name": s["_model_name"], "model_module": s["_model_module"], "model_module_version": s["_model_module_version"], "state": s}
		}
		k.publish(r, "comm_msg", object{"comm_id": m.ID, "data": object{"method": "update_states", "states": states, "buffer_paths": []string{}}})
	}
	return w
}
