package markov

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// Accumulated is the mean reward that the chain earns from its start until time t,
// if it earns reward(s) for each unit of time in s. In discrete time t is a whole number of
// steps, and the states after 0 to t-1 of them earn. With a reward of 1 while a
// system is up, it is the expected uptime.
func (c Chain[S]) Accumulated(ctx context.Context, t float64, reward func(S) float64) (float64, error) {
	return c.rules.accumulated(ctx, t, numbered(reward), reward != nil)
}

func (r *rules) accumulated(ctx context.Context, t float64, reward byNumber[float64], given bool) (float64, error) {
	if err := r.checkTime(t); err != nil {
		return 0, err
	}
	if !given {
		return 0, errors.New("markov: the reward is nil; it must be a function of the state")
	}
	sp, err := r.explore(ctx, tooLargeToSolve, 0)
	if err != nil || t == 0 {
		return 0, err
	}
	var shares []float64
	if r.continuous {
		shares, err = sp.graph.SharesOfTime(ctx, t)
	} else {
		shares, err = sp.graph.SharesOfSteps(ctx, sp.stay, t)
	}
	if err != nil {
		return 0, failure(ctx, err)
	}
	mean := 0.0
	for i, share := range shares {
		rate := reward(sp.set, int32(i))
		if math.IsNaN(rate) || math.IsInf(rate, 0) {
			return 0, fmt.Errorf("markov: the reward in state %s is %v; it must be finite", stateName(stateOf(sp.set, int32(i))), rate)
		}
		mean += share * rate
	}
	return mean * t, nil
}

func (r *rules) checkTime(t float64) error {
	if err := r.check(); err != nil {
		return err
	}
	if !validWeight(t) {
		return fmt.Errorf("markov: the time is %v; it must be finite and at least 0", t)
	}
	if !r.continuous && t != math.Floor(t) {
		return fmt.Errorf("markov: the time is %v; in discrete time it must be a whole number of steps", t)
	}
	return nil
}
