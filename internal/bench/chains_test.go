package bench

import (
	"fmt"
	"math"
	"os/exec"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/pkg/crossbar"
	"github.com/tandem-notebook/tandem/pkg/markov"
)

// watchHeld runs work, and gives its seconds and the most megabytes that the process held meanwhile.
func watchHeld(b *testing.B, work func() error) (seconds, megabytes float64) {
	b.Helper()
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	done, start := make(chan error), time.Now()
	go func() { done <- work() }()
	for tick := time.Tick(5 * time.Millisecond); ; {
		metrics.Read(samples)
		megabytes = max(megabytes, float64(samples[0].Value.Uint64()-samples[1].Value.Uint64())/1e6)
		select {
		case <-tick:
		case err := <-done:
			if err != nil {
				b.Fatal(err)
			}
			return time.Since(start).Seconds(), megabytes
		}
	}
}

func solveCrossbar(b *testing.B, n int) (result crossbar.Result[float64], seconds float64) {
	seconds, megabytes := watchHeld(b, func() (err error) {
		result, err = crossbar.System{Processors: n, Modules: n}.Solve(b.Context())
		return err
	})
	b.ReportMetric(seconds, "s")
	b.ReportMetric(megabytes, "peak-MB")
	return result, seconds
}

// The target is 3 times the speed of the plain iteration, in under 1 GB.
func BenchmarkCrossbar64VersusPlain(b *testing.B) {
	for b.Loop() {
		result, seconds := solveCrossbar(b, 64)
		var plain float64
		plainSeconds, plainMegabytes := watchHeld(b, func() error {
			plain = plainBandwidth(64, 64)
			return nil
		})
		if math.Abs(plain/result.Bandwidth-1) > 1e-9 {
			b.Fatalf("not the same answer: %.12g, and by the plain iteration %.12g", result.Bandwidth, plain)
		}
		b.ReportMetric(plainSeconds/seconds, "x-plain")
		b.ReportMetric(plainMegabytes, "plain-peak-MB")
	}
}

// The larger size is about the largest that two cores solve in a minute.
func BenchmarkCrossbar(b *testing.B) {
	for _, n := range []int{16, 88} {
		b.Run(fmt.Sprintf("%dx%[1]d", n), func(b *testing.B) {
			for b.Loop() {
				result, _ := solveCrossbar(b, n)
				b.ReportMetric(float64(result.States), "states")
			}
		})
	}
}

// The target is under 1 GB. The shapes stress the solver in different ways.
func BenchmarkMillionStates(b *testing.B) {
	for _, shape := range []struct{ stations, room int }{{1, 1_000_000}, {2, 1000}, {3, 100}, {20, 2}} {
		b.Run(fmt.Sprintf("%d-queues", shape.stations), func(b *testing.B) {
			for b.Loop() {
				var steady markov.Steady[int]
				seconds, megabytes := watchHeld(b, func() (err error) {
					steady, err = queuesInLine(shape.stations, shape.room).Solve(b.Context())
					return err
				})
				if steady.Len() < 1e6 || steady.Residual > 1e-11 {
					b.Fatalf("%d states, with a residual of %g", steady.Len(), steady.Residual)
				}
				b.ReportMetric(seconds, "s")
				b.ReportMetric(megabytes, "peak-MB")
			}
		})
	}
}

// queuesInLine has arrivals at rate 1 and stations of rate 1.25, each of which blocks when the
// next is full. The digits of a state, in base room, are the queue lengths.
func queuesInLine(stations, room int) markov.Chain[int] {
	return markov.Continuous(0, func(state int, to func(int, float64)) {
		if state%room < room-1 {
			to(state+1, 1)
		}
		for k, place := 1, 1; k <= stations; k, place = k+1, place*room {
			switch {
			case state/place%room == 0:
			case k == stations:
				to(state-place, 1.25)
			case state/place/room%room < room-1:
				to(state-place+place*room, 1.25)
			}
		}
	})
}

