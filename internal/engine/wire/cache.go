package wire

import (
	"strconv"
	"strings"
)

// A cached cell takes three requests: Cache with a CachePlan, its Run, and Cache with a CacheEnd.
// The last is answered with a CacheOutcome.

// CacheCall is the Bytes of a Cache request, in gob. One field is set.
type CacheCall struct {
	Plan *CachePlan
	End  *CacheEnd
}

// CachePlan is what the worker needs to make a cell's key, once the values are there.
type CachePlan struct {
	Dir  string // of the store
	Base string // all that counts and is neither code nor a value

	// Cell is the cell's statements, and Nodes all that they or the values might lead to.
	Cell  Node
	Nodes map[string]Node
	// Importers lists the packages that import each, all by their keys.
	Importers map[string][]string
	// Types gives the cells' types, as "tandem/cell3.job", names that do not depend on the number of cells.
	Types map[string]TypeName

	// Overwritten are the slots that the cell sets before it reads them. No other code looks at the Spare ones.
	Overwritten, Spare []int
	// Places changes when code moves within its Files.
	Places string
	Files  []string
}

// Node is a declaration, a function literal or a package.
type Node struct {
	Digest   string   // of its code, without positions
	Needs    []string // keys of nodes; some may be of none
	Slots    []int    // of the variables that it names, in order
	Obstacle string   // why no cell that reaches it can be cached
	Times    bool     // it may ask when a file was changed
}

// TypeName is a lasting name for a type, and the key of its node.
type TypeName struct{ Name, Node string }

// PackageKey is that of a package's node. A library's declaration has "path.Name".
func PackageKey(path string) string { return "package " + path }

// LocalTypeKey is that of a node that exists if the cells have two types with the name, which no value tells apart.
func LocalTypeKey(name string) string { return "local type " + name }

// FuncKey is that of the cells' function that starts on a line.
func FuncKey(file string, line int) string { return "func " + file + ":" + strconv.Itoa(line) }

// CacheEnd says how the cell's Run went.
type CacheEnd struct {
	Failed  bool
	Outputs []byte // to store
}

// CacheOutcome answers a CacheEnd.
type CacheOutcome struct {
	Restored bool
	Outputs  []byte // that were stored
	Obstacle string // why the cell could not be stored
}

const restored, ran = "+", "-"

// Text is the answer's. It is not in gob, since a type that the worker encodes would change the numbers that the cells' types get.
func (o CacheOutcome) Text() string {
	if o.Restored {
		return restored + string(o.Outputs)
	}
	return ran + o.Obstacle
}

// ParseCacheOutcome undoes [CacheOutcome.Text].
func ParseCacheOutcome(text string) CacheOutcome {
	if outputs, ok := strings.CutPrefix(text, restored); ok {
		return CacheOutcome{Restored: true, Outputs: []byte(outputs)}
	}
	return CacheOutcome{Obstacle: strings.TrimPrefix(text, ran)}
}
