// Package study sweeps a machine file over a grid of parameters, on this
// computer or on Slurm, and keeps each finished point so that it can resume.
package study

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tandem-notebook/tandem/pkg/machine"
	"github.com/tandem-notebook/tandem/pkg/progress"
	"github.com/tandem-notebook/tandem/pkg/sim"
)

// Input is everything but its point that a result depends on.
type Input struct {
	Simulator string   `json:"simulator"` // from CodeHash; in older folders, the version of Tandem
	Machine   string   `json:"machine"`   // the file's text
	Settings  []string `json:"settings"`  // each NAME=VALUE
}

// machine is what the input describes. The name is for messages.
func (in Input) machine(name string) (machine.Machine, error) {
	m, err := machine.Parse(name, in.Machine)
	for i := 0; err == nil && i < len(in.Settings); i++ {
		key, value, _ := strings.Cut(in.Settings[i], "=")
		m, err = m.With(key, value)
	}
	return m, err
}

// Study is a sweep that has been checked and can run.
type Study struct {
	runner
	axes   []Axis
	points []point
	output string
	reuses bool // takes the points of other code
}

// runner simulates points and stores them.
type runner struct {
	input Input
	base  machine.Machine
	store store
}

// New checks the machine at every point of the grid, before any is simulated.
// Base is the machine that the input describes. New writes nothing.
func New(ctx context.Context, input Input, base machine.Machine, axes []Axis, output string) (*Study, error) {
	grid, err := points(axes)
	if err != nil {
		return nil, err
	}
	s := &Study{runner: runner{input: input, base: base}, axes: axes, points: grid, output: output}
	for _, p := range grid {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m, err := s.machineAt(p)
		if err == nil {
			err = m.Validate()
		}
		if err != nil {
			return nil, fmt.Errorf("at %s: %w", p.key(), err)
		}
	}
	return s, nil
}

// Open finds or makes the folder of finished points beside the output, and says
// what it holds. Points that other code made of the same machine and settings
// count as finished only with reuse.
func (s *Study) Open(reuse bool, machineFile string, notices io.Writer) error {
	var changed bool
	var err error
	if s.store, changed, err = openStore(s.output+storeSuffix, s.input); err != nil {
		return err
	}
	own, all := s.Count()
	widened := s.store
	widened.others = s.store.ofOtherCode(s.input)
	foreign := all - len(widened.missing(s.points)) - own
	if reuse {
		s.store, s.reuses = widened, true
	}
	switch {
	case own > 0:
		fmt.Fprintf(notices, "%s: %d of %d points are finished already\n", s.output, own, all)
	case changed && (foreign == 0 || !reuse):
		fmt.Fprintf(notices, "%s: %s, --set or Tandem has changed since the last sweep, so every point runs afresh\n", s.output, machineFile)
	}
	switch {
	case foreign > 0 && reuse:
		fmt.Fprintf(notices, "%s: reusing %d of %d points from other simulator code; the column simulator tells them apart\n", s.output, foreign, all)
	case foreign > 0:
		fmt.Fprintf(notices, "%s: %d of %d points from other simulator code are kept but not used; add --reuse to take them\n", s.output, foreign, all)
	}
	return nil
}

// Count gives the number of points that are finished, and of all.
func (s *Study) Count() (finished, all int) {
	return len(s.points) - len(s.store.missing(s.points)), len(s.points)
}

// RunLocally simulates the points that are not finished, on all cores.
func (s *Study) RunLocally(ctx context.Context) error {
	todo := s.store.missing(s.points)
	task := progress.Start(ctx, "Sweeping")
	defer task.Done()
	var left atomic.Int64
	left.Store(int64(len(todo)))
	return s.run(ctx, todo, runtime.GOMAXPROCS(0), func() { task.Set(1 - float64(left.Add(-1))/float64(len(s.points))) })
}

func (r runner) run(ctx context.Context, todo []point, cores int, finished func()) error {
	group, groupCtx := errgroup.WithContext(progress.With(ctx, nil))
	group.SetLimit(cores)
	for i, p := range todo {
		workers := 1
		if len(todo)-i <= cores { // the last points share out the cores that fall idle
			workers = cores
		}
		if groupCtx.Err() != nil {
			break
		}
		group.Go(func() error {
			result, err := r.simulate(groupCtx, p, workers)
			if err != nil {
				return err
			}
			defer finished()
			return r.store.save(result)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// machineAt sets the parameters in the order of their names, so that the point
// alone decides, and a name with * gives way to a particular one.
func (r runner) machineAt(p point) (machine.Machine, error) {
	m := r.base
	for _, name := range slices.Sorted(maps.Keys(p)) {
		var err error
		if m, err = m.With(name, p[name]); err != nil {
			return m, err
		}
	}
	if _, swept := p["seed"]; !swept {
		sum := sha256.Sum256(fmt.Appendf(nil, "%d %s", m.Seed, p.key()))
		m.Seed = binary.BigEndian.Uint64(sum[:]) >> 16 // 15 digits, which a spreadsheet keeps
	}
	return m, nil
}

// simulate takes a fault of the machine, such as a deadlock, as that point's result.
func (r runner) simulate(ctx context.Context, p point, workers int) (outcome, error) {
	m, err := r.machineAt(p)
	if err != nil {
		return outcome{}, err
	}
	out := outcome{Point: p, Seed: m.Seed}
	result, err := m.Simulate(ctx, sim.Options{Workers: workers})
	if ctx.Err() != nil {
		return out, ctx.Err()
	}
	if err != nil {
		out.Fault = strings.Join(strings.Fields(err.Error()), " ")
		return out, nil
	}
	out.Bottleneck, out.PathsBounded = result.Bottleneck.Name, result.PathsBounded
	for _, measure := range result.Measures() {
		if measure.Group != "tasks" {
			out.Measures = append(out.Measures, estimate{measure.Key(), anyFloat(measure.Mean), anyFloat(measure.Low), anyFloat(measure.High)})
		}
	}
	return out, nil
}

// listFaults joins the first few faults, and counts the others.
func listFaults(faults []error) error {
	const most = 10
	if len(faults) > most {
		faults = append(faults[:most:most], fmt.Errorf("and %d more", len(faults)-most))
	}
	return errors.Join(faults...)
}
