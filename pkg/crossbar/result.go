package crossbar

import (
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Result is the steady state of a model: numbers from Solve, and estimates from Simulate.
type Result[T sim.Number] struct {
	Bandwidth   T // the mean number of busy modules, which is the accesses in one memory cycle
	Utilisation T // the share of its time that a module is busy
	Efficiency  T // the share of its time that a processor is not kept waiting
	Wait        T // the mean time from a request to the start of its access, in cycles

	// States is the size of the chain that was solved, or 0 if there was none.
	States int `table:"-"`
	// Residual is how far that solution is from balance, as a share of the whole.
	Residual float64 `table:"-"`
	// Discrepancy is the relative amount by which the solution of a [System] or a [Trunk] misses an exact
	// identity that the iteration does not use. More than 1e-9 is an error.
	Discrepancy float64 `table:"-"`
	sim.Summary `table:"-"`
}

// measures names those of a Result, in order.
func measures() []string { return []string{"Bandwidth", "Utilisation", "Efficiency", "Wait"} }

// result completes the measures by Little's law. The number that wait is given, because n - bandwidth can cancel.
func (s System) result(bandwidth, waiting float64) Result[float64] {
	return Result[float64]{
		Bandwidth:   bandwidth,
		Utilisation: bandwidth / float64(s.Modules),
		Efficiency:  bandwidth / float64(s.Processors),
		Wait:        waiting / bandwidth,
	}
}

// Table has a row for each measure.
func (r Result[T]) Table() *table.Table {
	note := r.Note()
	if r.States > 1 {
		note = fmt.Sprintf("From a chain of %d states.", r.States)
	}
	return table.New("Measure", "Value").
		Add(table.Label("Bandwidth, $B$"), r.Bandwidth).
		Add("Module utilisation", r.Utilisation).
		Add("Processor efficiency", r.Efficiency).
		Add("Wait for each access", r.Wait).
		Noted(note)
}

// HTML shows the result in a cell.
func (r Result[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r Result[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r Result[T]) String() string { return r.Table().String() }

// Shares is the result of a model whose processors and modules differ.
type Shares[T sim.Number] struct {
	Result[T]
	Served []T // the share of cycles in which each processor is served
	Busy   []T // the share of cycles in which each module is busy
}

// Table has a row for each measure, processor and module.
func (s Shares[T]) Table() *table.Table {
	t := s.Result.Table()
	for i, served := range s.Served {
		t.Add(fmt.Sprintf("Processor %d served", i), served)
	}
	for j, busy := range s.Busy {
		t.Add(fmt.Sprintf("Module %d busy", j), busy)
	}
	return t
}

// HTML shows the result in a cell.
func (s Shares[T]) HTML() string { return s.Table().HTML() }

// CSV has every digit of the table.
func (s Shares[T]) CSV() string { return s.Table().CSV() }

// String is the table as text.
func (s Shares[T]) String() string { return s.Table().String() }
