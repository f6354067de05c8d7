package machine

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/internal/part"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Table has the measures of the whole machine.
func (r *Result) Table() *table.Table {
	t := table.New("Measure", "Estimate").Add("Processing power", r.ProcessingPower)
	if len(r.plan.links) == 0 { // in a task graph, a processor that runs out of tasks means nothing
		t.Add("Steady power (while all have tasks)", r.SteadyPower)
	}
	return t.Add("Makespan", r.Makespan).Add("Speed-up", r.SpeedUp)
}

// ResourceTable has a row for each processor, bus and memory.
func (r *Result) ResourceTable() *table.Table {
	t := table.New("Resource", "Kind", "Utilisation", "Wait")
	for _, resource := range slices.Concat(r.Processors, r.Buses, r.Memories) {
		var wait any
		if !math.IsNaN(resource.Wait.Mean) {
			wait = resource.Wait
		}
		t.Add(resource.Name, resource.Kind, resource.Utilisation, wait)
	}
	return t
}

// TaskTable has a row for each task, with its time in each state.
func (r *Result) TaskTable() *table.Table {
	t := table.New("Task", "Processor", "READY", "ACTIVE", "CURRENT", "PASSIVE", "Finish")
	for _, task := range r.Tasks {
		t.Add(task.Name, task.Processor, task.Ready, task.Active, task.Current, task.Passive, task.Finish)
	}
	return t
}

// notes names the bottleneck, and says how far to trust the numbers.
func (r *Result) notes() []string {
	busiest := r.Bottleneck
	verdict := fmt.Sprintf("Bottleneck: %s %s, busy %.1f%% of the time.", busiest.Kind, busiest.Name, 100*busiest.Utilisation.Mean)
	if busiest.Utilisation.Mean < 0.5 && len(r.plan.links) > 0 {
		verdict += " Nothing is near its limit, so look at how tasks wait for each other."
	}
	notes := []string{verdict, r.Note()}
	if r.PathsBounded {
		notes = append(notes, r.plan.boundNote())
	}
	return notes
}

func (p *plan) boundNote() string {
	return fmt.Sprintf("Only the %d shortest paths from a processor to a memory were used; raise max_paths for more.", p.MaxPaths)
}

// String is the tables and the bottleneck, for a terminal.
func (r *Result) String() string {
	return fmt.Sprintf("%v\n\n%s\n\n%v\n\n%v", r.Table(), strings.Join(r.notes(), "\n"), r.ResourceTable(), r.TaskTable())
}

// HTML is the tables and the bottleneck, for a cell. The long tables are folded.
func (r *Result) HTML() string {
	summary, notes := r.Table().HTML(), strings.Join(r.notes(), " ")
	resources, tasks := r.ResourceTable().HTML(), r.TaskTable().HTML()
	html := fmt.Sprintf("%s\n<p>%s</p>\n"+
		"<details><summary>Processors, buses and memories</summary>\n%s\n</details>\n<details><summary>Tasks</summary>\n%s\n</details>",
		summary, label.TextHTML(notes), resources, tasks)
	return part.Note(html, func() []part.Part {
		return slices.Concat(part.OfHTML(summary), []part.Part{{Text: part.Words(notes)}}, part.OfHTML(resources+tasks))
	})
}

// CSV has a row for each of the [Result.Measures]. What is unknown is empty.
func (r *Result) CSV() string {
	t := table.New("group", "name", "quantity", "mean", "low", "high")
	for _, m := range r.Measures() {
		t.Add(m.Group, m.Name, m.Quantity, known(m.Mean), known(m.Low), known(m.High))
	}
	return t.CSV()
}

// known is nil for the interval of a single run and the wait at an unused resource.
func known(value float64) any {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return value
}

type jsonEstimate struct {
	Mean any `json:"mean"`
	Low  any `json:"low"`
	High any `json:"high"`
}

func estimateJSON(e sim.Estimate) jsonEstimate {
	return jsonEstimate{known(e.Mean), known(e.Low), known(e.High)}
}

type jsonResource struct {
	Kind        string       `json:"kind"`
	Name        string       `json:"name"`
	Utilisation jsonEstimate `json:"utilisation"`
	Wait        jsonEstimate `json:"wait"`
}

func resourceJSON(r Resource) jsonResource {
	return jsonResource{r.Kind, r.Name, estimateJSON(r.Utilisation), estimateJSON(r.Wait)}
}

type jsonTask struct {
	Name        string       `json:"name"`
	Processor   string       `json:"processor"`
	Ready       jsonEstimate `json:"ready"`
	Active      jsonEstimate `json:"active"`
	Current     jsonEstimate `json:"current"`
	Passive     jsonEstimate `json:"passive"`
	MessageWait jsonEstimate `json:"message_wait"`
	Finish      jsonEstimate `json:"finish"`
}

func taskJSON(t TaskTimes) jsonTask {
	return jsonTask{t.Name, t.Processor, estimateJSON(t.Ready), estimateJSON(t.Active), estimateJSON(t.Current),
		estimateJSON(t.Passive), estimateJSON(t.MessageWait), estimateJSON(t.Finish)}
}

const resultVersion = 1

// MarshalJSON gives what `tandem simulate --json` prints. What is unknown is null.
func (r *Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Version         int            `json:"version"`
		Seed            uint64         `json:"seed"`
		Replications    int            `json:"replications"`
		Confidence      float64        `json:"confidence"`
		Capped          bool           `json:"capped"`
		PathsBounded    bool           `json:"paths_bounded"`
		ProcessingPower jsonEstimate   `json:"processing_power"`
		SteadyPower     jsonEstimate   `json:"steady_power"`
		Makespan        jsonEstimate   `json:"makespan"`
		SpeedUp         jsonEstimate   `json:"speed_up"`
		Bottleneck      jsonResource   `json:"bottleneck"`
		Processors      []jsonResource `json:"processors"`
		Buses           []jsonResource `json:"buses"`
		Memories        []jsonResource `json:"memories"`
		Tasks           []jsonTask     `json:"tasks"`
	}{
		resultVersion, r.Seed, r.Replications, r.Confidence, r.Capped, r.PathsBounded,
		estimateJSON(r.ProcessingPower), estimateJSON(r.SteadyPower), estimateJSON(r.Makespan), estimateJSON(r.SpeedUp),
		resourceJSON(r.Bottleneck), table.Map(r.Processors, resourceJSON), table.Map(r.Buses, resourceJSON),
		table.Map(r.Memories, resourceJSON), table.Map(r.Tasks, taskJSON),
	})
}
