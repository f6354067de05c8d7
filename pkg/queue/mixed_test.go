package queue_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func mixedNetwork() queue.Network {
	return queue.Network{
		Stations: []queue.Station{{Servers: 2, ServiceRate: 5}, {Servers: 2, ServiceRate: 3}, {Servers: queue.Infinite, ServiceRate: 2}, {Servers: queue.Infinite, ServiceRate: 4}},
		Open:     []queue.OpenClass{{ArrivalRate: 1, Visits: []float64{2.5, 1, 0.3, 1}}, {ArrivalRate: 0.6, Visits: []float64{0.5, 2, 0, 0}}},
		Closed:   []queue.Class{{Population: 3, ThinkTime: 1, Visits: []float64{3, 1.5, 1, 0.5}}, {Population: 2, Visits: []float64{1, 0, 1, 2}}},
		Speedups: map[int][]float64{1: {1, 1.7, 2.9, 2.6}, 3: {1, 1.5}},
	}
}

func TestNetworkSimulated(t *testing.T) {
	q := mixedNetwork()
	check.Agrees(t, q)
	if testing.Short() {
		return
	}
	q.Closed = nil
	check.Agrees(t, q)
	q = mixedNetwork()
	q.Open = nil
	check.Agrees(t, q)
}

func TestLargeNetworksAgreeWithSimplerModels(t *testing.T) {
	slow(t)
	ctx := t.Context()
	stations := []queue.Station{{Servers: 300, ServiceRate: 1}, {Servers: 1, ServiceRate: 590}, {Servers: 9000, ServiceRate: 3}}
	classes := []queue.Class{{Population: 2000, ThinkTime: 5, Visits: []float64{1, 2, 1}}, {Population: 3, Visits: []float64{1, 0, 0}}}
	check.Same(t, check.Must(queue.Network{Stations: stations, Closed: classes}.Solve(ctx)), check.Must(queue.Multiclass{Stations: stations, Classes: classes}.Solve(ctx)), 1e-10)

	open := queue.Network{Stations: []queue.Station{{Servers: 5000, ServiceRate: 2}}, Open: []queue.OpenClass{{ArrivalRate: 9999, Visits: []float64{1}}}}
	check.Same(t, check.Must(open.Solve(ctx)).Classes[0].Measures, check.Must(queue.MMc{ArrivalRate: 9999, ServiceRate: 2, Servers: 5000}.Solve(ctx)).Measures, 1e-10)

	// A lock that slows down under contention, by Gunther's law.
	const jobs = 3000
	lock, speedups := queue.BirthDeath{Servers: 1}, []float64{}
	for n := 1.0; n <= jobs; n++ {
		speedups = append(speedups, n/(1+0.02*(n-1)+1e-4*n*(n-1)))
		lock.Births, lock.Deaths = append(lock.Births, (jobs+1-n)/250), append(lock.Deaths, 2*speedups[len(speedups)-1])
	}
	closed := queue.Network{
		Stations: []queue.Station{{Servers: 1, ServiceRate: 2}}, Speedups: map[int][]float64{0: speedups},
		Closed: []queue.Class{{Population: jobs, ThinkTime: 250, Visits: []float64{1}}},
	}
	check.Same(t, check.Must(closed.Solve(ctx)).Classes[0].Measures, check.Must(lock.Solve(ctx)).Measures, 1e-9)
}

func TestNetworkTails(t *testing.T) {
	slow(t)
	ctx := t.Context()
	closed := queue.Closed{Population: 8, ThinkTime: 4, Stations: []queue.Station{{Name: "memory", Servers: 2, ServiceRate: 1}}, Visits: []float64{1}}
	tails, want := check.Must(closed.SimulateTails(ctx, strict)), queue.FiniteSource{Sources: 8, Servers: 2, RequestRate: 0.25, ServiceRate: 1}
	coversTails(t, "a job", tails, want)
	coversTails(t, "a visit", tails.Stations[0], want)

	// Half a visit to each of two like stations is one visit to either.
	either := queue.Closed{Population: 8, ThinkTime: 4, Stations: []queue.Station{{Servers: 1, ServiceRate: 1}, {Servers: 1, ServiceRate: 1}}, Visits: []float64{0.5, 0.5}}
	want.Addressed = true
	coversTails(t, "either station", check.Must(either.SimulateTails(ctx, strict)), want)
	either.Visits[0] = 0.02
	check.Refused(t, check.Err(either.SimulateTails(ctx, strict)), "not demands")

	// The times at single servers in line are independent, and here add up to an Erlang time.
	line := []queue.Station{{Servers: 1, ServiceRate: 2}, {Servers: 1, ServiceRate: 2}}
	routed := check.Must(queue.Open{Stations: line, ArrivalRates: []float64{1, 0}, Routing: [][]float64{{0, 1}, {0, 0}}}.SimulateTails(ctx, strict))
	classes := []queue.OpenClass{{ArrivalRate: 0.4, Visits: []float64{1, 1}}, {ArrivalRate: 0.6, Visits: []float64{1, 1}}}
	for _, tails := range append(check.Must(queue.Network{Stations: line, Open: classes}.SimulateTails(ctx, strict)).Classes, routed) {
		if got, want := check.Must(tails.Response.Quantile(0.99)), mathext.GammaIncRegInv(2, 0.99); !got.Covers(want) || got.HalfWidth() > 0.15*want {
			t.Errorf("the 99th percentile is %g, and simulated %v", want, got)
		}
		coversTails(t, "the second station", tails.Stations[1], queue.MM1{ArrivalRate: 1, ServiceRate: 2})
	}
}

func TestMixedNetworkRefusals(t *testing.T) {
	for words, spoil := range map[string]func(*queue.Network){
		"no classes":                   func(q *queue.Network) { q.Open, q.Closed = nil, nil },
		"Open[1].ArrivalRate is NaN":   func(q *queue.Network) { q.Open[1].ArrivalRate = math.NaN() },
		"Open[0].Visits has 1 values":  func(q *queue.Network) { q.Open[0].Visits = []float64{1} },
		"Closed[0].ThinkTime is -1":    func(q *queue.Network) { q.Closed[0].ThinkTime = -1 },
		"a key of Speedups is 4":       func(q *queue.Network) { q.Speedups[4] = []float64{1} },
		"Speedups[1][0] is 0":          func(q *queue.Network) { q.Speedups[1][0] = 0 },
		"Stations[1] at the rate 2.2;": func(q *queue.Network) { q.Speedups[1][3] = 0.7 },
	} {
		q := mixedNetwork()
		spoil(&q)
		check.Refused(t, check.Err(q.Solve(t.Context())), words)
		check.Refused(t, check.Err(q.Simulate(t.Context(), sim.Options{})), words)
	}
}
