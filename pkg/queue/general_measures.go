package queue

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/wide"
)

// phaseSolution is a solved [General].
type phaseSolution struct {
	result GeneralResult[float64]
	law    lawOf
}

func (q General) solvePhases(ctx context.Context) (phaseSolution, error) {
	m := &phaseModel{servers: q.Servers, patience: endless()}
	var err error
	if m.arrival, err = phasesOf(q.Interarrival); err != nil {
		return phaseSolution{}, fmt.Errorf("as Interarrival, %w", err)
	}
	if m.service, err = phasesOf(q.Service); err != nil {
		return phaseSolution{}, fmt.Errorf("as Service, %w", err)
	}
	if q.Servers == Infinite || q.Servers == q.Capacity {
		q.Patience = nil // nobody waits
	}
	if q.Patience != nil {
		if m.patience, err = phasesOf(q.Patience); err != nil {
			return phaseSolution{}, fmt.Errorf("as Patience, %w", err)
		}
	}
	memoryless := m.arrival.count() == 1 && m.service.count() == 1
	if m.patience.count() > 1 && (q.Capacity == 0 || memoryless && m.levelCost(q.Capacity, false) > cheapWork) {
		return m.solveByAge(ctx, q)
	}
	solved, repeats, err := m.solveEnough(ctx, q)
	if err != nil {
		return phaseSolution{}, err
	}
	if repeats {
		return m.measureRepeating(ctx, q, solved)
	}
	return m.measure(ctx, q, solved)
}

// found is the rate of arrivals that meet each crowd, given the chances of the states.
func (m *phaseModel) found(chances []float64) []float64 {
	var rates []float64
	for crowd := range slices.Chunk(chances, m.arrival.count()) {
		rates = append(rates, floats.Dot(crowd, m.arrival.exits))
	}
	return rates
}

// normalise turns the shares into chances, and gives those of the levels. Beyond
// is the weight of any levels past the last, as a multiple of its own.
func (l levels) normalise(beyond wide.Number) []float64 {
	total := sumWide(l.weights).Plus(l.weights[len(l.weights)-1].Times(beyond))
	p := make([]float64, len(l.weights))
	for level, weight := range l.weights {
		p[level] = weight.Over(total).Float()
		floats.Scale(p[level], l.shares[level])
	}
	return p
}

// measure reads a solution that has every level that matters.
func (m *phaseModel) measure(ctx context.Context, q General, solved levels) (phaseSolution, error) {
	p, gap, service := solved.normalise(wide.Number{}), meanOf(q.Interarrival), meanOf(q.Service)
	var r GeneralResult[float64]
	var busy, inQueue float64
	customer := tagged{phaseModel: m}
	for level, chances := range solved.shares {
		busy += float64(min(level, q.Servers)) * p[level]
		inQueue += float64(max(0, level-q.Servers)) * p[level]
		found := m.found(chances)
		switch {
		case level == q.Capacity && level > 0:
			r.Blocking = floats.Sum(found) * gap
		case level < q.Servers:
			customer.prompt += floats.Sum(found)
		case level < len(p)-1:
			r.Delayed = min(1, r.Delayed+floats.Sum(found)*gap)
			customer.met = append(customer.met, found)
		}
		if phases := m.arrival.count(); level > q.Servers {
			m.changes(level, func(kind change, from, _ int, rate float64) {
				if kind == abandoned {
					r.Abandoned += floats.Sum(chances[from*phases:(from+1)*phases]) * rate * gap
				}
			})
		}
	}
	r.Measures, r.Empty, r.Utilisation = byLittle(busy, inQueue, busy/service), p[0], Station{Servers: q.Servers}.utilisation(busy)
	if q.Capacity == 0 {
		r.Distribution = withoutFarTail(p)
	} else if r.Distribution = p; q.Capacity <= mostListed {
		r.Distribution = append(r.Distribution, make([]float64, q.Capacity+1-len(p))...)
	}
	if q.Patience != nil {
		r.Wait = customer.solve(ctx) / r.Throughput
		r.Response = r.Wait + service
	}
	return phaseSolution{r, func(_ context.Context, which span) (timeLaw, error) {
		return timeLaw{at: customer.chain(which).Law(), scale: scaleOf(r.Result, which)}, nil
	}}, ctx.Err()
}

// mostListed is how far into a queue a Distribution goes.
const mostListed = 1_000_000

// scaleOf is the mean response, or the mean wait of those who wait.
func scaleOf(r Result[float64], which span) float64 {
	if which == waitTime && r.Wait > 1e-290 {
		return r.Wait / r.Delayed
	}
	return r.Response
}

// measureRepeating reads a solution whose last level has all servers busy. The
// chances of each further level are those of the one before, times a matrix.
func (m *phaseModel) measureRepeating(ctx context.Context, q General, solved levels) (phaseSolution, error) {
	ratio := m.upBlock(q.Servers)
	for i := 0; i < len(ratio) && ctx.Err() == nil; i++ {
		solved.top.From(ratio[i])
	}
	lacks := ratio.Sums()
	for i, sum := range lacks {
		lacks[i] = 1 - sum
	}
	powers := absorb.Factor(ctx, ratio.Clone(), lacks) // the sum of all the powers of ratio
	queueing := powers.From(ratio.After(solved.shares[q.Servers]))
	beyond, length := floats.Sum(queueing), floats.Sum(powers.From(slices.Clone(queueing)))
	if !(beyond >= 0 && beyond <= math.MaxFloat64) {
		return phaseSolution{}, errTooNearSaturation
	}
	p, gap, service := solved.normalise(wide.Of(beyond)), meanOf(q.Interarrival), meanOf(q.Service)
	var idle, prompt float64
	for level, chances := range solved.shares[:q.Servers] {
		idle += float64(q.Servers-level) * p[level]
		prompt += floats.Sum(m.found(chances))
	}
	// The lacks cancel near saturation. The idle servers, which are known, show by how much.
	if !(math.Abs(idle/(float64(q.Servers)-q.offered())-1) < 1e-7) || q.offered() > float64(q.Servers)*(1-1e-9) {
		return phaseSolution{}, errTooNearSaturation
	}
	full, chances := p[q.Servers], solved.shares[q.Servers]
	r := Result[float64]{
		Measures: byWait(1/gap, full*length*gap, service), Utilisation: q.offered() / float64(q.Servers), Empty: p[0],
		Delayed: (floats.Sum(m.found(chances)) + full*floats.Sum(m.found(queueing))) * gap,
	}
	rest, longest := powers.Earned(ratio.Sums()), min(mostListed, 1e9/(len(ratio)*len(ratio)))
	for len(p) <= q.Servers+longest && floats.Dot(chances, rest) >= 1e-16 && ctx.Err() == nil {
		chances = ratio.After(chances)
		p = append(p, floats.Sum(chances))
	}
	r.Distribution = withoutFarTail(p)
	filling := m.inflow(q.Servers, solved.shares[q.Servers-1])
	return phaseSolution{GeneralResult[float64]{Result: r}, func(ctx context.Context, which span) (timeLaw, error) {
		chain := m.ageChain(ctx, which, solved.top, filling, prompt)
		return timeLaw{at: chain.Law(), scale: scaleOf(r, which)}, ctx.Err()
	}}, ctx.Err()
}
