package queue_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

type tailed interface {
	WaitQuantile(context.Context, float64) (float64, error)
	ResponseQuantile(context.Context, float64) (float64, error)
	WaitCDF(context.Context, float64) (float64, error)
	ResponseCDF(context.Context, float64) (float64, error)
	SimulateTails(context.Context, sim.Options) (queue.Tails, error)
}

func exponential(rate float64) sim.Distribution { return sim.Exponential{Rate: rate} }

func erlang(stages int, mean float64) sim.Distribution {
	return sim.Gamma{Mean: mean, CV: 1 / math.Sqrt(float64(stages))}
}

// bursty has a squared coefficient of variation of 4.6.
func bursty(mean float64) sim.Distribution {
	return sim.Hyperexponential{Probabilities: []float64{0.9, 0.1}, Rates: []float64{1.8 / mean, 0.2 / mean}}
}

// disguised is exponential, in two phases that the solvers cannot see through.
func disguised(rate float64) sim.Distribution {
	return sim.PhaseType{Start: []float64{0.3, 0.7}, Generator: [][]float64{{-1.5 * rate, 0.5 * rate}, {0.25 * rate, -1.25 * rate}}}
}

func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("takes some seconds")
	}
}

var extremeShares = []float64{1e-12, 1e-4, 0.3, 0.5, 0.9, 0.999, 1 - 1e-12}

// sameTails compares two ways to the same distributions, far into both tails.
func sameTails(t *testing.T, got, want tailed, tolerance float64) {
	t.Helper()
	ctx := t.Context()
	for _, p := range extremeShares {
		what := fmt.Sprintf("%.200s at %g: ", fmt.Sprintf("%+v", got), p)
		wait, response := check.Must(want.WaitQuantile(ctx, p)), check.Must(want.ResponseQuantile(ctx, p))
		check.Near(t, what+"WaitQuantile", check.Must(got.WaitQuantile(ctx, p)), wait, tolerance)
		check.Near(t, what+"ResponseQuantile", check.Must(got.ResponseQuantile(ctx, p)), response, tolerance)
		check.Near(t, what+"ResponseCDF", check.Must(got.ResponseCDF(ctx, response)), p, tolerance)
		if wait > 0 {
			check.Near(t, what+"WaitCDF", check.Must(got.WaitCDF(ctx, wait)), p, tolerance)
		}
	}
}

func coversTails(t *testing.T, what string, simulated queue.Tails, exact tailed) {
	t.Helper()
	for _, p := range []float64{0.2, 0.6, 0.9, 0.99} {
		for name, pair := range map[string]struct {
			want float64
			got  sim.Estimate
		}{
			"wait":     {check.Must(exact.WaitQuantile(t.Context(), p)), check.Must(simulated.Wait.Quantile(p))},
			"response": {check.Must(exact.ResponseQuantile(t.Context(), p)), check.Must(simulated.Response.Quantile(p))},
		} {
			if !pair.got.Covers(pair.want) || pair.got.HalfWidth() > 0.3*pair.want+0.05 {
				t.Errorf("%s: the %g quantile of the %s is %g, and simulated %v", what, p, name, pair.want, pair.got)
			}
		}
	}
}

var strict = sim.Options{Seed: 1, Replications: 12, Length: 60_000, Confidence: 0.9999}

func TestTailsAgainstReference(t *testing.T) {
	ctx := t.Context()
	for _, row := range check.Rows("testdata/tails.csv") {
		a := row.Floats("arguments")
		var got float64
		switch row["measure"] {
		case "mmc_response":
			got = check.Must(queue.MMc{ArrivalRate: a[0], ServiceRate: a[1], Servers: int(a[2])}.ResponseQuantile(ctx, a[3]))
		case "finite_response":
			got = check.Must(queue.FiniteSource{Sources: int(a[0]), Servers: 1, RequestRate: a[1], ServiceRate: a[2]}.ResponseQuantile(ctx, a[3]))
		case "erlang_service_wait":
			got = check.Must(queue.General{Interarrival: exponential(a[0]), Service: erlang(int(a[1]), 1), Servers: 1}.WaitQuantile(ctx, a[2]))
		case "md1_wait":
			got = check.Must(queue.General{Interarrival: exponential(a[0]), Service: sim.Constant{Value: 1}, Servers: 1}.WaitQuantile(ctx, a[1]))
		case "erlang_arrivals_wait":
			got = check.Must(queue.General{Interarrival: erlang(int(a[1]), 1/a[0]), Service: exponential(1), Servers: 1}.Solve(ctx)).Wait
		case "abandoned":
			got = check.Must(queue.General{Interarrival: exponential(a[0]), Service: exponential(1), Patience: exponential(1 / a[2]), Servers: int(a[1])}.Solve(ctx)).Abandoned
		}
		check.Near(t, row["measure"]+" "+row["arguments"], got, row.Float("value"), 1e-9)
	}
}

