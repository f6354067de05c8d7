package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Model is a simulation written as processes: straight-line code that waits,
// acquires resources and releases them. One process runs at a time, so those of
// a run share variables without locks.
type Model struct {
	// Setup declares the resources, stores and measures of one run, and starts
	// its first processes. It is called for each run, and once before them. Runs
	// overlap, so whatever changes must be declared inside it.
	Setup func(env *Env)
	// Until, if not 0, is the time at which each run ends, and the measures cover
	// the whole of it. With +Inf a run ends when nothing is left to happen.
	// By default the measures are those of the long run, without the warm-up.
	Until float64
}

// Simulate runs the model. A step of Options.Length is one event: an arrival,
// the end of a wait, or a time-out. A mistake or a panic in the model is an error
// that gives its line, and so are a deadlock and a queue that grows without bound.
// No goroutine outlives the call.
func (m Model) Simulate(ctx context.Context, opts Options) (ModelResult, error) {
	opts, err := opts.resolved()
	switch {
	case err != nil:
		return ModelResult{}, err
	case m.Setup == nil:
		return ModelResult{}, errors.New("sim.Model: Setup is nil; it must start the processes")
	case !(m.Until >= 0):
		return ModelResult{}, fmt.Errorf("sim.Model: Until is %g; it must be at least 0", m.Until)
	}
	first := newEnv(ctx, Replication{Seed: opts.Seed}, m.Until)
	if first.setUp(m.Setup); first.err != nil {
		return ModelResult{}, first.err
	}
	s := &modelRuns{model: m, length: opts.Length, layout: newLayout(first), trends: map[int][]trend{}}
	all, err := replicate(ctx, opts, make([]string, s.layout.size), s.run)
	if err == nil && m.Until == 0 {
		err = s.judgeTrends(&all.Summary)
	}
	if err != nil {
		return ModelResult{}, err
	}
	return ModelResult{Summary: all.Summary, layout: s.layout, estimates: all.Estimates, ends: m.Until != 0}, nil
}

// modelRuns is what the replications of a Model share.
type modelRuns struct {
	model  Model
	length int
	layout *layout

	mu     sync.Mutex
	trends map[int][]trend // of each queue, by replication
}

func (s *modelRuns) run(ctx context.Context, rep Replication) (out outcome) {
	env := newEnv(ctx, rep, s.model.Until)
	defer func() {
		if env.close(); out.err == nil {
			out.err = env.err
		}
	}()
	if env.begin(s.model.Setup, s.layout); env.err != nil {
		return out
	}
	if s.model.Until != 0 {
		return outcome{values: env.runToEnd()}
	}
	return s.longRun(env)
}

func (s *modelRuns) longRun(env *Env) outcome {
	run, err := observe(env.ctx, env.rep, func(steps int, averages []Average) {
		env.advance(steps)
		env.collect(averages)
	}, s.length, s.layout.size)
	switch {
	case err != nil || env.err != nil:
		return outcome{err: err}
	case env.Now() == 0:
		return outcome{err: fmt.Errorf("sim.Model: no time passed in %d events; some wait must be longer than 0", s.length)}
	}
	var trends []trend
	for _, q := range s.layout.queues {
		trends = append(trends, trendOf(run, q.measure))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.trends[env.rep.Index] = trends
	return outcome{batches: run}
}

// runToEnd gives the measures of a run that ends by itself.
func (e *Env) runToEnd() []float64 {
	for e.advance(stepsBetweenChecks) {
		e.err = e.ctx.Err()
		e.rep.Progress(e.now / e.until)
	}
	if !math.IsInf(e.until, 1) {
		e.now = e.until
	}
	averages := make([]Average, e.layout.size)
	e.collect(averages)
	values := batches{averages}.means()
	values[len(values)-1] = e.now
	return values
}

// trend is how a queue moved in one run.
type trend struct {
	tenths  [10]float64 // its mean length in each tenth
	settled bool
}

func trendOf(run batches, measure int) (t trend) {
	for i := range t.tenths {
		t.tenths[i] = run[i*len(run)/10 : (i+1)*len(run)/10].total(measure).Mean()
	}
	series := make([]float64, len(run))
	for i, batch := range run {
		series[i] = batch[measure].Mean()
	}
	_, t.settled = mser(series)
	return t
}

// judgeTrends looks at every queue, since the first measure may settle while another does not.
func (s *modelRuns) judgeTrends(summary *Summary) error {
	for q, queue := range s.layout.queues {
		var tenths [10]float64
		unsettled := 0
		for index := range summary.Replications {
			t := s.trends[index][q]
			for i, length := range t.tenths {
				tenths[i] += length / float64(summary.Replications)
			}
			if !t.settled {
				unsettled++
			}
		}
		// From the fifth tenth to the last, an overloaded queue grows 2.1 times. One
		// that is only slow to settle grows no faster than the root of time, 1.45 times.
		if last := tenths[9]; slices.IsSorted(tenths[:]) && last > 1.75*tenths[4] && last > 20 {
			return fmt.Errorf("sim.Model: %s grew steadily, to about %.0f, so the model is overloaded and has no long run; "+
				"lower the load, set Until, or raise Length if it should settle later", queue.what, last)
		}
		summary.Unsettled = summary.Unsettled || 2*unsettled > summary.Replications
	}
	return nil
}
