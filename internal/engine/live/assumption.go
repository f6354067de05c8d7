package live

import (
	"slices"
	"sync/atomic"
)

// Assumption is that some functions keep their bodies. While it holds, code may run its
// inlined copies of them. An interrupt suspends it too, which spares a loop a second test.
type Assumption struct {
	state      uint32 //nolint:modernize // the methods of atomic.Uint32 count against inlining
	registered bool
}

const (
	broken = 1 << iota
	suspended
)

// Register names the slots of the functions. A cell whose code is run again has the very same copies, so they are current once more.
func (a *Assumption) Register(slots []int) {
	registry.Lock()
	defer registry.Unlock()
	if a.registered && !a.Broken() {
		return
	}
	a.registered = true
	atomic.StoreUint32(&a.state, atomic.LoadUint32(&interrupting))
	registry.assumptions = append(registry.assumptions, assumed{a, slots})
}

type assumed struct {
	*Assumption
	slots []int
}

// Holds reports whether the copies are current and nothing is being interrupted.
func (a *Assumption) Holds() bool { return atomic.LoadUint32(&a.state) == 0 }

// Broken reports whether one of the functions has a new body.
func (a *Assumption) Broken() bool { return atomic.LoadUint32(&a.state)&broken != 0 }

// Defined says that the cell has given a slot a body.
func (c *Cell) Defined(slot int) {
	if slices.Contains(c.Unchanged, slot) {
		return
	}
	registry.Lock()
	defer registry.Unlock()
	registry.assumptions = slices.DeleteFunc(registry.assumptions, func(a assumed) bool {
		if !slices.Contains(a.slots, slot) {
			return false
		}
		atomic.StoreUint32(&a.state, broken)
		return true
	})
}

// SetInterrupting starts or ends an interrupt's search for the goroutines to stop.
func SetInterrupting(on bool) {
	registry.Lock()
	defer registry.Unlock()
	var state uint32
	if on {
		state = suspended
	}
	atomic.StoreUint32(&interrupting, state)
	for _, a := range registry.assumptions {
		atomic.StoreUint32(&a.state, state)
	}
}
