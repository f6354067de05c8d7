package worker

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/tandem-notebook/tandem/internal/engine/wire"
)

// Cache is set only in a document that has cached cells, so that no other links it.
var Cache interface {
	// Call answers a Cache request.
	Call(request []byte) (string, error)
	// Planned reports whether the next cell is a cached one, and Restore whether the store has done its work.
	Planned() bool
	Restore() bool
}

// CloseIdleConnections is set with Cache, if the cells use net/http.
var CloseIdleConnections func()

// offerCache lets the cache stand in for the job's statements.
func (w *Worker) offerCache(j *job) {
	if Cache != nil && Cache.Planned() {
		j.cell.Skip = func() bool {
			w.send(wire.Event{Topic: wire.Began})
			return Cache.Restore()
		}
	}
}

// Running describes a goroutine of the cells or their libraries, other than the caller, that does not end within a moment.
func Running() (goroutine string) {
	for wait := time.Millisecond; wait < 200*time.Millisecond; wait *= 2 {
		others, rest := otherGoroutines()
		if !others {
			return ""
		}
		goroutine = "a goroutine"
		stacks := allStacks()
		if CloseIdleConnections != nil && slices.ContainsFunc(stacks, func(stack string) bool { return strings.Contains(stack, "\ncreated by net/http") }) {
			CloseIdleConnections() // each has goroutines, which wait for another request
		}
		if i := slices.IndexFunc(stacks, func(stack string) bool { return !rest[goroutineOf(stack)] }); i >= 0 {
			if frames := wire.Frames(stacks[i]); frames != nil {
				creator := frames[len(frames)-1]
				if !strings.HasPrefix(creator.Function, wire.UnitPrefix) {
					creator.File = path.Base(creator.File)
				}
				goroutine = fmt.Sprintf("the goroutine started at %s:%d", creator.File, creator.Line)
			}
		}
		time.Sleep(wait)
	}
	return goroutine
}
