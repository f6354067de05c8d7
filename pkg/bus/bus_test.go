package bus_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/tandem-notebook/tandem/pkg/bus"
	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestMain(m *testing.M) { check.Main(m) }

func TestReference(t *testing.T) {
	for _, row := range check.Rows("testdata/multibus.csv") {
		m := bus.Multiple{Processors: row.Int("processors"), Modules: row.Int("modules"), Buses: row.Int("buses"), Load: row.Float("load")}
		check.Near(t, "ProcessingPower", check.Must(m.Solve(t.Context())).ProcessingPower, row.Float("processing_power"), 1e-11)
	}
}

func TestSimulationCoversTheExactAnswer(t *testing.T) {
	for _, m := range []bus.Multiple{
		{Processors: 5, Modules: 1, Buses: 1, Load: 0.3},
		{Processors: 5, Modules: 3, Buses: 1, Load: 0.2},
		{Processors: 12, Modules: 2, Buses: 2, Load: 0.3},
		{Processors: 12, Modules: 4, Buses: 3, Load: 1},
		{Processors: 12, Modules: 4, Buses: 3, Load: 1, Arbitration: bus.OldestRequest},
	} {
		check.Agrees(t, m)
	}
	for _, d := range []bus.Distributed{
		{Processors: 3, Load: 0.5, Local: 0.5},
		{Processors: 6, Load: 2, Local: 0.7},
		{Processors: 2, Load: 1},
	} {
		check.Agrees(t, d)
	}
}

func load(t *rapid.T) float64 { return math.Pow(10, rapid.Float64Range(-6, 4).Draw(t, "log load")) }

func TestLaws(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, load := rapid.IntRange(2, 9).Draw(t, "processors"), load(t)
		m := bus.Multiple{
			Processors: n, Modules: rapid.IntRange(1, 6).Draw(t, "modules"), Buses: rapid.IntRange(1, 6).Draw(t, "buses"),
			Load: load, Arbitration: bus.Arbitration(rapid.IntRange(0, 1).Draw(t, "arbitration")),
		}
		d := bus.Distributed{Processors: min(n, 4), Load: load, Local: float64(rapid.IntRange(0, 10).Draw(t, "tenths local")) / 10}
		distributed := check.Must(d.Solve(t.Context()))
		for processors, r := range map[*int]bus.Result[float64]{&m.Processors: check.Must(m.Solve(t.Context())), &d.Processors: distributed} {
			check.Near(t, "rate of requests", r.ProcessingPower*load, r.Bandwidth, 1e-10)
			check.Near(t, "processors, by Little's law", r.Bandwidth*(1/load+r.Wait+1), float64(*processors), 1e-10)
		}
		check.Near(t, "traffic on the global bus", distributed.BusUtilisation, distributed.Bandwidth*(1-d.Local), 1e-10)
	})
}

func TestEnoughBusesGiveTheClosedNetwork(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, modules, load := rapid.IntRange(1, 200).Draw(t, "processors"), rapid.IntRange(1, 8).Draw(t, "modules"), load(t)
		got := check.Must(bus.Multiple{Processors: n, Modules: modules, Buses: modules, Load: load}.Solve(t.Context()))
		want := check.Must(queue.Closed{
			Population: n, ThinkTime: 1 / load,
			Stations: slices.Repeat([]queue.Station{{Servers: 1, ServiceRate: 1}}, modules),
			Visits:   slices.Repeat([]float64{1 / float64(modules)}, modules),
		}.Solve(t.Context()))
		check.Near(t, "Bandwidth", got.Bandwidth, want.Throughput, 1e-11)
		check.Near(t, "Wait", got.Wait, want.Stations[0].Wait, 1e-11)
	})
}

// The plain chain keeps the requests' modules in order of age.
func TestOldestRequestAgainstItsRules(t *testing.T) {
	m := bus.Multiple{Processors: 5, Modules: 3, Buses: 2, Load: 0.7, Arbitration: bus.OldestRequest}
	steady := check.Must(markov.Continuous("", func(list string, to func(string, float64)) {
		for _, module := range "abc" {
			to(list+string(module), float64(m.Processors-len(list))*m.Load/3)
		}
		buses := m.Buses
		for i, module := range list {
			if buses > 0 && strings.IndexRune(list, module) == i {
				buses--
				to(list[:i]+list[i+1:], 1)
			}
		}
	}).Solve(t.Context()))
	want := steady.Mean(func(list string) float64 { return float64(m.Processors - len(list)) })
	check.Near(t, "ProcessingPower", check.Must(m.Solve(t.Context())).ProcessingPower, want, 1e-11)
}

