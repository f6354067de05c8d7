package queue

import (
	"context"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// MM1 has Poisson arrivals and one exponential server.
type MM1 struct{ ArrivalRate, ServiceRate float64 }

func (q MM1) validate() error {
	return param.First("queue.MM1",
		param.Demand("ArrivalRate", q.ArrivalRate),
		param.Positive("ServiceRate", q.ServiceRate),
		stable(q.ArrivalRate, q.ServiceRate, "ServiceRate"))
}

// Solve gives the exact steady state.
func (q MM1) Solve(ctx context.Context) (Result[float64], error) {
	return MMcK{q.ArrivalRate, q.ServiceRate, 1, 0}.solve(ctx, q.validate())
}

// Simulate estimates the steady state. A step is one arrival.
func (q MM1) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	return MMcK{q.ArrivalRate, q.ServiceRate, 1, 0}.simulate(ctx, opts, q.validate())
}

// SimulateTails estimates the percentiles.
func (q MM1) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	return equalRules(MMcK{q.ArrivalRate, q.ServiceRate, 1, 0}).tails(ctx, opts, q.validate())
}

// MMc has Poisson arrivals and equal exponential servers that share one queue.
// Its Delayed is Erlang's C formula.
type MMc struct {
	ArrivalRate float64
	ServiceRate float64 // of each server
	Servers     int
}

func (q MMc) validate() error {
	return param.First("queue.MMc",
		param.Demand("ArrivalRate", q.ArrivalRate),
		param.Positive("ServiceRate", q.ServiceRate),
		param.AtLeast("Servers", q.Servers, 1),
		fits("Servers", q.Servers, "use MMInf"),
		param.Positive("Servers × ServiceRate", float64(q.Servers)*q.ServiceRate),
		stable(q.ArrivalRate, float64(q.Servers)*q.ServiceRate, "Servers × ServiceRate"))
}

// Solve gives the exact steady state.
func (q MMc) Solve(ctx context.Context) (Result[float64], error) {
	return MMcK{q.ArrivalRate, q.ServiceRate, q.Servers, 0}.solve(ctx, q.validate())
}

// Simulate estimates the steady state. A step is one arrival.
func (q MMc) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	return MMcK{q.ArrivalRate, q.ServiceRate, q.Servers, 0}.simulate(ctx, opts, q.validate())
}

// SimulateTails estimates the percentiles.
func (q MMc) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	return equalRules(MMcK{q.ArrivalRate, q.ServiceRate, q.Servers, 0}).tails(ctx, opts, q.validate())
}

// MMcK is [MMc] that turns arrivals away when it is full, and so takes any load.
// With Capacity equal to Servers, its Blocking is Erlang's B formula.
type MMcK struct {
	ArrivalRate float64
	ServiceRate float64 // of each server
	Servers     int
	Capacity    int // counts those in service too
}

func (q MMcK) validate() error {
	return param.First("queue.MMcK",
		param.Demand("ArrivalRate", q.ArrivalRate),
		param.Positive("ServiceRate", q.ServiceRate),
		param.AtLeast("Servers", q.Servers, 1),
		param.AtLeast("Capacity", q.Capacity, q.Servers),
		fits("Capacity", q.Capacity, "use MMc, which has no capacity"),
		param.Positive("Servers × ServiceRate", float64(q.Servers)*q.ServiceRate))
}

// Solve gives the exact steady state.
func (q MMcK) Solve(ctx context.Context) (Result[float64], error) { return q.solve(ctx, q.validate()) }

// Simulate estimates the steady state. A step is one arrival.
func (q MMcK) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	return q.simulate(ctx, opts, q.validate())
}

// SimulateTails estimates the percentiles of the admitted customers.
func (q MMcK) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	return equalRules(q).tails(ctx, opts, q.validate())
}

func equalRules(q MMcK) stationRules {
	return stationRules{arrivalRate: q.ArrivalRate, servers: q.Servers, capacity: q.Capacity, work: sim.Exponential{Rate: q.ServiceRate}}
}

// solve and simulate serve all three queues, each of which words its own refusal.
func (q MMcK) solve(ctx context.Context, refusal error) (Result[float64], error) {
	if refusal != nil {
		return Result[float64]{}, refusal
	}
	rate := func(busy int) float64 { return float64(busy) * q.ServiceRate }
	return poissonStation{q.ArrivalRate, q.Servers, q.Capacity, rate}.solve(ctx)
}

func (q MMcK) simulate(ctx context.Context, opts sim.Options, refusal error) (Result[sim.Estimate], error) {
	if refusal != nil {
		return Result[sim.Estimate]{}, refusal
	}
	result, err := equalRules(q).simulate(ctx, opts)
	return result.Result, err
}

// MG1 has Poisson arrivals and one server with any distribution of service time.
type MG1 struct {
	ArrivalRate float64
	Service     sim.Distribution
}

func (q MG1) validate() error {
	if err := validDistribution("Service", q.Service); err != nil {
		return param.First("queue.MG1", err)
	}
	mean, _ := q.Service.Moments()
	return param.First("queue.MG1", param.Demand("ArrivalRate", q.ArrivalRate), stable(q.ArrivalRate, 1/mean, "1 / the mean of Service"))
}

func validDistribution(field string, d sim.Distribution) error {
	if d == nil {
		return fmt.Errorf("%s is nil; it must be a distribution, such as sim.Constant{Value: 1}", field)
	}
	if err := d.Validate(); err != nil {
		return param.First(field, err)
	}
	mean, variance := d.Moments()
	return param.First(field, param.Positive("the mean", mean), param.NonNegative("the variance", variance))
}

// Solve gives the exact means, by the Pollaczek–Khinchine formula. Two moments
// do not fix the Distribution, so that is nil.
func (q MG1) Solve(context.Context) (Result[float64], error) {
	if err := q.validate(); err != nil {
		return Result[float64]{}, err
	}
	mean, variance := q.Service.Moments()
	load := q.ArrivalRate * mean
	idle := (1/mean - q.ArrivalRate) * mean // positive whenever validate says so
	wait := load * (mean + variance/mean) / (2 * idle)
	measures := byWait(q.ArrivalRate, wait, mean)
	if err := inRange("ArrivalRate and Service", measures); err != nil {
		return Result[float64]{}, param.First("queue.MG1", err)
	}
	return Result[float64]{Measures: measures, Utilisation: load, Empty: idle, Delayed: load}, nil
}

// Simulate estimates the steady state. A step is one arrival.
func (q MG1) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if err := q.validate(); err != nil {
		return Result[sim.Estimate]{}, err
	}
	result, err := stationRules{arrivalRate: q.ArrivalRate, servers: 1, work: q.Service}.simulate(ctx, opts)
	return result.Result, err
}

// SimulateTails estimates the percentiles.
func (q MG1) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	return stationRules{arrivalRate: q.ArrivalRate, servers: 1, work: q.Service}.tails(ctx, opts, q.validate())
}
