// Package depend works out what the cells of a document can depend on, for the cache.
//
// The result is a graph. Its nodes are the cells' declarations and function literals, the
// packages, and the declarations of the packages that are not well known. Each has a digest of
// its code, the nodes and variables that it names, and any reason why it cannot be cached.
// The worker follows the graph, since only the values tell which types and functions they hold.
//
// A name that is declared again has one node, for all its declarations so far. That may run
// a cell again without need, but spares the cache the rules of what follows a new definition.
package depend

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/tandem-notebook/tandem/internal/engine/check"
	"github.com/tandem-notebook/tandem/internal/engine/scope"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Document is the graph, which grows as the cells have their turns.
type Document struct {
	builder        *toolchain.Builder
	read           []string              // the packages whose declarations are nodes
	linked         []string              // each after its imports
	sentinels      map[string][]Variable // of the packages that are read
	variables      []Variable
	importers      map[string][]string // by the keys of packages
	plainFunctions map[string]bool     // packages' variables that start as a function literal

	cells      []*cell
	declared   map[string]int     // how often each name has been
	ordinals   map[*scope.Def]int // among the declarations of the name
	lastBodies map[int]*scope.Def // by their slots, at the document's end
	recovering map[string]bool    // names of the methods so far that may recover

	turn   int // the first cell that is not in the graph
	graph  map[string]*summary
	lines  map[string]int // how many functions start on each
	types  map[string]wire.TypeName
	shapes map[string]bool // of the types so far, with their names; true for one in a function
	roots  []string        // the code that may have run
	before []change        // by the statements of the cells so far
}

// anyCell is the key of a node that all cells need.
const anyCell = "any cell"

// Read takes a document's cells, in order.
func Read(ctx context.Context, libraries Libraries, cells []*check.Result) (_ *Document, err error) {
	defer func() {
		if v := recover(); v != nil { // a bug here must cost no more than the cache
			err = fmt.Errorf("reading the code: %v", v)
		}
	}()
	d := &Document{
		builder: libraries.Builder, sentinels: map[string][]Variable{}, importers: map[string][]string{}, plainFunctions: map[string]bool{},
		declared: map[string]int{}, ordinals: map[*scope.Def]int{}, lastBodies: map[int]*scope.Def{}, recovering: map[string]bool{},
		graph: map[string]*summary{anyCell: {}, contextKey: {}}, lines: map[string]int{}, shapes: map[string]bool{}, types: map[string]wire.TypeName{},
	}
	if err := d.readLibraries(ctx, libraries); err != nil {
		return nil, err
	}
	if err := d.findVariables(ctx, libraries); err != nil {
		return nil, err
	}
	for _, checked := range cells {
		d.cells = append(d.cells, d.readCell(checked))
	}
	return d, nil
}

// add puts a declaration in the graph, beside any others with its key.
func (d *Document) add(key string, s *summary) {
	old := d.graph[key]
	if old == nil {
		d.graph[key] = s
		return
	}
	both := &summary{Node: old.Node, changes: slices.Concat(old.changes, s.changes)}
	both.Digest, both.Times = digest(old.Digest, s.Digest), old.Times || s.Times
	both.Needs, both.Slots = slices.Concat(old.Needs, s.Needs), slices.Concat(old.Slots, s.Slots)
	both.obstruct(s.Obstacle)
	d.graph[key] = both
}

func (d *Document) addCell(c *cell) {
	for _, decl := range c.declarations {
		d.add(decl.key, decl.summary)
	}
	for _, f := range c.functions {
		// A function value is known by its line, so two on one line are unknown.
		// One that a later cell replaces is a closure that follows it, so a body from the store cannot stand for it.
		replaced := f.def != nil && f.def.Slot != 0 && d.lastBodies[f.def.Slot] != f.def
		if d.lines[f.key]++; d.lines[f.key] == 1 && f.summary != nil && !replaced {
			d.graph[f.key] = f.summary
		} else {
			delete(d.graph, f.key)
		}
	}
	for _, t := range c.shapes {
		isLocal, taken := d.shapes[t.shape]
		if d.shapes[t.shape] = isLocal || t.isLocal; taken && d.shapes[t.shape] {
			reason := fmt.Sprintf("it reads a value of type %s, and Tandem cannot tell the type at %s from another like it", t.name, t.place)
			d.graph[wire.LocalTypeKey(t.name)] = &summary{Node: wire.Node{Obstacle: reason}}
		}
	}
	maps.Copy(d.types, c.types)
	d.roots, d.before = append(d.roots, c.statements.Needs...), append(d.before, c.statements.changes...)
}

// Plan says what a cell depends on. Cells must be asked for in order.
func (d *Document) Plan(index int) *wire.CachePlan {
	for ; d.turn <= index; d.turn++ {
		d.addCell(d.cells[d.turn])
	}
	c := d.cells[index]
	plan := &wire.CachePlan{Cell: c.statements.Node, Nodes: map[string]wire.Node{}, Importers: d.importers, Types: d.types, Overwritten: c.overwritten}
	plan.Cell.Needs = append(slices.Clip(plan.Cell.Needs), anyCell)
	for key, s := range d.graph {
		plan.Nodes[key] = s.Node
	}
	for _, change := range d.changes() {
		d.obstruct(plan.Nodes, change, map[string]bool{})
	}
	for _, slot := range c.overwritten {
		if !d.isReadAfter(index, slot) {
			plan.Spare = append(plan.Spare, slot)
		}
	}
	return plan
}

// changes lists what the cells so far, and the packages as they start, may do to libraries.
func (d *Document) changes() []change {
	all, seen := slices.Clone(d.before), map[string]bool{}
	for queue := slices.Clone(d.roots); len(queue) > 0; queue = queue[1:] {
		if s := d.graph[queue[0]]; s != nil && !seen[queue[0]] {
			seen[queue[0]] = true
			all, queue = append(all, s.changes...), append(queue, s.Needs...)
		}
	}
	return all
}

func (d *Document) obstruct(nodes map[string]wire.Node, c change, seen map[string]bool) {
	if seen[c.key] {
		return
	}
	seen[c.key] = true
	if node := nodes[c.key]; node.Obstacle == "" {
		node.Obstacle = c.reason
		nodes[c.key] = node
	}
	if c.importers {
		for _, c.key = range d.importers[c.key] {
			d.obstruct(nodes, c, seen)
		}
	}
}

// isReadAfter reports whether any code may look at the value that a cell leaves in a slot.
func (d *Document) isReadAfter(index, slot int) bool {
	for i, c := range d.cells {
		if i > index && slices.Contains(c.statements.Slots, slot) && !slices.Contains(c.overwritten, slot) ||
			i < index && slices.Contains(c.statements.escapes, slot) ||
			slices.ContainsFunc(c.declarations, func(decl keyed) bool { return slices.Contains(decl.Slots, slot) }) {
			return true
		}
	}
	return false
}