func TestTailsSimulated(t *testing.T) {
	if testing.Short() {
		t.Skip("long simulations")
	}
	for _, model := range []tailed{
		queue.MM1{ArrivalRate: 1, ServiceRate: 2},
		queue.MMc{ArrivalRate: 4, ServiceRate: 2, Servers: 3}, // the wait and the service have the same rate
		queue.MMcK{ArrivalRate: 7, ServiceRate: 2, Servers: 3, Capacity: 6},
		queue.MMInf{ArrivalRate: 7, ServiceRate: 2},
		queue.MG1{ArrivalRate: 0.7, Service: sim.Constant{Value: 1}},
		queue.MG1{ArrivalRate: 0.5, Service: bursty(1)},
		queue.BirthDeath{Births: []float64{3, 1, 4, 1, 6}, Deaths: []float64{2, 3, 1, 5, 2}, Servers: 2},
		queue.FiniteSource{Sources: 9, Servers: 2, RequestRate: 0.4, ServiceRate: 1, LocalHits: 0.2, IOShare: 0.25},
		queue.FiniteSource{Sources: 9, Servers: 3, RequestRate: 0.7, ServiceRate: 1, Addressed: true, IOShare: 0.1},
		queue.Unequal{ArrivalRate: 3, ServiceRates: []float64{3, 1, 1, 0.2}, Policy: queue.Fastest},
		queue.Unequal{ArrivalRate: 5, ServiceRates: []float64{3, 1, 0.2}, Capacity: 6},
		queue.Unequal{ArrivalRate: 5, ServiceRates: []float64{3, 1, 0.2}, Capacity: 2, Policy: queue.Fastest},
		queue.General{Interarrival: bursty(0.6), Service: erlang(3, 1), Servers: 3},
		queue.General{Interarrival: erlang(2, 0.3), Service: bursty(1), Servers: 3, Capacity: 8},
		queue.General{Interarrival: bursty(0.3), Service: erlang(2, 1), Patience: exponential(0.5), Servers: 3},
		queue.General{Interarrival: erlang(2, 0.3), Service: erlang(2, 1), Patience: erlang(3, 1), Servers: 2, Capacity: 5},
	} {
		coversTails(t, fmt.Sprintf("%+v", model), check.Must(model.SimulateTails(t.Context(), strict)), model)
	}
}

func TestMM1TailsAtEveryLoad(t *testing.T) {
	for _, load := range []float64{1e-9, 0.5, 0.999, 1 - 1.0/(1<<40)} {
		for _, model := range []tailed{queue.MM1{ArrivalRate: load, ServiceRate: 1}, queue.MG1{ArrivalRate: load, Service: disguised(1)}} {
			if _, phased := model.(queue.MG1); phased && load > 0.999 {
				model = queue.MG1{ArrivalRate: load, Service: exponential(1)} // whose mean has no rounding
			}
			for _, p := range append(extremeShares, 1e-200, math.Nextafter(1, 0)) {
				what := fmt.Sprintf("%+v at %g", model, p)
				check.Near(t, what, check.Must(model.ResponseQuantile(t.Context(), p)), -math.Log1p(-p)/(1-load), 1e-10)
				check.Near(t, what, check.Must(model.WaitQuantile(t.Context(), p)), max(0, math.Log(load)-math.Log1p(-p))/(1-load), 1e-10)
			}
		}
	}
}

func TestTailsOfThousandsOfServers(t *testing.T) {
	const servers = 5000
	q := queue.MMc{ArrivalRate: 4980, ServiceRate: 1, Servers: servers}
	sameTails(t, queue.MMcK{ArrivalRate: 4980, ServiceRate: 1, Servers: servers, Capacity: 30_000}, q, 1e-9)
	if testing.Short() {
		return
	}
	sameTails(t, queue.General{Interarrival: disguised(4980), Service: exponential(1), Servers: servers}, q, 1e-9)
	q = queue.MMc{ArrivalRate: 290, ServiceRate: 1, Servers: 300}
	sameTails(t, queue.Unequal{ArrivalRate: 290, ServiceRates: slices.Repeat([]float64{1}, 300)}, q, 1e-9)
	sameTails(t, queue.Unequal{ArrivalRate: 290, ServiceRates: slices.Repeat([]float64{1}, 300), Capacity: 3000}, q, 1e-9)
}

