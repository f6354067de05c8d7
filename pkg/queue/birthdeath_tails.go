package queue

import (
	"context"
	"fmt"
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
)

// law takes each customer in service to be as likely as another to leave next.
func (q BirthDeath) law(ctx context.Context, which span) (timeLaw, error) {
	r, err := q.Solve(ctx)
	if err != nil {
		return timeLaw{}, err
	}
	found := make([]float64, len(q.Births))
	for n, birth := range q.Births {
		found[n] = birth * r.Distribution[n]
	}
	if q.Births[0] == 0 {
		found[0] = 1 // the limit, in which each customer is alone
	}
	servers := min(q.Servers, len(q.Deaths))
	fullRate := q.Deaths[servers-1]
	for n, death := range q.Deaths {
		matters := which == responseTime || n+1 >= servers
		if equalServers := fullRate * float64(min(n+1, servers)) / float64(servers); matters && math.Abs(death/equalServers-1) > 1e-15 {
			return q.followed(found, which, r.Response)
		}
	}
	return stagesLaw(departuresAwaited(found, servers), fullRate, which.chance(), fullRate/float64(servers)), nil
}

// followed is the law where later arrivals change the rate of service. A state is
// the departures that a customer still waits for, and the number present.
func (q BirthDeath) followed(found []float64, which span, scale float64) (timeLaw, error) {
	const mostStates = 2e6
	most, servers := len(q.Births), min(q.Servers, len(q.Births))
	if places := float64(most - servers); float64(most)+places*places/2 > mostStates {
		return timeLaw{}, fmt.Errorf("queue.BirthDeath: with Deaths that vary, %d states are too many for exact percentiles; use SimulateTails", most+1)
	}
	firsts := []int{1, 1 + most} // the number of the first state with so many departures awaited
	for awaited := 1; servers+awaited <= most; awaited++ {
		firsts = append(firsts, firsts[awaited]+most-servers-awaited+1)
	}
	state := func(awaited, present int) int {
		switch {
		case awaited > 0:
			return firsts[awaited] + present - servers - awaited
		case which == waitTime:
			return absorb.End
		}
		return present
	}
	var chain absorb.Chain
	for present := 1; present <= most; present++ {
		death, inService := q.Deaths[present-1], float64(min(present, servers))
		chain.Start(state(max(0, present-servers), present), found[present-1])
		for awaited := range max(0, present-servers) + 1 {
			from := state(awaited, present)
			if present < most {
				chain.Move(from, state(awaited, present+1), q.Births[present])
			}
			if awaited > 0 {
				chain.Move(from, state(awaited-1, present-1), death)
				continue
			}
			chain.Move(from, absorb.End, death/inService)
			chain.Move(from, state(0, present-1), death*(inService-1)/inService)
		}
	}
	return timeLaw{at: chain.Law(), scale: scale}, nil
}
