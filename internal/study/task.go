package study

import (
	"context"
	"fmt"
	"path/filepath"
)

// plan shares points out among the tasks of a job array.
type plan struct {
	Tasks  int     `json:"tasks"`
	Points []point `json:"points"`
}

// share deals the points out in turn, so that slow corners of the grid are spread.
func (p plan) share(task int) []point {
	var share []point
	for i := task; i < len(p.Points); i += p.Tasks {
		share = append(share, p.Points[i])
	}
	return share
}

// RunTask is one task of the job whose plan is in jobDir. It reads the stored
// input, so the machine file may change while the job is queued.
func RunTask(ctx context.Context, jobDir string, task, cores int, simulator string) error {
	r := runner{store: store{dir: filepath.Dir(filepath.Dir(jobDir))}}
	if err := checkFormat(filepath.Dir(r.store.dir)); err != nil {
		return err
	}
	var p plan
	if err := readJSON(filepath.Join(jobDir, "plan.json"), &p); err != nil {
		return err
	}
	if task < 0 || task >= p.Tasks {
		return fmt.Errorf("%s: the plan has %d tasks, and no task %d", jobDir, p.Tasks, task)
	}
	inputPath := filepath.Join(r.store.dir, "input.json")
	if err := readJSON(inputPath, &r.input); err != nil {
		return err
	}
	if r.input.Simulator != simulator {
		return fmt.Errorf("%s: this job is for the simulator %s, and the command is now %s; submit it again", jobDir, r.input.Simulator, simulator)
	}
	var err error
	if r.base, err = r.input.machine(inputPath); err != nil {
		return err
	}
	return r.run(ctx, r.store.missing(p.share(task)), cores, func() {})
}
