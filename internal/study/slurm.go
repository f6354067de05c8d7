package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

// Slurm says how to submit a sweep.
type Slurm struct {
	Tandem  string   // the command, at a path that the nodes see too
	Tasks   int      // at most this many in the array
	Options []string // for sbatch
	Notices io.Writer
}

// ErrDetach is the cause of a context's end that stops the wait for a job, and lets the job go on.
var ErrDetach = errors.New("stopped waiting")

// RunOnSlurm simulates the points that are not finished as a job array, and
// waits for it. Cancelling ctx cancels the job, but see ErrDetach. If the job of
// an earlier run is still there, it waits for that one first.
func (s *Study) RunOnSlurm(ctx context.Context, slurm Slurm) error {
	for _, program := range []string{"sbatch", "squeue", "scancel"} {
		if _, err := exec.LookPath(program); err != nil {
			return fmt.Errorf("%s is not on PATH; run this on the cluster's login node, or leave out --slurm", program)
		}
	}
	record := filepath.Join(s.store.dir, "slurm", "job.json")
	if err := s.waitForEarlier(ctx, record, slurm.Notices); err != nil {
		return err
	}
	todo := s.store.missing(s.points)
	if len(todo) == 0 {
		return nil
	}
	j, err := s.submit(ctx, slurm, plan{Tasks: min(slurm.Tasks, len(todo)), Points: todo}, record)
	if err != nil {
		return err
	}
	fmt.Fprintf(slurm.Notices, "%s: submitted Slurm job %s, with tasks 0 to %d; Ctrl-C cancels it\n", s.output, j.ID, j.plan.Tasks-1)
	if err := writeJSON(record, j); err != nil {
		return errors.Join(err, j.cancel(slurm.Notices))
	}
	states, err := s.wait(ctx, j, slurm.Notices)
	if err != nil {
		return err
	}
	if err = s.failedTasks(j, states); err != nil && len(states) == 0 {
		// A stray word among the options makes it some other job, which nobody would collect.
		_ = j.cancel(io.Discard) // fails if it has simply gone
	}
	return err
}

func (s *Study) waitForEarlier(ctx context.Context, record string, notices io.Writer) error {
	var j job
	ours := readJSON(record, &j) == nil && filepath.Dir(j.Dir) == filepath.Dir(record) && // and not a copied folder's
		readJSON(filepath.Join(j.Dir, "plan.json"), &j.plan) == nil
	if !ours || len(s.store.missing(j.plan.Points)) == 0 {
		return nil
	}
	asking := context.WithoutCancel(ctx) // wait deals with a signal that comes meanwhile
	if j.ID == "" {
		if err := j.findID(asking); err != nil || j.ID == "" {
			return err
		}
	}
	states, err := j.states(asking)
	if err != nil || !active(states) {
		return err
	}
	fmt.Fprintf(notices, "%s: waiting for Slurm job %s, which an earlier run submitted\n", s.output, j.ID)
	_, err = s.wait(ctx, j, notices)
	return err
}

// submit notes the job before sbatch runs, so that whatever happens to either
// of them, the next run can find it.
func (s *Study) submit(ctx context.Context, slurm Slurm, p plan, record string) (job, error) {
	j := job{plan: p}
	err := os.MkdirAll(filepath.Dir(record), 0o777)
	if err != nil {
		return j, err
	}
	if j.Dir, err = os.MkdirTemp(filepath.Dir(record), "job"); err != nil {
		return j, err
	}
	err = errors.Join(writeJSON(filepath.Join(j.Dir, "plan.json"), p), files.Write(j.script(), []byte(script)), writeJSON(record, j), ctx.Err())
	if err != nil {
		return j, err
	}
	ctx = context.WithoutCancel(ctx) // a job can be cancelled only once its number is known
	refusal := j.sbatch(ctx, slurm)
	if refusal == nil {
		return j, nil
	}
	// sbatch may have been silenced, or cut off, after Slurm took the job.
	if err := j.findID(ctx); err != nil {
		return j, fmt.Errorf("%s: cannot tell whether Slurm took the job; run the same command again, which looks for it:\n%w", s.output, errors.Join(refusal, err))
	}
	if j.ID != "" {
		return j, nil
	}
	return j, errors.Join(fmt.Errorf("%s: Slurm took no job; check the options after -- and --slurm-tasks:\n%w", s.output, refusal), os.RemoveAll(j.Dir))
}

const (
	// The pause between questions grows, to spare a busy controller.
	shortestPause, longestPause = 300 * time.Millisecond, 30 * time.Second
	// A controller that restarts is silent for a while.
	longestSilence = 5 * time.Minute
	// A network file system shows a node's files late.
	longestLag = time.Minute
)

// wait returns the tasks' last states once every point is in or the job has ended.
func (s *Study) wait(ctx context.Context, j job, notices io.Writer) (map[int]string, error) {
	task := progress.Start(ctx, "Slurm job "+j.ID)
	defer task.Done()
	last, todo := map[int]string{}, j.plan.Points
	began := time.Now()
	answered, running := began, began
	for {
		select {
		case <-ctx.Done():
			task.Done()
			if errors.Is(context.Cause(ctx), ErrDetach) {
				return nil, fmt.Errorf("%s: %w, and Slurm job %s goes on; run the same command to collect it, or scancel %[3]s", s.output, ErrDetach, j.ID)
			}
			return nil, cmp.Or(j.cancel(notices), ctx.Err())
		case <-time.After(min(max(time.Since(began)/10, shortestPause), longestPause)):
		}
		states, err := j.states(ctx)
		todo = s.store.missing(todo)
		task.Set(1 - float64(len(todo))/float64(len(j.plan.Points)))
		maps.Copy(last, states)
		switch {
		case len(todo) == 0:
			return last, nil
		case err != nil && time.Since(answered) > longestSilence:
			return nil, fmt.Errorf("%s: no word of Slurm job %s, which may still run; run the same command to wait again: %w", s.output, j.ID, err)
		case err != nil:
		case active(states):
			answered, running = time.Now(), time.Now()
		case time.Since(running) > longestLag || !s.lagging(j, last):
			return last, nil
		}
	}
}

// lagging reports whether a task has completed whose points cannot be seen yet.
func (s *Study) lagging(j job, states map[int]string) bool {
	for task, state := range states {
		if state == "COMPLETED" && len(s.store.missing(j.plan.share(task))) > 0 {
			return true
		}
	}
	return false
}

func (s *Study) failedTasks(j job, states map[int]string) error {
	var faults []error
	for task := range j.plan.Tasks {
		left := s.store.missing(j.plan.share(task))
		if len(left) == 0 {
			continue
		}
		state := states[task]
		if state == "" || active(map[int]string{task: state}) {
			state = "CANCELLED or lost" // Slurm keeps no record of a task that is cancelled while it waits
		}
		text := fmt.Sprintf("%s: Slurm task %s_%d ended as %s before it finished %s", s.output, j.ID, task, state, left[0].key())
		if len(left) > 1 {
			text += fmt.Sprintf(" and %d more", len(left)-1)
		}
		log := filepath.Join(j.Dir, strconv.Itoa(task)+".log")
		if info, err := os.Stat(log); err == nil && info.Size() > 0 {
			text += "; see " + log
		} else if state == "FAILED" {
			text += "; check that the nodes see this folder and the tandem command"
		}
		faults = append(faults, errors.New(text))
	}
	if faults == nil {
		return nil
	}
	finished, all := s.Count()
	return errors.Join(listFaults(faults), fmt.Errorf("%s: %d of %d points are finished; run the same command again for the rest", s.output, finished, all))
}
