package queue_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

func TestGeneralSimulated(t *testing.T) {
	slow(t)
	for _, q := range []queue.General{
		{Interarrival: bursty(0.6), Service: erlang(3, 1), Servers: 3},
		{Interarrival: erlang(2, 0.3), Service: bursty(1), Servers: 3, Capacity: 8},
		{Interarrival: bursty(0.3), Service: erlang(2, 1), Patience: exponential(0.5), Servers: 3},
		{Interarrival: erlang(2, 0.3), Service: erlang(2, 1), Patience: erlang(3, 1), Servers: 2, Capacity: 5},
		{Interarrival: erlang(2, 0.3), Service: erlang(2, 1), Patience: bursty(2), Servers: 3},
		{Interarrival: bursty(0.3), Service: erlang(2, 1), Servers: queue.Infinite},
		{Interarrival: exponential(3), Service: sim.LogNormal{Mean: 1, CV: 1}, Servers: 4, Capacity: 4},
		{Interarrival: exponential(0.5), Service: sim.Uniform{Max: 2}, Servers: 1},
	} {
		check.Agrees(t, q)
	}
	check.Agrees(t, queue.MMInf{ArrivalRate: 7, ServiceRate: 2})
}

func TestGeneralSeesThroughDisguisedExponentials(t *testing.T) {
	ctx := t.Context()
	for _, c := range []struct {
		load              float64
		servers, capacity int
		tolerance         float64
	}{{0.8, 10, 0, 1e-10}, {1e-6, 5, 0, 1e-10}, {1 - 1e-6, 3, 0, 1e-7}, {3, 4, 40, 1e-10}, {0.5, 2, 5_000_000, 1e-9}} {
		rate := c.load * float64(c.servers)
		if testing.Short() && c.capacity > 1000 {
			continue
		}
		plain := queue.General{Interarrival: exponential(rate), Service: exponential(1), Servers: c.servers, Capacity: c.capacity}
		if c.capacity > 1000 {
			plain.Capacity = 0
		}
		q := queue.General{Interarrival: disguised(rate), Service: disguised(1), Servers: c.servers, Capacity: c.capacity}
		check.Same(t, check.Must(q.Solve(ctx)), check.Must(plain.Solve(ctx)), c.tolerance)
		if !testing.Short() || c.load == 0.8 {
			sameTails(t, q, plain, c.tolerance)
		}
	}
	plain := queue.General{Interarrival: exponential(5), Service: exponential(1), Patience: exponential(2), Servers: 3, Capacity: 7}
	q := plain
	q.Patience = disguised(2)
	check.Same(t, check.Must(q.Solve(ctx)), check.Must(plain.Solve(ctx)), 1e-12)
	sameTails(t, q, plain, 1e-10)
}

// The age of the head of the queue and the chain on its length are independent ways to one answer.
func TestPhasesOfPatienceInALongQueue(t *testing.T) {
	queues := []queue.General{
		{Interarrival: exponential(0.01), Service: erlang(4, 1), Servers: 1},
		{Interarrival: exponential(0.9), Service: erlang(12, 1), Servers: 1},
		{Interarrival: erlang(2, 0.2), Service: bursty(1), Servers: 3},
		{Interarrival: exponential(1100), Service: exponential(1), Servers: 1000},
		{Interarrival: exponential(60), Service: exponential(1), Servers: 20, Capacity: 45},
		{Interarrival: bursty(0.02), Service: erlang(3, 1), Servers: 2},
	}
	if testing.Short() {
		queues = queues[:1]
	}
	for _, plain := range queues {
		q := plain
		plain.Patience, q.Patience = exponential(2), disguised(2)
		check.Same(t, check.Must(q.Solve(t.Context())), check.Must(plain.Solve(t.Context())), 1e-7)
		for _, p := range []float64{1e-9, 0.9, 1 - 1e-12} {
			what := fmt.Sprintf("%+v at %g", plain, p)
			check.Near(t, what, check.Must(q.WaitQuantile(t.Context(), p)), check.Must(plain.WaitQuantile(t.Context(), p)), 1e-7)
			check.Near(t, what, check.Must(q.ResponseQuantile(t.Context(), p)), check.Must(plain.ResponseQuantile(t.Context(), p)), 1e-7)
		}
	}
}

