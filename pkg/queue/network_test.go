package queue_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
)

type closedMethod func(context.Context) (queue.MulticlassResult[float64], error)

func centralServer() queue.Multiclass {
	return queue.Multiclass{
		Stations: []queue.Station{{Name: "cpu", Servers: 2, ServiceRate: 5}, {Name: "disk", Servers: 1, ServiceRate: 3}, {Name: "link", Servers: queue.Infinite, ServiceRate: 2}},
		Classes: []queue.Class{
			{Name: "interactive", Population: 5, ThinkTime: 2, Visits: []float64{3, 1, 0.5}},
			{Name: "batch", Population: 2, Visits: []float64{4, 0.5, 0}},
		},
	}
}

// closed is a network with only its first class.
func closed(q queue.Multiclass) queue.Closed {
	class := q.Classes[0]
	return queue.Closed{Population: class.Population, ThinkTime: class.ThinkTime, Stations: q.Stations, Visits: class.Visits}
}

func TestNetworksSimulated(t *testing.T) {
	network := centralServer()
	check.Agrees(t, network)
	check.Agrees(t, closed(network))
	check.Agrees(t, queue.Open{
		Stations: network.Stations, ArrivalRates: []float64{1.5, 0, 0.5},
		Routing: [][]float64{{0.1, 0.3, 0.3}, {0.9, 0, 0}, {0.5, 0.2, 0}},
	})
}

func drawNetwork(t *rapid.T, classes, mostJobs int) (q queue.Multiclass) {
	for range rapid.IntRange(1, 5).Draw(t, "stations") {
		servers := rapid.SampledFrom([]int{1, 1, 2, 3, 16, queue.Infinite}).Draw(t, "servers")
		q.Stations = append(q.Stations, queue.Station{Servers: servers, ServiceRate: rate(t, "service", 2)})
	}
	for range classes {
		class := queue.Class{
			Population: rapid.IntRange(1, mostJobs).Draw(t, "population"),
			ThinkTime:  rapid.SampledFrom([]float64{0, 1, 30, 1e12}).Draw(t, "think"),
			Visits:     []float64{rate(t, "visits", 1)},
		}
		for range len(q.Stations) - 1 {
			class.Visits = append(class.Visits, float64(rapid.IntRange(0, 4).Draw(t, "visits")))
		}
		q.Classes = append(q.Classes, class)
	}
	return q
}

func TestExactMethodsAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		classes := rapid.IntRange(1, 3).Draw(t, "classes")
		q := drawNetwork(t, classes, []int{1500, 30, 8}[classes-1])
		r := check.Must(q.Solve(t.Context()))
		check.Same(t, check.Must(q.Convolution(t.Context())), r, 1e-10)
		for _, result := range []queue.MulticlassResult[float64]{r, check.Must(q.Schweitzer(t.Context()))} {
			for i, class := range result.Classes {
				check.Near(t, "jobs", class.InSystem+class.Throughput*q.Classes[i].ThinkTime, float64(q.Classes[i].Population), 1e-10)
			}
		}
	})
}

func TestSplittingAClassChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := drawNetwork(t, 1, 40)
		twin := q.Classes[0]
		twin.Population = rapid.IntRange(1, 40).Draw(t, "more")
		whole := closed(q)
		whole.Population += twin.Population
		q.Classes = append(q.Classes, twin)
		for _, class := range check.Must(q.Solve(t.Context())).Classes {
			check.Near(t, "Wait", class.Wait, check.Must(whole.Solve(t.Context())).Wait, 1e-10)
		}
	})
}

func TestBoundsEnclose(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := closed(drawNetwork(t, 1, 100))
		r, b := check.Must(q.Solve(t.Context())), check.Must(q.Bounds())
		within := func(value float64, bounds queue.Range) bool {
			return bounds.Low*(1-1e-11) <= value && value <= bounds.High*(1+1e-11)
		}
		if !within(r.Throughput, b.Throughput) || !within(r.Response, b.Response) {
			t.Errorf("%v\nis outside\n%v", r, b)
		}
	})
}

// The textbook's recursion for several servers gives a negative time here.
func TestManyServersUnderHeavyLoad(t *testing.T) {
	q := queue.Closed{Population: 200, ThinkTime: 10, Stations: []queue.Station{{Servers: 8, ServiceRate: 1}}, Visits: []float64{1}}
	check.Near(t, "Response", check.Must(q.Solve(t.Context())).Response, 15, 1e-12)
}

func TestSchweitzerAtAHugePopulation(t *testing.T) {
	q := centralServer()
	q.Classes[0].Population, q.Classes[1].Population = 1e8, 1e6
	r := check.Must(q.Schweitzer(t.Context()))
	check.Near(t, "utilisation of the disk", r.Classes[0].Stations[1].Utilisation+r.Classes[1].Stations[1].Utilisation, 1, 1e-6)
	check.Refused(t, check.Err(q.Solve(t.Context())), "use Schweitzer or Simulate")
}

func TestVisits(t *testing.T) {
	got := check.Must(queue.Visits(t.Context(), [][]float64{{0.1, 0.6, 0.3}, {1, 0, 0}, {0.5, 0, 0.5}}))
	check.Same(t, got, []float64{1, 0.6, 0.6}, 1e-14)
	check.Refused(t, check.Err(queue.Visits(t.Context(), [][]float64{{0, 1}, {0.5, 0}})), "routing[1] sums to 0.5")
	check.Refused(t, check.Err(queue.Visits(t.Context(), [][]float64{{0, 1}, {0, 1}})), "never comes back")
	check.Refused(t, check.Err(queue.Visits(t.Context(), nil)), "routing has 0 rows")
}

func TestNetworkRefusals(t *testing.T) {
	stations, ones := slices.Repeat([]queue.Station{{Servers: 1, ServiceRate: 2}}, 2), []float64{1, 1}
	refused(t, queue.Closed{Population: 1}, "Stations is empty")
	refused(t, queue.Closed{Population: -1, Stations: stations, Visits: ones}, "queue.Closed: Population is -1")
	refused(t, queue.Closed{Population: 1, ThinkTime: math.NaN(), Stations: stations, Visits: ones}, "ThinkTime is NaN")
	refused(t, queue.Closed{Population: 1, Stations: stations, Visits: ones[:1]}, "Visits has 1 values")
	refused(t, queue.Closed{Population: 1, Stations: stations, Visits: []float64{0, 0}}, "the greatest of Visits is 0")
	refused(t, queue.Closed{Population: 1, Stations: []queue.Station{{ServiceRate: 1}}, Visits: ones[:1]}, "Stations[0].Servers is 0")
	refused(t, queue.Multiclass{Stations: stations}, "Classes is empty")
	refused(t, queue.Multiclass{Stations: stations, Classes: []queue.Class{{Population: 1, Visits: []float64{1, -1}}}}, "Classes[0].Visits[1] is -1")

	open := func(routing ...[]float64) queue.Open {
		return queue.Open{Stations: stations, ArrivalRates: []float64{1, 0}, Routing: routing}
	}
	refused(t, open(), "Routing has 0 rows")
	refused(t, open(ones, ones), "Routing[0] sums to 2")
	refused(t, open([]float64{0, 1}, []float64{0}), "Routing[1] has 1 values")
	refused(t, open([]float64{0, 0.5}, []float64{0, 1}), "can never leave")
	refused(t, open([]float64{0, 1}, []float64{0, 0.5}), "Stations[1] at the rate 2; it must be less than Servers × ServiceRate, 2")
}
