package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Open is a Jackson network: jobs come from outside in Poisson streams, move
// among the stations at random, and leave.
type Open struct {
	Stations     []Station
	ArrivalRates []float64 // from outside, to each station
	// Routing[i][j] is the probability of going from station i to station j.
	// What a row lacks of 1 is the probability of leaving.
	Routing [][]float64
}

// plan checks the network. It gives the routing with the outside as a last
// station, and the visits of one job.
func (q Open) plan(ctx context.Context) (routing [][]float64, visits []float64, err error) {
	outside := len(q.Stations)
	exit, err := exits("Routing", q.Routing, outside)
	total := floats.Sum(q.ArrivalRates)
	err = param.First("queue.Open",
		validStations(q.Stations), perStation("ArrivalRates", q.ArrivalRates, outside), param.Positive("the sum of ArrivalRates", total), err)
	if err != nil {
		return nil, nil, err
	}
	entry := make([]float64, outside+1)
	for k, row := range q.Routing {
		routing = append(routing, append(slices.Clip(row), exit[k]))
		entry[k] = q.ArrivalRates[k] / total
	}
	routing = append(routing, entry)
	if visits, err = visitsBetween(ctx, routing, outside); visits == nil {
		return nil, nil, cmp.Or(err, errors.New("queue.Open: Routing lets a job go where it can never leave; a row that it reaches must sum to less than 1"))
	}
	for k, s := range q.Stations {
		// The visits carry rounding, which must not let a saturated station pass.
		if flow, full := total*visits[k], float64(s.Servers)*s.ServiceRate; s.Servers != Infinite && flow >= full*(1-1e-14) {
			return nil, nil, fmt.Errorf("queue.Open: ArrivalRates and Routing send jobs to Stations[%d] at the rate %.12g; "+
				"it must be less than Servers × ServiceRate, %g, or the queue grows for ever", k, flow, full)
		}
	}
	return routing, visits[:outside], nil
}

// Solve gives the exact steady state, in which each station is an [MMc] of its own.
func (q Open) Solve(ctx context.Context) (NetworkResult[float64], error) {
	_, visits, err := q.plan(ctx)
	if err != nil {
		return NetworkResult[float64]{}, err
	}
	total, waits := floats.Sum(q.ArrivalRates), make([]float64, len(visits))
	for k, s := range q.Stations {
		if s.Servers == Infinite || visits[k] == 0 {
			continue
		}
		alone, err := MMc{total * visits[k], s.ServiceRate, s.Servers}.Solve(ctx)
		if err != nil {
			return NetworkResult[float64]{}, fmt.Errorf("queue.Open: Stations[%d]: %w", k, err)
		}
		waits[k] = alone.Wait
	}
	result := networkResult(q.Stations, total, visits, waits)
	return result, param.First("queue.Open", networkInRange("ArrivalRates and ServiceRates", result))
}

// Simulate estimates the steady state. A step is one service or one arrival from outside.
func (q Open) Simulate(ctx context.Context, opts sim.Options) (NetworkResult[sim.Estimate], error) {
	rules, err := openRules(ctx, q)
	if err != nil {
		return NetworkResult[sim.Estimate]{}, err
	}
	results, err := rules.simulate(ctx, lengthFor(opts, float64(len(q.Stations))))
	if err != nil {
		return NetworkResult[sim.Estimate]{}, err
	}
	return results[0], nil
}

// SimulateTails estimates the percentiles of whole jobs, and of one visit to each station.
func (q Open) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	rules, err := openRules(ctx, q)
	if err != nil {
		return Tails{}, err
	}
	return onlyClass(rules.tails(ctx, lengthFor(opts, float64(len(q.Stations)))))
}

func openRules(ctx context.Context, q Open) (networkRules, error) {
	routing, _, err := q.plan(ctx)
	if err != nil {
		return networkRules{}, err
	}
	jobs := jobRules{arrivalRate: floats.Sum(q.ArrivalRates), routes: make([]sim.Choice, len(routing))}
	for k, row := range routing {
		if jobs.routes[k], err = sim.NewChoice(row); err != nil {
			return networkRules{}, err
		}
	}
	return networkRules{stations: q.Stations, classes: []jobRules{jobs}}, nil
}
