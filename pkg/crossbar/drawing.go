package crossbar

import (
	"fmt"
	"strconv"

	"github.com/tandem-notebook/tandem/pkg/internal/scene"
	"github.com/tandem-notebook/tandem/pkg/internal/sketch"
)

// Drawing shows how the requests that a cycle frees are placed, one at a time from left to
// right. An arrow carries the number of modules that the request may choose. Shaded nodes
// are where a cycle's counting starts, under the state that it began in, and where it ends.
type Drawing struct{ svg, text string }

// SVG shows the drawing in a cell.
func (d Drawing) SVG() string { return d.svg }

// Save writes the drawing to a file whose name ends in .svg, .png or .pdf.
func (d Drawing) Save(path string) error { return scene.Save(path, d.svg) }

// String says what the drawing shows.
func (d Drawing) String() string { return d.text }

const mostNodes = 150

type canvas struct {
	sketch.Sketch
	system System
	began  map[State]State // the state that leaves each partial state
}

func (s System) newCanvas(title string) *canvas {
	c := &canvas{Sketch: sketch.Sketch{Title: title, Radius: 12, Rightward: true}, system: s, began: map[State]State{}}
	for _, q := range s.partitions(s.Processors) {
		c.began[s.name(q.served())] = s.name(q)
	}
	return c
}

// add places a partial state that lacks some requests in a row, and returns its number.
func (c *canvas) add(q queues, lacking int, row float64) int {
	name := c.system.name(q)
	column := c.Width(string(c.system.name(make(queues, len(q))))) + 76
	at := sketch.Point{X: -column * float64(lacking), Y: row}
	from, starts := c.began[name]
	if starts {
		c.Captions = append(c.Captions, sketch.Caption{At: at.Add(sketch.Point{Y: -22}), Text: "from " + string(from)})
	}
	c.Nodes = append(c.Nodes, sketch.Node{At: at, Label: string(name), Marked: starts || lacking == 0})
	return len(c.Nodes) - 1
}

func (c *canvas) join(from, to int, b branch) {
	c.Arrows = append(c.Arrows, sketch.Arrow{From: from, To: to, Label: strconv.Itoa(b.modules)})
}

func (c *canvas) drawing() (Drawing, error) {
	if len(c.Nodes) > mostNodes {
		return Drawing{}, fmt.Errorf("crossbar.System: the drawing would have more than %d nodes; take fewer Processors, or use Counts", mostNodes)
	}
	return Drawing{c.SVG(), c.Title}, nil
}

// Tree enumerates the next states of a state. The ways to reach one are the product of the numbers
// along a path, summed over its paths. With enough modules, the tree from "11…1" holds all the others.
func (s System) Tree(from State) (Drawing, error) {
	if err := s.checkState(from); err != nil {
		return Drawing{}, err
	}
	c, leaves := s.newCanvas(fmt.Sprintf("Enumeration tree of the %v from state %s", s, from)), 0.0
	var grow func(q queues, lacking int) int
	grow = func(q queues, lacking int) int {
		if lacking == 0 || len(c.Nodes) > mostNodes {
			leaves++
			return c.add(q, lacking, 38*leaves)
		}
		branches := s.branches(q)
		children := make([]int, len(branches))
		for i, b := range branches {
			children[i] = grow(b.to, lacking-1)
		}
		node := c.add(q, lacking, (c.Nodes[children[0]].At.Y+c.Nodes[children[len(children)-1]].At.Y)/2)
		for i, b := range branches {
			c.join(node, children[i], b)
		}
		return node
	}
	grow(queues(from.Queues()).served(), from.Busy())
	return c.drawing()
}

// Mesh is the trees of all states in one, with each partial state drawn once.
func (s System) Mesh() (Drawing, error) {
	if err := s.fits("System", mostNodes, "use Counts"); err != nil {
		return Drawing{}, err
	}
	c, nodes := s.newCanvas("Enumeration mesh of the "+s.String()), map[State]int{}
	for lacking := 0; lacking <= s.mostBusy(); lacking++ {
		level := s.partitions(s.Processors - lacking)
		for i, q := range level {
			node := c.add(q, lacking, 72*(float64(i)-float64(len(level)-1)/2))
			nodes[s.name(q)] = node
			for _, b := range s.branches(q) {
				if lacking > 0 {
					c.join(node, nodes[s.name(b.to)], b)
				}
			}
		}
	}
	return c.drawing()
}
