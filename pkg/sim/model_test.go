package sim_test

import (
	"math"
	"testing"

	check "github.com/tandem-notebook/tandem/pkg/internal/modeltest"
	"github.com/tandem-notebook/tandem/pkg/markov"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// sure has intervals that a right model misses about once in 10,000.
var sure = sim.Options{Seed: 1, Replications: 12, Length: 40_000, Confidence: 0.9999}

func agrees(t *testing.T, what string, got sim.Estimate, want float64) {
	t.Helper()
	if !got.Covers(want) || got.HalfWidth() > 0.15*want {
		t.Errorf("%s = %v, exact %.6g", what, got, want)
	}
}

// renegingExactly solves the chain of the reneging model, for the measures that renegingMeasures picks.
func renegingExactly(t *testing.T) map[string]float64 {
	type state struct {
		waiting       int
		started, down bool
	}
	settle := func(s state) state {
		if !s.down && !s.started && s.waiting > 0 {
			return state{s.waiting - 1, true, false}
		}
		return s
	}
	steady := check.Must(markov.Continuous(state{}, func(s state, to func(state, float64)) {
		if s.waiting < 60 {
			to(settle(state{s.waiting + 1, s.started, s.down}), 0.9)
		}
		if s.waiting > 0 {
			to(state{s.waiting - 1, s.started, s.down}, 0.2*float64(s.waiting))
		}
		if s.down {
			to(settle(state{s.waiting, s.started, false}), 0.25)
			return
		}
		to(state{s.waiting, s.started, true}, 0.02)
		if s.started {
			to(settle(state{s.waiting, false, false}), 1)
		}
	}).Solve(t.Context()))
	waiting := steady.Mean(func(s state) float64 { return float64(s.waiting) })
	serving := steady.Chance(func(s state) bool { return s.started && !s.down })
	heldUp := steady.Chance(func(s state) bool { return s.started && s.down })
	down := steady.Chance(func(s state) bool { return s.down })
	return map[string]float64{
		"InSystem": waiting + serving + heldUp, "InQueue": waiting + heldUp, "Throughput": serving, "Abandoned": 0.2 * waiting / 0.9,
		"Preempted": 0.02, "down": down, "Utilisation": serving + down, "Lifetime": (waiting + serving + heldUp) / 0.9,
	}
}

func renegingMeasures(r sim.ModelResult) map[string]sim.Estimate {
	u := r.ResourceBy("server", "customer")
	return map[string]sim.Estimate{
		"InSystem": u.InSystem, "InQueue": u.InQueue, "Throughput": u.Throughput, "Abandoned": u.Abandoned, "Preempted": u.Preempted,
		"down": r.ResourceBy("server", "breakdown").Utilisation, "Utilisation": r.Resource("server").Utilisation, "Lifetime": r.Processes("customer").Lifetime,
	}
}

func TestRenegingAgreesWithItsChain(t *testing.T) {
	result := check.Must(reneging.Simulate(t.Context(), sure))
	for name, want := range renegingExactly(t) {
		agrees(t, name, renegingMeasures(result)[name], want)
	}
	if result.Unsettled {
		t.Error("a light queue is called unsettled")
	}
}

func TestModelIntervalsCover(t *testing.T) {
	if testing.Short() {
		t.Skip("hundreds of simulations")
	}
	const trials = 200
	exact := renegingExactly(t)
	for _, opts := range []sim.Options{{Length: 3000}, {Length: 30_000, Replications: 1}} {
		covered := map[string]int{}
		for seed := range uint64(trials) {
			opts.Seed = seed
			for name, got := range renegingMeasures(check.Must(reneging.Simulate(t.Context(), opts))) {
				if got.Covers(exact[name]) {
					covered[name]++
				}
			}
		}
		t.Log(covered)
		for name := range exact {
			if share := float64(covered[name]) / trials; share < 0.9 || share > 0.995 {
				t.Errorf("%+v: the 95%% interval of %s covers %.3f", opts, name, share)
			}
		}
	}
}

// Two classes arrive at the rate 0.3 each. The urgent need exactly 0.5, and the others exactly 1.5.
// Cobham's formulas give their times, from the work that an arrival finds in service.
func TestPrioritiesAgreeWithCobham(t *testing.T) {
	const urgentLoad, load = 0.15, 0.6
	const urgentResidual, residual = 0.3 * 0.25 / 2, 0.3 * (0.25 + 2.25) / 2
	for _, preempts := range []bool{false, true} {
		result := check.Must(sim.Model{Setup: func(env *sim.Env) {
			cpu := env.Resource("cpu", 1)
			env.Arrivals("batch", sim.Exponential{Rate: 0.3}, func(p *sim.Process) { p.Use(cpu, 1.5) })
			env.Arrivals("urgent", sim.Exponential{Rate: 0.3}, func(p *sim.Process) {
				p.Priority, p.Preempts = 1, preempts
				p.Use(cpu, 0.5)
			})
		}}.Simulate(t.Context(), sure))
		urgentWait, batchWait, batchService := residual/(1-urgentLoad), residual/(1-urgentLoad)/(1-load), 1.5
		if preempts {
			urgentWait, batchService = urgentResidual/(1-urgentLoad), 1.5/(1-urgentLoad)
		}
		agrees(t, "urgent Wait", result.ResourceBy("cpu", "urgent").Wait, urgentWait)
		agrees(t, "batch Wait", result.ResourceBy("cpu", "batch").Wait, batchWait)
		agrees(t, "batch Response", result.ResourceBy("cpu", "batch").Response, batchWait+batchService)
		agrees(t, "Wait", result.Resource("cpu").Wait, (urgentWait+batchWait)/2)
	}
}

// Erlang's loss formula for 3 servers and the load 2 is 4/19, whatever the distribution of service.
func TestNoPatienceIsErlangsLossSystem(t *testing.T) {
	result := check.Must(sim.Model{Setup: func(env *sim.Env) {
		lines, gap := env.Resource("lines", 3), env.Sampler("gap", sim.Exponential{Rate: 1})
		talk := env.Sampler("talk", sim.LogNormal{Mean: 2, CV: 1.5})
		busy, lost, found := env.Level("busy"), env.Rate("lost"), env.Mean("found busy")
		env.Start("source", func(p *sim.Process) {
			for {
				p.Wait(gap())
				env.Start("call", func(p *sim.Process) {
					found(float64(lines.Busy()))
					if !p.AcquireWithin(lines, 0) {
						lost(1)
						return
					}
					busy(float64(lines.Busy()))
					p.Wait(talk())
					busy(float64(lines.Busy() - 1))
				})
			}
		})
	}}.Simulate(t.Context(), sure))
	agrees(t, "Abandoned", result.ResourceBy("lines", "call").Abandoned, 4.0/19)
	agrees(t, "Utilisation", result.Resource("lines").Utilisation, 10.0/19)
	agrees(t, "lost", result.Measure("lost"), 4.0/19)
	agrees(t, "busy", result.Measure("busy"), 30.0/19)
	agrees(t, "found busy", result.Measure("found busy"), 30.0/19)
	agrees(t, "Present", result.Processes("call").Present, 30.0/19)
}

// Two machines of one rate with two places between them. Counting the item that
// each machine may be stuck with, 0 to 4 items are past the first, all equally likely.
func TestAStoreBetweenTwoMachines(t *testing.T) {
	stock := check.Must(sim.Model{Setup: func(env *sim.Env) {
		buffer, work := sim.NewStore[int](env, "buffer", 2), env.Sampler("work", sim.Exponential{Rate: 1})
		env.Start("first", func(p *sim.Process) {
			for i := 0; ; i++ {
				p.Wait(work())
				buffer.Put(p, i)
			}
		})
		env.Start("second", func(p *sim.Process) {
			for i := 0; buffer.Get(p) == i; i++ {
				p.Wait(work())
			}
		})
	}}.Simulate(t.Context(), sure)).Store("buffer")
	agrees(t, "Level", stock.Level, (1+2+2)/5.0)
	agrees(t, "Throughput", stock.Throughput, 0.8)
	agrees(t, "Putting", stock.Putting, 0.2)
	agrees(t, "Getting", stock.Getting, 0.2)
}

func TestModelsThatEnd(t *testing.T) {
	opts := sim.Options{Replications: 1000, Confidence: 0.9999}
	threeJobs := func(env *sim.Env) {
		machines, work := env.Resource("machines", 2), env.Sampler("work", sim.Exponential{Rate: 1})
		for range 3 {
			env.Start("job", func(p *sim.Process) { p.Use(machines, work()) })
		}
	}
	result := check.Must(sim.Model{Setup: threeJobs, Until: math.Inf(1)}.Simulate(t.Context(), opts))
	agrees(t, "Duration", result.Duration(), 0.5+0.5+1)

	// From empty, M/M/∞ holds 5(1 - exp(-t)) at the time t.
	result = check.Must(sim.Model{Until: 2, Setup: func(env *sim.Env) {
		stay := env.Sampler("stay", sim.Exponential{Rate: 1})
		env.Arrivals("visitor", sim.Exponential{Rate: 5}, func(p *sim.Process) { p.Wait(stay()) })
	}}.Simulate(t.Context(), opts))
	agrees(t, "Present", result.Processes("visitor").Present, 5*(1-(1-math.Exp(-2))/2))
	agrees(t, "Duration", result.Duration(), 2)
}

func TestTheSeedAloneDecidesAModelsResult(t *testing.T) {
	model := sim.Model{Setup: func(env *sim.Env) {
		reneging.Setup(env)
		env.Arrivals("parent", sim.Exponential{Rate: 0.01}, func(*sim.Process) {
			env.Start([]string{"x", "y", "z"}[env.Stream("name").IntN(3)], func(p *sim.Process) { p.Wait(1) })
		})
	}}
	run := func(seed uint64, workers int) string {
		return check.Must(model.Simulate(t.Context(), sim.Options{Seed: seed, Workers: workers, Length: 3000, Precision: 0.05})).CSV()
	}
	if first := run(1, 1); first != run(1, 1) || first != run(1, 7) || first == run(2, 1) {
		t.Error("the result depends on more or less than the seed")
	}
}

func oneServer(load float64) sim.Model {
	return sim.Model{Setup: func(env *sim.Env) {
		env.Resource("spare", 1)
		server, service := env.Resource("server", 1), env.Sampler("service", sim.Exponential{Rate: 1})
		env.Arrivals("job", sim.Exponential{Rate: load}, func(p *sim.Process) { p.Use(server, service()) })
	}}
}

func TestOverloadIsAnErrorAndAHeavyLoadIsNot(t *testing.T) {
	for seed := range uint64(3) {
		opts := sim.Options{Seed: seed, Length: 10_000}
		check.Refused(t, check.Err(oneServer(1.1).Simulate(t.Context(), opts)), `the line for "server" grew steadily`)
		check.Must(oneServer(0.97).Simulate(t.Context(), opts))
	}
}

func TestPercentilesOfAModel(t *testing.T) {
	noLeak(t)
	// The response time of M/M/1 is exponential, at the rate of service less that of arrivals.
	model := sim.Model{Setup: func(env *sim.Env) {
		server, service := env.Resource("server", 1), env.Sampler("service", sim.Exponential{Rate: 1})
		response, work := env.Mean("response"), env.Mean("work")
		env.Arrivals("job", sim.Exponential{Rate: 0.5}, func(p *sim.Process) {
			start, time := env.Now(), service()
			work(time)
			p.Use(server, time)
			response(env.Now() - start)
		})
	}}
	tail := check.Must(model.Percentiles(t.Context(), sure, "response"))
	agrees(t, "the 95th percentile", check.Must(tail.Quantile(0.95)), math.Log(20)/0.5)
	check.Refused(t, check.Err(model.Percentiles(t.Context(), sim.Options{Length: 100}, "wait")), `those are ["response" "work"]`)

	model.Until = 100
	tail = check.Must(model.Percentiles(t.Context(), sim.Options{Replications: 500, Confidence: 0.9999}, "work"))
	agrees(t, "the 95th percentile of a short run", check.Must(tail.Quantile(0.95)), math.Log(20))
}
