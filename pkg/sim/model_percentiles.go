package sim

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
)

// Percentiles simulates the model for the distribution of the values that a
// measure of [Env.Mean] is given. It first runs [Model.Simulate], whose errors
// it shares. The long run is treated as in [SteadyPercentiles].
func (m Model) Percentiles(ctx context.Context, opts Options, measure string) (Percentiles, error) {
	means, err := m.Simulate(ctx, opts)
	if err != nil {
		return Percentiles{}, err
	}
	if !slices.Contains(means.layout.means, measure) {
		return Percentiles{}, fmt.Errorf("sim.Model: %q is not a measure that Mean declares; those are %q", measure, means.layout.means)
	}
	opts, _ = opts.resolved() // Simulate has checked them
	r := &rankedRuns{model: m, layout: means.layout, measure: measure, open: map[*Env]bool{}}
	var result Percentiles
	if m.Until == 0 {
		result, err = r.longRun(ctx, opts)
	} else {
		opts.Replications, opts.Precision = means.Replications, 0
		result, err = r.toEnd(ctx, opts)
	}
	if err = cmp.Or(err, r.err); err != nil {
		return Percentiles{}, err
	}
	result.Unsettled = result.Unsettled || means.Unsettled
	return result, nil
}

// rankedRuns are the replications of a Model that fill histograms.
type rankedRuns struct {
	model   Model
	layout  *layout
	measure string

	mu   sync.Mutex
	open map[*Env]bool // runs that an interrupt would leave unclosed
	err  error
}

func (r *rankedRuns) longRun(ctx context.Context, opts Options) (Percentiles, error) {
	defer r.closeRest()
	results, err := SteadyPercentiles(ctx, opts, []string{r.measure}, func(rep Replication) func(int, []Histogram) {
		env, left := r.begin(ctx, rep, nil), opts.Length
		return func(steps int, times []Histogram) {
			env.ranked = &times[0]
			env.advance(steps)
			if left -= steps; left == 0 {
				r.close(env)
			}
		}
	})
	if err != nil {
		return Percentiles{}, err
	}
	return results[0], nil
}

func (r *rankedRuns) toEnd(ctx context.Context, opts Options) (Percentiles, error) {
	defer r.closeRest()
	pool := histogramPool{opts: opts, names: []string{r.measure}}
	_, err := Replicate(ctx, opts, nil, func(ctx context.Context, rep Replication) ([]float64, error) {
		times := make([]Histogram, 1)
		env := r.begin(ctx, rep, &times[0])
		if env.err == nil {
			env.runToEnd()
		}
		r.close(env)
		pool.add(rep.Index%batchesOfOneRun, times)
		return []float64{0}, env.err
	})
	return pool.results(opts.Replications)[0], err
}

func (r *rankedRuns) begin(ctx context.Context, rep Replication, times *Histogram) *Env {
	env := newEnv(ctx, rep, r.model.Until)
	env.rankedName, env.ranked = r.measure, times
	r.mu.Lock()
	r.open[env] = true
	r.mu.Unlock()
	env.begin(r.model.Setup, r.layout)
	return env
}

func (r *rankedRuns) close(env *Env) {
	env.ranked = nil // deferred calls are no part of the run
	env.close()
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.open, env)
	r.err = cmp.Or(r.err, env.err)
}

func (r *rankedRuns) closeRest() {
	for env := range r.open {
		r.close(env)
	}
}
