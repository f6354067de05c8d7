package queue

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
)

func (q MM1) law(ctx context.Context, which span) (timeLaw, error) {
	if err := q.validate(); err != nil {
		return timeLaw{}, err
	}
	return MMc{q.ArrivalRate, q.ServiceRate, 1}.law(ctx, which)
}

// law rests on the wait being exponential for those who wait at all.
func (q MMc) law(ctx context.Context, which span) (timeLaw, error) {
	r, err := q.Solve(ctx)
	if err != nil {
		return timeLaw{}, err
	}
	prompt := floats.Sum(r.Distribution[:q.Servers])
	drain := math.FMA(float64(q.Servers), q.ServiceRate, -q.ArrivalRate)
	return closedForm(1/drain, func(t float64) absorb.Split {
		if which == waitTime {
			return absorb.Split{Below: prompt}.Plus(r.Delayed, absorb.Exponential(drain, t))
		}
		return absorb.Split{}.Plus(prompt, absorb.Exponential(q.ServiceRate, t)).Plus(r.Delayed, absorb.TwoStages(drain, q.ServiceRate, t))
	}), nil
}

func (q MMcK) law(ctx context.Context, which span) (timeLaw, error) {
	r, err := q.Solve(ctx)
	if err != nil {
		return timeLaw{}, err
	}
	awaited := departuresAwaited(r.Distribution[:q.Capacity], q.Servers)
	return stagesLaw(awaited, float64(q.Servers)*q.ServiceRate, which.chance(), q.ServiceRate), nil
}

func (q MMInf) law(_ context.Context, which span) (timeLaw, error) {
	return stagesLaw([]float64{1}, q.ServiceRate, which.chance(), q.ServiceRate), q.validate()
}
