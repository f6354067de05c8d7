package draw

import (
	"cmp"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
	"github.com/tandem-notebook/tandem/pkg/machine/internal/schedule"
)

// Node is a task and its processor.
type Node struct{ Name, Processor string }

// TaskGraph has no cycle. Labels has an entry, perhaps empty, for each edge.
type TaskGraph struct {
	Nodes  []Node
	Graph  schedule.Graph
	Labels []string
}

// vertex is a task, or a bend where an edge passes through a layer.
type vertex struct {
	layer         int
	share         float64 // of the way across its layer
	before, after []*vertex
}

const nodeHeight = 24.0

// SVG draws the tasks in layers, which run down the page unless they are many.
func (g TaskGraph) SVG(description string) string {
	tasks, layers, chains := g.layers()
	untangle(layers)
	nodeWidth, widest := 28.0, 0
	for _, n := range g.Nodes {
		nodeWidth = max(nodeWidth, scene.TextWidth(n.Name, fontSize)+8, scene.TextWidth(n.Processor, smallFont)+8)
	}
	for _, layer := range layers {
		widest = max(widest, len(layer))
	}
	across := len(layers) > widest
	size := pt(float64(widest)*(nodeWidth+18), float64(len(layers)-1)*(nodeHeight+32)+nodeHeight)
	port := pt(0, nodeHeight/2) // from a node's centre to where its edges leave
	if across {
		size = pt(float64(len(layers)-1)*(nodeWidth+36)+nodeWidth, float64(widest)*(nodeHeight+10))
		port = pt(nodeWidth/2, 0)
	}
	const legendWidth = 185
	width := max(size.X, legendWidth) + 2*margin
	place := func(v *vertex, side float64) scene.Point {
		at := pt(v.share*size.X, float64(v.layer)*(nodeHeight+32)+nodeHeight/2)
		if across {
			at = pt(float64(v.layer)*(nodeWidth+36)+nodeWidth/2, v.share*size.Y)
		}
		return pt((width-size.X)/2+at.X+side*port.X, margin+at.Y+side*port.Y)
	}

	c := newCanvas(description)
	for i, chain := range chains {
		points := []scene.Point{place(chain[0], 1)}
		for _, v := range chain[1:] {
			points = append(points, place(v, -1), place(v, 1))
		}
		points = points[:len(points)-1]
		last := len(points) - 1
		points[last] = spread(points[last], points[last-1], across, nodeWidth)
		edge := g.Graph.Edges[i]
		c.arrow(points, g.Nodes[edge.From].Processor == g.Nodes[edge.To].Processor)
		if label := g.Labels[i]; label != "" {
			const along = 0.3 // not halfway, where edges tend to cross
			from, to, half := points[0], points[1], scene.TextWidth(label, smallFont)/2+1
			at := pt(from.X+along*(to.X-from.X), from.Y+along*(to.Y-from.Y))
			c.Draw(scene.Box(pt(at.X-half, at.Y-4.5), pt(2*half, 9), 0), scene.Paint{Fill: scene.Paper})
			c.Label(at, scene.Centre, smallFont, scene.Ink, label)
		}
	}
	for i, n := range g.Nodes {
		at := place(&tasks[i], 0)
		c.Draw(scene.Box(pt(at.X-nodeWidth/2, at.Y-nodeHeight/2), pt(nodeWidth, nodeHeight), 6), c.Outline(scene.Tint, scene.Accent))
		c.Label(pt(at.X, at.Y-5), scene.Centre, fontSize, scene.Ink, n.Name)
		c.Label(pt(at.X, at.Y+5.5), scene.Centre, smallFont, scene.Grey, n.Processor)
	}
	if len(chains) == 0 {
		return c.svg(width, size.Y+2*margin)
	}
	start := (width - legendWidth) / 2
	keys := legend{c, pt(start, margin+size.Y+14), start, width}
	for i, text := range []string{"by mailbox", "within one processor"} {
		at := keys.key(22, text)
		c.arrow([]scene.Point{at, pt(at.X+22, at.Y)}, i == 1)
	}
	return c.svg(width, keys.bottom())
}

// spread moves an arrow's tip along the node's side, towards where it comes
// from, so that the heads of several arrows stay apart.
func spread(tip, from scene.Point, across bool, nodeWidth float64) scene.Point {
	nudge := func(offset, side float64) float64 { return (side/2 - 3) * offset / (max(offset, -offset) + 45) }
	if across {
		return pt(tip.X, tip.Y+nudge(from.Y-tip.Y, nodeHeight))
	}
	return pt(tip.X+nudge(from.X-tip.X, nodeWidth), tip.Y)
}

// layers puts each task one layer after its latest sender. Each edge becomes a
// chain with a vertex in every layer that it touches.
func (g TaskGraph) layers() (tasks []vertex, layers, chains [][]*vertex) {
	tasks = make([]vertex, len(g.Nodes))
	order, _ := g.Graph.Sort()
	for _, task := range order {
		for _, edge := range g.Graph.In[task] {
			tasks[task].layer = max(tasks[task].layer, tasks[g.Graph.Edges[edge].From].layer+1)
		}
	}
	add := func(v *vertex) {
		for len(layers) <= v.layer {
			layers = append(layers, nil)
		}
		layers[v.layer] = append(layers[v.layer], v)
	}
	for i := range tasks {
		add(&tasks[i])
	}
	for _, edge := range g.Graph.Edges {
		chain := []*vertex{&tasks[edge.From]}
		for layer := chain[0].layer + 1; layer < tasks[edge.To].layer; layer++ {
			bend := &vertex{layer: layer}
			add(bend)
			chain = append(chain, bend)
		}
		chain = append(chain, &tasks[edge.To])
		for i, v := range chain[1:] {
			v.before, chain[i].after = append(v.before, chain[i]), append(chain[i].after, v)
		}
		chains = append(chains, chain)
	}
	return tasks, layers, chains
}

// untangle sorts each layer by the mean place of its neighbours, in sweeps
// down and up, which removes most crossings.
func untangle(layers [][]*vertex) {
	arrange := func(layer []*vertex, neighbours func(*vertex) []*vertex) {
		for _, v := range layer {
			if others := neighbours(v); len(others) > 0 {
				v.share = 0
				for _, other := range others {
					v.share += other.share / float64(len(others))
				}
			}
		}
		slices.SortStableFunc(layer, func(a, b *vertex) int { return cmp.Compare(float32(a.share), float32(b.share)) })
		for i, v := range layer {
			v.share = (float64(i) + 0.5) / float64(len(layer))
		}
	}
	for range 3 {
		for _, layer := range layers {
			arrange(layer, func(v *vertex) []*vertex { return v.before })
		}
		for _, layer := range slices.Backward(layers) {
			arrange(layer, func(v *vertex) []*vertex { return v.after })
		}
	}
}
