package sim

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// Calendar holds future events of the model's own type, and the clock. Events
// come out in order of time, and in the order that they were scheduled where
// times are equal. The zero value is an empty calendar at time 0. It allocates
// only when it grows.
type Calendar[E any] struct {
	// A few events are quickest in a sorted list, the earliest last. Once there
	// have been more, they stay in a heap.
	list, heap []entry[E]
	now        float64
	last       Ticket
	// Most events schedule another. Next leaves the root vacant, so that the
	// pair costs one pass through the heap instead of two.
	vacant bool
	// A cancelled event stays in the heap, and is skipped because its ticket is
	// not in this set. The first Cancel makes the set, so other models never pay for it.
	pending map[Ticket]struct{}
}

const longestList = 32

// Ticket names a scheduled event, to cancel it. No event has the ticket 0.
type Ticket uint64

type entry[E any] struct {
	time   uint64 // the bits of a float64 that is not negative, which order as it does
	ticket Ticket
	event  E
}

// precedes is 1 if a comes before b, and otherwise 0. It does not branch,
// because a processor cannot predict the order of random times.
func (a *entry[E]) precedes(b *entry[E]) int {
	_, borrow := bits.Sub64(uint64(a.ticket), uint64(b.ticket), 0)
	_, borrow = bits.Sub64(a.time, b.time, borrow)
	return int(borrow)
}

// Now is the time of the event that Next returned last.
func (c *Calendar[E]) Now() float64 { return c.now }

// Len is the number of events to come.
func (c *Calendar[E]) Len() int {
	if c.pending != nil {
		return len(c.pending)
	}
	if c.vacant {
		return len(c.heap) - 1
	}
	return len(c.list) + len(c.heap)
}

// After schedules an event at a delay from now. It panics if the delay is negative or NaN.
func (c *Calendar[E]) After(delay float64, event E) Ticket { return c.At(c.now+delay, event) }

// At schedules an event. It panics if the time is past or NaN.
func (c *Calendar[E]) At(time float64, event E) Ticket {
	if !(time >= c.now) {
		panic(fmt.Sprintf("sim: event scheduled for time %g, but the clock is at %g", time, c.now))
	}
	c.last++
	added := entry[E]{math.Float64bits(math.Abs(time)), c.last, event}
	if len(c.list) == longestList {
		slices.Reverse(c.list)
		c.list, c.heap = nil, c.list
	}
	switch {
	case c.heap == nil:
		c.list = append(c.list, added)
		list, i := c.list, len(c.list)-1
		for ; i > 0 && list[i-1].time <= added.time; i-- {
			list[i] = list[i-1]
		}
		list[i] = added
		return c.last
	case c.vacant:
		c.vacant = false
		c.sink(0, added)
	default:
		c.heap = append(c.heap, added)
		c.rise(len(c.heap)-1, added)
	}
	if c.pending != nil {
		c.pending[c.last] = struct{}{}
	}
	return c.last
}

// Next removes the earliest event and moves the clock to it. It returns false if there is none.
func (c *Calendar[E]) Next() (event E, ok bool) {
	if end := len(c.list) - 1; end >= 0 {
		first := &c.list[end]
		c.now, c.list = math.Float64frombits(first.time), c.list[:end]
		return first.event, true
	}
	c.fill()
	if len(c.heap) == 0 {
		return event, false
	}
	if c.pending != nil {
		delete(c.pending, c.heap[0].ticket)
	}
	c.now, c.vacant = math.Float64frombits(c.heap[0].time), true
	return c.heap[0].event, true
}

// NextTime is the time of the earliest event, or +Inf if there is none.
func (c *Calendar[E]) NextTime() float64 {
	if len(c.list) > 0 {
		return math.Float64frombits(c.list[len(c.list)-1].time)
	}
	c.fill()
	if len(c.heap) == 0 {
		return math.Inf(1)
	}
	return math.Float64frombits(c.heap[0].time)
}

// Cancel removes an event, and reports whether it was still to come. Averaged
// over the calendar's life, it takes time in proportion to the logarithm of Len.
func (c *Calendar[E]) Cancel(ticket Ticket) bool {
	if c.heap == nil {
		for i := range c.list {
			if c.list[i].ticket == ticket {
				c.list = append(c.list[:i], c.list[i+1:]...)
				return true
			}
		}
		return false
	}
	c.fill()
	if c.pending == nil {
		c.pending = make(map[Ticket]struct{}, len(c.heap))
		for i := range c.heap {
			c.pending[c.heap[i].ticket] = struct{}{}
		}
	}
	before := len(c.pending)
	delete(c.pending, ticket)
	if len(c.heap) > 2*len(c.pending)+longestList {
		c.sweep()
	}
	return len(c.pending) < before
}

// sweep builds the heap again without the cancelled events. They are more than
// half of it, so their cancellations pay for the pass.
func (c *Calendar[E]) sweep() {
	kept := 0
	for _, e := range c.heap {
		if _, ok := c.pending[e.ticket]; ok {
			c.rise(kept, e)
			kept++
		}
	}
	clear(c.heap[kept:])
	c.heap = c.heap[:kept]
}

// Rewind sets the clock to 0 and keeps each event's delay. Where events are
// rare, the clock grows until short delays are lost in its rounding; rewinding
// while the model holds no time of its own prevents that. It takes time in
// proportion to Len.
func (c *Calendar[E]) Rewind() {
	c.fill()
	rewound := func(e entry[E]) entry[E] {
		e.time = math.Float64bits(math.Float64frombits(e.time) - c.now)
		return e
	}
	for i, e := range c.list {
		c.list[i] = rewound(e)
	}
	for i, e := range c.heap {
		c.rise(i, rewound(e)) // rounding may have made two times equal
	}
	c.now = 0
}

// fill brings the earliest event that is still to come to the root of the heap.
func (c *Calendar[E]) fill() {
	if c.vacant {
		c.removeRoot()
	}
	for c.pending != nil && len(c.heap) > len(c.pending) {
		if _, ok := c.pending[c.heap[0].ticket]; ok {
			return
		}
		c.removeRoot()
	}
}

func (c *Calendar[E]) removeRoot() {
	end := len(c.heap) - 1
	moved := c.heap[end]
	c.heap[end] = entry[E]{}
	c.heap, c.vacant = c.heap[:end], false
	if end > 0 {
		c.sink(0, moved)
	}
}

// rise puts e into the hole at i, or above it.
func (c *Calendar[E]) rise(i int, e entry[E]) {
	heap := c.heap
	for i > 0 {
		parent := (i - 1) / 2
		if e.precedes(&heap[parent]) == 0 {
			break
		}
		heap[i], i = heap[parent], parent
	}
	heap[i] = e
}

// sink puts e into the hole at i, or below it.
func (c *Calendar[E]) sink(i int, e entry[E]) {
	heap := c.heap
	for child := 2*i + 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) {
			child += heap[child+1].precedes(&heap[child])
		}
		if e.precedes(&heap[child]) == 1 {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = e
}
