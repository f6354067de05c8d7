package queue_test

import (
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestShortRunsNearSaturationAreUnsettled(t *testing.T) {
	ctx, opts := t.Context(), sim.Options{Length: 5000}
	for load, want := range map[float64]bool{0.5: false, 0.97: true} {
		general := queue.General{Interarrival: exponential(load), Service: erlang(2, 1), Servers: 1}
		mmc := queue.MMc{ArrivalRate: 2 * load, ServiceRate: 1, Servers: 2}
		class := queue.PriorityClass{ArrivalRate: load / 2, Service: exponential(1)}
		priority := queue.Priority{Servers: 1, Classes: []queue.PriorityClass{class, class}}
		for name, got := range map[string]bool{
			"General":        check.Must(general.Simulate(ctx, opts)).Unsettled,
			"General tails":  check.Must(general.SimulateTails(ctx, opts)).Response.Unsettled,
			"MMc":            check.Must(mmc.Simulate(ctx, opts)).Unsettled,
			"MMc tails":      check.Must(mmc.SimulateTails(ctx, opts)).Wait.Unsettled,
			"Unequal":        check.Must(queue.Unequal{ArrivalRate: 4 * load, ServiceRates: []float64{3, 1}}.Simulate(ctx, opts)).Unsettled,
			"Priority":       check.Must(priority.Simulate(ctx, opts)).Unsettled,
			"Priority tails": check.Must(priority.SimulateTails(ctx, opts)).Classes[1].Response.Unsettled,
		} {
			if got != want {
				t.Errorf("%s at a load of %g: Unsettled is %v", name, load, got)
			}
		}
	}
}

// At 101 servers the load is 0.996, and a short run from empty meets the goal.
func TestShortRunsDoNotPromiseTooFewServers(t *testing.T) {
	slow(t)
	service := sim.Hyperexponential{Probabilities: []float64{0.9, 0.1}, Rates: []float64{2, 0.18}}
	q, goal := queue.General{Interarrival: sim.Exponential{Rate: 100}, Service: service}, queue.Goal{Share: 0.99, Within: 15}
	exact := check.Must(q.FewestServers(t.Context(), goal))
	enough, maybe, err := q.SimulateFewestServers(t.Context(), goal, sim.Options{Length: 20_000})
	if err != nil || exact < maybe || exact > enough {
		t.Errorf("%d to %d servers, %v; want %d", maybe, enough, err, exact)
	}
}
