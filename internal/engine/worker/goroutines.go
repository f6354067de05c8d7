package worker

import (
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// cellRoot is at the bottom of the stack of every cell's own goroutine.
//
//go:noinline
func cellRoot(f func()) { f() }

var cellRootPC = func() (pc uintptr) {
	cellRoot(func() {
		var pcs [1]uintptr
		runtime.Callers(2, pcs[:])
		pc = pcs[0]
	})
	return pc
}()

// onCellGoroutine walks the stack, which is quicker than asking for the goroutine's number.
func onCellGoroutine() bool {
	for pcs := make([]uintptr, 64); ; pcs = make([]uintptr, 8*len(pcs)) {
		if n := runtime.Callers(0, pcs); n < len(pcs) {
			return slices.Contains(pcs[:n], cellRootPC)
		}
	}
}

// Stopping implements live.Worker.
func (w *Worker) Stopping() <-chan struct{} { return w.job.Load().stopping }

// ExitCell implements live.Worker.
func (w *Worker) ExitCell() {
	if onCellGoroutine() {
		w.Exit()
	}
}

// Wake implements live.Worker.
func (w *Worker) Wake() <-chan struct{} {
	if !onCellGoroutine() {
		return nil
	}
	return w.Stopping()
}

// Poll implements live.Worker.
func (w *Worker) Poll() {
	if w.job.Load().owns(currentGoroutine()) || onCellGoroutine() {
		w.Exit()
	}
}

// Exit implements live.Worker. Unlike a panic, it cannot be recovered, and is
// harmless on a goroutine that a library started.
func (*Worker) Exit() { runtime.Goexit() }

// Sleep implements live.Worker.
func (w *Worker) Sleep(nanoseconds int64) {
	if time.Duration(nanoseconds) <= timeForGoroutines/2 { // an interrupt can wait that long, and this allocates nothing
		time.Sleep(time.Duration(nanoseconds))
		return
	}
	over := time.After(time.Duration(nanoseconds))
	select {
	case <-over:
	case <-w.Stopping():
		w.ExitCell()
		<-over
	}
}

func currentGoroutine() uint64 {
	var buf [40]byte
	return goroutineOf(string(buf[:runtime.Stack(buf[:], false)]))
}

// goroutineOf reads the number in "goroutine 7 [running]:".
func goroutineOf(stack string) uint64 {
	digits, _, _ := strings.Cut(strings.TrimPrefix(stack, "goroutine "), " ")
	id, _ := strconv.ParseUint(digits, 10, 64)
	return id
}

// allStacks gives nothing if there are too many goroutines to list quickly.
func allStacks() []string {
	const most = 20_000
	n := runtime.NumGoroutine()
	if n > most {
		return nil
	}
	for size := 1024 * (n + 16); ; size *= 4 {
		buf := make([]byte, size)
		if used := runtime.Stack(buf, true); used < size {
			return strings.Split(string(buf[:used]), "\n\n")
		}
	}
}

func goroutinesIn(stacks []string) map[uint64]bool {
	if stacks == nil {
		return nil
	}
	ids := make(map[uint64]bool, len(stacks))
	for _, stack := range stacks {
		ids[goroutineOf(stack)] = true
	}
	return ids
}

func stackOf(goroutine uint64) string {
	for _, stack := range allStacks() {
		if goroutineOf(stack) == goroutine {
			return stack
		}
	}
	return ""
}

const ownFunctions = "github.com/tandem-notebook/tandem/internal/engine/worker."

// otherGoroutines reports whether cells or libraries have any goroutine but the
// caller's. It also lists the rest: the caller, the worker's own, and those that have ended.
func otherGoroutines() (others bool, rest map[uint64]bool) {
	stacks := allStacks()
	others, rest = stacks == nil, map[uint64]bool{currentGoroutine(): true}
	for _, stack := range stacks {
		frames := wire.Frames(stack)
		in := func(prefix string) bool {
			return slices.ContainsFunc(frames, func(f wire.Frame) bool { return strings.HasPrefix(f.Function, prefix) })
		}
		if id := goroutineOf(stack); rest[id] || isParked(frames) || in("os/signal.loop") || in(ownFunctions) && !in(wire.UnitPrefix) {
			rest[id] = true
		} else {
			others = true
		}
	}
	return others, rest
}
