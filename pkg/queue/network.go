package queue

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Infinite as the Servers of a [Station] makes it a delay at which nobody waits.
const Infinite = math.MaxInt

// Station is one queue of a network, with equal exponential servers.
type Station struct {
	Name        string // for tables; the default is the station's index
	Servers     int
	ServiceRate float64 // of each server
}

// utilisation is the share of the servers that is busy, or for a delay their number.
func (s Station) utilisation(busy float64) float64 {
	if s.Servers == Infinite {
		return busy
	}
	return busy / float64(s.Servers)
}

func nameOr(name string, index int) string { return cmp.Or(name, fmt.Sprint(index)) }

func validStations(stations []Station) error {
	if len(stations) == 0 {
		return errors.New("the list of Stations is empty; it needs at least one")
	}
	for k, s := range stations {
		field := fmt.Sprintf("Stations[%d].", k)
		if err := cmp.Or(param.AtLeast(field+"Servers", s.Servers, 1), param.Positive(field+"ServiceRate", s.ServiceRate)); err != nil {
			return err
		}
	}
	return nil
}

// perStation checks a list that has a value for each station, not all of them 0.
func perStation(field string, values []float64, stations int) error {
	if len(values) != stations {
		return fmt.Errorf("%s has %d values; it must have one for each station, %d", field, len(values), stations)
	}
	if err := param.Each(field, values, param.NonNegative); err != nil {
		return err
	}
	return param.Positive("the greatest of "+field, slices.Max(values))
}

// StationResult is the steady state of one station of a network. Its times are for one visit.
type StationResult[T sim.Number] struct {
	Name string
	Measures[T]
	Utilisation T // the share of the servers that is busy; with Infinite servers, their number
}

// NetworkResult is the steady state of a network, or of one class in it. Its
// own measures are for a whole job, with all its visits and without thinking.
type NetworkResult[T sim.Number] struct {
	Measures[T]
	Stations    []StationResult[T]
	sim.Summary `table:"-"`
}

var stationColumns = []string{"Station", "In system", "In queue", "Throughput", "Response", "Wait", "Utilisation"}

func (r NetworkResult[T]) addRows(t *table.Table, lead ...any) {
	row := func(name string, m Measures[T], utilisation any) {
		t.Add(append(slices.Clip(lead), name, m.InSystem, m.InQueue, m.Throughput, m.Response, m.Wait, utilisation)...)
	}
	for _, s := range r.Stations {
		row(s.Name, s.Measures, s.Utilisation)
	}
	row("whole network", r.Measures, nil)
}

// Table has a row for each station, and one for the network.
func (r NetworkResult[T]) Table() *table.Table {
	t := table.New(stationColumns...)
	r.addRows(t)
	return t.Noted(r.Note())
}

// HTML shows the result in a cell.
func (r NetworkResult[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r NetworkResult[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r NetworkResult[T]) String() string { return r.Table().String() }

func networkInRange(fields string, r NetworkResult[float64]) error {
	err := inRange(fields, r.Measures)
	for _, s := range r.Stations {
		err = cmp.Or(err, inRange(fields, s.Measures), param.InRange(fields, s.Utilisation))
	}
	return err
}

// networkResult completes a result from the throughput of jobs, and their visits and waits at each station.
func networkResult(stations []Station, throughput float64, visits, waits []float64) NetworkResult[float64] {
	var result NetworkResult[float64]
	var wait, service float64
	for k, s := range stations {
		flow := throughput * visits[k]
		station := StationResult[float64]{Name: nameOr(s.Name, k), Utilisation: s.utilisation(flow / s.ServiceRate)}
		if visits[k] > 0 {
			station.Measures = byWait(flow, waits[k], 1/s.ServiceRate)
		}
		result.Stations = append(result.Stations, station)
		wait += visits[k] * waits[k]
		service += visits[k] / s.ServiceRate
	}
	result.Measures = byWait(throughput, wait, service)
	return result
}
