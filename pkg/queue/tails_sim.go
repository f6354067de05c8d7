package queue

import (
	"context"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Tails are the simulated distributions of the times of customers who are served.
type Tails struct {
	Name           string // of a class or a station
	Response, Wait sim.Percentiles
	// Stations has the times of one visit, in a network of up to 200 stations times classes.
	Stations []Tails
}

var tailsColumns = []string{"Percentile", "Response", "Wait"}

func (r Tails) addRows(t *table.Table, lead ...any) {
	for _, percent := range []float64{50, 90, 95, 99, 99.9} {
		cell := func(times sim.Percentiles) any {
			if estimate, err := times.Quantile(percent / 100); err == nil {
				return estimate
			}
			return nil
		}
		t.Add(append(slices.Clip(lead), percent, cell(r.Response), cell(r.Wait))...)
	}
}

// Table has the usual percentiles, with a gap where the customers were too few.
func (r Tails) Table() *table.Table {
	t := table.New(tailsColumns...)
	r.addRows(t)
	return t.Noted(r.Response.Note())
}

// HTML shows the percentiles in a cell.
func (r Tails) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r Tails) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r Tails) String() string { return r.Table().String() }

// ClassTails has the [Tails] of each class.
type ClassTails struct{ Classes []Tails }

// Table has the usual percentiles of each class.
func (r ClassTails) Table() *table.Table {
	t, note := table.New(append([]string{"Class"}, tailsColumns...)...), ""
	for _, class := range r.Classes {
		class.addRows(t, class.Name)
		note = class.Response.Note()
	}
	return t.Noted(note)
}

// HTML shows the percentiles in a cell.
func (r ClassTails) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r ClassTails) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r ClassTails) String() string { return r.Table().String() }

// The places of a pair of histograms. The first decides the precision.
const (
	ofResponse = iota
	ofWait
	timesInPair
)

// simulateTails runs a model that fills so many pairs of histograms.
func simulateTails(ctx context.Context, opts sim.Options, pairs int, start func(sim.Replication) func(int, []sim.Histogram)) ([]Tails, error) {
	times, err := sim.SteadyPercentiles(ctx, opts, slices.Repeat([]string{"Response", "Wait"}, pairs), start)
	var tails []Tails
	for pair := range slices.Chunk(times, timesInPair) {
		tails = append(tails, Tails{Response: pair[ofResponse], Wait: pair[ofWait]})
	}
	return tails, err
}

// stationTails runs a station's usual simulation, and keeps its times instead of its means.
func stationTails(ctx context.Context, opts sim.Options, start func(sim.Replication) (*meter, sim.Advance)) (Tails, error) {
	tails, err := simulateTails(ctx, opts, 1, func(rep sim.Replication) func(int, []sim.Histogram) {
		m, advance := start(rep)
		unread := make([]sim.Average, len(m.names()))
		return func(steps int, times []sim.Histogram) {
			m.times = times
			advance(steps, unread)
		}
	})
	if err != nil {
		return Tails{}, err
	}
	return tails[0], nil
}
