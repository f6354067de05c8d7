package bench

import (
	"fmt"
	"math"
	"os/exec"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/pkg/queue"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

var sharedMemory = queue.FiniteSource{Sources: 20, Servers: 1, RequestRate: 0.05, ServiceRate: 1}

// timeModel is watchHeld for work that has a result.
func timeModel[R any](b *testing.B, run func() (R, error)) (result R, seconds, megabytes float64) {
	b.Helper()
	seconds, megabytes = watchHeld(b, func() (err error) {
		result, err = run()
		return err
	})
	return result, seconds, megabytes
}

// scanPeer runs a peer and reads the numbers that it prints.
func scanPeer(b *testing.B, peer *exec.Cmd, numbers ...any) {
	b.Helper()
	out, err := peer.Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), numbers...)
	}
	if err != nil {
		b.Fatalf("%v: %v\n%s", peer, err, out)
	}
}

// The target is 60 times SimPy's accesses a second, on one core.
func BenchmarkFiniteSourceVersusSimPy(b *testing.B) {
	python, q := testenv.Python(b, "simpy"), sharedMemory
	opts := sim.Options{Replications: 2, Length: 10_000_000, Workers: 1}
	for b.Loop() {
		var accesses, peerSeconds, peerWait float64
		scanPeer(b, exec.Command(python, "testdata/finite_source.py",
			fmt.Sprint(q.Sources), fmt.Sprint(q.Servers), fmt.Sprint(q.RequestRate), fmt.Sprint(q.ServiceRate), "300000"),
			&accesses, &peerSeconds, &peerWait)
		result, seconds, megabytes := timeModel(b, func() (queue.FiniteSourceResult[sim.Estimate], error) { return q.Simulate(b.Context(), opts) })
		if math.Abs(peerWait/result.Wait.Mean-1) > 0.05 {
			b.Fatalf("not the same model: the wait is %v, and in SimPy %g", result.Wait, peerWait)
		}
		rate := float64(opts.Replications*opts.Length) / seconds
		b.ReportMetric(rate/1e6, "M-accesses/s")
		b.ReportMetric(rate/(accesses/peerSeconds), "x-SimPy")
		b.ReportMetric(megabytes, "peak-MB")
	}
}

func BenchmarkReplicationScaling(b *testing.B) {
	seconds := func(workers int) float64 {
		opts := sim.Options{Replications: 10 * runtime.GOMAXPROCS(0), Length: 1_000_000, Workers: workers}
		_, seconds, _ := timeModel(b, func() (queue.FiniteSourceResult[sim.Estimate], error) {
			return sharedMemory.Simulate(b.Context(), opts)
		})
		return seconds
	}
	for b.Loop() {
		b.ReportMetric(seconds(1)/seconds(0), "x-one-core")
		b.ReportMetric(float64(runtime.GOMAXPROCS(0)), "cores")
	}
}

// Linear time makes the ratio 10.
func BenchmarkFiniteSourceTenMillion(b *testing.B) {
	solve := func(sources int) (seconds, megabytes float64) {
		q := queue.FiniteSource{Sources: sources, Servers: 100, RequestRate: 100 / float64(sources), ServiceRate: 1}
		_, seconds, megabytes = timeModel(b, func() (queue.FiniteSourceResult[float64], error) { return q.Solve(b.Context()) })
		return seconds, megabytes
	}
	for b.Loop() {
		tenth, _ := solve(1_000_000)
		seconds, megabytes := solve(10_000_000)
		b.ReportMetric(seconds, "s")
		b.ReportMetric(seconds/tenth, "x-one-million")
		b.ReportMetric(megabytes, "peak-MB")
	}
}

