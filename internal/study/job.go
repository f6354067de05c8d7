package study

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// script takes its paths as arguments, so that no shell reads them. With a
// third argument it opens the task's log itself.
const script = `#!/bin/sh
[ -z "$3" ] || exec >"$2/$SLURM_ARRAY_TASK_ID.log" 2>&1
exec "$1" sweep-task "$2"
`

// job is a job array, and the Slurm commands that deal with it.
type job struct {
	ID      string `json:"id"` // empty until Slurm has told it
	Cluster string `json:"cluster,omitempty"`
	Dir     string `json:"dir"`
	plan    plan
}

func (j *job) script() string { return filepath.Join(j.Dir, "task.sh") }

// sbatch submits the job and sets its ID, or says why there is none.
func (j *job) sbatch(ctx context.Context, slurm Slurm) error {
	logs := filepath.Join(strings.ReplaceAll(j.Dir, "%", "%%"), "%a.log")
	run := []string{j.script(), slurm.Tandem, j.Dir}
	// Slurm drops a backslash from a log's name, and then leaves %a as it is.
	if strings.Contains(j.Dir, `\`) {
		logs, run = os.DevNull, append(run, "log")
	}
	// All that --quiet would hide is the job's number.
	options := slices.DeleteFunc(slices.Clone(slurm.Options), func(option string) bool {
		return slices.Contains([]string{"-Q", "--qui", "--quie", "--quiet"}, option)
	})
	// Of two options the later wins, so the user's stand between the defaults and the array.
	out, err := command(ctx, "sbatch", slices.Concat([]string{"--parsable", "--job-name=tandem", "--output=" + logs},
		options, []string{"--parsable", fmt.Sprintf("--array=0-%d", j.plan.Tasks-1)}, run)...)
	lines := strings.Split(strings.TrimSpace(out), "\n")
	id, cluster, _ := strings.Cut(lines[len(lines)-1], ";")
	if _, notNumber := strconv.Atoi(id); notNumber != nil {
		return cmp.Or(err, fmt.Errorf("sbatch printed %q, and no job number", out))
	}
	j.ID, j.Cluster = id, cluster
	return nil
}

// command returns what a program printed. Its complaint is the error.
func command(ctx context.Context, program string, args ...string) (string, error) {
	var complaint bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stderr = &complaint
	// These would filter or reshape the answers.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_") || strings.HasPrefix(v, "SBATCH_WAIT=")
	})
	out, err := cmd.Output()
	if err != nil {
		err = errors.New(cmp.Or(strings.TrimSpace(complaint.String()), program+": "+err.Error()))
	}
	return string(out), err
}

func (j *job) ask(ctx context.Context, program string, args ...string) (string, error) {
	if j.Cluster != "" {
		args = append([]string{"--clusters=" + j.Cluster}, args...)
	}
	return command(ctx, program, args...)
}

// queued is a task as squeue lists it.
type queued struct{ job, task, state string }

// list gives the tasks that pass the filter and run this job's script: a number
// alone proves nothing, because Slurm uses it again in time. It needs no
// accounting database, which sacct would.
func (j *job) list(ctx context.Context, filter string) ([]queued, error) {
	const mark = "tandem-task:" // a line would not do, since a path may hold a line break
	out, err := j.ask(ctx, "squeue", "--noheader", "--all", "--array", "--states=all", filter, "--format="+mark+"%F %K %T %o")
	if err != nil && !strings.Contains(err.Error(), "Invalid job id") {
		return nil, err
	}
	var tasks []queued
	for entry := range strings.SplitSeq(out, mark) {
		if fields := strings.Fields(entry); len(fields) > 3 && strings.Contains(entry, filepath.Join(filepath.Base(j.Dir), "task.sh")) {
			tasks = append(tasks, queued{job: fields[0], task: fields[1], state: fields[2]})
		}
	}
	return tasks, nil
}

// findID looks among the user's jobs, and leaves ID empty if this one is not there.
func (j *job) findID(ctx context.Context) error {
	tasks, err := j.list(ctx, "--user="+strconv.Itoa(os.Getuid()))
	if len(tasks) > 0 {
		j.ID = tasks[0].job
	}
	return err
}

// states gives the state of each task that Slurm still remembers.
func (j *job) states(ctx context.Context) (map[int]string, error) {
	tasks, err := j.list(ctx, "--jobs="+j.ID)
	states := map[int]string{}
	for _, t := range tasks {
		if task, err := strconv.Atoi(t.task); err == nil {
			states[task] = t.state
		}
	}
	return states, err
}

func active(states map[int]string) bool {
	ends := []string{"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "BOOT_FAIL", "DEADLINE", "PREEMPTED", "REVOKED"}
	for _, state := range states {
		if !slices.Contains(ends, state) {
			return true
		}
	}
	return false
}

func (j *job) cancel(notices io.Writer) error {
	ctx, stop := context.WithTimeout(context.Background(), time.Minute)
	defer stop()
	_, err := j.ask(ctx, "scancel", j.ID)
	if err != nil { // a second Ctrl-C reaches scancel too
		_, err = j.ask(ctx, "scancel", j.ID)
	}
	if err != nil {
		return fmt.Errorf("cannot cancel Slurm job %s; run scancel %[1]s: %w", j.ID, err)
	}
	fmt.Fprintf(notices, "cancelled Slurm job %s\n", j.ID)
	return nil
}
