package bus_test

import (
	"testing"

	"github.com/tandem-notebook/tandem/pkg/bus"
	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
)

func TestExtremeLoads(t *testing.T) {
	for _, load := range check.Extremes {
		check.Survives(t, bus.Distributed{Processors: 3, Load: load, Local: 0.5})
		for buses := 1; buses <= 3; buses++ {
			check.Survives(t, bus.Multiple{Processors: 5, Modules: 3, Buses: buses, Load: load})
			check.Survives(t, bus.Multiple{Processors: 5, Modules: 3, Buses: buses, Load: load, Arbitration: bus.OldestRequest})
		}
	}
	idle := bus.Result[float64]{ProcessingPower: 5, Efficiency: 1}
	check.Same(t, check.Must(bus.Multiple{Processors: 5, Modules: 3, Buses: 2}.Solve(t.Context())), idle, 0)
	check.Same(t, check.Must(bus.Distributed{Processors: 5}.Solve(t.Context())), idle, 0)
}
