package sim

import "math"

// Store holds items that some processes put and others get, first in, first out.
// Those that wait to do either are served by Priority. See [Stock] for its statistics.
type Store[T any] struct {
	shelf
	items Line[T]
	// An item waits here with a process that is to put it, or has been given it and has yet to run.
	inHand map[*Process]T
}

// shelf is the part of a store that does not depend on the type of its items.
type shelf struct {
	env                     *Env
	name                    string
	capacity                int
	putters, getters        requests
	level, putting, getting gauge
	taken                   float64
}

// NewStore declares a store, in Setup, with any items that it starts with. A capacity of 0 is unbounded.
func NewStore[T any](env *Env, name string, capacity int, items ...T) *Store[T] {
	s := &Store[T]{inHand: map[*Process]T{}}
	s.declare(env, name, capacity, len(items))
	for _, item := range items {
		s.push(item)
	}
	return s
}

func (s *shelf) declare(env *Env, name string, capacity, items int) {
	env.declare("store", name, &env.names.stores)
	if capacity < 0 || capacity > 0 && capacity < items {
		env.fail("the store %q has the capacity %d and starts with %d items; it must hold them, or be 0 for no bound", name, capacity, items)
	}
	s.env, s.name, s.capacity = env, name, capacity
	env.stores = append(env.stores, s)
}

// Len is the number of items in the store now.
func (s *Store[T]) Len() int { return s.items.Len() }

// Put adds an item, and first waits for room if the store is full.
func (s *Store[T]) Put(p *Process, item T) { s.PutWithin(p, item, math.Inf(1)) }

// PutWithin is Put with a time-out, and reports whether the item went in.
func (s *Store[T]) PutWithin(p *Process, item T, patience float64) bool {
	s.enter(p, patience)
	switch {
	case len(s.getters) > 0:
		s.inHand[serve(s.getters)] = item
		s.taken++
	case s.capacity == 0 || s.Len() < s.capacity:
		s.push(item)
	default:
		s.inHand[p] = item
		met := p.awaitIn(&s.putters, &s.putting, patience)
		delete(s.inHand, p)
		return met
	}
	return true
}

// Get removes the oldest item, and first waits for one if the store is empty.
func (s *Store[T]) Get(p *Process) T {
	item, _ := s.GetWithin(p, math.Inf(1))
	return item
}

// GetWithin is Get with a time-out, and reports whether there was an item.
func (s *Store[T]) GetWithin(p *Process, patience float64) (item T, ok bool) {
	s.enter(p, patience)
	if s.Len() == 0 {
		ok = p.awaitIn(&s.getters, &s.getting, patience)
		item = s.inHand[p]
		delete(s.inHand, p)
		return item, ok
	}
	item = s.items.Pop()
	s.level.add(-1, s.env.now)
	s.taken++
	if len(s.putters) > 0 {
		s.push(s.inHand[serve(s.putters)])
	}
	return item, true
}

func (s *Store[T]) push(item T) {
	if s.Len() == mostItems {
		s.env.fail("the store %q has %d items, which is the limit; is the model overloaded?", s.name, mostItems)
	}
	s.items.Push(item)
	s.level.add(1, s.env.now)
}

func (s *shelf) enter(p *Process, patience float64) {
	if p == nil {
		s.env.fail("the store %q is used without a process; give its first items to NewStore", s.name)
	}
	p.enter()
	if s.env != p.env {
		p.env.fail("the store %q belongs to another run; declare its variable inside Setup", s.name)
	}
	p.checkTime("patience", patience)
}

func (p *Process) awaitIn(line *requests, counter *gauge, patience float64) (met bool) {
	q := p.newRequest()
	q.join(line, counter)
	return p.await(q, patience)
}

// serve wakes the first process of a store's line.
func serve(line requests) *Process {
	q := line[0]
	q.leave()
	q.recycle()
	q.process.wake()
	return q.process
}
