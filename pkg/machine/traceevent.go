package machine

import (
	"encoding/json"
	"math"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/internal/scene"
)

// traceEvent is a record of the Trace Event format.
type traceEvent struct {
	Name     string            `json:"name"`
	Category string            `json:"cat,omitempty"`
	Phase    string            `json:"ph"`
	Time     float64           `json:"ts"`
	Duration *float64          `json:"dur,omitempty"`
	Process  int               `json:"pid"`
	Thread   int               `json:"tid"`
	Flow     int               `json:"id,omitempty"`
	Binding  string            `json:"bp,omitempty"`
	Args     map[string]string `json:"args,omitempty"`
}

// MarshalJSON gives the trace in the Trace Event format, which Perfetto opens.
// Each task and resource is a thread, and one unit of time is a microsecond.
func (t *Trace) MarshalJSON() ([]byte, error) {
	var events []traceEvent
	process, thread := 0, 0
	declare := func(group string, names []string, threads map[string]traceEvent) {
		process++
		events = append(events, traceEvent{Name: "process_name", Phase: "M", Process: process, Args: map[string]string{"name": group}})
		for _, name := range names {
			thread++
			threads[name] = traceEvent{Process: process, Thread: firstThread + thread}
			events = append(events, traceEvent{Name: "thread_name", Phase: "M", Process: process, Thread: firstThread + thread, Args: map[string]string{"name": name}})
		}
	}
	tasks, resources := map[string]traceEvent{}, map[string]traceEvent{}
	declare("tasks", t.tasks, tasks)
	for _, list := range []string{processorsKey, busesKey, memoriesKey} {
		declare(list, t.parts.lists[list], resources)
	}
	for _, span := range t.Spans {
		events = append(events, span.slice(tasks[span.Task], span.Activity.String()))
		for _, resource := range span.held() {
			events = append(events, span.slice(resources[resource], span.Task))
		}
	}
	for i, pair := range t.messages() {
		for end, span := range pair {
			flow := tasks[span.Task]
			flow.Name, flow.Category, flow.Flow, flow.Binding = "message", "message", i+1, "e"
			flow.Phase, flow.Time = []string{"s", "f"}[end], nanoseconds((span.Start+span.End)/2)/1000
			events = append(events, flow)
		}
	}
	return json.Marshal(map[string]any{"traceEvents": events, "otherData": map[string]bool{"truncated": t.Truncated}})
}

// firstThread keeps the numbers of threads apart from those of processes, which viewers would take for main threads.
const firstThread = 100

// nanoseconds rounds as a viewer does, so that slices which touch do not overlap.
func nanoseconds(time float64) float64 { return math.Round(time * 1000) }

func (s Span) slice(on traceEvent, name string) traceEvent {
	duration := (nanoseconds(s.End) - nanoseconds(s.Start)) / 1000
	on.Name, on.Category, on.Phase, on.Time, on.Duration = name, s.Activity.String(), "X", nanoseconds(s.Start)/1000, &duration
	on.Args = map[string]string{}
	if s.Memory != "" {
		on.Args["memory"] = s.Memory
	}
	if s.Peer != "" {
		on.Args["peer"] = s.Peer
	}
	return on
}

// Save writes the trace to a file: its timeline if the name ends in .svg, .png
// or .pdf, and otherwise its [Trace.MarshalJSON].
func (t *Trace) Save(path string) error {
	if scene.CheckFormat(scene.FormatOf(path)) == nil {
		return scene.Save(path, t.SVG())
	}
	data, err := t.MarshalJSON()
	if err != nil {
		return err
	}
	return files.Write(path, data)
}
