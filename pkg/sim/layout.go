package sim

import (
	"fmt"
	"slices"
	"sync"
)

// names are what Setup declares, in order.
type names struct {
	measures, resources, stores []string
	means                       []string // the measures that Mean declares
}

// layout gives each statistic of a Model its place in one list: the model's own
// measures, the resources, the stores, the kinds of process, and the run's duration.
type layout struct {
	names
	setupKinds int
	usageKinds int // for which each resource keeps statistics apart: all, or none
	size       int
	queues     []watchedQueue

	mu    sync.Mutex
	kinds []string // those of Setup, and then the late ones as any run meets them
}

// watchedQueue is a measure that would grow under overload.
type watchedQueue struct {
	what    string
	measure int
}

var (
	usageNames      = []string{"InSystem", "InQueue", "Utilisation", "Throughput", "Response", "Wait", "Abandoned", "Preempted"}
	stockNames      = []string{"Level", "Throughput", "Putting", "Getting"}
	populationNames = []string{"Present", "Throughput", "Lifetime"}
)

const (
	// mostLateKinds is the room that is kept for names which first appear after Setup.
	mostLateKinds = 8
	// mostUsages bounds resources times kinds. Each such pair takes 26 kB in each run that is held.
	mostUsages = 1000
	allKinds   = -1
)

func newLayout(e *Env) *layout {
	l := &layout{names: e.names, setupKinds: len(e.kinds)}
	for _, k := range e.kinds {
		l.kinds = append(l.kinds, k.name)
	}
	kinds := l.setupKinds + mostLateKinds
	if kinds*len(l.resources) <= mostUsages {
		l.usageKinds = kinds
	}
	l.size = l.populationAt(kinds) + 1
	for i, name := range l.resources {
		l.queues = append(l.queues, watchedQueue{fmt.Sprintf("the line for %q", name), l.usageAt(i, allKinds) + slices.Index(usageNames, "InQueue")})
	}
	for i, name := range l.stores {
		l.queues = append(l.queues, watchedQueue{fmt.Sprintf("the store %q", name), l.stockAt(i)})
	}
	for k := range kinds {
		l.queues = append(l.queues, watchedQueue{"the number of processes", l.populationAt(k)})
	}
	return l
}

func (l *layout) usageAt(resource, kind int) int {
	return len(l.measures) + (resource*(1+l.usageKinds)+1+kind)*len(usageNames)
}

func (l *layout) stockAt(store int) int {
	return l.usageAt(len(l.resources), allKinds) + store*len(stockNames)
}

func (l *layout) populationAt(kind int) int {
	return l.stockAt(len(l.stores)) + kind*len(populationNames)
}

func (l *layout) fits(e *Env) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Equal(l.measures, e.names.measures) && slices.Equal(l.resources, e.names.resources) && slices.Equal(l.stores, e.names.stores) &&
		slices.EqualFunc(l.kinds[:l.setupKinds], e.kinds, func(name string, k *kind) bool { return name == k.name })
}

// lateKind is the index of a name that Setup did not use, or -1 if there is no room for it.
func (l *layout) lateKind(name string) int {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !slices.Contains(l.kinds, name) && len(l.kinds) < l.setupKinds+mostLateKinds {
		l.kinds = append(l.kinds, name)
	}
	return slices.Index(l.kinds, name)
}
