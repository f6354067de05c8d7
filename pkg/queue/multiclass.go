package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/internal/wide"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Class is one kind of job in a [Multiclass] network. Its fields are those of [Closed].
type Class struct {
	Name       string // for tables; the default is the class's index
	Population int
	ThinkTime  float64
	Visits     []float64
}

func (c Class) validate(prefix string, stations []Station) error {
	err := cmp.Or(
		param.Between(prefix+"Population", c.Population, 1, 1<<31-1),
		param.NonNegative(prefix+"ThinkTime", c.ThinkTime),
		perStation(prefix+"Visits", c.Visits, len(stations)))
	if err != nil {
		return err
	}
	demand := 0.0
	for k, s := range stations {
		demand += c.Visits[k] / s.ServiceRate
	}
	return param.Positive("Population × the sum of "+prefix+"Visits / ServiceRate", float64(c.Population)*demand)
}

// validateOrEmpty also takes a class without jobs.
func (c Class) validateOrEmpty(prefix string, stations []Station) error {
	if c.Population <= 0 {
		if err := param.AtLeast(prefix+"Population", c.Population, 0); err != nil {
			return err
		}
		c.Population = 1
	}
	return c.validate(prefix, stations)
}

// Multiclass is a closed network with several kinds of job.
//
// A station serves all classes at one rate. For a station that is shared in
// time slices, where classes may differ in their times, set ServiceRate to 1 and
// give each class's whole demand as its Visits: queue lengths, utilisations and
// the measures of whole jobs depend on nothing else.
type Multiclass struct {
	Stations []Station
	Classes  []Class
}

// ClassResult is the part of a network's steady state that is due to one class.
type ClassResult[T sim.Number] struct {
	Name string
	NetworkResult[T]
}

// MulticlassResult is the steady state of a [Multiclass] network.
type MulticlassResult[T sim.Number] struct {
	Classes     []ClassResult[T]
	sim.Summary `table:"-"`
}

// Table has a row for each class at each station, and in the network.
func (r MulticlassResult[T]) Table() *table.Table {
	t := table.New(append([]string{"Class"}, stationColumns...)...)
	for _, class := range r.Classes {
		class.addRows(t, class.Name)
	}
	return t.Noted(r.Note())
}

