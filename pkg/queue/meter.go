package queue

import (
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// The places of a simulated station's measures. The first decides the warm-up
// and the precision.
const (
	atInSystem = iota
	atInQueue
	atThroughput
	atResponse
	atWait
	atUtilisation
	atDelayed
	atBlocking
	atOwn // the model's own measures, and after them the distribution
)

// layout places the measures of one simulated station.
type layout struct{ servers, own, states int }

// layoutFor takes the most that can be present, or 0 for no bound.
func layoutFor(servers, most, own int) layout {
	const lastState = 255
	if most == 0 {
		most = lastState
	}
	return layout{servers, own, min(most, lastState) + 1}
}

func (l layout) names() []string { return make([]string, atOwn+l.own+l.states) }

func (l layout) result(r sim.Result) Result[sim.Estimate] {
	e := r.Estimates
	distribution := e[atOwn+l.own:]
	return Result[sim.Estimate]{
		Measures: measuresIn(e), Utilisation: e[atUtilisation], Empty: distribution[0],
		Delayed: e[atDelayed], Blocking: e[atBlocking], Distribution: distribution, Summary: r.Summary,
	}
}

func measuresIn(e []sim.Estimate) Measures[sim.Estimate] {
	return Measures[sim.Estimate]{e[atInSystem], e[atInQueue], e[atThroughput], e[atResponse], e[atWait]}
}

// lengthFor gives a model of the given size, in steps for each customer to be
// served once, time to settle. Past the cap, the user decides.
func lengthFor(opts sim.Options, size float64) sim.Options {
	const turns, longest = 100, 10_000_000
	if opts.Length == 0 {
		opts.Length = int(min(max(sim.DefaultLength, turns*size), longest))
	}
	return opts
}

// rewindAfter is how many service times the clock may reach before it is
// rewound, which leaves a service time seven good digits.
const rewindAfter = 1e9

// meter watches a simulated station between open and close. It observes each
// measure by itself, so that none rests on Little's law.
type meter struct {
	layout
	now           float64
	present, busy int

	averages, distribution []sim.Average
	elapsed, busyTime      float64
	times                  []sim.Histogram // only in SimulateTails
}

func (m *meter) open(averages []sim.Average) {
	m.averages, m.distribution, m.elapsed, m.busyTime = averages, averages[atOwn+m.own:], 0, 0
}

// moveTo counts the time up to the next event.
func (m *meter) moveTo(now float64) {
	span := now - m.now
	m.now = now
	m.elapsed += span
	m.busyTime += float64(m.busy) * span
	m.averages[atInSystem].Sum += float64(m.present) * span
	m.averages[atInQueue].Sum += float64(m.present-m.busy) * span
	if m.present < len(m.distribution) {
		m.distribution[m.present].Sum += span
	}
}

func (m *meter) arrive(delayed bool) {
	m.present++
	m.averages[atBlocking].Weight++
	m.averages[atDelayed].Weight++
	if delayed {
		m.averages[atDelayed].Sum++
	}
}

func (m *meter) refuse() {
	m.averages[atBlocking].Add(1, 1)
	m.averages[atDelayed].Weight++
}

func (m *meter) begin(arrived float64) {
	m.busy++
	m.averages[atWait].Add(m.now-arrived, 1)
	if m.times != nil {
		m.times[ofWait].Add(m.now - arrived)
	}
}

func (m *meter) depart(arrived float64) {
	m.present--
	m.busy--
	m.averages[atThroughput].Sum++
	m.averages[atResponse].Add(m.now-arrived, 1)
	if m.times != nil {
		m.times[ofResponse].Add(m.now - arrived)
	}
}

// close gives the time that has passed to all that are means over time, the model's own included.
func (m *meter) close() {
	m.averages[atUtilisation].Count(m.busyTime/float64(m.servers), m.elapsed)
	for i := range m.averages {
		if i <= atThroughput || i >= atOwn {
			m.averages[i].Weight += m.elapsed
		}
	}
}
