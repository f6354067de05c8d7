package bus

import (
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Result is the steady state of a multiprocessor.
type Result[T sim.Number] struct {
	ProcessingPower   T // the mean number of active processors
	Efficiency        T // the share of its time that a processor is active
	Bandwidth         T // the mean number of accesses under way
	Wait              T // from a request to the start of its access, in mean access times
	BusUtilisation    T // of one shared bus
	ModuleUtilisation T // of one module
	sim.Summary       `table:"-"`
}

// Table has a row for each measure.
func (r Result[T]) Table() *table.Table {
	return table.New("Measure", "Value").
		Add("Processing power", r.ProcessingPower).
		Add("Processor efficiency", r.Efficiency).
		Add("Bandwidth", r.Bandwidth).
		Add("Waiting time", r.Wait).
		Add("Bus utilisation", r.BusUtilisation).
		Add("Module utilisation", r.ModuleUtilisation).
		Noted(r.Note())
}

// HTML shows the result in a cell.
func (r Result[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r Result[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r Result[T]) String() string { return r.Table().String() }

// size counts the parts of a machine.
type size struct{ processors, modules, buses int }

// occupancy counts what the processors are doing, in one state or on average.
// Those on a bus are among those that are accessing.
type occupancy struct{ active, waiting, accessing, onBus float64 }

func (o *occupancy) add(state occupancy, weight float64) {
	o.active += state.active * weight
	o.waiting += state.waiting * weight
	o.accessing += state.accessing * weight
	o.onBus += state.onBus * weight
}

func (s size) result(mean occupancy) Result[float64] {
	wait := 0.0 // the limit as the load vanishes
	if mean.accessing > 0 {
		wait = mean.waiting / mean.accessing
	}
	return Result[float64]{
		ProcessingPower:   mean.active,
		Efficiency:        mean.active / float64(s.processors),
		Bandwidth:         mean.accessing,
		Wait:              wait,
		BusUtilisation:    mean.onBus / float64(s.buses),
		ModuleUtilisation: mean.accessing / float64(s.modules),
	}
}
