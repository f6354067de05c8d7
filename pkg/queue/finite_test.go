package queue_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestFiniteSourceReference(t *testing.T) {
	for _, row := range check.Rows("testdata/finite-source.csv") {
		q := queue.FiniteSource{Sources: row.Int("sources"), Servers: row.Int("servers"), RequestRate: row.Float("request_rate"), ServiceRate: row.Float("service_rate")}
		r := check.Must(q.Solve(t.Context()))
		for column, got := range map[string]float64{
			"p0": r.Empty, "in_system": r.InSystem, "in_queue": r.InQueue, "throughput": r.Throughput,
			"response": r.Response, "wait": r.Wait, "processor_efficiency": r.ProcessorEfficiency,
		} {
			check.Near(t, fmt.Sprintf("%s of %+v", column, q), got, row.Float(column), 1e-11)
		}
	}
}

func TestFiniteSourceSimulated(t *testing.T) {
	for _, q := range []queue.FiniteSource{
		{Sources: 5, Servers: 1, RequestRate: 0.2, ServiceRate: 1},
		{Sources: 20, Servers: 4, RequestRate: 0.3, ServiceRate: 2},
		{Sources: 8, Servers: 3, RequestRate: 0.5, ServiceRate: 2, Addressed: true},
		{Sources: 6, Servers: 2, RequestRate: 1, ServiceRate: 1, LocalHits: 0.5, ROMHits: 0.25, IOShare: 0.3},
		{Sources: 6, Servers: 2, RequestRate: 0.2, ServiceRate: 1, IOShare: 0.3, Addressed: true},
	} {
		check.Agrees(t, q)
	}
}

// Of 400 intervals at 95%, fewer than 364 or more than 393 cover less than once in a thousand.
func TestIntervalsCoverAsOftenAsTheySay(t *testing.T) {
	if testing.Short() {
		t.Skip("long simulations")
	}
	q := queue.FiniteSource{Sources: 5, Servers: 1, RequestRate: 0.2, ServiceRate: 1}
	exact := check.Must(q.Solve(t.Context()))
	for name, opts := range map[string]sim.Options{
		"replications": {Replications: 5, Length: 5000},
		"batch means":  {Replications: 1, Length: 20_000},
	} {
		covered := map[string]int{}
		for opts.Seed = range uint64(400) {
			r := check.Must(q.Simulate(t.Context(), opts))
			for measure, covers := range map[string]bool{"InSystem": r.InSystem.Covers(exact.InSystem), "Wait": r.Wait.Covers(exact.Wait)} {
				if covers {
					covered[measure]++
				}
			}
		}
		t.Log(name, covered)
		if min(covered["InSystem"], covered["Wait"]) < 364 || max(covered["InSystem"], covered["Wait"]) > 393 {
			t.Errorf("%s: of 400 intervals, these covered: %v; want about 380", name, covered)
		}
	}
}

func TestFiniteSourceAllocatesNothingPerEvent(t *testing.T) {
	q := queue.FiniteSource{Sources: 20, Servers: 1, RequestRate: 0.1, ServiceRate: 1}
	allocations := func(length int) float64 {
		return testing.AllocsPerRun(2, func() { check.Must(q.Simulate(t.Context(), sim.Options{Replications: 1, Length: length})) })
	}
	if short, long := allocations(10_000), allocations(200_000); long > short+2 {
		t.Errorf("%g allocations in a short run, and %g in a long one", short, long)
	}
}

func TestFiniteSourceLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := queue.FiniteSource{
			Sources: rapid.IntRange(1, 2000).Draw(t, "sources"), Servers: rapid.IntRange(1, 30).Draw(t, "servers"),
			RequestRate: rate(t, "requests", 12), ServiceRate: rate(t, "service", 3), Addressed: rapid.Bool().Draw(t, "addressed"),
		}
		r := check.Must(q.Solve(t.Context()))
		checkDistribution(t, r.Distribution, r.Measures)
		check.Near(t, "Throughput", r.Throughput, r.ProcessingPower*q.RequestRate, 1e-11)
		check.Near(t, "Stretching", r.Stretching, r.Response*q.ServiceRate, 1e-12)

		network := queue.Closed{Population: q.Sources, ThinkTime: 1 / q.RequestRate, Stations: []queue.Station{{Servers: q.Servers, ServiceRate: q.ServiceRate}}, Visits: []float64{1}}
		if q.Addressed {
			network.Stations = slices.Repeat([]queue.Station{{Servers: 1, ServiceRate: q.ServiceRate}}, q.Servers)
			network.Visits = slices.Repeat([]float64{1 / float64(q.Servers)}, q.Servers)
		}
		check.Same(t, check.Must(network.Solve(t.Context())).Measures, r.Measures, 1e-10)
		check.Same(t, check.Must(network.Convolution(t.Context())).Measures, r.Measures, 1e-10)
	})
}

