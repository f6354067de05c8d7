package sim

import "math"

// gauge is a level, and its integral over time.
type gauge struct{ level, since, area float64 }

func (g *gauge) add(change, now float64) {
	g.area += g.level * (now - g.since)
	g.level, g.since = g.level+change, now
}

// take returns the integral, and starts it again.
func (g *gauge) take(now float64) (area float64) {
	g.add(0, now)
	area, g.area = g.area, 0
	return area
}

// kind is the processes of one name.
type kind struct {
	name      string
	index     int
	present   gauge
	lifetimes Average
	ended     state // of all that have ended
}

// usage is what one kind of process has done at one resource.
type usage struct {
	busy, queued         gauge
	waits, responses     Average
	abandoned, preempted float64
}

// measure hands in one of the model's own measures, for the time since it last did.
type measure func(elapsed float64) Average

func (e *Env) measure(name string, m measure) {
	e.declare("measure", name, &e.names.measures)
	e.measures = append(e.measures, m)
}

func (e *Env) checkValue(name string, value float64) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		e.fail("the measure %q is given %g; it must be finite", name, value)
	}
}

// Mean declares a measure, in Setup: the mean of the values that the function is given.
// [Model.Percentiles] gives their percentiles.
func (e *Env) Mean(name string) (observe func(value float64)) {
	var seen Average
	e.names.means = append(e.names.means, name)
	ranked := name == e.rankedName
	e.measure(name, func(float64) (taken Average) {
		taken, seen = seen, Average{}
		return taken
	})
	return func(value float64) {
		e.checkValue(name, value)
		seen.Add(value, 1)
		if ranked && e.ranked != nil {
			if value < 0 {
				e.fail("the measure %q is given %g; for percentiles it must be at least 0", name, value)
			}
			e.ranked.Add(value)
		}
	}
}

// Level declares a measure, in Setup: the mean over time of a level that starts at 0, and that the function sets.
func (e *Env) Level(name string) (set func(level float64)) {
	var g gauge
	e.measure(name, func(elapsed float64) Average { return Average{g.take(e.now), elapsed} })
	return func(level float64) {
		e.checkValue(name, level)
		g.add(0, e.now)
		g.level = level
	}
}

// Rate declares a measure, in Setup: the sum of the amounts that the function is given, in unit time.
func (e *Env) Rate(name string) (add func(amount float64)) {
	sum := 0.0
	e.measure(name, func(elapsed float64) (taken Average) {
		taken, sum = Average{sum, elapsed}, 0
		return taken
	})
	return func(amount float64) {
		e.checkValue(name, amount)
		sum += amount
	}
}

// collect adds all that has happened since the last call to the averages, in the order of the layout.
func (e *Env) collect(averages []Average) {
	l, elapsed := e.layout, e.now-e.collected
	e.collected = e.now
	add := func(at int, values ...Average) {
		for i, value := range values {
			averages[at+i].Count(value.Sum, value.Weight)
		}
	}
	for i, m := range e.measures {
		add(i, m(elapsed))
	}
	for i, r := range e.resources {
		// The kinds of process share their time, so the total counts it once.
		for k := range r.usages {
			u := r.usages[k].take(e.now)
			if l.usageKinds > 0 {
				add(l.usageAt(i, k), u.averages(elapsed, r.units)...)
			}
			add(l.usageAt(i, allKinds), u.averages(0, r.units)...)
		}
		add(l.usageAt(i, allKinds), usage{}.averages(elapsed, r.units)...)
	}
	for i, s := range e.stores {
		level := s.level.take(e.now)
		add(l.stockAt(i), Average{level, elapsed}, Average{s.taken, elapsed},
			Average{s.putting.take(e.now), elapsed}, Average{s.getting.take(e.now), elapsed})
		s.taken = 0
	}
	for i, k := range e.kinds {
		add(l.populationAt(i), Average{k.present.take(e.now), elapsed}, Average{k.lifetimes.Weight, elapsed}, k.lifetimes)
		k.lifetimes = Average{}
	}
}

// take returns the sums so far, and starts them again.
func (u *usage) take(now float64) (taken usage) {
	busy, queued := u.busy.take(now), u.queued.take(now)
	taken, *u = *u, usage{busy: u.busy, queued: u.queued}
	taken.busy.area, taken.queued.area = busy, queued
	return taken
}

// averages are in the order of usageNames.
func (u usage) averages(elapsed float64, units int) []Average {
	return []Average{
		{u.busy.area + u.queued.area, elapsed},
		{u.queued.area, elapsed},
		{u.busy.area / float64(units), elapsed},
		{u.responses.Weight, elapsed},
		u.responses,
		u.waits,
		{u.abandoned, u.abandoned + u.waits.Weight},
		{u.preempted, u.waits.Weight},
	}
}
