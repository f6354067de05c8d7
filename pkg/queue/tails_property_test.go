package queue_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func anyPhaseType(t *rapid.T, name string, mean float64) sim.Distribution {
	switch rapid.IntRange(0, 2).Draw(t, name) {
	case 0:
		return exponential(1 / mean)
	case 1:
		return erlang(rapid.IntRange(2, 3).Draw(t, name+" stages"), mean)
	}
	rare := rapid.Float64Range(0.15, 0.5).Draw(t, name+" rare")
	return sim.Hyperexponential{Probabilities: []float64{1 - rare, rare}, Rates: []float64{2 * (1 - rare) / mean, 2 * rare / mean}}
}

// Every arrival is accounted for, and a quantile is the inverse of its CDF, in any unit of time.
func TestGeneralLaws(t *testing.T) {
	slow(t)
	rapid.Check(t, func(t *rapid.T) {
		ctx, unit, servers, load := t.Context(), rate(t, "unit", 9), rapid.IntRange(1, 3).Draw(t, "servers"), rate(t, "load", 1)/2
		gap := unit / load / float64(servers)
		q := queue.General{Interarrival: anyPhaseType(t, "arrivals", gap), Service: anyPhaseType(t, "service", unit), Servers: servers}
		if rapid.Bool().Draw(t, "impatient") {
			q.Patience = anyPhaseType(t, "patience", unit*rate(t, "patience", 0.5))
		}
		if rapid.Bool().Draw(t, "bounded") || load > 0.99 && q.Patience == nil {
			q.Capacity = servers + rapid.IntRange(0, 2).Draw(t, "room")
		}
		r, err := q.Solve(ctx)
		if err != nil && strings.Contains(err.Error(), "too much to solve") {
			t.Skip(err)
		}
		check.Near(t, "the shares of the arrivals", check.Must(r, err).Throughput*gap+r.Blocking+r.Abandoned, 1, 1e-8)
		p := 1 - math.Pow(10, -rapid.Float64Range(0.001, 6).Draw(t, "nines"))
		check.Near(t, "the tail", 1-check.Must(q.ResponseCDF(ctx, check.Must(q.ResponseQuantile(ctx, p)))), 1-p, 1e-8)
		check.Near(t, "no wait", check.Must(q.WaitCDF(ctx, 0))*r.Throughput*gap+r.Delayed+r.Blocking, 1, 1e-8)
	})
}

func TestTailsOfExtremeRates(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		servers, arrivals, service := rapid.IntRange(1, 300).Draw(t, "servers"), rate(t, "arrivals", 12), rate(t, "service", 6)
		room := rapid.IntRange(0, 300).Draw(t, "room")
		model := rapid.SampledFrom([]tailed{
			queue.MMcK{ArrivalRate: arrivals, ServiceRate: service, Servers: servers, Capacity: servers + room},
			queue.FiniteSource{Sources: 1 + room, Servers: servers, RequestRate: arrivals, ServiceRate: service, Addressed: room%2 == 0},
			queue.Unequal{ArrivalRate: arrivals, ServiceRates: []float64{1, service, float64(servers)}, Capacity: 1 + room},
		}).Draw(t, "model")
		p := rapid.SampledFrom(extremeShares).Draw(t, "p")
		check.Near(t, "the share", check.Must(model.ResponseCDF(t.Context(), check.Must(model.ResponseQuantile(t.Context(), p)))), p, 1e-9)
	})
}
