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
	"github.com/tandem-notebook/tandem/pkg/table"
)

// Policy says which idle server takes an arrival.
type Policy int

// The policies. Neither leaves a server idle while a transaction waits.
const (
	Random  Policy = iota // any, with equal chances
	Fastest               // the fastest, and of equals any
)

func (p Policy) String() string {
	switch p {
	case Random:
		return "random"
	case Fastest:
		return "fastest"
	}
	return fmt.Sprintf("Policy(%d)", int(p))
}

// Unequal is servers of different speeds that take Poisson arrivals from one
// queue. A transaction stays with the server that it starts on.
type Unequal struct {
	ArrivalRate  float64
	ServiceRates []float64 // one for each server
	Policy       Policy
	Capacity     int // counts every transaction in the system; 0 is unbounded

	// A transaction holds server i for Transfer + Work/ServiceRates[i]. Solve
	// needs both left out: then Work is exponential with mean 1, and there is no
	// Transfer. [Unequal.Simulate] and [Unequal.Corrected] take any.
	Work     sim.Distribution
	Transfer float64
}

// UnequalResult is the steady state of an [Unequal].
type UnequalResult[T sim.Number] struct {
	Result[T]
	Utilisations []T // of each server, in the order of ServiceRates
}

// Table has a row for each measure and each server.
func (r UnequalResult[T]) Table() *table.Table {
	t := r.Result.Table()
	for i, utilisation := range r.Utilisations {
		t.Add(fmt.Sprintf("Utilisation of server %d", i+1), utilisation)
	}
	return t
}

