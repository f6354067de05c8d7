package queue

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/tandem-notebook/tandem/pkg/internal/birthdeath"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// BirthDeath is a station whose rates depend in any way on the number present,
// from 0 to len(Births). Nobody arrives in the last state, so Blocking is 0.
type BirthDeath struct {
	Births  []float64 // Births[n] is the rate from n to n+1
	Deaths  []float64 // Deaths[n] is the rate from n+1 to n
	Servers int       // customers beyond this number count as waiting
}

func (q BirthDeath) validate() error {
	if len(q.Deaths) != len(q.Births) {
		return fmt.Errorf("queue.BirthDeath: Deaths has %d rates; it must have as many as Births, %d", len(q.Deaths), len(q.Births))
	}
	return param.First("queue.BirthDeath",
		param.Each("Births", q.Births, param.Demand),
		param.Each("Deaths", q.Deaths, param.Positive),
		param.AtLeast("Servers", q.Servers, 1))
}

func (q BirthDeath) validateRun() error {
	return cmp.Or(q.validate(), param.First("queue.BirthDeath", param.Each("Births", q.Births, param.Simulable), param.Each("Deaths", q.Deaths, param.Simulable)))
}

// Solve gives the exact steady state.
func (q BirthDeath) Solve(ctx context.Context) (Result[float64], error) {
	if err := q.validate(); err != nil {
		return Result[float64]{}, err
	}
	p, err := birthdeath.Process{
		Last:  len(q.Births),
		Birth: func(n int) float64 { return q.Births[n] },
		Death: func(n int) float64 { return q.Deaths[n-1] },
	}.Solve(ctx)
	if err != nil {
		return Result[float64]{}, err
	}
	var busy, inQueue, throughput, delayed float64
	for n, birth := range q.Births {
		busy += float64(min(n+1, q.Servers)) * p[n+1]
		inQueue += float64(max(n+1-q.Servers, 0)) * p[n+1]
		throughput += birth * p[n]
		if n >= q.Servers {
			delayed += birth * p[n]
		}
	}
	if delayed > 0 {
		delayed /= throughput
	}
	measures := byLittle(busy, inQueue, throughput)
	if busy < vanishing { // the limit, in which each customer is alone
		measures = byWait(throughput, 0, 1/q.Deaths[0])
	}
	if err := inRange("Births and Deaths", measures); err != nil {
		return Result[float64]{}, param.First("queue.BirthDeath", err)
	}
	return Result[float64]{
		Measures:    measures,
		Utilisation: busy / float64(q.Servers), Empty: p[0], Delayed: delayed, Distribution: p,
	}, nil
}

// Simulate estimates the steady state. A step is one birth or death.
func (q BirthDeath) Simulate(ctx context.Context, opts sim.Options) (Result[sim.Estimate], error) {
	if err := q.validateRun(); err != nil {
		return Result[sim.Estimate]{}, err
	}
	layout := layoutFor(q.Servers, len(q.Births), 0)
	result, err := sim.SteadyState(ctx, lengthFor(opts, float64(len(q.Births))), layout.names(), func(rep sim.Replication) sim.Advance {
		run := birthDeathRun{BirthDeath: q, meter: meter{layout: layout}, rep: rep}
		return run.start()
	})
	if err != nil {
		return Result[sim.Estimate]{}, err
	}
	return layout.result(result), nil
}

// SimulateTails estimates the percentiles. Of those in service, each is as likely as another to leave next.
func (q BirthDeath) SimulateTails(ctx context.Context, opts sim.Options) (Tails, error) {
	if err := q.validateRun(); err != nil {
		return Tails{}, err
	}
	layout := layoutFor(q.Servers, len(q.Births), 0)
	return stationTails(ctx, lengthFor(opts, float64(len(q.Births))), func(rep sim.Replication) (*meter, sim.Advance) {
		run := birthDeathRun{BirthDeath: q, meter: meter{layout: layout}, rep: rep, leavers: rep.Stream("leavers")}
		return &run.meter, run.start()
	})
}

type birthDeathRun struct {
	BirthDeath
	meter
	rep              sim.Replication
	waiting, serving sim.Line[float64] // times of arrival
	// The means do not depend on which customer in service leaves, but percentiles do.
	leavers  *rand.Rand
	shuffled []float64
}

// leaver takes the oldest customer in service, or one at random if there is a stream for that.
func (r *birthDeathRun) leaver() float64 {
	if r.leavers == nil {
		return r.serving.Pop()
	}
	for r.serving.Len() > 0 {
		r.shuffled = append(r.shuffled, r.serving.Pop())
	}
	i, last := r.leavers.IntN(len(r.shuffled)), len(r.shuffled)-1
	arrived := r.shuffled[i]
	r.shuffled[i], r.shuffled = r.shuffled[last], r.shuffled[:last]
	return arrived
}

// start races the next birth against the next death.
func (r *birthDeathRun) start() sim.Advance {
	stream := r.rep.Stream("jumps")
	return func(steps int, averages []sim.Average) {
		r.open(averages)
		for range steps {
			var birth, death float64
			if r.present < len(r.Births) {
				birth = r.Births[r.present]
			}
			if r.present > 0 {
				death = r.Deaths[r.present-1]
			}
			r.moveTo(r.now + stream.ExpFloat64()/(birth+death))
			if r.present == 0 {
				r.now = 0
			}
			if stream.Float64()*(birth+death) < birth {
				r.arrive(r.busy == r.Servers)
				r.waiting.Push(r.now)
			} else {
				r.depart(r.leaver())
			}
			if r.busy < r.Servers && r.waiting.Len() > 0 {
				arrived := r.waiting.Pop()
				r.begin(arrived)
				r.serving.Push(arrived)
			}
		}
		r.close()
	}
}
