package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
)

// law is a mixture over the server that a transaction gets. One that waited gets
// each in proportion to its rate, however long it waited.
func (q Unequal) law(ctx context.Context, which span) (timeLaw, error) {
	if q.Work != nil || q.Transfer > 0 {
		return timeLaw{}, errors.New("queue.Unequal: with Work or Transfer there are no exact percentiles; use SimulateTails")
	}
	sets, r, err := q.solveSets(ctx)
	if err != nil {
		return timeLaw{}, err
	}
	servers, fullRate := len(q.ServiceRates), floats.Sum(q.ServiceRates)
	awaited := []float64{floats.Sum(r.Distribution[:q.mostBusy()]), r.Delayed}
	drain := fullRate - q.ArrivalRate // without a capacity, the wait is one stage at this rate
	if q.Capacity > 0 {
		awaited, drain = departuresAwaited(r.Distribution[:q.Capacity], servers), fullRate
	}
	if which == waitTime {
		return stagesLaw(awaited, drain, 0, drain), nil
	}

	// What a server completes while nobody waits, it took without a wait.
	noneWaiting, prompt := floats.Sum(r.Distribution[:len(sets.rates)]), map[float64]float64{}
	for i, rate := range q.ServiceRates {
		switch {
		case r.InSystem >= vanishing:
			prompt[rate] += rate * sets.utilisation[i] * noneWaiting / r.Throughput
		case q.Policy == Random: // the limit, in which every server is idle
			prompt[rate] += 1 / float64(servers)
		case rate == slices.Max(q.ServiceRates):
			prompt[rate] = 1
		}
	}
	groups, delayed := speedGroups(q.ServiceRates), floats.Sum(awaited[1:])/floats.Sum(awaited)
	const mostPlaces = 3e7
	if float64(len(groups))*float64(len(awaited)) > mostPlaces {
		return timeLaw{}, fmt.Errorf("queue.Unequal: %d distinct ServiceRates and a Capacity of %d are too many for exact percentiles; use SimulateTails, or a Capacity of 0", len(groups), q.Capacity)
	}
	awaited[0] = 0
	afterWait := make([]absorb.Law, len(groups))
	for i, g := range groups {
		afterWait[i] = closedForm(0, func(t float64) absorb.Split { return absorb.TwoStages(drain, g.rate, t) }).at
		if q.Capacity > 0 && delayed > 0 {
			afterWait[i] = absorb.Stages(awaited, fullRate, 1, g.rate)
		}
	}
	return timeLaw{at: func(ctx context.Context, t float64) (sum absorb.Split, _ error) {
		for i, g := range groups {
			part, err := afterWait[i](ctx, t)
			if err != nil {
				return sum, err
			}
			sum = sum.Plus(prompt[g.rate], absorb.Exponential(g.rate, t)).Plus(delayed*float64(g.count)*g.rate/fullRate, part)
		}
		return sum, nil
	}, scale: float64(servers) / fullRate}, nil
}
