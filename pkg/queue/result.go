package queue

import (
	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Measures are the long-run means that every station has.
type Measures[T sim.Number] struct {
	InSystem   T // L, customers waiting or in service
	InQueue    T // Lq, customers waiting
	Throughput T // X, completions in unit time
	Response   T // W, time from arrival to completion
	Wait       T // Wq, time from arrival to the start of service
}

// Table has a row for each measure.
func (m Measures[T]) Table() *table.Table {
	return table.New("Measure", "Value").
		Add(table.Label("In system, $L$"), m.InSystem).
		Add(table.Label("In queue, $L_q$"), m.InQueue).
		Add(table.Label("Throughput, $X$"), m.Throughput).
		Add(table.Label("Response time, $W$"), m.Response).
		Add(table.Label("Waiting time, $W_q$"), m.Wait)
}

// HTML shows the measures in a cell.
func (m Measures[T]) HTML() string { return m.Table().HTML() }

// CSV has every digit of the table.
func (m Measures[T]) CSV() string { return m.Table().CSV() }

// String is the table as text.
func (m Measures[T]) String() string { return m.Table().String() }

// Result is the steady state of one station.
type Result[T sim.Number] struct {
	Measures[T]
	Utilisation T // the share of the servers that is busy
	Empty       T // the probability that nobody is there
	Delayed     T // the share of arrivals that has to wait
	Blocking    T // the share of arrivals that is turned away
	// Distribution[n] is the probability of n in the system. Without a capacity
	// it ends where the rest is below 1e-16, or a million places into the
	// queue. From a simulation it ends at 255.
	Distribution []T
	sim.Summary  `table:"-"`
}

// Table has a row for each measure.
func (r Result[T]) Table() *table.Table {
	return r.Measures.Table().
		Add("Utilisation", r.Utilisation).
		Add("Probability empty", r.Empty).
		Add("Probability delayed", r.Delayed).
		Add("Probability blocked", r.Blocking).
		Noted(r.Note())
}

// HTML shows the result in a cell.
func (r Result[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r Result[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r Result[T]) String() string { return r.Table().String() }

// vanishing is where a probability is about to lose its digits in underflow.
const vanishing = 1e-290

// inRange refuses measures that a float64 cannot hold.
func inRange(fields string, m Measures[float64]) error {
	return param.InRange(fields, m.InSystem, m.InQueue, m.Throughput, m.Response, m.Wait)
}

// byLittle completes the measures by Little's law.
func byLittle(inService, inQueue, throughput float64) Measures[float64] {
	inSystem := inService + inQueue
	return Measures[float64]{inSystem, inQueue, throughput, inSystem / throughput, inQueue / throughput}
}

// byWait completes the measures from the times of one visit.
func byWait(throughput, wait, service float64) Measures[float64] {
	return Measures[float64]{throughput * (wait + service), throughput * wait, throughput, wait + service, wait}
}