// In M/M/1 with any patience, the offered wait has a density in proportion to
// exp(λH(x) - x), where H(x) is the mean of the lesser of x and the patience.
func TestErlangPatience(t *testing.T) {
	const rate = 1.5
	lasts := func(x float64) float64 { return (1 + x) * math.Exp(-x) }
	density := func(x float64) float64 { return rate * math.Exp(rate*(2-(2+x)*math.Exp(-x))-x) }
	total := 1 + quad.Fixed(density, 0, 60, 200, nil, 0)
	served := func(wait float64) float64 {
		return (1 + quad.Fixed(func(x float64) float64 { return density(x) * lasts(x) }, 0, wait, 200, nil, 0)) / total
	}
	q := queue.General{Interarrival: exponential(rate), Service: exponential(1), Patience: erlang(2, 2), Servers: 1}
	check.Near(t, "Abandoned", check.Must(q.Solve(t.Context())).Abandoned, 1-served(60), 1e-9)
	check.Near(t, "WaitCDF", check.Must(q.WaitCDF(t.Context(), 1.7)), served(1.7)/served(60), 1e-9)
}

// The wait of G/M/1 is exponential, at a rate that the transform of the interarrival time fixes.
func TestErlangArrivals(t *testing.T) {
	for _, stages := range []float64{2, 7, 50} {
		for _, load := range []float64{0.2, 0.9, 0.9999} {
			low, high := 0.0, 1.0
			for range 200 {
				if idle := (low + high) / 2; -math.Expm1(-stages*math.Log1p(idle/(stages*load))) > idle {
					low = idle
				} else {
					high = idle
				}
			}
			q := queue.General{Interarrival: erlang(int(stages), 1/load), Service: exponential(1), Servers: 1}
			check.Near(t, fmt.Sprint(q), check.Must(q.Solve(t.Context())).Wait, (1-low)/low, 1e-9)
			check.Near(t, fmt.Sprint(q), check.Must(q.ResponseQuantile(t.Context(), 0.999)), math.Log(1000)/low, 1e-9)
		}
	}
}

func TestPhasesAgreeWithPollaczekKhinchine(t *testing.T) {
	slow(t)
	spread := sim.Hyperexponential{Probabilities: []float64{1 - 1e-4, 1e-4}, Rates: []float64{2, 2e-4}}
	for _, service := range []sim.Distribution{erlang(12, 1), spread} {
		q, want := queue.General{Interarrival: disguised(0.95), Service: service, Servers: 1}, queue.MG1{ArrivalRate: 0.95, Service: service}
		check.Same(t, check.Must(q.Solve(t.Context())).Result, check.Must(want.Solve(t.Context())), 1e-9)
		sameTails(t, q, want, 1e-9)
	}
}

// With patience and service at one rate, everybody leaves at that rate, so the number present is Poisson.
func TestAbandonmentAmongThousandsOfServers(t *testing.T) {
	const servers = 3000
	for _, rate := range []float64{2500, 3000, 9000} {
		r := check.Must(queue.General{Interarrival: exponential(rate), Service: exponential(1), Patience: exponential(1), Servers: servers}.Solve(t.Context()))
		inQueue := 0.0
		for n := servers + 1.0; n < 12_000; n++ {
			factorial, _ := math.Lgamma(n + 1)
			inQueue += (n - servers) * math.Exp(n*math.Log(rate)-rate-factorial)
		}
		check.Same(t, []float64{r.InSystem, r.InQueue, r.Abandoned}, []float64{rate, inQueue, inQueue / rate}, 1e-9)
	}
}

