package markov

import "hash/maphash"

// index finds the numbers of states by their hashes. A map would hold a second copy of
// each state, which for a large chain is more memory than its transitions take.
type index struct {
	seed  maphash.Seed
	slots []slot // a power of two of them, at most half in use
}

type slot struct {
	hash  uint32
	after int32 // one more than a state's number, or 0 if the slot is free
}

const unknown = -1

//go:noinline
func newIndex() *index { return &index{maphash.MakeSeed(), make([]slot, 16)} }

// next gives the first state with a hash from a probe on, or unknown, and the probe at which it is.
func (x *index) next(hash, probe uint32) (int32, uint32) {
	for ; ; probe++ {
		if s := x.slots[probe&uint32(len(x.slots)-1)]; s.after == 0 || s.hash == hash {
			return s.after - 1, probe
		}
	}
}

// insert adds a state, whose number must be the count of those before it.
func (x *index) insert(hash uint32, number int32) {
	if old := x.slots; 2*int(number) >= len(old) {
		x.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if s.after != 0 {
				x.place(s)
			}
		}
	}
	x.place(slot{hash, number + 1})
}

func (x *index) place(s slot) {
	mask, probe := uint32(len(x.slots)-1), s.hash
	for x.slots[probe&mask].after != 0 {
		probe++
	}
	x.slots[probe&mask] = s
}
