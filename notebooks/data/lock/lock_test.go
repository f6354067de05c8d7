// Package lock measures goroutines that contend for one mutex, for lock-contention.md. In this folder, on an idle machine:
//
//	go test -bench . -benchtime 200ms -count 5 lock_test.go > results.txt
package lock

import (
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

// TestMain adds to the description of the machine that go test prints.
func TestMain(m *testing.M) {
	fmt.Printf("go: %s\ncores: %d\n", runtime.Version(), runtime.NumCPU())
	if loads, err := os.ReadFile("/proc/loadavg"); err == nil {
		fmt.Printf("load-before: %s\n", strings.Fields(string(loads))[0])
	}
	m.Run()
}

// compute takes time in proportion to its steps, each of which needs the one before.
func compute(x uint64, steps int) uint64 {
	for range steps {
		x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
	}
	return x
}

// contend does b.N cycles in all. Each has so many steps on average, of which a
// percentage is under the lock. Both parts are exponential, as the model assumes.
func contend(b *testing.B, steps, locked, goroutines int) {
	var (
		mu     sync.Mutex
		shared uint64
		left   = b.N
		all    sync.WaitGroup
	)
	inside, outside := float64(steps*locked)/100, float64(steps*(100-locked))/100
	for g := range goroutines {
		all.Go(func() {
			random, own := rand.New(rand.NewPCG(uint64(g), 1)), uint64(1)
			for more := true; more; {
				own = compute(own, int(outside*random.ExpFloat64()+0.5))
				held := int(inside*random.ExpFloat64() + 0.5)
				mu.Lock()
				shared = compute(shared+own, held)
				left--
				more = left >= goroutines
				mu.Unlock()
			}
		})
	}
	all.Wait()
}

func BenchmarkLock(b *testing.B) {
	cores := runtime.GOMAXPROCS(0)
	counts := []int{1, 2, 3, 4, 6, 8, cores}
	for n := 16; n <= 2*cores; n *= 2 {
		counts = append(counts, n)
	}
	slices.Sort(counts)
	counts = slices.Compact(counts)
	for _, steps := range []int{100, 30_000} {
		for _, locked := range []int{10, 30, 50} {
			for _, goroutines := range counts {
				b.Run(fmt.Sprintf("steps=%d/locked=%d/goroutines=%d", steps, locked, goroutines), func(b *testing.B) {
					contend(b, steps, locked, goroutines)
				})
			}
		}
	}
}