// A single server that is never idle leaves a Poisson number of sources running, so the response is nearly N services less one think.
func TestFiniteSourceTailsInSaturation(t *testing.T) {
	const sources = 100_000
	q := queue.FiniteSource{Sources: sources, Servers: 1, RequestRate: 0.5, ServiceRate: 1}
	for _, p := range extremeShares[:6] {
		time, share := check.Must(q.ResponseQuantile(t.Context(), p)), 0.0
		for running, chance := 0.0, math.Exp(-2); running < 60; running, chance = running+1, chance*2/(running+1) {
			share += chance * mathext.GammaIncReg(sources-running, time)
		}
		check.Near(t, "the share", share, p, 1e-8)
	}
}

func TestBirthDeathTails(t *testing.T) {
	q := queue.BirthDeath{Births: slices.Repeat([]float64{7}, 6), Deaths: []float64{2, 4, 6, 6, 6, 6}, Servers: 3}
	want := queue.MMcK{ArrivalRate: 7, ServiceRate: 2, Servers: 3, Capacity: 6}
	sameTails(t, q, want, 1e-11)
	q.Deaths[5] *= 1 + 1e-13 // which takes the general way
	sameTails(t, q, want, 1e-11)
}

// Erlang's alternating sum, in 700 digits.
func TestConstantServiceTails(t *testing.T) {
	for _, row := range check.Rows("testdata/constant-service.csv") {
		q := queue.MG1{ArrivalRate: row.Float("load"), Service: sim.Constant{Value: 1}}
		check.Near(t, fmt.Sprint(row), check.Must(q.WaitQuantile(t.Context(), 1-row.Float("beyond"))), row.Float("wait"), 1e-9)
	}
	q := queue.MG1{ArrivalRate: 0.1, Service: sim.Constant{Value: 3}}
	if got := check.Must(q.ResponseQuantile(t.Context(), 0.5)); got != 3 {
		t.Errorf("most do not wait, but the median response is %g", got)
	}
}

func TestTailsRefusals(t *testing.T) {
	ctx, q := t.Context(), queue.MM1{ArrivalRate: 1, ServiceRate: 2}
	for _, p := range []float64{0, 1, 99, -1, math.NaN()} {
		check.Refused(t, check.Err(q.WaitQuantile(ctx, p)), fmt.Sprintf("p is %g", p))
	}
	check.Refused(t, check.Err(q.WaitCDF(ctx, -1)), "t is -1")
	check.Refused(t, check.Err(q.ResponseCDF(ctx, math.NaN())), "t is NaN")
	check.Refused(t, check.Err(queue.MM1{ArrivalRate: 2, ServiceRate: 2}.WaitQuantile(ctx, 0.5)), "queue.MM1: ArrivalRate is 2")
	check.Refused(t, check.Err(queue.MMInf{}.WaitQuantile(ctx, 0.5)), "ServiceRate is 0")
	check.Refused(t, check.Err(queue.MG1{ArrivalRate: 0.5, Service: sim.LogNormal{Mean: 1, CV: 1}}.WaitQuantile(ctx, 0.9)), "SimulateTails")
	check.Refused(t, check.Err(queue.Unequal{ArrivalRate: 0.1, ServiceRates: []float64{1}, Transfer: 1}.WaitQuantile(ctx, 0.9)), "SimulateTails")
	for _, model := range []tailed{
		q, queue.MMcK{ArrivalRate: 7, ServiceRate: 2, Servers: 3, Capacity: 6}, queue.MG1{ArrivalRate: 0.5, Service: bursty(1)},
		queue.MG1{ArrivalRate: 0.5, Service: sim.Constant{Value: 1}}, queue.FiniteSource{Sources: 1, Servers: 4, RequestRate: 1, ServiceRate: 1},
	} {
		for _, far := range []float64{1e6, math.MaxFloat64, math.Inf(1)} {
			check.Near(t, fmt.Sprintf("%+v within %g", model, far), check.Must(model.ResponseCDF(ctx, far)), 1, 0)
		}
		check.Near(t, "responses in no time", check.Must(model.ResponseCDF(ctx, 0)), 0, 0)
	}
}

func TestSimulatedShareAtAConstantResponse(t *testing.T) {
	q := queue.General{Interarrival: exponential(2.5), Service: sim.Constant{Value: 0.2}, Servers: queue.Infinite}
	tails := check.Must(q.SimulateTails(t.Context(), sim.Options{Length: 2000}))
	if e := check.Must(tails.Response.CDF(0.2)); e.Mean != 1 {
		t.Errorf("every response takes 0.2, but the share within that is %v", e)
	}
}
