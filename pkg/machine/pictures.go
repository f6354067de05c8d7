package machine

import (
	"context"
	"fmt"
	"strconv"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/internal/scene"
	"github.com/tandem-notebook/tandem/pkg/machine/internal/draw"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Picture is a drawing, which shows in a cell or a report.
type Picture struct{ svg, description string }

// SVG is the drawing as a file of its own.
func (p Picture) SVG() string { return p.svg }

// String says what it shows, where it cannot be seen.
func (p Picture) String() string { return p.description }

// Save writes the drawing as PNG or PDF if the file's name ends in .png or .pdf, and otherwise as SVG.
func (p Picture) Save(path string) error {
	switch scene.FormatOf(path) {
	case "png", "pdf", "jpg", "jpeg", "gif", "eps", "tif", "tiff": // SVG by such a name would be a lie, so those with no back end are refused
		return scene.Save(path, p.svg)
	}
	return files.Write(path, []byte(p.svg))
}

// Topology draws the processors, memories and buses. It needs no workload.
func (m Machine) Topology() (Picture, error) {
	p, err := m.hardware()
	if err != nil {
		return Picture{}, err
	}
	return newResult(p).topology(false), nil
}

// Topology draws the processors, memories and buses, shaded by utilisation.
func (r *Result) Topology() Picture { return r.topology(true) }

func (r *Result) topology(shaded bool) Picture {
	part := func(resource Resource) draw.Part {
		return draw.Part{Name: resource.Name, Utilisation: resource.Utilisation.Mean}
	}
	description := fmt.Sprintf("Topology (processors: %d, memories: %d, buses: %d)", len(r.Processors), len(r.Memories), len(r.Buses))
	if shaded {
		description += fmt.Sprintf(", shaded by utilisation; %s %s is the busiest", r.Bottleneck.Kind, r.Bottleneck.Name)
	}
	return Picture{draw.Topology{
		Processors: table.Map(r.Processors, part), Memories: table.Map(r.Memories, part), Buses: table.Map(r.Buses, part),
		Wiring: r.plan.network.Wiring, Shaded: shaded,
	}.SVG(description), description}
}

// TaskGraph draws the tasks, each with its processor, and their messages. It
// draws at most 500 tasks and 2,000 links.
func (m Machine) TaskGraph() (Picture, error) {
	const mostNodes, mostEdges = 500, 2000
	tasks, links := len(m.Workload.Tasks), len(m.Workload.Messages)
	if tasks > mostNodes || links > mostEdges {
		return Picture{}, fmt.Errorf("machine: %d tasks and %d links are too many to draw; the limits are %d and %d", tasks, links, mostNodes, mostEdges)
	}
	p, err := m.plan(context.Background())
	if err != nil {
		return Picture{}, err
	}
	description := fmt.Sprintf("Task graph (tasks: %d, links: %d)", tasks, links)
	return Picture{draw.TaskGraph{
		Nodes: table.Map(p.tasks, func(t taskPlan) draw.Node { return draw.Node{Name: t.name, Processor: p.Processors[t.processor].Name} }),
		Graph: p.graph,
		Labels: table.Map(p.links, func(link linkPlan) string {
			if link.count == 1 {
				return ""
			}
			return "×" + strconv.Itoa(link.count)
		}),
	}.SVG(description), description}, nil
}
