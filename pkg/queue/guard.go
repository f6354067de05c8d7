package queue

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/tandem-notebook/tandem/pkg/sim"
)

// sampleGuard ends a simulation with an error when a user's own distribution
// draws something that is no time. The calendar would panic instead.
type sampleGuard struct {
	owner string
	stop  context.CancelCauseFunc
	fault func() error
}

type sampleError struct{ error }

func guardSamples(ctx context.Context, owner string) (context.Context, *sampleGuard) {
	ctx, stop := context.WithCancelCause(ctx)
	return ctx, &sampleGuard{owner, stop, func() error { return context.Cause(ctx) }}
}

// of wraps a distribution, unless it is none or the commonest, which is always sound.
func (g *sampleGuard) of(field string, d sim.Distribution) sim.Distribution {
	if _, sound := d.(sim.Exponential); sound || d == nil {
		return d
	}
	return guardedDistribution{d, g, field}
}

// end gives the fault of a sample if there was one, and otherwise the simulation's own error.
func (g *sampleGuard) end(err error) error {
	defer g.stop(nil)
	if fault, ok := errors.AsType[sampleError](g.fault()); ok {
		return fault
	}
	return err
}

type guardedDistribution struct {
	sim.Distribution
	guard *sampleGuard
	field string
}

func (d guardedDistribution) Sample(stream *rand.Rand) float64 {
	time := d.Distribution.Sample(stream)
	if time >= 0 && time <= math.MaxFloat64 {
		return time
	}
	d.guard.stop(sampleError{fmt.Errorf("%s: %s drew the time %g; every time must be finite and at least 0", d.guard.owner, d.field, time)})
	return 0
}