// Both sides solve two queues in line. Octave's time leaves out its start and the making of
// the matrix, which it is given in whichever form it solves faster; ours includes finding the states.
func BenchmarkChainVersusOctave(b *testing.B) {
	octave := testenv.Program(b, "octave-cli")
	for _, size := range []struct {
		name string
		room int
		time float64 // 0 for the steady state
	}{{"steady-400", 20, 0}, {"steady-2500", 50, 0}, {"transient-900", 30, 50}} {
		script := fmt.Sprintf(`pkg load queueing; R = %d; t = %g; up = spdiags(ones(R, 1), 1, R, R); I = speye(R);
			Q = kron(I, up) + 1.25 * kron(up, up') + 1.25 * kron(up', I); Q -= diag(sum(Q, 2));
			start = [1, zeros(1, R * R - 1)]; ctmc([-1 1; 1 -1]); best = Inf; 
			for form = {Q, full(Q)}
				tic; if t > 0, p = ctmc(form{1}, t, start); else p = ctmc(form{1}); end; best = min(best, toc);
			end
			printf("%%g %%.15g", best, full(p(1)));`, size.room, size.time)
		b.Run(size.name, func(b *testing.B) {
			for b.Loop() {
				var peerSeconds, peerEmpty float64
				scanPeer(b, exec.Command(octave, "--eval", script), &peerSeconds, &peerEmpty)
				chain := queuesInLine(2, size.room)
				result, seconds, _ := timeModel(b, func() (markov.Distribution[int], error) {
					if size.time > 0 {
						return chain.Transient(b.Context(), size.time)
					}
					steady, err := chain.Solve(b.Context())
					return steady.Distribution, err
				})
				if math.Abs(peerEmpty/result.Prob(0)-1) > 1e-8 {
					b.Fatalf("not the same chain: empty with probability %g, and in Octave %g", result.Prob(0), peerEmpty)
				}
				b.ReportMetric(peerSeconds/seconds, "x-Octave")
			}
		})
	}
}

// The target is an eighth of the time of SciPy's spsolve. That leaves out making the matrix; ours includes finding the states.
func BenchmarkChainVersusSciPy(b *testing.B) {
	const capacity = 511
	python := testenv.Python(b, "scipy")
	for b.Loop() {
		var peerSeconds, peerCPU, peerCustomers, customers float64
		scanPeer(b, exec.Command(python, "testdata/tandem_queue.py", fmt.Sprint(capacity)), &peerSeconds, &peerCPU, &peerCustomers)
		seconds, megabytes := watchHeld(b, func() error {
			_, customers = tandemQueue(capacity)(b)
			return nil
		})
		if !(math.Abs(peerCustomers/customers-1) <= 1e-8) {
			b.Fatalf("not the same chain: %.12g customers, and in SciPy %.12g", customers, peerCustomers)
		}
		b.ReportMetric(seconds/peerSeconds, "of-SciPy")
		b.ReportMetric(seconds, "s")
		b.ReportMetric(megabytes, "peak-MB")
	}
}

// The target is twice the time with equal rates. Independent queues are reversible, so the first guess solves
// them; with a queue that empties at one stroke, it does not.
func BenchmarkTimeScales(b *testing.B) {
	for name, flushes := range map[string]bool{"reversible": false, "flushed": true} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				equal, apart := solveTimeScales(b, 1, flushes), solveTimeScales(b, 0.01, flushes)
				b.ReportMetric(apart/equal, "of-equal")
				b.ReportMetric(apart, "s")
			}
		})
	}
}

// solveTimeScales times four independent queues, each slower than the one before by a ratio.
func solveTimeScales(b *testing.B, ratio float64, flushes bool) float64 {
	const room, load = 17, 0.9
	queues := func(count int) markov.Chain[[4]int] {
		return markov.Continuous([4]int{}, func(s [4]int, to func([4]int, float64)) {
			for i, rate := 0, 1.0; i < count; i, rate = i+1, rate*ratio {
				move := func(length int, rate float64) {
					next := s
					next[i] = length
					to(next, rate)
				}
				move(min(s[i]+1, room), load*rate)
				move(max(s[i]-1, 0), rate)
				move(0, indicator(flushes && s[i] == room)*rate)
			}
		})
	}
	all, seconds, _ := timeModel(b, func() (markov.Steady[[4]int], error) { return queues(4).Solve(b.Context()) })
	one, _, _ := timeModel(b, func() (markov.Steady[[4]int], error) { return queues(1).Solve(b.Context()) })
	if got, want := all.Prob([4]int{}), math.Pow(one.Prob([4]int{}), 4); !(math.Abs(got/want-1) <= 1e-8) {
		b.Fatalf("all are empty with the chance %g, want %g", got, want)
	}
	return seconds
}
