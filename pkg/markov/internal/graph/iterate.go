package graph

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"github.com/tandem-notebook/tandem/pkg/internal/krylov"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

var errUnproved = errors.New("the iteration could not prove its answer right to 1e-8")

const (
	// tolerance is the bound to reach. It is under half of the 1e-8 that is promised, since an answer may join two solutions.
	tolerance = 4e-9
	// near is the largest relative step at which factors give way to small changes.
	near = 1e-3
	// widestRange is how many powers of two the weights may span. The bound keeps a queue for each.
	widestRange = 1 << 23
)

// iterator is multilevel aggregation (Horton and Leutenegger), sped up by Anderson's mixing.
type iterator struct {
	hierarchy
	report     func(step float64)
	mixer      *krylov.Mixer
	correction []float64 // to the estimate, as a logarithm
	stalls     int       // each of which brought the next strategy
	work       int       // sweeps of the first level that are left
	rough      bool      // the levels are new, and the estimate so rough that their imbalances will do for the exact ones

	best   float64 // the typical step that counts as progress once it is halved
	waited int     // cycles since then

	drift []float32 // the latest step by factors
	boost float64   // how many such steps were added to it
}

// iterate solves an irreducible chain, and proves a bound on the error. It gives up after so many sweeps.
func (g Graph) iterate(ctx context.Context, task *progress.Task, sweeps int) (weights, error) {
	if g.edges() > large {
		debug.FreeOSMemory() // of what finding the states left behind
	}
	return newEstimate(g).iterate(ctx, task, sweeps)
}

func (e *estimate) iterate(ctx context.Context, task *progress.Task, sweeps int) (weights, error) {
	g, memory := e.out, 6
	if len(e.in.from) > large {
		memory = 4
	}
	it := iterator{
		hierarchy: hierarchy{estimate: e}, mixer: krylov.NewMixer(len(g), memory),
		correction: make([]float64, len(g)), drift: make([]float32, len(g)), work: sweeps, best: math.Inf(1),
	}
	// The bound adds up the imbalances of all states, so each must be far below the tolerance.
	goal := tolerance / 1000 / float64(len(g))
	it.report = func(step float64) { task.Set(math.Log(step) / math.Log(goal)) }
	bound, isNear := math.Inf(1), false
	for it.work > 0 && it.stalls < 5*len(strategies) && ctx.Err() == nil {
		if !isNear {
			if least, most := it.exponents(); most-least > widestRange {
				break
			}
			stalls := it.stalls
			if isNear = it.approach(ctx); stalls == 1 && it.stalls == 2 {
				it.spread(true) // two strategies have failed, so the first guess may be to blame
			}
			continue
		}
		wasRough := it.rough
		step := it.refine(ctx, goal)
		isNear = step < near
		if wasRough || step > goal || ctx.Err() != nil {
			continue
		}
		if len(e.in.from) > large { // the levels make room for the tree, and are seldom needed again
			it.hierarchy = hierarchy{estimate: e}
			debug.FreeOSMemory()
		}
		bound = it.bound()
		if bound <= tolerance {
			return weights{x: it.x, iterated: true, bound: bound}, nil
		}
		goal = max(step*max(tolerance/bound/4, 1e-4), 1e-30)
		it.rebuild(ctx)
	}
	if err := ctx.Err(); err != nil {
		return weights{}, err
	}
	return weights{}, fmt.Errorf("%w (%d states, bound %.1g)", errUnproved, len(g), bound)
}

func (it *iterator) rebuild(ctx context.Context) { it.build(ctx, it.strategy().smallGroups) }

// approach builds the levels afresh, and corrects by factors until the estimate is near or the levels no longer fit it.
func (it *iterator) approach(ctx context.Context) (isNear bool) {
	const (
		linear  = 0.3  // typical step below which mixing helps
		trusted = 2    // how far mixing may move a logarithm
		noise   = 1e-5 // largest step that the rounding of the shares may cause
		stale   = 3    // range of the logarithms of the factors at which the groups may be poor
		useless = 60   // and at which the shares have lost flows that now matter
	)
	it.rebuild(ctx)
	l, spread := &it.first, 0.0
	it.start(l.surplus)
	for cycle := 1; it.work > 0 && ctx.Err() == nil; cycle++ {
		for i, c := range it.correction {
			l.value[i] = limited(math.Exp(c))
		}
		l.scaleCycle(it.strategy())
		for i, factor := range l.value {
			l.value[i] = math.Log(factor)
		}
		typical, largest := it.step()
		if it.stalled(typical) {
			isNear = false
			break
		}
		if it.hasten(largest) || typical > linear {
			it.mixer.Forget()
		}
		it.mixer.Mix(it.correction, l.value)
		for i, c := range it.correction {
			it.correction[i] = min(max(c, l.value[i]-trusted), l.value[i]+trusted)
		}
		spread = slices.Max(it.correction) - slices.Min(it.correction)
		slow := it.waited > 1
		if isNear = largest < near; largest < noise || isNear && slow || spread > useless || spread > stale && cycle >= 8 && slow {
			break
		}
	}
	for i, c := range it.correction {
		it.x[i], it.low[i] = it.x[i].times(split(limited(math.Exp(c)))).normalised(), 0
	}
	if it.rough = isNear && spread > noise; it.rough {
		it.rebuild(ctx)
	}
	return isNear
}

