package queue

import (
	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// settling is the number of arrivals that a run needs to forget its empty start.
// Near saturation the drift is too slow to tell from noise, so the runs cannot show it.
type settling float64

// settlingAt is for a queue that loses nobody. Its length moves like a reflected Brownian
// motion, which relaxes in 2 × variability/(1 - load)² arrivals. Five times that leaves little bias.
func settlingAt(load, variability float64) settling {
	return settling(10 * variability / ((1 - load) * (1 - load)))
}

// variabilityOf is the squared coefficient of variation.
func variabilityOf(d sim.Distribution) float64 {
	mean, variance := d.Moments()
	return variance / mean / mean
}

func (s settling) exceeds(opts sim.Options) bool { return float64(s) > float64(opts.Length) }

// flag marks the results of runs that are too short.
func (s settling) flag(opts sim.Options, summaries ...*sim.Summary) {
	for _, summary := range summaries {
		summary.Unsettled = summary.Unsettled || s.exceeds(opts)
	}
}

func (s settling) flagTails(opts sim.Options, tails *Tails) {
	s.flag(opts, &tails.Response.Summary, &tails.Wait.Summary)
}

func (q General) settling() settling {
	if !q.lossless() {
		return 0
	}
	return settlingAt(q.offered()/float64(q.Servers), variabilityOf(q.Interarrival)+variabilityOf(q.Service))
}

func (s stationRules) settling() settling {
	if s.capacity > 0 {
		return 0
	}
	work := meanOf(s.work)
	fullRate := float64(s.servers) / work
	if s.speeds != nil {
		rates := make([]float64, len(s.speeds))
		for i, speed := range s.speeds {
			rates[i] = 1 / (s.transfer + work/speed)
		}
		fullRate = floats.Sum(rates)
	}
	return settlingAt(s.arrivalRate/fullRate, 1+variabilityOf(s.work))
}

// settling is that of all the classes' work together.
func (q Priority) settling() settling {
	var rate, work, squares float64
	for _, class := range q.Classes {
		rate, work = rate+class.ArrivalRate, work+class.load()
		squares += class.load() * meanOf(class.Service) * (1 + variabilityOf(class.Service))
	}
	return settlingAt(work/float64(q.Servers), squares/work*rate/work)
}
