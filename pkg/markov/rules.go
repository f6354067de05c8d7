package markov

import (
	"errors"
	"fmt"
	"hash/maphash"
	"math/big"
	"reflect"
	"sync"

	"github.com/tandem-notebook/tandem/pkg/markov/internal/graph"
)

// rules is a chain without the type of its states. It never changes, and nil is the zero Chain.
type rules struct {
	continuous bool
	exact      bool // the weights are fractions
	start      any
	setMaker
	stop   byNumber[bool] // states that were made absorbing
	rows   int            // of a matrix, whose states are shown even if never reached
	method graph.Method
	err    error
}

// setMaker holds the user's rule. It is no closure, so that a report's cache can see what the rule is.
type setMaker interface{ newSet() stateSet }

// stateSet numbers the states of one chain as they turn up.
type stateSet interface {
	// add gives the number of a state, which is new if the state is.
	add(state any) int32
	// find is like add, but does not add.
	find(state any) (int32, bool)
	// list points to the slice of the states.
	list() any
	// moves returns a function that applies the rule to a state. It passes on each weight, as a
	// float or a fraction, and the number of its state; and is false for a state that holds a NaN.
	// A float from least up to 0 is no transition, and its state is not added.
	moves(least float64, found func(to int32, weight float64, fraction *big.Rat)) func(from int32) bool
	// keepOnly forgets all states but one, which becomes 0. From then on every state counts as new.
	keepOnly(i int32)
}

// byNumber is a function of a state in a set.
type byNumber[V any] func(set stateSet, i int32) V

func newRules[S comparable, W Weight](continuous bool, start S, next func(S, func(S, W))) *rules {
	if next == nil {
		return nil
	}
	rule, _ := any(next).(func(S, func(S, float64)))
	exact, _ := any(next).(func(S, func(S, *big.Rat)))
	return &rules{continuous: continuous, exact: exact != nil, start: start, setMaker: &typedRule[S]{rule, exact}}
}

type typedRule[S comparable] struct {
	rule  func(S, func(S, float64))
	exact func(S, func(S, *big.Rat))
}

func (r *typedRule[S]) newSet() stateSet { return &typedSet[S]{typedRule: *r, index: newIndex()} }

// typedSet is in every result. A report's cache stores only its states: a result has no use for the rule, and find makes the index again.
type typedSet[S comparable] struct {
	typedRule[S] `cache:"derived"`

	states  []S
	index   *index    `cache:"derived"` // nil if every state counts as new
	indexed sync.Once `cache:"derived"`
}

func (t *typedSet[S]) add(state any) int32 {
	s, _ := state.(S) // nil is a state too, if S is an interface
	return t.reach(s, true)
}

//go:noinline
func (t *typedSet[S]) reach(s S, possible bool) int32 {
	if !possible {
		return 0
	}
	next := int32(len(t.states))
	if t.index != nil {
		i, hash := t.lookUp(s)
		if i != unknown {
			return i
		}
		t.index.insert(hash, next)
	}
	t.states = append(t.states, s)
	return next
}

//go:noinline
func (t *typedSet[S]) lookUp(s S) (i int32, hash uint32) {
	hash = uint32(maphash.Comparable(t.index.seed, s))
	for probe := hash; ; probe++ {
		if i, probe = t.index.next(hash, probe); i == unknown || t.states[i] == s {
			return i, hash
		}
	}
}

func (t *typedSet[S]) find(state any) (int32, bool) {
	t.indexed.Do(func() {
		if t.index == nil {
			again := typedSet[S]{index: newIndex()}
			for _, s := range t.states {
				again.reach(s, true)
			}
			t.index = again.index
		}
	})
	s, _ := state.(S)
	i, _ := t.lookUp(s)
	return i, i != unknown
}

func (t *typedSet[S]) list() any { return &t.states }

//go:noinline
func (t *typedSet[S]) moves(least float64, found func(int32, float64, *big.Rat)) func(int32) bool {
	to := func(s S, weight float64) { found(t.reach(s, weight > 0 || !(weight >= least)), weight, nil) }
	toExact := func(s S, fraction *big.Rat) {
		weight := toFloat(fraction)
		found(t.reach(s, weight != 0), weight, fraction)
	}
	return func(from int32) bool {
		s := t.states[from]
		if t.exact != nil {
			t.exact(s, toExact)
		} else {
			t.rule(s, to)
		}
		return s == t.states[from]
	}
}

func (t *typedSet[S]) keepOnly(i int32) {
	t.states[0] = t.states[i]
	t.states, t.index = t.states[:1], nil
}

//go:noinline
func numbered[S, V any](f func(S) V) byNumber[V] {
	if f == nil {
		return nil
	}
	return func(set stateSet, i int32) V { return f((*set.list().(*[]S))[i]) }
}

// statesOf is the slice of the states. It goes on to hold those that are added later.
func statesOf(set stateSet) reflect.Value { return reflect.ValueOf(set.list()).Elem() }

func stateOf(set stateSet, i int32) any { return statesOf(set).Index(int(i)).Interface() }

//go:noinline
func (r *rules) from(start any) *rules {
	if r == nil {
		return nil
	}
	changed := *r
	changed.start = start
	return &changed
}

//go:noinline
func (r *rules) byElimination() *rules {
	if r == nil {
		return nil
	}
	changed := *r
	changed.method = graph.Elimination
	return &changed
}

func (r *rules) until(stop byNumber[bool]) *rules {
	if r == nil {
		return nil
	}
	changed := *r
	switch {
	case stop == nil:
		changed.err = errors.New("markov: the function that tells where to stop is nil")
	case r.stop == nil:
		changed.stop = stop
	default:
		changed.stop = func(set stateSet, i int32) bool { return r.stop(set, i) || stop(set, i) }
	}
	return &changed
}

func (r *rules) check() error {
	if r == nil {
		return errors.New("markov: the chain has no transition function; make it with Discrete or Continuous")
	}
	if row, _ := r.start.(int); r.err == nil && r.rows > 0 && (row < 0 || row >= r.rows) {
		return fmt.Errorf("markov: the start is %d; it must be a row of the matrix, from 0 to %d", row, r.rows-1)
	}
	return r.err
}
