package queue

import (
	"math/rand/v2"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// varyingStation has one event, for its next completion. Times are exponential,
// so that may be drawn afresh whenever the speed changes.
type varyingStation struct {
	speedups []float64
	serving  []job
	next     sim.Ticket
}

func (r *networkRun) retime(station int) {
	v := r.varying[station]
	if v == nil {
		return
	}
	r.calendar.Cancel(v.next)
	if present := len(v.serving) + r.waiting[station].Len(); present > 0 {
		rate := r.stations[station].ServiceRate * v.speedups[min(present, len(v.speedups))-1]
		v.next = r.calendar.After(r.services.ExpFloat64()/rate, job{at: station})
	}
}

// complete takes one of the jobs in service, at random.
func (v *varyingStation) complete(stream *rand.Rand) job {
	i, last := stream.IntN(len(v.serving)), len(v.serving)-1
	done := v.serving[i]
	v.serving[i], v.serving = v.serving[last], v.serving[:last]
	return done
}
