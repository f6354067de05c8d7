package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
	"github.com/tandem-notebook/tandem/pkg/table"
)

// General is G/G/c/K+G: equal servers behind one queue, with any independent
// times between arrivals, of service, and of patience.
type General struct {
	Interarrival, Service sim.Distribution
	// Patience is how long a customer waits for service to start before it
	// leaves. With nil, nobody leaves.
	Patience sim.Distribution
	Servers  int // it may be [Infinite]
	Capacity int // counts those in service too; 0 is unbounded
}

// GeneralResult is the steady state of a [General]. Throughput, Wait and
// Response are those of the customers who are served. InSystem and InQueue also
// count those who will abandon.
type GeneralResult[T sim.Number] struct {
	Result[T]
	Abandoned T // the share of arrivals that joins the queue and gives up
}

// Table has a row for each measure.
func (r GeneralResult[T]) Table() *table.Table {
	return r.Result.Table().Add("Probability abandoned", r.Abandoned)
}

// HTML shows the result in a cell.
func (r GeneralResult[T]) HTML() string { return r.Table().HTML() }

// CSV has every digit of the table.
func (r GeneralResult[T]) CSV() string { return r.Table().CSV() }

// String is the table as text.
func (r GeneralResult[T]) String() string { return r.Table().String() }

func meanOf(d sim.Distribution) float64 {
	mean, _ := d.Moments()
	return mean
}

// offered is the mean number of servers that the arrivals would keep busy.
func (q General) offered() float64 { return meanOf(q.Service) / meanOf(q.Interarrival) }

// lossless is whether every customer is served.
func (q General) lossless() bool { return q.Capacity == 0 && q.Patience == nil }

// moderate refuses a mean time whose products with others could leave the range of a float64.
func moderate(field string, d sim.Distribution) error {
	const most = 1e50
	if err := validDistribution(field, d); err != nil {
		return err
	}
	if mean := meanOf(d); mean < 1/most || mean > most {
		return fmt.Errorf("the mean of %s is %g; it must be from %g to %g, so use another unit of time", field, mean, 1/most, most)
	}
	return nil
}

func (q General) validateTimes() error {
	err := cmp.Or(moderate("Interarrival", q.Interarrival), moderate("Service", q.Service))
	if err == nil && q.Patience != nil {
		err = moderate("Patience", q.Patience)
	}
	return param.First("queue.General", err, param.AtLeast("Capacity", q.Capacity, 0))
}

func (q General) validate() error {
	if err := cmp.Or(q.validateTimes(), param.First("queue.General", param.AtLeast("Servers", q.Servers, 1))); err != nil {
		return err
	}
	if q.Capacity > 0 && q.Servers == Infinite {
		return fmt.Errorf("queue.General: Capacity is %d, so Servers cannot be Infinite; set it to %[1]d, or Capacity to 0", q.Capacity)
	}
	if q.Capacity > 0 && q.Capacity < q.Servers {
		return fmt.Errorf("queue.General: Capacity is %d; it counts those in service, so it must be at least Servers, %d, or 0 for no bound", q.Capacity, q.Servers)
	}
	if q.lossless() && q.overloaded() {
		return fmt.Errorf("queue.General: Servers is %d, but the arrivals bring work for %.6g, so the queue grows for ever; add servers, a Capacity or a Patience", q.Servers, q.offered())
	}
	return nil
}

// overloaded allows for rounding in the means, which must not let a saturated queue pass.
func (q General) overloaded() bool { return q.offered() >= float64(q.Servers)*(1-1e-14) }

// isExponential also knows a Gamma with a CV of 1, and the like.
func isExponential(d sim.Distribution) bool {
	p, err := phasesOf(d)
	return err == nil && p.count() == 1
}

