package queue_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestMain(m *testing.M) { check.Main(m) }

type station = check.Model[queue.Result[float64], queue.Result[sim.Estimate]]

// rate draws a number within so many powers of ten of 1.
func rate(t *rapid.T, name string, decades float64) float64 {
	return math.Pow(10, rapid.Float64Range(-decades, decades).Draw(t, "log "+name))
}

func checkDistribution(t *rapid.T, p []float64, m queue.Measures[float64]) {
	t.Helper()
	mean := 0.0
	for n, pn := range p {
		mean += float64(n) * pn
	}
	if least := slices.Min(p); !(least >= 0) {
		t.Errorf("a probability is %g", least)
	}
	check.Near(t, "sum of the probabilities", floats.Sum(p), 1, 1e-11)
	if math.Abs(mean-m.InSystem) > 1e-10*m.InSystem+1e-14 {
		t.Errorf("the distribution has the mean %g, but InSystem is %g", mean, m.InSystem)
	}
	check.Near(t, "InSystem, by Little's law", m.Throughput*m.Response, m.InSystem, 1e-12)
	check.Near(t, "InQueue, by Little's law", m.Throughput*m.Wait, m.InQueue, 1e-12)
}

func TestStationsSimulated(t *testing.T) {
	for _, model := range []station{
		queue.MM1{ArrivalRate: 1, ServiceRate: 2},
		queue.MMc{ArrivalRate: 4, ServiceRate: 2, Servers: 3},
		queue.MMcK{ArrivalRate: 7, ServiceRate: 2, Servers: 3, Capacity: 6},
		queue.MMcK{ArrivalRate: 7, ServiceRate: 2, Servers: 3, Capacity: 3},
		queue.MG1{ArrivalRate: 0.7, Service: sim.Constant{Value: 1}},
		queue.MG1{ArrivalRate: 0.4, Service: sim.Gamma{Mean: 1, CV: 1.5}},
		queue.BirthDeath{Births: []float64{3, 1, 4, 1}, Deaths: []float64{2, 3, 1, 5}, Servers: 2},
	} {
		check.Agrees(t, model)
	}
}

// A run that chose its own warm-up would come out 5% low here, and cover in 7 cases of 10.
func TestWarmUpRemovalDoesNotBiasAHeavyQueue(t *testing.T) {
	r := check.Must(queue.MM1{ArrivalRate: 0.9, ServiceRate: 1}.Simulate(t.Context(), sim.Options{Replications: 400, Length: 20_000}))
	check.Near(t, "InSystem", r.InSystem.Mean, 9, 0.025)
}

func TestStationLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		servers := rapid.IntRange(1, 500).Draw(t, "servers")
		q := queue.MMcK{
			ArrivalRate: rate(t, "arrivals", 12), ServiceRate: rate(t, "service", 3),
			Servers: servers, Capacity: servers + rapid.IntRange(0, 2000).Draw(t, "room"),
		}
		r := check.Must(q.Solve(t.Context()))
		checkDistribution(t, r.Distribution, r.Measures)
		check.Near(t, "Throughput", r.Throughput, r.Utilisation*float64(servers)*q.ServiceRate, 1e-11)

		general := queue.BirthDeath{Births: slices.Repeat([]float64{q.ArrivalRate}, q.Capacity), Servers: servers}
		for n := range q.Capacity {
			general.Deaths = append(general.Deaths, float64(min(n+1, servers))*q.ServiceRate)
		}
		check.Same(t, check.Must(general.Solve(t.Context())).Measures, r.Measures, 1e-11)
	})
}

func TestRoomWithoutEndGivesMMc(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		servers := rapid.IntRange(1, 300).Draw(t, "servers")
		lambda := float64(servers) * rapid.Float64Range(1e-9, 0.95).Draw(t, "load")
		got := check.Must(queue.MMc{ArrivalRate: lambda, ServiceRate: 1, Servers: servers}.Solve(t.Context()))
		want := check.Must(queue.MMcK{ArrivalRate: lambda, ServiceRate: 1, Servers: servers, Capacity: 20_000}.Solve(t.Context()))
		checkDistribution(t, got.Distribution, got.Measures)
		check.Same(t, got, want, 1e-10)
	})
}

func TestExponentialServiceGivesMM1(t *testing.T) {
	for _, lambda := range []float64{1e-12, 1, 2 - 0x1p-40} {
		want := check.Must(queue.MM1{ArrivalRate: lambda, ServiceRate: 2}.Solve(t.Context()))
		check.Near(t, "Response", want.Response, 1/(2-lambda), 1e-13)
		check.Same(t, check.Must(queue.MG1{ArrivalRate: lambda, Service: sim.Exponential{Rate: 2}}.Solve(t.Context())), want, 1e-13)
	}
}

// The weights fall to 1e-3000 of the first, and then rise to equal it.
func TestBirthDeathAcrossADeepValley(t *testing.T) {
	births := slices.Concat(slices.Repeat([]float64{1e-30}, 100), slices.Repeat([]float64{1e30}, 100))
	r := check.Must(queue.BirthDeath{Births: births, Deaths: slices.Repeat([]float64{1}, 200), Servers: 1}.Solve(t.Context()))
	check.Near(t, "InSystem", r.InSystem, 100, 1e-12)
}

