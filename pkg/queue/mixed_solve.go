package queue

import (
	"cmp"
	"context"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/internal/wide"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// A Network has product form. Summing a station's weights over its open jobs
// leaves a closed network whose speeds depend on the load, for convolution.

// visitTimes are those of one visit, in units of 1/ServiceRate.
type visitTimes struct{ wait, service float64 }

// foldedStation is a station with its open jobs summed out.
type foldedStation struct {
	speeds []float64    // with 1, 2, … closed jobs; the last holds for any more
	times  []visitTimes // of an arrival that finds 0, 1, … closed jobs
	growth visitTimes   // for each one more than that
}

// fold needs the coefficients of y^j in the sum over n of (load + y)^n times the
// weight of n jobs, which are the weights of j closed jobs. Horner's rule gives
// them, from a geometric series where the speed has become constant.
func (q Network) fold(ctx context.Context, station int) (foldedStation, error) {
	servers, load := q.Stations[station].Servers, q.openLoad(station)
	constantFrom := len(q.Speedups[station])
	if servers != Infinite {
		constantFrom = max(constantFrom, servers)
	}
	last := min(constantFrom, q.closedJobs())
	if float64(constantFrom)*float64(last+1)*stepsPerWide*10 > mostSteps {
		return foldedStation{}, fmt.Errorf("queue.Network: Stations[%d] changes speed up to %d jobs, which is too much to solve; use Infinite servers, or Simulate", station, constantFrom)
	}
	split := func(present int) visitTimes {
		return visitTimes{float64(max(0, present-servers)), float64(min(present, servers))}
	}
	full, slope := q.speedup(station, constantFrom), visitTimes{wait: 1}
	if servers == Infinite {
		slope = visitTimes{service: 1}
	}
	spare, atEnd := full-load, split(constantFrom)
	const total, waiting, served = 0, 1, 2
	sums, weight := make([][3]wide.Number, last+1), wide.Of(full)
	for j := range sums {
		weight = weight.Over(wide.Of(spare))
		extra := float64(j+1) / spare
		sums[j] = [3]wide.Number{weight, weight.Times(wide.Of(atEnd.wait/full + slope.wait*extra)), weight.Times(wide.Of(atEnd.service/full + slope.service*extra))}
	}
	for n, open := constantFrom, wide.Of(load); n > 0; n-- {
		if n%64 == 0 && ctx.Err() != nil {
			return foldedStation{}, ctx.Err()
		}
		speed, jobs := q.speedup(station, n), split(n)
		before := [3]wide.Number{wide.Of(speed), wide.Of(jobs.wait), wide.Of(jobs.service)}
		for j, old := range sums {
			for i := range old {
				sums[j][i] = old[i].Times(open).Plus(before[i]).Over(wide.Of(speed))
			}
			before = old
		}
	}
	folded := foldedStation{growth: visitTimes{slope.wait / spare, slope.service / spare}}
	for j, s := range sums {
		folded.times = append(folded.times, visitTimes{s[waiting].Over(s[total]).Float(), s[served].Over(s[total]).Float()})
		if j > 0 {
			folded.speeds = append(folded.speeds, sums[j-1][total].Over(s[total]).Float())
		}
	}
	return folded, nil
}

// mean gives the times of an arrival that finds the closed jobs with these weights.
func (f foldedStation) mean(w weights) visitTimes {
	beyond := w.queued.Over(w.total).Float()
	mean := visitTimes{beyond * f.growth.wait, beyond * f.growth.service}
	for j, weight := range w.byBusy {
		chance := weight.Over(w.total).Float()
		mean = visitTimes{mean.wait + chance*f.times[j].wait, mean.service + chance*f.times[j].service}
	}
	return mean
}

// Solve gives the exact steady state, without subtraction or overflow. Its time
// grows with the product of the closed populations. The result has the open
// classes first, and then the closed ones.
func (q Network) Solve(ctx context.Context) (MulticlassResult[float64], error) {
	var result MulticlassResult[float64]
	if err := q.validate(); err != nil {
		return result, err
	}
	closed := Multiclass{q.Stations, q.Closed}
	q.Closed = closed.withJobs().Classes
	times, err := q.visitTimes(ctx)
	if err != nil {
		return result, err
	}
	add := func(name string, network NetworkResult[float64]) {
		result.Classes = append(result.Classes, ClassResult[float64]{nameOr(name, len(result.Classes)), network})
		err = cmp.Or(err, networkInRange("rates, Visits and Speedups", network))
	}
	for _, class := range q.Open {
		add(class.Name, q.classResult(class.Visits, times[len(q.Closed)], func(float64) float64 { return class.ArrivalRate }))
	}
	var withJobs []NetworkResult[float64]
	for r, class := range q.Closed {
		withJobs = append(withJobs, q.classResult(class.Visits, times[r], func(response float64) float64 { return float64(class.Population) / (class.ThinkTime + response) }))
	}
	for r, class := range allClasses(closed, withJobs) {
		add(closed.Classes[r].Name, class.NetworkResult)
	}
	if err != nil {
		return MulticlassResult[float64]{}, param.First("queue.Network", err)
	}
	return result, nil
}

// visitTimes has a row for each closed class, whose jobs find the network
// without themselves, and a last one for all open classes, whose jobs find it whole.
func (q Network) visitTimes(ctx context.Context) ([][]visitTimes, error) {
	times, open := make([][]visitTimes, len(q.Closed)+1), len(q.Closed)
	model := demandModel{
		populations: table.Map(q.Closed, func(c Class) int { return c.Population }),
		delays:      table.Map(q.Closed, func(c Class) float64 { return c.ThinkTime }),
	}
	var folded []foldedStation
	for k, s := range q.Stations {
		for r := range times {
			times[r] = append(times[r], visitTimes{service: 1})
		}
		demands := table.Map(q.Closed, func(c Class) float64 { return c.Visits[k] / s.ServiceRate })
		if q.Speedups[k] == nil && (s.Servers == Infinite || q.openLoad(k) == 0 && s.Servers >= q.closedJobs()) {
			for r, demand := range demands {
				model.delays[r] += demand
			}
			continue
		}
		f, err := q.fold(ctx, k)
		if err != nil {
			return nil, err
		}
		times[open][k], folded = f.times[0], append(folded, f)
		model.centres = append(model.centres, centre{k, len(f.speeds), demands, f.speeds})
	}
	if len(q.Closed) == 0 || len(folded) == 0 {
		return times, nil
	}
	centres := table.Range(0, len(folded)-1)
	l, err := newLattice(ctx, model.populations, model.convolutionCost(centres))
	if err != nil {
		return nil, fmt.Errorf("queue.Network: a Population of %v is too much to solve at these stations; use Simulate", model.populations)
	}
	defer l.task.Done()
	return times, model.eachLast(ctx, l, centres, func(i int, others []wide.Number) error {
		c := model.centres[i]
		return c.convolve(ctx, l, others, func(n int, w weights) {
			for r, stride := range l.strides {
				if n == l.size-1-stride {
					times[r][c.station] = folded[i].mean(w)
				}
			}
			if n == l.size-1 {
				times[open][c.station] = folded[i].mean(w)
			}
		})
	})
}

func (q Network) classResult(visits []float64, times []visitTimes, throughputAt func(response float64) float64) (result NetworkResult[float64]) {
	var wait, service float64
	for k, s := range q.Stations {
		wait += visits[k] * times[k].wait / s.ServiceRate
		service += visits[k] * times[k].service / s.ServiceRate
	}
	result.Measures = byWait(throughputAt(wait+service), wait, service)
	for k, s := range q.Stations {
		station := StationResult[float64]{Name: nameOr(s.Name, k)}
		if flow := result.Throughput * visits[k]; visits[k] > 0 {
			station.Measures = byWait(flow, times[k].wait/s.ServiceRate, times[k].service/s.ServiceRate)
			station.Utilisation = s.utilisation(flow * times[k].service / s.ServiceRate)
		}
		result.Stations = append(result.Stations, station)
	}
	return result
}
