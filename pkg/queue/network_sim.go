package queue

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// networkRules describe open and closed networks alike. The outside, where
// jobs come from or think, has the index after the last station.
type networkRules struct {
	stations []Station
	classes  []jobRules
	speedups map[int][]float64
}

// jobRules has either an arrival rate or a population, and either routes or visits.
type jobRules struct {
	name        string
	arrivalRate float64
	population  int
	thinkTime   float64
	routes      []sim.Choice // where to go from each station, and from outside
	visits      []float64    // to make in rounds
}

// gaugeMeasures is the number of measures of a class at a station, or in the whole network.
const gaugeMeasures = atUtilisation + 1

// measures counts them. The first, which decides the warm-up and the precision,
// repeats the first class's response time: the number of jobs may be constant.
func (n networkRules) measures() int { return 1 + len(n.classes)*(len(n.stations)+1)*gaugeMeasures }

func (n networkRules) simulable() (err error) {
	for k, s := range n.stations {
		err = cmp.Or(err, param.Simulable(fmt.Sprintf("Stations[%d].ServiceRate", k), s.ServiceRate))
		if speedups := n.speedups[k]; speedups != nil {
			err = cmp.Or(err, param.Each(fmt.Sprintf("Speedups[%d]", k), speedups, param.Simulable))
		}
	}
	for _, class := range n.classes {
		if class.population == 0 {
			err = cmp.Or(err, param.Simulable("the rate of arrival", class.arrivalRate))
		} else if class.thinkTime > 0 {
			err = cmp.Or(err, param.Simulable("ThinkTime", class.thinkTime))
		}
	}
	return param.First("queue", err)
}

func (n networkRules) simulate(ctx context.Context, opts sim.Options) ([]NetworkResult[sim.Estimate], error) {
	if err := n.simulable(); err != nil {
		return nil, err
	}
	names := make([]string, n.measures())
	result, err := sim.SteadyState(ctx, opts, names, func(rep sim.Replication) sim.Advance { return n.start(rep).advance })
	if err != nil {
		return nil, err
	}
	classes, rest := make([]NetworkResult[sim.Estimate], len(n.classes)), result.Estimates[1:]
	for r := range classes {
		for k, s := range n.stations {
			utilisation := scaled(rest[atUtilisation], s.utilisation(1))
			classes[r].Stations = append(classes[r].Stations, StationResult[sim.Estimate]{nameOr(s.Name, k), measuresIn(rest), utilisation})
			rest = rest[gaugeMeasures:]
		}
		classes[r].Measures, classes[r].Summary = measuresIn(rest), result.Summary
		rest = rest[gaugeMeasures:]
	}
	return classes, nil
}

// gauge watches one class at one station, or in the whole network.
type gauge struct {
	present, busy int
	since         float64
	averages      []sim.Average
	times         []sim.Histogram // only in SimulateTails
}

func (g *gauge) change(now float64, present, busy int) {
	span := now - g.since
	g.averages[atInSystem].Add(float64(g.present), span)
	g.averages[atInQueue].Add(float64(g.present-g.busy), span)
	g.averages[atThroughput].Weight += span
	g.averages[atUtilisation].Add(float64(g.busy), span)
	g.since, g.present, g.busy = now, g.present+present, g.busy+busy
}

func (g *gauge) complete(response, wait float64) {
	g.averages[atThroughput].Sum++
	g.averages[atResponse].Add(response, 1)
	g.averages[atWait].Add(wait, 1)
	if g.times != nil {
		g.times[ofResponse].Add(response)
		g.times[ofWait].Add(wait)
	}
}

// job is also the event that ends its stay where it is.
type job struct {
	class, at, round  int
	rounding          float64 // of its visits
	entered, waited   float64 // in the network
	arrived, lastWait float64 // at the station
}

type networkRun struct {
	networkRules
	calendar                   sim.Calendar[job]
	outside, services, choices *rand.Rand
	waiting                    []sim.Line[job]
	busy                       []int
	varying                    []*varyingStation // nil where the speed does not depend on the load
	gauges                     [][]gauge         // by class and station; the last is for the whole network
	inside                     int
	horizon                    float64 // of the clock
}

func (n networkRules) start(rep sim.Replication) *networkRun {
	r := &networkRun{
		networkRules: n, outside: rep.Stream("outside"), services: rep.Stream("services"), choices: rep.Stream("choices"),
		waiting: make([]sim.Line[job], len(n.stations)), busy: make([]int, len(n.stations)),
	}
	fastest := 0.0
	r.varying = make([]*varyingStation, len(n.stations))
	for k, s := range n.stations {
		fastest = max(fastest, s.ServiceRate)
		if speedups := n.speedups[k]; speedups != nil {
			r.varying[k], fastest = &varyingStation{speedups: speedups}, max(fastest, s.ServiceRate*slices.Max(speedups))
		}
	}
	r.horizon = rewindAfter / fastest
	for class, rules := range n.classes {
		r.gauges = append(r.gauges, make([]gauge, len(n.stations)+1))
		for range max(1, rules.population) {
			r.waitOutside(class)
		}
	}
	return r
}