// Without rewinding, the clock would pass 1e18 and round every service to 0.
func TestSimulationAtAVeryLightLoad(t *testing.T) {
	opts, stations := sim.Options{Length: 5000, Confidence: 0.999}, []queue.Station{{Servers: 1, ServiceRate: 1}}
	for name, response := range map[string]sim.Estimate{
		"MM1":          check.Must(queue.MM1{ArrivalRate: 1e-15, ServiceRate: 1}.Simulate(t.Context(), opts)).Response,
		"BirthDeath":   check.Must(queue.BirthDeath{Births: []float64{1e-15}, Deaths: []float64{1}, Servers: 1}.Simulate(t.Context(), opts)).Response,
		"FiniteSource": check.Must(queue.FiniteSource{Sources: 3, Servers: 1, RequestRate: 1e-15, ServiceRate: 1}.Simulate(t.Context(), opts)).Response,
		"Closed":       check.Must(queue.Closed{Population: 3, ThinkTime: 1e15, Stations: stations, Visits: []float64{1}}.Simulate(t.Context(), opts)).Response,
	} {
		if !response.Covers(1) || response.HalfWidth() > 0.1 {
			t.Errorf("%s: Response = %v, want 1", name, response)
		}
	}
}

// refused checks that both Solve and Simulate refuse.
func refused[E, S any](t *testing.T, model check.Model[E, S], words string) {
	t.Helper()
	check.Refused(t, check.Err(model.Solve(t.Context())), words)
	check.Refused(t, check.Err(model.Simulate(t.Context(), sim.Options{})), words)
}

func TestStationRefusals(t *testing.T) {
	one := []float64{1}
	refused(t, queue.MM1{ArrivalRate: 2, ServiceRate: 2}, "queue.MM1: ArrivalRate is 2; it must be less than ServiceRate, 2")
	refused(t, queue.MM1{ArrivalRate: math.NaN(), ServiceRate: 2}, "ArrivalRate is NaN; it must be finite and at least 0")
	refused(t, queue.MM1{ArrivalRate: 1, ServiceRate: math.Inf(1)}, "ServiceRate is +Inf")
	refused(t, queue.MMc{ArrivalRate: 7, ServiceRate: 2, Servers: 3}, "less than Servers × ServiceRate, 6")
	refused(t, queue.MMc{ArrivalRate: 1, ServiceRate: 2}, "Servers is 0; it must be at least 1")
	refused(t, queue.MMcK{ArrivalRate: 1, ServiceRate: 2, Servers: 3, Capacity: 2}, "Capacity is 2; it must be at least 3")
	refused(t, queue.MMcK{ArrivalRate: 1, ServiceRate: 2, Servers: 3, Capacity: 2e9}, "states that fit; use MMc")
	refused(t, queue.MG1{ArrivalRate: 1}, "Service is nil")
	refused(t, queue.MG1{ArrivalRate: 1, Service: sim.Constant{}}, "Service: the mean is 0")
	refused(t, queue.MG1{ArrivalRate: 1, Service: sim.Gamma{Mean: 1, CV: -1}}, "Service: sim.Gamma: CV is -1")
	refused(t, queue.MG1{ArrivalRate: 1, Service: sim.Uniform{Max: 4}}, "less than 1 / the mean of Service, 0.5")
	refused(t, queue.BirthDeath{Births: one, Servers: 1}, "Deaths has 0 rates")
	refused(t, queue.BirthDeath{Births: one, Deaths: []float64{-1}, Servers: 1}, "Deaths[0] is -1")
}

func TestInterrupt(t *testing.T) {
	stations := []queue.Station{{Servers: 1, ServiceRate: 1}, {Servers: 50, ServiceRate: 1}}
	large := queue.Closed{Population: 5e6, Stations: stations, Visits: []float64{1, 1}}
	huge := queue.Closed{Population: 2e9, Stations: stations[:1], Visits: []float64{1}}
	for name, work := range map[string]func(context.Context) error{
		"finite source": func(ctx context.Context) error {
			return check.Err(queue.FiniteSource{Sources: 1e8, Servers: 1, RequestRate: 1, ServiceRate: 1}.Solve(ctx))
		},
		"random": func(ctx context.Context) error {
			return check.Err(queue.Unequal{ArrivalRate: 1, ServiceRates: spread(20_000)}.Solve(ctx))
		},
		"fastest": func(ctx context.Context) error {
			return check.Err(queue.Unequal{ArrivalRate: 1, ServiceRates: spread(24), Policy: queue.Fastest}.Solve(ctx))
		},
		"mean values": func(ctx context.Context) error { return check.Err(huge.Solve(ctx)) },
		"convolution": func(ctx context.Context) error { return check.Err(large.Convolution(ctx)) },
		"simulation": func(ctx context.Context) error {
			return check.Err(queue.MM1{ArrivalRate: 1, ServiceRate: 2}.Simulate(ctx, sim.Options{Length: 2e9}))
		},
	} {
		t.Run(name, func(t *testing.T) { check.Interrupted(t, work) })
	}
}

// A result that embeds another must not show as that one.
func TestResultsShowAllTheirMeasures(t *testing.T) {
	type shown interface {
		HTML() string
		CSV() string
		String() string
	}
	ctx, network := t.Context(), centralServer()
	for last, result := range map[string]shown{
		"Probability blocked":     check.Must(queue.MM1{ArrivalRate: 1, ServiceRate: 2}.Solve(ctx)),
		"Stretching factor":       check.Must(queue.FiniteSource{Sources: 2, Servers: 1, RequestRate: 1, ServiceRate: 1}.Solve(ctx)),
		"Utilisation of server 2": check.Must(queue.Unequal{ArrivalRate: 1, ServiceRates: spread(2)}.Simulate(ctx, sim.Options{Length: 1000})),
		"whole network":           check.Must(closed(network).Solve(ctx)),
		"batch":                   check.Must(network.Solve(ctx)),
		"At most":                 check.Must(closed(network).Bounds()),
	} {
		for _, form := range []string{result.HTML(), result.CSV(), result.String()} {
			if !strings.Contains(form, last) {
				t.Errorf("%T lacks %q:\n%s", result, last, form)
			}
		}
	}
}