// hasten lengthens a step that repeats the one before, and says if it did. A regime that is
// too heavy by many orders of magnitude drains by the same factor in each cycle.
func (it *iterator) hasten(largest float64) bool {
	const furthest = 40
	result := it.first.value
	var both, now, before float64
	for i, r := range result {
		step, earlier := r-it.correction[i], float64(it.drift[i])
		both, now, before, it.drift[i] = both+step*earlier, now+step*step, before+earlier*earlier, float32(step)
	}
	alike := 0.8
	if largest < 1 {
		alike = 0.95 // mixing does better with steps that shrink
	}
	if !(both > alike*max(now, before)) {
		it.boost = 0
		return false
	}
	it.boost = min(2*it.boost+1, furthest/largest)
	for i, step := range it.drift {
		result[i] += it.boost * float64(step)
	}
	return true
}

// refine takes the exact imbalances of the estimate, and corrects it by as many digits as the shares
// of the levels have. It returns the typical step of its last cycle, or +Inf if the estimate is not near after all.
func (it *iterator) refine(ctx context.Context, goal float64) (typical float64) {
	const (
		gain  = 1e-6 // what the digits of the shares allow
		stale = 1e-4 // a change after which the shares allow too much less
		small = 0.3
	)
	if ctx.Err() != nil {
		return math.Inf(1) // the levels may be half built
	}
	if it.rough {
		goal = max(goal, 1e-14)
		for l := &it.first; l != nil; l = l.coarse {
			for i, surplus := range l.surplus {
				l.net[i] = surplus - 1
			}
		}
	} else {
		it.netInflows(it.sets, it.net)
	}
	it.rough = false
	l, stalled := &it.first, false
	it.start(l.net)
	it.best, it.waited = math.Inf(1), 0
	var first float64
	for cycle := 1; it.work > 0 && ctx.Err() == nil; cycle++ {
		copy(l.value, it.correction)
		l.changeCycle(it.strategy())
		typical, _ = it.step()
		if cycle == 1 {
			first = typical
		}
		if stalled = it.stalled(typical); stalled {
			break
		}
		it.mixer.Mix(it.correction, l.value)
		// The equations leave out the product of a change and an imbalance, so smaller steps would be in vain.
		// The goal has room to spare, though, and one that is in sight is cheaper to reach than to start again.
		if least := first * max(gain, min(largestOf(it.correction), near*10)/10); typical <= goal || typical <= least && least > 10*goal {
			break
		}
	}
	moved := largestOf(it.correction)
	if !(moved < small && typical < near) {
		it.changeStrategy()
		return math.Inf(1)
	}
	for i, change := range it.correction {
		it.adjust(i, change)
	}
	if stalled || moved > stale {
		it.rebuild(ctx)
	}
	return typical
}

// largestOf is the greatest magnitude, or NaN if there is one.
func largestOf(values []float64) (largest float64) {
	for _, value := range values {
		if math.IsNaN(value) {
			return value
		}
		if size := math.Abs(value); size > largest {
			largest = size
		}
	}
	return largest
}

func (it *iterator) start(terms []float64) {
	copy(it.first.term, terms)
	clear(it.correction)
	it.mixer.Forget()
}

// stalled counts a cycle, and moves on to another strategy if the steps have grown or stopped shrinking.
func (it *iterator) stalled(typical float64) bool {
	const patience, growth, wild = 12, 4, 5
	it.report(typical)
	it.work -= 2 * it.strategy().sweeps
	if typical > wild && it.stalls == 0 {
		it.waited += 2 // each such cycle costs a new set of levels, and a bold one seldom recovers
	}
	if it.waited++; typical < it.best/2 {
		it.best, it.waited = typical, 0
	}
	if it.waited < patience && (typical <= growth*it.best || it.waited < 3) {
		return false
	}
	it.changeStrategy()
	return true
}

func (it *iterator) changeStrategy() { it.stalls, it.best, it.waited = it.stalls+1, math.Inf(1), 0 }

func (it *iterator) strategy() strategy { return strategies[it.stalls%len(strategies)] }

// step measures what a cycle did to the correction: the root mean square, and the most.
func (it *iterator) step() (typical, largest float64) {
	centre(it.first.value)
	for i, value := range it.first.value {
		step := math.Abs(value - it.correction[i])
		if typical += step * step; !(step <= largest) {
			largest = step
		}
	}
	return math.Sqrt(typical / float64(len(it.correction))), largest
}