func TestLargeMachines(t *testing.T) {
	// Far past saturation every bus is busy.
	r := check.Must(bus.Multiple{Processors: 100_000, Modules: 5000, Buses: 50, Load: 0.1, Arbitration: bus.OldestRequest}.Solve(t.Context()))
	check.Near(t, "ProcessingPower", r.ProcessingPower, 500, 1e-9)

	// With all but one of many buses, a request almost never lacks one.
	m := bus.Multiple{Processors: 4000, Modules: 3000, Buses: 2999, Load: 1, Arbitration: bus.OldestRequest}
	got := check.Must(m.Solve(t.Context()))
	m.Buses++
	check.Near(t, "Wait", got.Wait, check.Must(m.Solve(t.Context())).Wait, 1e-9)
}

// At a light load a request waits only if one other is at its module.
func TestExtremeLoadsOnALargeChain(t *testing.T) {
	m := bus.Multiple{Processors: 24, Modules: 8, Buses: 4, Load: 1e-12}
	check.Near(t, "Wait", check.Must(m.Solve(t.Context())).Wait, 23*m.Load/8, 1e-9)
	m.Load = 1e12
	r := check.Must(m.Solve(t.Context()))
	check.Near(t, "rate of requests", r.ProcessingPower*m.Load, r.Bandwidth, 1e-9)
}

func TestDistributedSpecialCases(t *testing.T) {
	allLocal := check.Must(bus.Distributed{Processors: 7, Load: 0.25, Local: 1}.Solve(t.Context()))
	check.Near(t, "all local", allLocal.ProcessingPower, 7/1.25, 1e-12)

	allRemote := check.Must(bus.Distributed{Processors: 5, Load: 0.3}.Solve(t.Context()))
	oneBus := check.Must(queue.FiniteSource{Sources: 5, Servers: 1, RequestRate: 0.3, ServiceRate: 1}.Solve(t.Context()))
	check.Near(t, "all remote", allRemote.ProcessingPower, oneBus.ProcessingPower, 1e-12)
}

func TestRefusals(t *testing.T) {
	for words, model := range map[string]check.Model[bus.Result[float64], bus.Result[sim.Estimate]]{
		"Processors is 0; it must be at least 1":     bus.Multiple{Modules: 1, Buses: 1, Load: 1},
		"Modules is -1; it must be at least 1":       bus.Multiple{Processors: 1, Modules: -1, Buses: 1, Load: 1},
		"Buses is 0; it must be at least 1":          bus.Multiple{Processors: 1, Modules: 1, Load: 1},
		"Load is NaN; it must be finite":             bus.Multiple{Processors: 1, Modules: 1, Buses: 1, Load: math.NaN()},
		"Arbitration is 7":                           bus.Multiple{Processors: 1, Modules: 1, Buses: 1, Load: 1, Arbitration: 7},
		"Local is 1.5; it must be from 0 to 1":       bus.Distributed{Processors: 3, Load: 1, Local: 1.5},
		"Local is 0.5; it must be 1":                 bus.Distributed{Processors: 1, Load: 1, Local: 0.5},
		"Load is -1; it must be finite and at least": bus.Distributed{Processors: 3, Load: -1},
	} {
		check.Refused(t, check.Err(model.Solve(t.Context())), words)
		check.Refused(t, check.Err(model.Simulate(t.Context(), sim.Options{})), words)
	}
	check.Refused(t, check.Err(bus.Multiple{Processors: 64, Modules: 32, Buses: 8, Load: 1}.Solve(t.Context())), "states, and at most 1000000 fit; use Simulate")
	check.Refused(t, check.Err(bus.Multiple{Processors: 256, Modules: 3, Buses: 2, Load: 1}.Solve(t.Context())), "states")
	check.Refused(t, check.Err(bus.Multiple{Processors: 1e6, Modules: 1e5, Buses: 1e4, Load: 1}.Solve(t.Context())), "make over")
	check.Refused(t, check.Err(bus.Distributed{Processors: 40, Load: 1}.Solve(t.Context())), "use Simulate")
}

func TestInterrupt(t *testing.T) {
	for _, m := range []bus.Multiple{
		{Processors: 200, Modules: 3, Buses: 2, Load: 1},
		{Processors: 1e6, Modules: 1e6, Buses: 1e5, Load: 1, Arbitration: bus.OldestRequest},
	} {
		check.Interrupted(t, func(ctx context.Context) error { return check.Err(m.Solve(ctx)) })
	}
}
