package queue_test

import (
	"math"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestExtremeRates(t *testing.T) {
	for _, a := range check.Extremes {
		for _, b := range check.Extremes {
			check.Survives(t, queue.MM1{ArrivalRate: a, ServiceRate: b})
			check.Survives(t, queue.MMc{ArrivalRate: a, ServiceRate: b, Servers: 3})
			check.Survives(t, queue.MMcK{ArrivalRate: a, ServiceRate: b, Servers: 2, Capacity: 5})
			check.Survives(t, queue.MMInf{ArrivalRate: a, ServiceRate: b})
			check.Survives(t, queue.MG1{ArrivalRate: a, Service: sim.Constant{Value: b}})
			check.Survives(t, queue.MG1{ArrivalRate: a, Service: sim.Gamma{Mean: 0.5, CV: b}})
			check.Survives(t, queue.BirthDeath{Births: []float64{a, 1}, Deaths: []float64{b, 2}, Servers: 1})
			check.Survives(t, queue.BirthDeath{Births: []float64{1, a}, Deaths: []float64{2, b}, Servers: 1})
			check.Survives(t, queue.FiniteSource{Sources: 4, Servers: 2, RequestRate: a, ServiceRate: b})
			for _, capacity := range []int{0, 2, 5} {
				for _, policy := range []queue.Policy{queue.Random, queue.Fastest} {
					check.Survives(t, queue.Unequal{ArrivalRate: a, ServiceRates: []float64{b, 1, 3}, Policy: policy, Capacity: capacity})
				}
			}
			stations := []queue.Station{{Servers: 2, ServiceRate: b}, {Servers: 1, ServiceRate: 4}}
			check.Survives(t, queue.Closed{Population: 4, ThinkTime: a, Stations: stations, Visits: []float64{1, 2}})
			check.Survives(t, queue.Open{Stations: stations, ArrivalRates: []float64{a, 0}, Routing: [][]float64{{0, 0.5}, {0, 0}}})
		}
	}
}

func TestALoadOfOneButForRounding(t *testing.T) {
	refused(t, queue.MMc{ArrivalRate: 0.3, ServiceRate: 0.1, Servers: 3}, "less than Servers × ServiceRate, 0.3, or the queue grows")
	refused(t, queue.Unequal{ArrivalRate: 0.3, ServiceRates: []float64{0.1, 0.2}}, "the queue grows")
	refused(t, queue.MG1{ArrivalRate: 49, Service: sim.Constant{Value: 1.0 / 49}}, "the queue grows")
}

// With no arrivals, each measure is its limit under a light load.
func TestZeroArrivals(t *testing.T) {
	ctx, rates := t.Context(), []float64{4, 2, 1}
	for name, c := range map[string]struct {
		got      queue.Measures[float64]
		response float64
	}{
		"MM1":          {check.Must(queue.MM1{ServiceRate: 1}.Solve(ctx)).Measures, 1},
		"MMc":          {check.Must(queue.MMc{ServiceRate: 4, Servers: 3}.Solve(ctx)).Measures, 0.25},
		"MMcK":         {check.Must(queue.MMcK{ServiceRate: 4, Servers: 3, Capacity: 3}.Solve(ctx)).Measures, 0.25},
		"MMInf":        {check.Must(queue.MMInf{ServiceRate: 4}.Solve(ctx)).Measures, 0.25},
		"MG1":          {check.Must(queue.MG1{Service: sim.Constant{Value: 3}}.Solve(ctx)).Measures, 3},
		"Random":       {check.Must(queue.Unequal{ServiceRates: rates}.Solve(ctx)).Measures, 1.75 / 3},
		"Fastest":      {check.Must(queue.Unequal{ServiceRates: rates, Policy: queue.Fastest}.Solve(ctx)).Measures, 0.25},
		"Harmonic":     {check.Must(queue.Unequal{ServiceRates: rates}.Harmonic(ctx)).Measures, 1.75 / 3},
		"Corrected":    {check.Must(queue.Unequal{ServiceRates: rates, Transfer: 1}.Corrected(ctx)), 1 + 1.75/3},
		"FiniteSource": {check.Must(queue.FiniteSource{Sources: 5, Servers: 2, ServiceRate: 4}.Solve(ctx)).Measures, 0.25},
	} {
		t.Run(name, func(t *testing.T) { check.Same(t, c.got, queue.Measures[float64]{Response: c.response}, 1e-15) })
	}
	for _, c := range []struct{ got, late float64 }{
		{check.Must(queue.MM1{ServiceRate: 1}.ResponseCDF(ctx, 1)), math.Exp(-1)},
		{check.Must(queue.Unequal{ServiceRates: rates[1:]}.ResponseCDF(ctx, 1)), (math.Exp(-1) + math.Exp(-2)) / 2},
		{check.Must(queue.Unequal{ServiceRates: rates, Policy: queue.Fastest}.ResponseCDF(ctx, 1)), math.Exp(-4)},
		{check.Must(queue.BirthDeath{Births: []float64{0, 0}, Deaths: rates[1:], Servers: 1}.ResponseCDF(ctx, 1)), math.Exp(-2)},
	} {
		check.Near(t, "the chance of a response by time 1", c.got, 1-c.late, 1e-12)
	}
	check.Refused(t, check.Err(queue.MM1{ServiceRate: 1}.Simulate(ctx, sim.Options{})), "ArrivalRate is 0, so there is nothing to simulate")
}

func TestAClassWithoutJobs(t *testing.T) {
	stations, visits := []queue.Station{{Servers: 1, ServiceRate: 2}, {Servers: 1, ServiceRate: 2}}, []float64{1, 1}
	q := queue.Multiclass{Stations: stations, Classes: []queue.Class{{Visits: []float64{5, 1}}, {Population: 10, Visits: visits}}}
	const throughput = 2 * 10.0 / 11 // of two equal stations
	for _, r := range []queue.MulticlassResult[float64]{
		check.Must(q.Solve(t.Context())), check.Must(q.Convolution(t.Context())), check.Must(q.Schweitzer(t.Context())),
	} {
		check.Same(t, r.Classes[0].Measures, queue.Measures[float64]{}, 0)
		check.Near(t, "the other class's throughput", r.Classes[1].Throughput, throughput, 1e-10)
	}
	r := check.Must(q.Simulate(t.Context(), sim.Options{Seed: 1, Length: 20_000, Confidence: 0.999}))
	if got := r.Classes[1]; r.Classes[0].Throughput.Mean != 0 || got.Name != "1" || !got.Throughput.Covers(throughput) {
		t.Errorf("simulated:\n%v", r)
	}
	check.Same(t, check.Must(queue.Closed{Stations: stations, Visits: visits}.Solve(t.Context())).Measures, queue.Measures[float64]{}, 0)
}
