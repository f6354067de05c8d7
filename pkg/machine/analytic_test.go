package machine_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/pkg/bus"
	"github.com/tandem-notebook/tandem/pkg/machine"
)

// agrees runs chapter 5's workload: one long task on each processor, with
// exponential sub-tasks. The whole run must be within 1% of the exact value, and
// the steady part within twice the half-width of its interval.
func agrees(t *testing.T, m machine.Machine, load, exact float64) {
	t.Helper()
	m.Workload = machine.Independent(len(m.Processors), 80_000)
	m.Workload.Distribution, m.Load, m.Replications = machine.Exponential, load, 6
	result := simulate(t, m)
	within(t, "the processing power", result.ProcessingPower.Mean, exact, 0.01)
	within(t, "the steady power", result.SteadyPower.Mean, exact, min(0.01, 2*result.SteadyPower.HalfWidth()/exact))
}

func TestBusesAgreeWithTheReference(t *testing.T) {
	if testing.Short() {
		t.Skip("long simulations")
	}
	text, err := os.ReadFile("testdata/multibus.csv") // the chain on the modules' queues, solved to 60 digits
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Fields(string(text))[1:] {
		t.Run(row, func(t *testing.T) {
			var processors, memories, buses int
			var load, exact float64
			if _, err := fmt.Sscanf(row, "%d,%d,%d,%g,%g", &processors, &memories, &buses, &load, &exact); err != nil {
				t.Fatal(err)
			}
			m := machine.SingleBus(processors)
			if memories > 1 {
				m = machine.MultipleBus(processors, memories, buses)
				m.Routing, m.BusProtocol = machine.FirstFree, machine.Random
			}
			agrees(t, m, load, exact)
		})
	}
}

func TestMultipleBusesUnderFIFOAgreeWithPackageBus(t *testing.T) {
	exact, err := bus.Multiple{Processors: 8, Modules: 4, Buses: 2, Load: 0.4, Arbitration: bus.OldestRequest}.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	m := machine.MultipleBus(8, 4, 2)
	m.Routing = machine.FirstFree
	agrees(t, m, 0.4, exact.ProcessingPower)
}

// localFirst is the arbitration of bus.Distributed.
func localFirst(waiting []*machine.Request, random *rand.Rand) int {
	for i, r := range waiting {
		if r.Distance == 1 {
			return i
		}
	}
	return random.IntN(len(waiting))
}

func TestDistributedMemoryAgreesWithPackageBus(t *testing.T) {
	for _, c := range []struct {
		m     machine.Machine
		model bus.Distributed
	}{
		{machine.TOMP(), bus.Distributed{Processors: 3, Local: 0.5, Load: 0.3}},
		{machine.TOMP(), bus.Distributed{Processors: 3, Local: 0.5, Load: 1}},
		{machine.Distributed(3), bus.Distributed{Processors: 3, Local: 0.9, Load: 1}},
		{machine.Distributed(6), bus.Distributed{Processors: 6, Local: 0.9, Load: 2}},
	} {
		exact, err := c.model.Solve(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		c.m.BusProtocol = machine.ProtocolFunc(localFirst)
		agrees(t, c.m, c.model.Load, exact.ProcessingPower)
	}
}

func TestTheSampleFile(t *testing.T) {
	m, err := machine.Load("testdata/machine.yaml")
	if err != nil {
		t.Fatal(err)
	}
	const exact = 2.86931343616
	result := simulate(t, m)
	within(t, "the processing power", result.ProcessingPower.Mean, exact, 0.005)
	// Little's law: each of five processors cycles through 60 of work, a wait, and 18 of access.
	if wait := 5*60/exact - 60 - 18; !result.SteadyPower.Covers(exact) || !result.Memories[0].Wait.Covers(wait) {
		t.Errorf("power %v and wait %v, want %g and %g", result.SteadyPower, result.Memories[0].Wait, exact, wait)
	}
}