func TestFewestServers(t *testing.T) {
	ctx := t.Context()
	for _, c := range []struct {
		q    queue.General
		goal queue.Goal
	}{
		{queue.General{Interarrival: exponential(400), Service: exponential(25)}, queue.Goal{Share: 0.99, Within: 0.2}},
		{queue.General{Interarrival: exponential(1e5), Service: exponential(1)}, queue.Goal{Share: 0.8, WaitOnly: true}},
		{queue.General{Interarrival: exponential(0.01), Service: exponential(1)}, queue.Goal{Share: 0.5, Within: 9}},
		{queue.General{Interarrival: bursty(0.2), Service: erlang(2, 1)}, queue.Goal{Share: 0.95, Within: 3}},
		{queue.General{Interarrival: exponential(50), Service: exponential(1), Patience: exponential(9)}, queue.Goal{Share: 0.7, Within: 1, WaitOnly: true}},
		{queue.General{Interarrival: exponential(10), Service: exponential(1), Capacity: 16}, queue.Goal{Share: 0.9, Within: 5}},
	} {
		share := func(servers int) float64 {
			q := c.q
			q.Servers = servers
			r, err := q.Solve(ctx)
			if err != nil {
				return 0
			}
			within := q.ResponseCDF
			if c.goal.WaitOnly {
				within = q.WaitCDF
			}
			return (1 - r.Blocking - r.Abandoned) * check.Must(within(ctx, c.goal.Within))
		}
		fewest := check.Must(c.q.FewestServers(ctx, c.goal))
		if share(fewest) < c.goal.Share || share(fewest-1) >= c.goal.Share {
			t.Errorf("%+v: %d servers give %g, and one fewer %g", c, fewest, share(fewest), share(fewest-1))
		}
		if fewest < 100 && !testing.Short() {
			enough, maybe, err := c.q.SimulateFewestServers(ctx, c.goal, sim.Options{Length: 30_000, Confidence: 0.999})
			if err != nil || maybe > fewest || enough < fewest || enough > maybe+2 {
				t.Errorf("%+v needs %d servers, and simulated %d to %d: %v", c, fewest, maybe, enough, err)
			}
		}
	}
	q := queue.MMc{ArrivalRate: 10, ServiceRate: 1}
	check.Refused(t, check.Err(q.FewestServers(ctx, queue.Goal{Share: 0.99, Within: 1})), "only 0.632121")
	check.Refused(t, check.Err(q.FewestServers(ctx, queue.Goal{Share: 99, Within: 1})), "Share is 99")
	general := queue.General{Interarrival: exponential(10), Service: exponential(1), Capacity: 11}
	check.Refused(t, check.Err(general.FewestServers(ctx, queue.Goal{Share: 0.99, Within: 9})), "Capacity of 11")
	general = queue.General{Interarrival: exponential(10), Service: sim.LogNormal{Mean: 1, CV: 1}}
	check.Refused(t, check.Err(general.FewestServers(ctx, queue.Goal{Share: 0.99, Within: 9})), "SimulateFewestServers")
}

func TestAllenCunneenIsExactForOneServer(t *testing.T) {
	service := sim.LogNormal{Mean: 1, CV: 2}
	got := check.Must(queue.General{Interarrival: exponential(0.6), Service: service, Servers: 1}.AllenCunneen(t.Context()))
	check.Near(t, "Wait", got.Wait, 0.6*5/(2*0.4), 1e-14)
}