// A saturated memory completes Servers × ServiceRate requests, and Little's law gives the rest.
func TestTenMillionSources(t *testing.T) {
	r := check.Must(queue.FiniteSource{Sources: 1e7, Servers: 8, RequestRate: 0.1, ServiceRate: 1}.Solve(t.Context()))
	check.Near(t, "ProcessingPower", r.ProcessingPower, 80, 1e-12)
	check.Near(t, "Response", r.Response, 1e7/8-10, 1e-12)
}

func TestTransient(t *testing.T) {
	// With a unit for each, the sources are independent two-state chains.
	q := queue.FiniteSource{Sources: 30, Servers: 30, RequestRate: 0.5, ServiceRate: 2}
	for _, time := range []float64{0, 0.1, 1} {
		busy := 0.2 * -math.Expm1(-2.5*time)
		got := check.Must(q.Transient(t.Context(), time))
		check.Near(t, "InSystem", got.InSystem, 30*busy, 1e-10)
		check.Near(t, "chance of none", got.Distribution[0], math.Pow(1-busy, 30), 1e-10)
	}
	q.Servers = 2
	check.Near(t, "InSystem in the end", check.Must(q.Transient(t.Context(), 200)).InSystem, check.Must(q.Solve(t.Context())).InSystem, 1e-10)

	check.Refused(t, check.Err(q.Transient(t.Context(), -1)), "-1")
	q.Addressed = true
	check.Refused(t, check.Err(q.Transient(t.Context(), 1)), "Addressed")
}

func TestCheapestAgainstTryingAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := queue.FiniteSource{Servers: rapid.IntRange(1, 3).Draw(t, "servers"), RequestRate: rate(t, "requests", 1), ServiceRate: 3, Addressed: rapid.Bool().Draw(t, "addressed")}
		memoryCost := rate(t, "memory", 1.5)
		got, least := check.Must(q.Cheapest(t.Context(), 1, memoryCost)), math.Inf(1)
		for q.Sources = 1; q.Sources <= 250; q.Sources++ {
			cost := (float64(q.Sources) + float64(q.Servers)*memoryCost) / check.Must(q.Solve(t.Context())).ProcessingPower
			if least = min(least, cost); q.Sources == got.Sources {
				check.Near(t, "Cost", got.Cost, cost, 0)
			}
		}
		check.Near(t, "least cost", got.Cost, least, 1e-12)
	})
}

func TestFiniteSourceRefusals(t *testing.T) {
	sound := queue.FiniteSource{Sources: 5, Servers: 1, RequestRate: 1, ServiceRate: 1}
	for words, spoil := range map[string]func(*queue.FiniteSource){
		"Sources is 0; it must be at least 1":  func(q *queue.FiniteSource) { q.Sources = 0 },
		"Servers is -2; it must be at least 1": func(q *queue.FiniteSource) { q.Servers = -2 },
		"RequestRate is NaN":                   func(q *queue.FiniteSource) { q.RequestRate = math.NaN() },
		"ServiceRate is 0":                     func(q *queue.FiniteSource) { q.ServiceRate = 0 },
		"LocalHits + ROMHits is 1;":            func(q *queue.FiniteSource) { q.LocalHits, q.ROMHits = 0.5, 0.5 },
		"IOShare is 1;":                        func(q *queue.FiniteSource) { q.IOShare = 1 },
		"Sources × RequestRate is +Inf":        func(q *queue.FiniteSource) { q.RequestRate = 1e308 },
		"states that fit; use the Schweitzer":  func(q *queue.FiniteSource) { q.Sources = 2e9 },
	} {
		q := sound
		spoil(&q)
		refused(t, q, words)
	}
	check.Refused(t, check.Err(sound.Cheapest(t.Context(), 0, 1)), "processorCost is 0")
	check.Refused(t, check.Err(queue.FiniteSource{RequestRate: 1}.Cheapest(t.Context(), 1, 1)), "Servers is 0")
}