// HTML shows the result in a cell.
func (r UnequalResult[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r UnequalResult[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r UnequalResult[T]) String() string { return r.Table().String() }

const mostUnequalServers = 20_000

func (q Unequal) work() sim.Distribution {
	if q.Work == nil {
		return sim.Exponential{Rate: 1}
	}
	return q.Work
}

// meanRates are the reciprocals of the times for which a transaction holds each server.
func (q Unequal) meanRates() []float64 {
	mean, _ := q.work().Moments()
	return table.Map(q.ServiceRates, func(rate float64) float64 { return rate / (mean + q.Transfer*rate) })
}

func (q Unequal) validate() error {
	if q.Policy != Random && q.Policy != Fastest {
		return fmt.Errorf("queue.Unequal: Policy is %d; it must be queue.Random or queue.Fastest", int(q.Policy))
	}
	err := param.First("queue.Unequal",
		param.Demand("ArrivalRate", q.ArrivalRate),
		param.Each("ServiceRates", q.ServiceRates, param.Positive),
		param.Between("the number of ServiceRates", len(q.ServiceRates), 1, mostUnequalServers),
		param.Positive("the sum of ServiceRates", floats.Sum(q.ServiceRates)),
		param.AtLeast("Capacity", q.Capacity, 0),
		fits("Capacity", q.Capacity, "use 0, which is unbounded"),
		validDistribution("Work", q.work()),
		param.NonNegative("Transfer", q.Transfer))
	if err != nil || q.Capacity > 0 {
		return err
	}
	bound := "the sum of ServiceRates"
	if q.Work != nil || q.Transfer > 0 {
		bound += " after Work and Transfer"
	}
	return param.First("queue.Unequal", stable(q.ArrivalRate, floats.Sum(q.meanRates()), bound))
}

func (q Unequal) validateExponential() error {
	if q.Work != nil || q.Transfer > 0 {
		return errors.New("queue.Unequal: with Work or Transfer there is no exact solution; use Simulate or Corrected")
	}
	return q.validate()
}

// busySets is the steady state of the servers alone, with no room to wait.
// Waiting only adds time with all servers busy, so the rest follows from it.
type busySets struct {
	rates       []float64 // rates[k] is the mean rate of service when k are busy
	utilisation []float64
}

// Solve gives the exact steady state. [Random] takes time in proportion to the
// square of the servers. [Fastest] takes twice as long for each further
// distinct rate, and refuses more than 24.
func (q Unequal) Solve(ctx context.Context) (UnequalResult[float64], error) {
	sets, result, err := q.solveSets(ctx)
	if err != nil {
		return UnequalResult[float64]{}, err
	}
	noneWaiting := floats.Sum(result.Distribution[:len(sets.rates)])
	someWaiting := result.Delayed * q.ArrivalRate / floats.Sum(q.ServiceRates) // what flows up flows down
	for i, share := range sets.utilisation {
		sets.utilisation[i] = min(1, share*noneWaiting+someWaiting)
	}
	return UnequalResult[float64]{result, sets.utilisation}, param.First("queue.Unequal", param.InRange("ServiceRates", sets.utilisation...))
}

func (q Unequal) solveSets(ctx context.Context) (busySets, Result[float64], error) {
	if err := q.validateExponential(); err != nil {
		return busySets{}, Result[float64]{}, err
	}
	servers, solve := len(q.ServiceRates), q.solveFastest
	switch {
	case q.ArrivalRate == 0:
		solve = q.solveIdle
	case q.Policy == Random || slices.Min(q.ServiceRates) == slices.Max(q.ServiceRates):
		solve = q.solveRandom
	case q.Capacity > 0 && q.Capacity < servers:
		solve = q.solveChain
	}
	sets, err := solve(ctx)
	if err != nil {
		return busySets{}, Result[float64]{}, err
	}
	result, err := q.solveWithRates(ctx, func(busy int) float64 { return sets.rates[busy] })
	return sets, result, err
}

// solveIdle is the limit of a light load, in which only the rate of a lone transaction counts.
func (q Unequal) solveIdle(context.Context) (busySets, error) {
	rate := slices.Max(q.ServiceRates)
	if q.Policy == Random {
		rate = 1 / q.meanTime()
	}
	return busySets{slices.Repeat([]float64{rate}, q.mostBusy()+1), make([]float64, len(q.ServiceRates))}, nil
}

// meanTime is that of a service by a server chosen at random.
func (q Unequal) meanTime() (mean float64) {
	for _, rate := range q.ServiceRates {
		mean += 1 / rate / float64(len(q.ServiceRates))
	}
	return mean
}

// mostBusy is the number of servers that can be busy at once.
func (q Unequal) mostBusy() int { return min(len(q.ServiceRates), cmp.Or(q.Capacity, Infinite)) }

// solveWithRates takes the rate of service for as long as some server is idle.
func (q Unequal) solveWithRates(ctx context.Context, rate func(busy int) float64) (Result[float64], error) {
	servers, fullRate := len(q.ServiceRates), floats.Sum(q.ServiceRates)
	return poissonStation{q.ArrivalRate, servers, q.Capacity, func(busy int) float64 {
		if busy == servers {
			return fullRate
		}
		return rate(busy)
	}}.solve(ctx)
}

// Harmonic approximates the [Random] policy by giving each busy server the
// harmonic mean of the rates until all are busy. It is exact for two servers
// and for equal rates. It ignores Policy.
func (q Unequal) Harmonic(ctx context.Context) (Result[float64], error) {
	if err := q.validateExponential(); err != nil {
		return Result[float64]{}, err
	}
	meanTime := q.meanTime()
	return q.solveWithRates(ctx, func(busy int) float64 { return float64(busy) / meanTime })
}

// Corrected approximates a system with any Work and Transfer. It solves the
// exponential system with the same mean times, and multiplies the waiting time
// by (1 + cv²)/2, where cv is the service time's standard deviation over its
// mean. That is exact for one server. Capacity must be 0.
func (q Unequal) Corrected(ctx context.Context) (Measures[float64], error) {
	if err := q.validate(); err != nil {
		return Measures[float64]{}, err
	}
	if q.Capacity != 0 {
		return Measures[float64]{}, fmt.Errorf("queue.Unequal: Capacity is %d; it must be 0 for Corrected, so use Simulate", q.Capacity)
	}
	rates := q.meanRates()
	exponential, err := Unequal{ArrivalRate: q.ArrivalRate, ServiceRates: rates, Policy: q.Policy}.Solve(ctx)
	if err != nil {
		return Measures[float64]{}, err
	}
	// Each server's cv² counts by its share of the work while there is a queue.
	_, variance := q.work().Moments()
	cvSquared, fullRate := 0.0, floats.Sum(rates)
	for i, rate := range rates {
		slowdown := rate / q.ServiceRates[i]
		cvSquared += rate / fullRate * variance * slowdown * slowdown
	}
	measures := byWait(q.ArrivalRate, exponential.Wait*(1+cvSquared)/2, exponential.Response-exponential.Wait)
	if busy := floats.Sum(exponential.Utilisations); busy >= vanishing { // this way nothing cancels
		measures = byLittle(busy, exponential.InQueue*(1+cvSquared)/2, q.ArrivalRate)
	}
	return measures, param.First("queue.Unequal", inRange("ServiceRates and Work", measures))
}

// Simulate estimates the steady state. A step is one arrival.
func (q Unequal) Simulate(ctx context.Context, opts sim.Options) (UnequalResult[sim.Estimate], error) {
	if err := q.validate(); err != nil {
		return UnequalResult[sim.Estimate]{}, err
	}
	return unequalRules(q).simulate(ctx, opts)
}

// SimulateTails estimates the percentiles of the admitted transactions.
func (q Unequal) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	return unequalRules(q).tails(ctx, opts, q.validate())
}

// unequalRules is no method, or every cell that uses an Unequal would compile its simulator.
func unequalRules(q Unequal) stationRules {
	return stationRules{
		arrivalRate: q.ArrivalRate, servers: len(q.ServiceRates), capacity: q.Capacity,
		work: q.work(), speeds: q.ServiceRates, transfer: q.Transfer, policy: q.Policy,
	}
}
