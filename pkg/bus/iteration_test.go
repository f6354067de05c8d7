package bus

import (
	"math"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

// Without a shortage of buses the chain has a product form, which Solve uses in its place.
func TestIteratedChainAgreesWithTheProductForm(t *testing.T) {
	for _, load := range []float64{1e-6, 0.4, 1e4} {
		m := Multiple{Processors: 28, Modules: 12, Buses: 12, Load: load}
		chain := markov.Continuous(queues{}, m.transitions)
		steady, want := check.Must(chain.Solve(t.Context())), check.Must(m.Solve(t.Context()))
		if !steady.Iterated {
			t.Fatalf("%d states were not iterated", steady.Len())
		}
		power := steady.Mean(func(q queues) float64 { return q.occupancy(m.Processors).active })
		if wrong := math.Abs(power/want.ProcessingPower - 1); !(wrong <= steady.ErrorBound+1e-13) {
			t.Errorf("at a load of %g the error is %g, and the bound %g", load, wrong, steady.ErrorBound)
		}
	}
}
