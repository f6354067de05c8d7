// Package timeit is the loop of the command %timeit. Only the cells that use it link it.
package timeit

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

const (
	usualRuns   = 7
	shortestRun = 100 * time.Millisecond
)

// Timer says when to go round again. Unless it is given the number of loops
// in a run, it first tries ten times as many until they take long enough.
type Timer struct {
	left        int // of the loops in this run
	loops, runs int
	trying      bool
	began       time.Time
	times       []float64 // for a loop of each run, in nanoseconds
}

// Start takes the numbers of loops and runs, which are zero to leave the choice to it.
func Start(loops, runs int) *Timer {
	t := &Timer{loops: max(loops, 1), runs: runs, trying: loops == 0}
	if runs == 0 {
		t.runs = usualRuns
	}
	t.left, t.began = t.loops, time.Now()
	return t
}

// Next is the condition of the loop. Before it returns false, it prints the result.
func (t *Timer) Next() bool {
	t.left--
	return t.left >= 0 || t.endRun()
}

func (t *Timer) endRun() bool {
	elapsed := time.Since(t.began)
	if t.trying = t.trying && elapsed < shortestRun; t.trying {
		// Near the goal, a tenfold step would make the whole wait many seconds.
		switch {
		case 2*elapsed >= shortestRun:
			t.loops *= 2
		case 5*elapsed >= shortestRun:
			t.loops *= 5
		default:
			t.loops *= 10
		}
	} else if t.times = append(t.times, float64(elapsed)/float64(t.loops)); len(t.times) == t.runs {
		fmt.Println(summary(t.times, t.loops))
		return false
	}
	t.left, t.began = t.loops-1, time.Now()
	return true
}

// Keep makes the compiler compute values that nothing else uses.
//
//go:noinline
func Keep(...any) {}

// summary has the standard deviation of the runs themselves, as IPython's does.
func summary(times []float64, loops int) string {
	var mean, variance float64
	for _, t := range times {
		mean += t / float64(len(times))
	}
	for _, t := range times {
		variance += (t - mean) * (t - mean) / float64(len(times))
	}
	return fmt.Sprintf("%s ± %s per loop (mean ± std. dev. of %s, %s each)",
		duration(mean), duration(math.Sqrt(variance)), counted(len(times), "run"), counted(loops, "loop"))
}

func duration(amount float64) string {
	unit := "ns"
	for _, larger := range []string{"µs", "ms", "s"} {
		if amount >= 999.5 {
			amount, unit = amount/1000, larger
		}
	}
	if amount >= 999.5 {
		return fmt.Sprintf("%.0f %s", amount, unit)
	}
	return fmt.Sprintf("%.3g %s", math.Round(amount*1000)/1000, unit)
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits + " " + noun + "s"
}