// HTML shows the result in a cell.
func (r MulticlassResult[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r MulticlassResult[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r MulticlassResult[T]) String() string { return r.Table().String() }

func (q Multiclass) validate() error {
	if len(q.Classes) == 0 {
		return errors.New("queue.Multiclass: the list of Classes is empty; it needs at least one")
	}
	err := validStations(q.Stations)
	for r, class := range q.Classes {
		err = cmp.Or(err, class.validateOrEmpty(fmt.Sprintf("Classes[%d].", r), q.Stations))
	}
	return param.First("queue.Multiclass", err)
}

func (q Multiclass) jobs() (total int) {
	for _, class := range q.Classes {
		total += class.Population
	}
	return total
}

// withJobs leaves out the empty classes.
func (q Multiclass) withJobs() Multiclass {
	return Multiclass{q.Stations, slices.DeleteFunc(slices.Clone(q.Classes), func(c Class) bool { return c.Population == 0 })}
}

// allClasses names the results of the classes with jobs, and adds zeros for the others.
func allClasses[T sim.Number](q Multiclass, withJobs []NetworkResult[T]) (classes []ClassResult[T]) {
	for r, class := range q.Classes {
		var network NetworkResult[T]
		if class.Population > 0 {
			network, withJobs = withJobs[0], withJobs[1:]
		} else {
			for k, s := range q.Stations {
				network.Stations = append(network.Stations, StationResult[T]{Name: nameOr(s.Name, k)})
			}
		}
		classes = append(classes, ClassResult[T]{nameOr(class.Name, r), network})
	}
	return classes
}

// centre is a station at which jobs may have to wait.
type centre struct {
	station, servers int
	demands          []float64 // the time that a job of each class is served here, over all its visits
	// speeds, if any, replace the number of busy servers as the speed with 1, 2, … servers jobs present.
	speeds []float64
}

func (c centre) speed(present int) wide.Number {
	if c.speeds != nil {
		return wide.Of(c.speeds[present-1])
	}
	return wide.Of(float64(present))
}

// demandModel is all that the means of a closed network depend on.
type demandModel struct {
	populations []int
	delays      []float64 // for each class: thinking, and service where nobody waits
	centres     []centre
}

// solution gives each class its throughput, and its waiting time at each centre over all its visits.
type solution struct {
	throughputs []float64
	waits       [][]float64
}

func (d demandModel) newSolution() solution {
	s := solution{make([]float64, len(d.populations)), make([][]float64, len(d.populations))}
	for r := range s.waits {
		s.waits[r] = make([]float64, len(d.centres))
	}
	return s
}

func (q Multiclass) demandModel() (d demandModel) {
	for _, class := range q.Classes {
		d.populations, d.delays = append(d.populations, class.Population), append(d.delays, class.ThinkTime)
	}
	for k, s := range q.Stations {
		demands := table.Map(q.Classes, func(c Class) float64 { return c.Visits[k] / s.ServiceRate })
		if s.Servers < q.jobs() {
			d.centres = append(d.centres, centre{station: k, servers: s.Servers, demands: demands})
			continue
		}
		for r, demand := range demands {
			d.delays[r] += demand
		}
	}
	return d
}

func (q Multiclass) solveBy(ctx context.Context, method func(demandModel, context.Context) (solution, error)) (MulticlassResult[float64], error) {
	var result MulticlassResult[float64]
	if err := q.validate(); err != nil {
		return result, err
	}
	if q.jobs() == 0 {
		return MulticlassResult[float64]{Classes: allClasses[float64](q, nil)}, nil
	}
	model := q.withJobs().demandModel()
	solved, err := method(model, ctx)
	if err != nil {
		return result, err
	}
	var networks []NetworkResult[float64]
	for r, class := range q.withJobs().Classes {
		waits := make([]float64, len(q.Stations))
		for i, c := range model.centres {
			if visits := class.Visits[c.station]; visits > 0 {
				waits[c.station] = solved.waits[r][i] / visits
			}
		}
		network := networkResult(q.Stations, solved.throughputs[r], class.Visits, waits)
		if err := networkInRange("ServiceRates, Visits and ThinkTime", network); err != nil {
			return result, param.First("queue", err)
		}
		networks = append(networks, network)
	}
	result.Classes = allClasses(q, networks)
	return result, nil
}

// Solve gives the exact steady state by mean value analysis, in a form that
// never subtracts and so stays accurate with any number of servers. Its time
// grows with the product of the populations.
func (q Multiclass) Solve(ctx context.Context) (MulticlassResult[float64], error) {
	return q.solveBy(ctx, demandModel.meanValues)
}

// Convolution gives the same result as Solve, from normalising constants that
// cannot overflow. It is slower and needs more memory.
func (q Multiclass) Convolution(ctx context.Context) (MulticlassResult[float64], error) {
	return q.solveBy(ctx, demandModel.convolution)
}

// Schweitzer approximates the steady state at any population, by assuming that
// one job fewer shortens all its class's queues in proportion. A station with
// several servers is taken as one fast server and a delay.
func (q Multiclass) Schweitzer(ctx context.Context) (MulticlassResult[float64], error) {
	return q.solveBy(ctx, demandModel.schweitzer)
}

// Simulate estimates the steady state. A step is one service or one think.
// Jobs choose each next station, or to finish, in proportion to their Visits
// and 1, which gives the same means as any other routing with those Visits.
func (q Multiclass) Simulate(ctx context.Context, opts sim.Options) (MulticlassResult[sim.Estimate], error) {
	var result MulticlassResult[sim.Estimate]
	if err := cmp.Or(q.validate(), param.First("queue: to simulate", param.Between("the whole Population", q.jobs(), 1, mostSimulated))); err != nil {
		return result, err
	}
	rules, size := networkRules{stations: q.Stations}, 0.0
	for _, class := range q.withJobs().Classes {
		weights := append(slices.Clip(class.Visits), 1)
		next, err := sim.NewChoice(weights)
		if err != nil {
			return result, err
		}
		routes := slices.Repeat([]sim.Choice{next}, len(weights))
		rules.classes = append(rules.classes, jobRules{population: class.Population, thinkTime: class.ThinkTime, routes: routes})
		size += float64(class.Population) * floats.Sum(weights)
	}
	classes, err := rules.simulate(ctx, lengthFor(opts, size))
	if err != nil {
		return result, err
	}
	return MulticlassResult[sim.Estimate]{allClasses(q, classes), classes[0].Summary}, nil
}

// SimulateTails estimates the percentiles, as [Network.SimulateTails] does.
func (q Multiclass) SimulateTails(ctx context.Context, opts sim.Options) (ClassTails, error) {
	if err := q.validate(); err != nil {
		return ClassTails{}, err
	}
	return Network{Stations: q.Stations, Closed: q.Classes}.SimulateTails(ctx, opts)
}
