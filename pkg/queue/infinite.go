package queue

import (
	"cmp"
	"context"
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/birthdeath"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// MMInf is M/M/∞: Poisson arrivals, each with an exponential server of its own.
// Its Utilisation is the mean number of busy servers.
type MMInf struct{ ArrivalRate, ServiceRate float64 }

func (q MMInf) validate() error {
	return param.First("queue.MMInf",
		param.Demand("ArrivalRate", q.ArrivalRate),
		param.Positive("ServiceRate", q.ServiceRate),
		param.Demand("ArrivalRate / ServiceRate", q.ArrivalRate/q.ServiceRate))
}

func (q MMInf) validateRun() error {
	return cmp.Or(q.validate(), param.First("queue.MMInf", param.Simulable("ArrivalRate", q.ArrivalRate), param.Simulable("ServiceRate", q.ServiceRate)))
}

// Solve gives the exact steady state. With a mean of over 100 million present, Distribution is nil.
func (q MMInf) Solve(context.Context) (Result[float64], error) {
	if err := q.validate(); err != nil {
		return Result[float64]{}, err
	}
	busy := q.ArrivalRate / q.ServiceRate
	result := Result[float64]{Measures: byWait(q.ArrivalRate, 0, 1/q.ServiceRate), Utilisation: busy, Empty: math.Exp(-busy)}
	if busy <= birthdeath.MostStates {
		first, chances := absorb.Poisson(busy, 1e-300)
		result.Distribution = make([]float64, first+len(chances))
		copy(result.Distribution[first:], chances)
		result.Distribution = withoutFarTail(result.Distribution)
	}
	return result, nil
}

// withoutFarTail ends a distribution where the rest is below 1e-16.
func withoutFarTail(p []float64) []float64 {
	for rest := p[len(p)-1]; len(p) > 1 && rest < 1e-16; rest += p[len(p)-1] {
		p = p[:len(p)-1]
	}
	return p
}

func (q MMInf) general() General {
	return General{Interarrival: sim.Exponential{Rate: q.ArrivalRate}, Service: sim.Exponential{Rate: q.ServiceRate}, Servers: Infinite}
}

// Simulate estimates the steady state. A step is one arrival.
func (q MMInf) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if err := q.validateRun(); err != nil {
		return Result[sim.Estimate]{}, err
	}
	result, err := q.general().Simulate(ctx, opts)
	return result.Result, err
}

// SimulateTails estimates the percentiles.
func (q MMInf) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	if err := q.validateRun(); err != nil {
		return Tails{}, err
	}
	return q.general().SimulateTails(ctx, opts)
}