func TestGeneralRefusals(t *testing.T) {
	one := exponential(1)
	for words, q := range map[string]queue.General{
		"Interarrival is nil":          {Service: one, Servers: 1},
		"Servers is 0":                 {Interarrival: one, Service: one},
		"grows for ever":               {Interarrival: exponential(3), Service: erlang(3, 1), Servers: 3},
		"Capacity is 2":                {Interarrival: one, Service: one, Servers: 3, Capacity: 2},
		"Patience: sim.Exponential":    {Interarrival: one, Service: one, Patience: exponential(math.NaN()), Servers: 3},
		"Service: sim.Empirical: Valu": {Interarrival: one, Service: sim.Empirical{Values: []float64{1, -1}}, Servers: 3},
	} {
		check.Refused(t, check.Err(q.Solve(t.Context())), words)
		check.Refused(t, check.Err(q.Simulate(t.Context(), sim.Options{})), words)
		check.Refused(t, check.Err(q.WaitQuantile(t.Context(), 0.5)), words)
	}
	for words, q := range map[string]queue.General{
		"sim.LogNormal is not phase-type; use Simulate, or the approximation": {Interarrival: one, Service: sim.LogNormal{Mean: 1, CV: 1}, Servers: 2},
		"too much to solve; use Simulate":                                     {Interarrival: exponential(90), Service: erlang(9, 1), Servers: 100},
		"so near 1":                                                           {Interarrival: erlang(2, 1+1e-12), Service: one, Servers: 1},
	} {
		check.Refused(t, check.Err(q.Solve(t.Context())), words)
	}
	check.Interrupted(t, func(ctx context.Context) error {
		return check.Err(queue.General{Interarrival: exponential(380), Service: bursty(1), Servers: 400}.Solve(ctx))
	})
}

// normal is a distribution that a user might write, and that is sometimes negative.
type normal struct{ sim.Gamma }

func (d normal) Sample(stream *rand.Rand) float64 { return d.Mean * (1 + d.CV*stream.NormFloat64()) }

func TestANegativeSampleIsAnError(t *testing.T) {
	ctx, opts, bad := t.Context(), sim.Options{}, normal{sim.Gamma{Mean: 1, CV: 0.5}}
	general := queue.General{Interarrival: exponential(2), Service: exponential(1), Patience: bad, Servers: 1}
	check.Refused(t, check.Err(general.Simulate(ctx, opts)), "queue.General: Patience drew the time -")
	check.Refused(t, check.Err(general.SimulateTails(ctx, opts)), "Patience drew")
	check.Refused(t, check.Err(general.Solve(ctx)), "normal is not phase-type")
	check.Refused(t, check.Err(queue.MG1{ArrivalRate: 0.5, Service: bad}.Simulate(ctx, opts)), "service drew")
	priority := queue.Priority{Servers: 1, Classes: []queue.PriorityClass{{ArrivalRate: 0.5, Service: bad}}}
	check.Refused(t, check.Err(priority.Simulate(ctx, opts)), "Classes[0].Service drew")
}

// With constant times the answers follow by counting, and cannot depend on the unit of time.
func TestGeneralTiesInAnyUnit(t *testing.T) {
	for _, unit := range []float64{1, 0.1, 0.007, 1.0 / 3} {
		times := func(n float64) sim.Distribution { return sim.Constant{Value: n * unit} }
		run := func(q queue.General) queue.GeneralResult[sim.Estimate] {
			return check.Must(q.Simulate(t.Context(), sim.Options{Length: 10_000, Replications: 2}))
		}
		if r := run(queue.General{Interarrival: times(1), Service: times(3), Servers: 3, Capacity: 3}); r.Blocking.Mean != 0 {
			t.Errorf("unit %g: a server frees for each arrival, but Blocking is %v", unit, r.Blocking)
		}
		if r := run(queue.General{Interarrival: times(1), Service: times(3), Patience: times(2), Servers: 1}); math.Abs(r.Wait.Mean/unit-2) > 1e-3 {
			t.Errorf("unit %g: the server frees just as patience ends, but Wait is %v", unit, r.Wait)
		}
	}
}

func TestGeneralFarIntoOverload(t *testing.T) {
	q := queue.General{Interarrival: exponential(100), Service: exponential(1), Patience: exponential(0.01), Servers: 10}
	if r := check.Must(q.Solve(t.Context())); r.Delayed > 1 || math.Abs(r.Abandoned-0.9) > 1e-12 {
		t.Errorf("Delayed is %v and Abandoned %v; want at most 1, and 0.9", r.Delayed, r.Abandoned)
	}
	q.Servers, q.Capacity = queue.Infinite, 5
	check.Refused(t, check.Err(q.Solve(t.Context())), "cannot be Infinite")
}