// standard gives a simpler model that is the same queue, if there is one. It reaches larger sizes.
func (q General) standard() (solve func(context.Context) (Result[float64], error), law lawOf) {
	if !isExponential(q.Interarrival) || q.Patience != nil && q.Servers != Infinite && q.Servers != q.Capacity {
		return nil, nil
	}
	arrivalRate, serviceRate, exponential := 1/meanOf(q.Interarrival), 1/meanOf(q.Service), isExponential(q.Service)
	if e, ok := q.Interarrival.(sim.Exponential); ok {
		arrivalRate = e.Rate
	}
	if e, ok := q.Service.(sim.Exponential); ok {
		serviceRate = e.Rate
	}
	// Where nobody waits, only the mean of Service matters to the numbers present.
	switch {
	case q.Servers == Infinite:
		return MMInf{arrivalRate, serviceRate}.Solve, q.serviceLaw
	case q.Servers == q.Capacity:
		return MMcK{arrivalRate, serviceRate, q.Servers, q.Capacity}.Solve, q.serviceLaw
	case exponential && q.Capacity > 0:
		m := MMcK{arrivalRate, serviceRate, q.Servers, q.Capacity}
		return m.Solve, m.law
	case exponential:
		m := MMc{arrivalRate, serviceRate, q.Servers}
		return m.Solve, m.law
	case q.Servers == 1 && q.Capacity == 0:
		m := MG1{arrivalRate, q.Service}
		return m.Solve, m.law
	}
	return nil, nil
}

// Solve gives the exact steady state if the times are phase-type: see
// [sim.AsPhaseType]. With exponential Interarrival it also takes any Service where
// nobody waits, or at one server that loses nobody. Otherwise, or if the phases
// and servers make too many states, the error says what to use instead.
func (q General) Solve(ctx context.Context) (GeneralResult[float64], error) {
	if err := q.validate(); err != nil {
		return GeneralResult[float64]{}, err
	}
	var simple Result[float64]
	if solve, _ := q.standard(); solve != nil {
		var err error
		if simple, err = solve(ctx); err != nil || simple.Distribution != nil || q.Servers > 1 {
			return GeneralResult[float64]{Result: simple}, err
		}
	}
	solved, err := q.solvePhases(ctx)
	switch {
	case err == nil:
		return solved.result, nil
	case simple.Throughput > 0 && ctx.Err() == nil: // M/G/1 lacks only the Distribution
		return GeneralResult[float64]{Result: simple}, nil
	case q.lossless():
		return GeneralResult[float64]{}, generalFailure(ctx, err, "Simulate, or the approximation AllenCunneen")
	}
	return GeneralResult[float64]{}, generalFailure(ctx, err, "Simulate")
}

func generalFailure(ctx context.Context, err error, instead string) error {
	return cmp.Or(ctx.Err(), fmt.Errorf("queue.General: no exact solution: %w; use %s", err, instead))
}

func (q General) law(ctx context.Context, which span) (timeLaw, error) {
	if err := q.validate(); err != nil {
		return timeLaw{}, err
	}
	var solved phaseSolution
	var err error
	if solve, law := q.standard(); law != nil {
		if solved.law = law; q.Capacity > 0 {
			solved.result.Result, err = solve(ctx)
		}
	} else if solved, err = q.solvePhases(ctx); err != nil {
		err = generalFailure(ctx, err, "SimulateTails")
	}
	if err != nil {
		return timeLaw{}, err
	}
	law, err := solved.law(ctx, which)
	law.lost = solved.result.Blocking + solved.result.Abandoned
	return law, err
}

// AllenCunneen approximates the means from two moments of each time: it
// multiplies the wait of M/M/c by the average of the two squared coefficients of
// variation. That is exact for M/G/1 and M/M/c, and best at a load near 1.
func (q General) AllenCunneen(ctx context.Context) (Measures[float64], error) {
	if err := q.validate(); err != nil {
		return Measures[float64]{}, err
	}
	if !q.lossless() {
		return Measures[float64]{}, errors.New("queue.General: AllenCunneen takes no Capacity or Patience; use Simulate")
	}
	gap, gapVariance := q.Interarrival.Moments()
	service, serviceVariance := q.Service.Moments()
	if q.Servers == Infinite {
		return byWait(1/gap, 0, service), nil
	}
	r, err := MMc{1 / gap, 1 / service, q.Servers}.Solve(ctx)
	if err != nil {
		return Measures[float64]{}, err
	}
	return byWait(1/gap, r.Wait*(gapVariance/gap/gap+serviceVariance/service/service)/2, service), nil
}