func BenchmarkUnequal(b *testing.B) {
	for _, size := range []struct {
		policy  queue.Policy
		servers int
	}{{queue.Random, 1000}, {queue.Fastest, 16}, {queue.Fastest, 20}} {
		rates := floats.LogSpan(make([]float64, size.servers), 0.1, 10)
		q := queue.Unequal{ArrivalRate: 0.8 * floats.Sum(rates), ServiceRates: rates, Policy: size.policy}
		b.Run(fmt.Sprintf("%v-%d", size.policy, size.servers), func(b *testing.B) {
			for b.Loop() {
				_, seconds, megabytes := timeModel(b, func() (queue.UnequalResult[float64], error) { return q.Solve(b.Context()) })
				b.ReportMetric(seconds, "s")
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}

// Each case is the 99th percentile of the response at a load of 0.95, beside the simulation that would give it to 1%.
func BenchmarkExactPercentile(b *testing.B) {
	exponential, bursty := sim.Exponential{Rate: 1}, sim.Hyperexponential{Probabilities: []float64{0.9, 0.1}, Rates: []float64{1.8, 0.2}}
	for _, c := range []struct {
		name              string
		servers           int
		service, patience sim.Distribution
	}{
		{"two-phases-200-servers", 200, bursty, nil},
		{"erlang-patience-100-servers", 100, exponential, sim.Gamma{Mean: 2, CV: 0.5}},
	} {
		q := queue.General{Interarrival: sim.Exponential{Rate: 0.95 * float64(c.servers)}, Service: c.service, Patience: c.patience, Servers: c.servers}
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				exact, seconds, megabytes := timeModel(b, func() (float64, error) { return q.ResponseQuantile(b.Context(), 0.99) })
				tails, simulating, _ := timeModel(b, func() (queue.Tails, error) {
					return q.SimulateTails(b.Context(), sim.Options{Precision: 0.01, Length: 1_000_000, Workers: 1})
				})
				if simulated, err := tails.Response.Quantile(0.99); err != nil || math.Abs(simulated.Mean/exact-1) > 0.03 {
					b.Fatalf("not the same model: %g, and simulated %v, %v", exact, simulated, err)
				}
				b.ReportMetric(seconds, "s")
				b.ReportMetric(simulating/seconds, "x-simulation")
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}

// Bounded memory makes the ratio 1.
func BenchmarkTailsMemoryOfALongRun(b *testing.B) {
	held := func(length int) float64 {
		_, _, megabytes := timeModel(b, func() (queue.Tails, error) {
			return sharedMemory.SimulateTails(b.Context(), sim.Options{Length: length, Workers: 1})
		})
		return megabytes
	}
	for b.Loop() {
		short, long := held(50_000), held(5_000_000)
		b.ReportMetric(long, "peak-MB")
		b.ReportMetric(long/short, "x-a-hundredth")
	}
}

// Octave's time leaves out its start and the loading of its functions.
func BenchmarkMVAVersusOctave(b *testing.B) {
	octave := testenv.Program(b, "octave-cli")
	for _, size := range []struct {
		name                       string
		classes, jobs, stations, m int
	}{
		{"one-class", 1, 20_000, 50, 1},
		{"four-servers", 1, 1000, 50, 4},
		{"three-classes", 3, 25, 10, 1},
	} {
		// Station k has the service time 1/k, and class r visits it 1 + rk/100 times, both from 1.
		var q queue.Multiclass
		for k := range size.stations {
			q.Stations = append(q.Stations, queue.Station{Servers: size.m, ServiceRate: float64(k + 1)})
		}
		for r := range size.classes {
			class := queue.Class{Population: size.jobs, ThinkTime: float64(size.jobs) / 2}
			for k := range size.stations {
				class.Visits = append(class.Visits, 1+float64((r+1)*(k+1))/100)
			}
			q.Classes = append(q.Classes, class)
		}
		script := fmt.Sprintf(`pkg load queueing; C = %d; N = %d; K = %d; m = %d * ones(1, K);
			S = repmat(1 ./ (1:K), C, 1); V = 1 + (1:C)' * (1:K) / 100; each = ones(1, C);
			solve = {@qncsmva, @qncmmva}{1 + (C > 1)};
			solve(each, S, V, m, each);
			tic; [U, R, Q, X] = solve(N * each, S, V, m, N / 2 * each); printf("%%g %%.15g", toc, Q(1, 1));`,
			size.classes, size.jobs, size.stations, size.m)
		b.Run(size.name, func(b *testing.B) {
			for b.Loop() {
				var peerSeconds, peerInSystem float64
				scanPeer(b, exec.Command(octave, "--eval", script), &peerSeconds, &peerInSystem)
				result, seconds, megabytes := timeModel(b, func() (queue.MulticlassResult[float64], error) { return q.Solve(b.Context()) })
				if inSystem := result.Classes[0].Stations[0].InSystem; math.Abs(peerInSystem/inSystem-1) > 1e-6 {
					b.Fatalf("not the same model: %g jobs at the bottleneck, and in Octave %g", inSystem, peerInSystem)
				}
				b.ReportMetric(peerSeconds/seconds, "x-Octave")
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}
