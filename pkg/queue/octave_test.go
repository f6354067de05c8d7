package queue_test

import (
	"fmt"
	"slices"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestStationsAgainstOctave(t *testing.T) {
	for _, row := range check.Rows("testdata/octave-stations.csv") {
		lambda, mu, servers := row.Float("arrival_rate"), row.Float("service_rate"), row.Int("servers")
		model := map[string]station{
			"MM1":   queue.MM1{ArrivalRate: lambda, ServiceRate: mu},
			"MMc":   queue.MMc{ArrivalRate: lambda, ServiceRate: mu, Servers: servers},
			"MMcK":  queue.MMcK{ArrivalRate: lambda, ServiceRate: mu, Servers: servers, Capacity: row.Int("capacity")},
			"MMInf": queue.MMInf{ArrivalRate: lambda, ServiceRate: mu},
			"MG1":   queue.MG1{ArrivalRate: lambda, Service: sim.Gamma{Mean: 1 / mu, CV: row.Float("cv")}},
		}[row["model"]]
		r := check.Must(model.Solve(t.Context()))
		for column, got := range map[string]float64{
			"utilisation": r.Utilisation, "response": r.Response, "in_system": r.InSystem, "throughput": r.Throughput,
			"empty": r.Empty, "delayed": r.Delayed, "blocking": r.Blocking,
		} {
			if row[column] != "" {
				check.Near(t, fmt.Sprintf("%s of %+v", column, model), got, row.Float(column), 1e-10)
			}
		}
	}
}

func TestNetworksAgainstOctave(t *testing.T) {
	for line, row := range check.Rows("testdata/octave-networks.csv") {
		t.Run(fmt.Sprint(row["method"], line), func(t *testing.T) {
			network := networkIn(row)
			var classes []queue.NetworkResult[float64]
			switch row["method"] {
			case "qncsbsb":
				bounds := check.Must(closed(network).Bounds())
				response, throughput := row.Floats("response"), row.Floats("throughput")
				check.Same(t, []float64{bounds.Response.Low, bounds.Response.High}, response, 1e-12)
				check.Same(t, []float64{bounds.Throughput.Low, bounds.Throughput.High}, throughput, 1e-12)
				return
			case "qnos":
				routing := slices.Collect(slices.Chunk(row.Floats("routing"), len(network.Stations)))
				open := queue.Open{Stations: network.Stations, ArrivalRates: row.Floats("arrival_rates"), Routing: routing}
				classes = append(classes, check.Must(open.Solve(t.Context())))
			default:
				method := map[string]closedMethod{
					"qncsmva": network.Solve, "qncmmva": network.Solve, "qncsconv": network.Convolution,
					"qncsmvaap": network.Schweitzer, "qncmmvabs": network.Schweitzer,
				}[row["method"]]
				for _, class := range check.Must(method(t.Context())).Classes {
					classes = append(classes, class.NetworkResult)
				}
			}
			for r, class := range classes {
				compareClass(t, row, r, class)
			}
		})
	}
}

func compareClass(t *testing.T, row check.Row, r int, class queue.NetworkResult[float64]) {
	t.Helper()
	for k, s := range class.Stations {
		for column, got := range map[string]float64{"utilisation": s.Utilisation, "response": s.Response, "in_system": s.InSystem, "throughput": s.Throughput} {
			if row[column] != "" {
				check.Near(t, fmt.Sprintf("%s of class %d at %d", column, r, k), got, row.Floats(column)[r*len(class.Stations)+k], 1e-9)
			}
		}
	}
}

func TestMixedNetworksAgainstOctave(t *testing.T) {
	for line, row := range check.Rows("testdata/octave-mixed.csv") {
		t.Run(fmt.Sprint(row["method"], line), func(t *testing.T) {
			all := networkIn(row)
			network := queue.Network{Stations: all.Stations, Speedups: map[int][]float64{}}
			for r, class := range all.Classes {
				if rate := row.Floats("arrival_rates")[r]; rate > 0 {
					network.Open = append(network.Open, queue.OpenClass{ArrivalRate: rate, Visits: class.Visits})
				} else {
					network.Closed = append(network.Closed, class)
				}
			}
			for speedups := range slices.Chunk(row.Floats("speedups"), max(1, row.Int("populations"))) {
				network.Speedups[len(network.Speedups)] = speedups
			}
			for r, class := range check.Must(network.Solve(t.Context())).Classes {
				compareClass(t, row, r, class.NetworkResult)
			}
		})
	}
}

func networkIn(row check.Row) (network queue.Multiclass) {
	for k, time := range row.Floats("service_times") {
		servers := int(row.Floats("servers")[k])
		if servers == 0 {
			servers = queue.Infinite
		}
		network.Stations = append(network.Stations, queue.Station{Servers: servers, ServiceRate: 1 / time})
	}
	visits := slices.Collect(slices.Chunk(row.Floats("visits"), len(network.Stations)))
	for r, population := range row.Floats("populations") {
		network.Classes = append(network.Classes, queue.Class{Population: int(population), ThinkTime: row.Floats("think_times")[r], Visits: visits[r]})
	}
	return network
}