func (r *networkRun) waitOutside(class int) {
	mean := r.classes[class].thinkTime
	if rate := r.classes[class].arrivalRate; rate > 0 {
		mean = 1 / rate
	}
	r.calendar.After(r.outside.ExpFloat64()*mean, job{class: class, at: len(r.stations)})
}

func (r *networkRun) eachGauge(do func(g *gauge)) {
	for _, gauges := range r.gauges {
		for station := range gauges {
			do(&gauges[station])
		}
	}
}

func (r *networkRun) advance(steps int, averages []sim.Average) {
	rest := averages[1:]
	r.eachGauge(func(g *gauge) { g.averages, rest = rest[:gaugeMeasures], rest[gaugeMeasures:] })
	for range steps {
		next, _ := r.calendar.Next()
		if next.at == len(r.stations) {
			r.enter(next)
		} else {
			r.endService(next)
		}
	}
	r.eachGauge(func(g *gauge) { g.change(r.calendar.Now(), 0, 0) })
	averages[0] = r.whole(0).averages[atResponse]
}

func (r *networkRun) whole(class int) *gauge { return &r.gauges[class][len(r.stations)] }

func (r *networkRun) enter(j job) {
	if r.inside == 0 && r.calendar.Now() > r.horizon {
		r.eachGauge(func(g *gauge) {
			g.change(r.calendar.Now(), 0, 0)
			g.since = 0
		})
		r.calendar.Rewind()
	}
	if r.classes[j.class].arrivalRate > 0 {
		r.waitOutside(j.class)
	}
	r.inside++
	j.entered = r.calendar.Now()
	r.whole(j.class).change(j.entered, 1, 0)
	r.route(j)
}

func (r *networkRun) route(j job) {
	now := r.calendar.Now()
	if j.arrived = now; r.classes[j.class].routes != nil {
		j.at = r.classes[j.class].routes[j.at].Pick(r.choices)
	} else {
		r.nextInRounds(&j)
	}
	if j.at == len(r.stations) {
		r.inside--
		r.whole(j.class).change(now, -1, 0)
		r.whole(j.class).complete(now-j.entered, j.waited)
		if r.classes[j.class].population > 0 {
			r.waitOutside(j.class)
		}
		return
	}
	r.gauges[j.class][j.at].change(now, 1, 0)
	if r.busy[j.at] < r.stations[j.at].Servers {
		r.beginService(j)
	} else {
		r.waiting[j.at].Push(j)
	}
	r.retime(j.at)
}

// nextInRounds goes round the stations in order, and stops at each until the job has made its visits there.
// One draw for the job rounds the running total of its visits, which keeps each station's mean.
func (r *networkRun) nextInRounds(j *job) {
	if j.at == len(r.stations) {
		j.at, j.rounding = -1, r.choices.Float64()
	}
	for visits := r.classes[j.class].visits; ; j.at, j.round = -1, j.round+1 {
		total := j.rounding
		for k, mean := range visits {
			before := math.Floor(total)
			if total += mean; k > j.at && math.Floor(total)-before > float64(j.round) {
				j.at = k
				return
			}
		}
		if j.at < 0 { // a whole round had no stop
			j.at = len(visits)
			return
		}
	}
}

func (r *networkRun) beginService(j job) {
	now := r.calendar.Now()
	r.busy[j.at]++
	j.lastWait = now - j.arrived
	j.waited += j.lastWait
	r.gauges[j.class][j.at].change(now, 0, 1)
	r.whole(j.class).change(now, 0, 1)
	if v := r.varying[j.at]; v != nil {
		v.serving = append(v.serving, j)
		return
	}
	r.calendar.After(r.services.ExpFloat64()/r.stations[j.at].ServiceRate, j)
}

func (r *networkRun) endService(j job) {
	if v := r.varying[j.at]; v != nil {
		j = v.complete(r.choices)
	}
	now, here := r.calendar.Now(), &r.gauges[j.class][j.at]
	r.busy[j.at]--
	here.change(now, -1, -1)
	here.complete(now-j.arrived, j.lastWait)
	r.whole(j.class).change(now, 0, -1)
	if r.waiting[j.at].Len() > 0 {
		r.beginService(r.waiting[j.at].Pop())
	}
	r.retime(j.at)
	r.route(j)
}
