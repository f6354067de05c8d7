package queue

import (
	"context"

	"github.com/tandem-notebook/tandem/pkg/internal/birthdeath"
)

// law rests on the arrival theorem: a request finds its queue as it would be,
// in the steady state, without its own source.
//
// A request holds its unit for an exponential time that includes the cycles of
// I/O. With the chance IOShare those come first, and then last as long again.
func (q FiniteSource) law(ctx context.Context, which span) (timeLaw, error) {
	if err := q.validate(); err != nil {
		return timeLaw{}, err
	}
	others, servers, holdingRate := q, q.Servers, q.death(1)
	others.Sources--
	process := birthdeath.Process{Last: others.Sources, Birth: others.birth, Death: others.death}
	if q.Addressed && q.Servers > 1 {
		servers, process = 1, q.oneUnit(others.Sources)
	}
	found, err := process.Solve(ctx)
	if err != nil {
		return timeLaw{}, err
	}
	fullRate := float64(min(servers, q.Sources)) * holdingRate
	return stagesLaw(departuresAwaited(found, servers), fullRate, max(which.chance(), q.IOShare), holdingRate), nil
}

// oneUnit has the steady state of the number at one addressed unit. By Norton's
// theorem it is fed by the throughput of the rest, which mean value analysis gives.
func (q FiniteSource) oneUnit(sources int) birthdeath.Process {
	units, holdingRate := float64(q.Servers), q.death(1)
	computing := units * float64(q.Sources) / q.birth(0) // between two requests to one unit
	flows, queue := make([]float64, sources+1), 0.0
	for n := 1; n <= sources; n++ {
		stay := (1 + queue) / holdingRate
		flows[n] = float64(n) / (computing + (units-1)*stay)
		queue = flows[n] * stay
	}
	return birthdeath.Process{
		Last:  sources,
		Birth: func(n int) float64 { return flows[sources-n] },
		Death: func(int) float64 { return holdingRate },
	}
}
