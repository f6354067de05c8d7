package bench

import (
	"fmt"
	"math"
	"os/exec"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// reneging is the model of testdata/reneging.py.
func reneging(env *sim.Env) {
	draw := func(name string, rate float64) func() float64 { return env.Sampler(name, sim.Exponential{Rate: rate}) }
	service, patience, uptime, repair := draw("service", 1), draw("patience", 0.2), draw("uptime", 0.02), draw("repair", 0.25)
	server := env.Resource("server", 1)
	env.Arrivals("customer", sim.Exponential{Rate: 0.9}, func(p *sim.Process) {
		if p.AcquireWithin(server, patience()) {
			p.Wait(service())
			p.Release(server)
		}
	})
	env.Start("breakdown", func(p *sim.Process) {
		p.Priority, p.Preempts = 1, true
		for {
			p.Wait(uptime())
			p.Use(server, repair())
		}
	})
}

// The target is 20 times SimPy's customers a second, on one core.
func BenchmarkProcessesVersusSimPy(b *testing.B) {
	python, model := testenv.Python(b, "simpy"), sim.Model{Setup: reneging, Until: 5e6}
	for b.Loop() {
		var customers, peerSeconds, peerAbandoned float64
		scanPeer(b, exec.Command(python, "testdata/reneging.py", "200000"), &customers, &peerSeconds, &peerAbandoned)
		result, seconds, megabytes := timeModel(b, func() (sim.ModelResult, error) {
			return model.Simulate(b.Context(), sim.Options{Replications: 1})
		})
		if abandoned := result.ResourceBy("server", "customer").Abandoned.Mean; math.Abs(peerAbandoned/abandoned-1) > 0.04 {
			b.Fatalf("not the same model: %g give up, and in SimPy %g", abandoned, peerAbandoned)
		}
		rate := result.Processes("customer").Throughput.Mean * model.Until / seconds
		b.ReportMetric(rate/1e6, "M-customers/s")
		b.ReportMetric(rate/(customers/peerSeconds), "x-SimPy")
		b.ReportMetric(megabytes, "peak-MB")
	}
}

// Each round cancels a random event and schedules another. Linear time would grow 1,000 times from the first size to the last.
func BenchmarkCalendarCancel(b *testing.B) {
	const rounds = 3_000_000
	for _, size := range []int{1000, 30_000, 1_000_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				var calendar sim.Calendar[int]
				stream, tickets := sim.Stream(1, ""), make([]sim.Ticket, size)
				for i := range tickets {
					tickets[i] = calendar.After(stream.ExpFloat64(), i)
				}
				start := time.Now()
				for range rounds {
					i := stream.IntN(size)
					if !calendar.Cancel(tickets[i]) {
						b.Fatal("an event was not found")
					}
					tickets[i] = calendar.After(stream.ExpFloat64(), i)
				}
				b.ReportMetric(float64(time.Since(start).Nanoseconds())/rounds, "ns/cancel")
			}
		})
	}
}
