package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/tandem-notebook/tandem/internal/study"
	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/machine"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// sweepFlags are the part of tandem simulate that runs a grid of machines.
type sweepFlags struct {
	Sweep      []string `group:"Sweeps" sep:"none" placeholder:"NAME=VALUES" help:"Run each value of a parameter, such as load=0.1..1:0.1 or bus_protocol=fifo,random. Repeat for a grid."`
	Output     string   `group:"Sweeps" short:"o" placeholder:"FILE.csv" help:"Where the sweep's results go. Finished points are kept in FILE.csv.sweep, and never run again."`
	Reuse      bool     `group:"Sweeps" help:"Also take finished points that other simulator code made, and say in a column which code made each."`
	Slurm      bool     `group:"Sweeps" help:"Run the sweep as a Slurm job array."`
	SlurmTasks int      `group:"Sweeps" placeholder:"N" help:"Use at most this many tasks in the array (1000)."`
	Sbatch     []string `arg:"" optional:"" sep:"none" name:"sbatch-option" help:"With --slurm, options for sbatch, after --."`
}

const (
	defaultSlurmTasks  = 1000 // within Slurm's default MaxArraySize
	largestMachineFile = 8 << 20
)

func (f sweepFlags) sweeping() bool {
	return len(f.Sweep)+len(f.Sbatch) > 0 || f.Output != "" || f.Reuse || f.Slurm || f.SlurmTasks != 0
}

func (c *simulateCommand) checkSweep() error {
	switch {
	case len(c.Sbatch) > 0 && (!c.Slurm || !strings.HasPrefix(c.Sbatch[0], "-")):
		return usagef("unexpected argument %s; give one machine file, and options for sbatch after --slurm --", c.Sbatch[0])
	case len(c.Sweep) == 0:
		return usagef("-o, --reuse, --slurm and --slurm-tasks are for sweeps; add --sweep NAME=VALUES")
	case c.Output == "":
		return usagef("a sweep needs a file for its results; add -o results.csv")
	case c.JSON || c.Topology+c.TaskGraph+c.Timeline+c.Trace != "":
		return usagef("a sweep writes CSV only; for JSON, pictures or a trace, run one point with --set")
	case c.SlurmTasks < 0 || c.SlurmTasks > 0 && !c.Slurm:
		return usagef("--slurm-tasks takes a positive number, and needs --slurm")
	}
	for _, option := range c.Sbatch {
		name, _, _ := strings.Cut(option, "=")
		if slices.Contains([]string{"--array", "--wrap", "--wait", "-W"}, name) || strings.HasPrefix(option, "-a") {
			return usagef("the sweep makes the array and waits for it, so sbatch cannot have %s; --slurm-tasks limits the array", option)
		}
	}
	if output, err := os.Stat(c.Output); err == nil {
		if input, err := os.Stat(c.File); output.IsDir() || err == nil && os.SameFile(input, output) {
			return usagef("%s is a folder or the machine file; write to another name", c.Output)
		}
	}
	return nil
}

func (c *simulateCommand) sweep(env *environment) error {
	s, err := c.newStudy(env)
	if err != nil {
		return err
	}
	if err := s.Open(c.Reuse, c.File, env.stderr); err != nil {
		return err
	}
	ctx := progress.With(env.ctx, env.progressBar())
	if c.Slurm {
		err = c.runOnSlurm(ctx, s, env)
	} else {
		err = s.RunLocally(ctx)
	}
	if errors.Is(err, context.Canceled) {
		finished, all := s.Count()
		return fmt.Errorf("%s: interrupted with %d of %d points finished; run the same command again for the rest", c.Output, finished, all)
	} else if err != nil {
		return err
	}
	return s.Write(env.stderr)
}

func (c *simulateCommand) newStudy(env *environment) (*study.Study, error) {
	if err := c.checkSweep(); err != nil {
		return nil, err
	}
	var axes []study.Axis
	for _, text := range c.Sweep {
		axis, err := study.ParseAxis(text)
		if err != nil {
			return nil, usagef("--sweep %s: %w", text, err)
		}
		axes = append(axes, axis)
	}
	text, err := files.ReadText(c.File, largestMachineFile)
	if err != nil {
		return nil, err
	}
	m, err := machine.Parse(c.File, text)
	if err != nil {
		return nil, err
	}
	if m, err = c.configure(m); err != nil {
		return nil, err
	}
	simulator, err := simulatorID(env.source)
	if err != nil {
		return nil, err
	}
	s, err := study.New(env.ctx, study.Input{Simulator: simulator, Machine: text, Settings: c.Set}, m, axes, c.Output)
	if errors.Is(err, context.Canceled) {
		return nil, c.explain(err)
	} else if err != nil {
		return nil, usagef("--sweep: %w", err)
	}
	return s, nil
}

func (c *simulateCommand) runOnSlurm(ctx context.Context, s *study.Study, env *environment) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	ctx, stop := detachOnKill(ctx)
	defer stop()
	return s.RunOnSlurm(ctx, study.Slurm{Tandem: self, Tasks: cmp.Or(c.SlurmTasks, defaultSlurmTasks), Options: c.Sbatch, Notices: env.stderr})
}

// detachOnKill tells Ctrl-C, which cancels a job, from the signals of a logout
// or a shutdown, which must not cost the user a place in the queue.
func detachOnKill(parent context.Context) (context.Context, func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	// The parent ends on either kind, so it counts only if it has ended already.
	ctx, cancel := context.WithCancelCause(context.WithoutCancel(parent))
	if parent.Err() != nil && len(signals) == 0 {
		cancel(study.ErrDetach)
	}
	go func() {
		select {
		case received := <-signals:
			if received != os.Interrupt {
				cancel(study.ErrDetach)
			}
			cancel(nil)
		case <-ctx.Done():
		}
	}()
	return ctx, func() { signal.Stop(signals); cancel(nil) }
}

// simulatorID is the same for two builds only if they simulate alike.
func simulatorID(source fs.FS) (string, error) {
	hash, err := study.CodeHash(source)
	return "code-" + hash, err
}

// sweepTaskCommand is what each task of a sweep's job array runs.
type sweepTaskCommand struct {
	Job   string `arg:"" help:"The job's folder."`
	Task  int    `required:"" env:"SLURM_ARRAY_TASK_ID"`
	Cores int    `default:"1" env:"SLURM_CPUS_PER_TASK"`
}

func (c *sweepTaskCommand) Run(env *environment) error {
	simulator, err := simulatorID(env.source)
	if err != nil {
		return err
	}
	return study.RunTask(env.ctx, c.Job, c.Task, max(c.Cores, 1), simulator)
}
