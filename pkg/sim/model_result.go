package sim

import (
	"fmt"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/label"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// ModelResult has the statistics of a [Model], by name. A name that the model
// does not have is a mistake in the code, and panics with those that it has.
type ModelResult struct {
	Summary

	layout    *layout
	estimates []Estimate
	ends      bool
}

// Usage is the statistics of a [Resource].
type Usage struct {
	InSystem    Estimate // the mean number of requests that hold a unit or wait for one
	InQueue     Estimate // of those, the number that wait, pre-empted ones included
	Utilisation Estimate // the mean share of the units that are held
	Throughput  Estimate // releases in unit time
	Response    Estimate // the mean time from request to release
	Wait        Estimate // the mean time from request to first getting a unit, of those that get one
	Abandoned   Estimate // the share of requests that time out
	Preempted   Estimate // how often a request that gets a unit has it taken away, on average
}

// Stock is the statistics of a [Store].
type Stock struct {
	Level      Estimate // the mean number of items
	Throughput Estimate // items got in unit time
	Putting    Estimate // the mean number of processes that wait for room
	Getting    Estimate // the mean number that wait for an item
}

// Population is the statistics of the processes of one name.
type Population struct {
	Present    Estimate // the mean number that have started and not ended
	Throughput Estimate // the number that end in unit time
	Lifetime   Estimate // the mean time from start to end, of those that end
}

// Measure is a measure that [Env.Mean], [Env.Level] or [Env.Rate] declared.
func (r ModelResult) Measure(name string) Estimate {
	return r.estimates[find("measure", name, r.layout.measures)]
}

// Resource is the use of a resource by all processes.
func (r ModelResult) Resource(name string) Usage { return r.usage(name, allKinds) }

// ResourceBy is the use of a resource by the processes of one name.
func (r ModelResult) ResourceBy(name, process string) Usage {
	if r.layout.usageKinds == 0 {
		panic(fmt.Errorf("sim: the model has too many resources and names of processes to keep each pair apart; declare a measure for %q", process))
	}
	return r.usage(name, find("process", process, r.layout.kinds))
}

func (r ModelResult) usage(name string, kind int) Usage {
	e := r.estimates[r.layout.usageAt(find("resource", name, r.layout.resources), kind):]
	return Usage{e[0], e[1], e[2], e[3], e[4], e[5], e[6], e[7]}
}

// Store is the statistics of a store.
func (r ModelResult) Store(name string) Stock {
	e := r.estimates[r.layout.stockAt(find("store", name, r.layout.stores)):]
	return Stock{e[0], e[1], e[2], e[3]}
}

// Processes is the statistics of the processes of one name.
func (r ModelResult) Processes(name string) Population {
	e := r.estimates[r.layout.populationAt(find("process", name, r.layout.kinds)):]
	return Population{e[0], e[1], e[2]}
}

// Duration is the time at which a run ends. It is NaN unless Until is set.
func (r ModelResult) Duration() Estimate { return r.estimates[len(r.estimates)-1] }

func find(what, name string, names []string) int {
	i := slices.Index(names, name)
	if i < 0 {
		panic(fmt.Errorf("sim: the model has no %s %q; it has %q", what, name, names))
	}
	return i
}

// Table has a row for each measure, but leaves out those of resources, stores
// and processes that are always 0 or were never seen. Where several kinds of process
// share a resource, each has a column.
func (r ModelResult) Table() *table.Table {
	l := r.layout
	if l == nil {
		return table.New("Measure", "Estimate")
	}
	kinds := r.kindsInOrder()
	apart := r.sharers(kinds)
	columns := []string{"Measure", "Estimate"}
	for _, k := range apart {
		columns = append(columns, "by "+label.Quote(l.kinds[k]))
	}
	t := table.New(columns...)
	add := func(name any, estimates ...Estimate) {
		row := make([]any, len(columns))
		row[0] = name
		for i, e := range estimates {
			if !math.IsNaN(e.Mean) {
				row[1+i] = e
			}
		}
		t.Add(row...)
	}
	addSeen := func(owner string, names []string, starts ...int) {
		for i, name := range names {
			var estimates []Estimate
			for _, start := range starts {
				estimates = append(estimates, r.estimates[start+i])
			}
			if estimates[0].Mean > 0 {
				add(owner+": "+name, estimates...)
			}
		}
	}
	for i, name := range l.measures {
		add(table.Label(name), r.estimates[i])
	}
	for i, name := range l.resources {
		starts := []int{l.usageAt(i, allKinds)}
		for _, k := range apart {
			starts = append(starts, l.usageAt(i, k))
		}
		addSeen(name, usageNames, starts...)
	}
	for i, name := range l.stores {
		addSeen(name, stockNames, l.stockAt(i))
	}
	for _, k := range kinds {
		if r.Processes(l.kinds[k]).Throughput.Mean > 0 {
			addSeen(l.kinds[k], populationNames, l.populationAt(k))
		}
	}
	if r.ends {
		add("Duration", r.Duration())
	}
	return t.Noted(r.Note())
}

// kindsInOrder sorts the late names, whose places depend on which run met them first.
func (r ModelResult) kindsInOrder() []int {
	l := r.layout
	names := slices.Clone(l.kinds)
	slices.Sort(names[l.setupKinds:])
	kinds := make([]int, len(names))
	for i, name := range names {
		kinds[i] = slices.Index(l.kinds, name)
	}
	return kinds
}

// sharers are the kinds that use resources, if some share one and their columns fit a page.
func (r ModelResult) sharers(kinds []int) (users []int) {
	const mostColumns = 4
	l, shared := r.layout, false
	counts := make([]int, len(l.resources))
	for _, k := range kinds[:min(len(kinds), l.usageKinds)] {
		uses := false
		for i := range l.resources {
			if u := r.ResourceBy(l.resources[i], l.kinds[k]); u.InSystem.Mean > 0 || u.Abandoned.Mean > 0 {
				counts[i]++
				uses, shared = true, shared || counts[i] > 1
			}
		}
		if uses {
			users = append(users, k)
		}
	}
	if !shared || len(users) > mostColumns {
		return nil
	}
	return users
}

// HTML shows the result in a cell.
func (r ModelResult) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r ModelResult) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r ModelResult) String() string { return r.Table().String() }
