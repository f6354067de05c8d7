package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tandem-notebook/tandem/pkg/internal/absorb"
	"github.com/tandem-notebook/tandem/pkg/internal/param"
)

// span says which time of a customer is meant.
type span bool

const (
	waitTime     span = false
	responseTime span = true
)

// timeLaw is the exact distribution of the wait or the response of those who are served.
type timeLaw struct {
	at    absorb.Law
	scale float64 // a positive time that is not far above the usual ones
	lost  float64 // the share of a General's arrivals that is never served
}

// lawOf checks a model and gives the law of one of its times.
type lawOf func(ctx context.Context, which span) (timeLaw, error)

// quantile and cdf are not inlined, or every cell that uses a model would compile them.
//
//go:noinline
func quantile(ctx context.Context, model lawOf, which span, p float64) (float64, error) {
	if err := validShare("p", p); err != nil {
		return 0, param.First("queue", err)
	}
	law, err := model(ctx, which)
	if err != nil {
		return 0, err
	}
	t, err := law.at.Quantile(ctx, p, law.scale)
	return t, lawFailure(ctx, cmp.Or(err, param.InRange("rates", t)))
}

//go:noinline
func cdf(ctx context.Context, model lawOf, which span, t float64) (float64, error) {
	if !(t >= 0) {
		return 0, fmt.Errorf("queue: the time t is %g; it must be at least 0", t)
	}
	law, err := model(ctx, which)
	if err != nil {
		return 0, err
	}
	if math.IsInf(t, 1) {
		return 1, nil
	}
	split, err := law.at(ctx, t)
	if err := cmp.Or(err, param.InRange("rates", split.Below, split.Above)); err != nil {
		return 0, lawFailure(ctx, err)
	}
	if split.Above < 0.5 {
		return 1 - split.Above, nil
	}
	return split.Below, nil
}

func validShare(field string, p float64) error {
	if p > 0 && p < 1 {
		return nil
	}
	return fmt.Errorf("%s is %g; it must be greater than 0 and less than 1, such as 0.99 for the 99th percentile", field, p)
}

func lawFailure(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, absorb.ErrTooLong):
		return fmt.Errorf("queue: %w; use SimulateTails", err)
	}
	return param.First("queue", err)
}

// closedForm is a law that cannot fail.
func closedForm(scale float64, at func(t float64) absorb.Split) timeLaw {
	return timeLaw{at: func(_ context.Context, t float64) (absorb.Split, error) { return at(t), nil }, scale: scale}
}

// departuresAwaited turns the weights of the numbers that an arrival finds into
// those of the departures that it waits for.
func departuresAwaited(found []float64, servers int) []float64 {
	awaited := make([]float64, 1+max(0, len(found)-servers))
	for n, weight := range found {
		awaited[max(0, n-servers+1)] += weight
	}
	return awaited
}

// stagesLaw is a wait for departures at a full rate, and with the given chance a service.
func stagesLaw(awaited []float64, fullRate, served, serviceRate float64) timeLaw {
	return timeLaw{at: absorb.Stages(awaited, fullRate, served, serviceRate), scale: 1/fullRate + served/serviceRate}
}

// chance is that of the time including a service.
func (s span) chance() float64 {
	if s == responseTime {
		return 1
	}
	return 0
}
