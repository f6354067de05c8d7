package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// OpenClass is one kind of job that comes to a [Network] in a Poisson stream, and leaves.
type OpenClass struct {
	Name        string // for tables; the default is the class's index in the result
	ArrivalRate float64
	Visits      []float64 // the mean number that one job makes to each station
}

// Network has any mix of open and closed classes, and stations whose speed may
// depend on their load. As in [Multiclass], a station serves all classes at one rate.
//
// A job goes round the stations in order, and stops at each until it has made
// its Visits there. A fraction is the chance of one more, and fractions that add
// up to 1 exclude each other. Any other routing with those Visits has the same
// means, but other percentiles.
type Network struct {
	Stations []Station
	Open     []OpenClass
	Closed   []Class
	// Speedups[k][n-1] times ServiceRate is the rate of the whole station k with n
	// jobs present, and the last value holds for any more. Servers then only says
	// how many share that rate, while the rest wait.
	Speedups map[int][]float64
}

// speedup is a station's rate with some jobs present, over its ServiceRate.
func (q Network) speedup(station, present int) float64 {
	if speedups := q.Speedups[station]; speedups != nil {
		return speedups[min(present, len(speedups))-1]
	}
	return float64(min(present, q.Stations[station].Servers))
}

// openLoad is the work that the open classes bring to a station in unit time.
func (q Network) openLoad(station int) (load float64) {
	for _, class := range q.Open {
		load += class.ArrivalRate * class.Visits[station] / q.Stations[station].ServiceRate
	}
	return load
}

func (q Network) closedJobs() int { return Multiclass{Classes: q.Closed}.jobs() }

func (q Network) validate() error {
	err := validStations(q.Stations)
	if len(q.Open)+len(q.Closed) == 0 {
		err = cmp.Or(err, errors.New("there are no classes; Open or Closed needs at least one"))
	}
	for r, class := range q.Open {
		field := fmt.Sprintf("Open[%d].", r)
		err = cmp.Or(err, param.Demand(field+"ArrivalRate", class.ArrivalRate), perStation(field+"Visits", class.Visits, len(q.Stations)))
	}
	for r, class := range q.Closed {
		err = cmp.Or(err, class.validateOrEmpty(fmt.Sprintf("Closed[%d].", r), q.Stations))
	}
	for _, k := range slices.Sorted(maps.Keys(q.Speedups)) {
		err = cmp.Or(err, param.Between("a key of Speedups", k, 0, len(q.Stations)-1), param.Each(fmt.Sprintf("Speedups[%d]", k), q.Speedups[k], param.Positive))
	}
	for k := 0; k < len(q.Stations) && err == nil; k++ {
		// The sum carries rounding, which must not let a saturated station pass.
		if load, full, rate := q.openLoad(k), q.speedup(k, Infinite), q.Stations[k].ServiceRate; load >= full*(1-1e-14) {
			err = fmt.Errorf("the Open classes send jobs to Stations[%d] at the rate %.12g; it must be less than the rate under full load, %g, or the queue grows for ever",
				k, load*rate, full*rate)
		}
	}
	return param.First("queue.Network", err)
}

// Simulate estimates the steady state. A step is one service, think or arrival.
// The result has the open classes first, and then the closed ones.
func (q Network) Simulate(ctx context.Context, opts sim.Options) (MulticlassResult[sim.Estimate], error) {
	var result MulticlassResult[sim.Estimate]
	rules, size, err := mixedRules(q)
	if err != nil {
		return result, err
	}
	classes, err := rules.simulate(ctx, lengthFor(opts, size))
	for r, class := range classes {
		result.Classes = append(result.Classes, ClassResult[sim.Estimate]{nameOr(rules.classes[r].name, r), class})
		result.Summary = class.Summary
	}
	return result, err
}

// SimulateTails estimates each class's percentiles, of whole jobs and of one
// visit. Jobs make their visits in rounds, as [Network] says. Unlike the means,
// percentiles need true Visits and ServiceRates: a whole demand given as Visits will not do.
func (q Network) SimulateTails(ctx context.Context, opts sim.Options) (ClassTails, error) {
	rules, size, err := mixedRules(q)
	if err != nil {
		return ClassTails{}, err
	}
	for r, class := range rules.classes {
		if visits := floats.Sum(class.visits); visits < 1-1e-12 {
			return ClassTails{}, fmt.Errorf("queue: the Visits of class %s sum to %g, so some jobs make none; percentiles need true numbers of visits, not demands", nameOr(class.name, r), visits)
		}
	}
	return rules.tails(ctx, lengthFor(opts, size))
}

// mixedRules also gives the steps in which every job present goes round once.
func mixedRules(q Network) (rules networkRules, size float64, err error) {
	if err := q.validate(); err != nil {
		return rules, 0, err
	}
	rules, jobs := networkRules{stations: q.Stations, speedups: q.Speedups}, float64(q.closedJobs())
	for _, class := range q.Open {
		rules.classes = append(rules.classes, jobRules{name: class.Name, arrivalRate: class.ArrivalRate, visits: class.Visits})
		present := 1.0
		for k, s := range q.Stations {
			present += class.ArrivalRate * class.Visits[k] / s.ServiceRate
		}
		jobs, size = jobs+present, size+present*(1+floats.Sum(class.Visits))
	}
	for r, class := range q.Closed {
		if class.Population == 0 {
			return rules, 0, fmt.Errorf("queue: the Population of class %s is 0, so there is nothing to simulate; leave it out", nameOr(class.Name, len(q.Open)+r))
		}
		rules.classes = append(rules.classes, jobRules{name: class.Name, population: class.Population, thinkTime: class.ThinkTime, visits: class.Visits})
		size += float64(class.Population) * (1 + floats.Sum(class.Visits))
	}
	return rules, size, param.First("queue: to simulate", param.Between("the number of jobs", int(min(jobs, 1e18)), 1, mostSimulated))
}
