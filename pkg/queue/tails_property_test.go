package queue_test

import (
	"fmt"
	"math"
	"slices"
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

// At the ends of a float64, a quantile is an error or the inverse of its CDF.
func TestTailsAtTheEndsOfTheRange(t *testing.T) {
	slow(t)
	rates := append([]float64{1e-45, 1e45}, check.Extremes...)
	for _, a := range rates {
		for _, b := range rates {
			general := []queue.General{
				{Interarrival: erlang(2, 1/a), Service: bursty(1 / b), Servers: 2},
				{Interarrival: exponential(a), Service: erlang(2, 1/b), Patience: exponential(b), Servers: 2, Capacity: 5},
			}
			for _, q := range general {
				check.Survives(t, q)
			}
			for _, preemptive := range []bool{false, true} {
				classes := []queue.PriorityClass{{ArrivalRate: a, Service: exponential(b)}, {ArrivalRate: b / 2, Service: exponential(b)}}
				check.Survives(t, queue.Priority{Classes: classes, Servers: 1, Preemptive: preemptive})
				check.Survives(t, queue.Priority{Classes: classes, Servers: 3, Preemptive: preemptive})
			}
			network := mixedNetwork()
			network.Open[0].ArrivalRate, network.Speedups[3][0] = a, b
			check.Survives(t, network)
			for _, model := range []tailed{
				general[0], general[1],
				queue.MMc{ArrivalRate: a, ServiceRate: b, Servers: 3},
				queue.MMcK{ArrivalRate: a, ServiceRate: b, Servers: 2, Capacity: 5},
				queue.MG1{ArrivalRate: a, Service: erlang(2, 1/b)},
				queue.BirthDeath{Births: []float64{a, 1}, Deaths: []float64{b, 2}, Servers: 1},
				queue.FiniteSource{Sources: 4, Servers: 2, RequestRate: a, ServiceRate: b, Addressed: true},
				queue.Unequal{ArrivalRate: a, ServiceRates: []float64{b, 1, 3}, Capacity: 5},
			} {
				if time, err := model.ResponseQuantile(t.Context(), 0.9); err == nil {
					check.Near(t, fmt.Sprintf("%T%+[1]v within %g", model, time), check.Must(model.ResponseCDF(t.Context(), time)), 0.9, 1e-9)
				}
			}
		}
	}
}

func TestEmptyClasses(t *testing.T) {
	ctx := t.Context()
	for _, q := range priorityStations() {
		rare := q
		q.Classes, rare.Classes = slices.Clone(q.Classes), slices.Clone(q.Classes)
		q.Classes[1].ArrivalRate, rare.Classes[1].ArrivalRate = 0, 1e-14
		check.Near(t, "the empty class's wait", check.Must(q.Solve(ctx)).Classes[1].Wait, check.Must(rare.Solve(ctx)).Classes[1].Wait, 1e-12)
	}
	q, without := mixedNetwork(), mixedNetwork()
	q.Open[1].ArrivalRate, q.Closed[0].Population = 0, 0
	without.Open, without.Closed = without.Open[:1], without.Closed[1:]
	got, want := check.Must(q.Solve(ctx)).Classes, check.Must(without.Solve(ctx)).Classes
	check.Same(t, got[0], want[0], 1e-14)
	check.Same(t, got[3], want[1], 1e-14)
	check.Refused(t, check.Err(q.Simulate(ctx, sim.Options{})), "nothing to simulate")
}
