package graph

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// worthSharing is the number of steps, each about a nanosecond, that is worth another core. A test lowers it.
var worthSharing = 50_000

// mostWorkers keep the memory busy. More would only need more of it.
const mostWorkers = 16

// inParts calls work on ranges that cover 0 up to n, on several cores if all of it takes many steps.
// The ranges vary, so no result may depend on them.
func inParts(n, steps int, work func(low, high int)) {
	workers := 1
	if steps >= 2*worthSharing {
		workers = min(runtime.GOMAXPROCS(0), steps/worthSharing, mostWorkers)
	}
	if workers == 1 {
		work(0, n)
		return
	}
	var (
		others sync.WaitGroup
		taken  atomic.Int64
	)
	size := n/(4*workers) + 1 // small, so that a core that starts late holds up no other
	take := func() {
		for low := int(taken.Add(1)-1) * size; low < n; low = int(taken.Add(1)-1) * size {
			work(low, min(low+size, n))
		}
	}
	for range workers - 1 {
		others.Go(take)
	}
	take()
	others.Wait()
}
