package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/tandem-notebook/tandem/internal/engine"
	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
	"github.com/tandem-notebook/tandem/kernel"
	"github.com/tandem-notebook/tandem/pkg/progress"
)

type doctorCommand struct{}

// Run fails only if reports cannot be rendered: the rest is optional.
func (doctorCommand) Run(env *environment) error {
	say := func(topic, found string, err error) {
		if err != nil {
			fmt.Fprintf(env.stdout, "missing  %-10s  %v\n", topic, err)
		} else {
			fmt.Fprintf(env.stdout, "ok       %-10s  %s\n", topic, found)
		}
	}
	g, fault := toolchain.Find(env.ctx, ".")
	if fault == nil {
		fault = g.VersionFault()
	}
	if fault != nil {
		say("Go", "", fault)
	} else {
		say("Go", g.Version()+" in "+g.GOROOT, nil)
		if g.Newer() {
			_, _, fault = g.BuildEngine(env.ctx, env.source, func() {
				fmt.Fprintf(env.stdout, "waiting  %-10s  building it for %s; this happens once, and takes a minute or two\n", "engine", g.Version())
			})
			say("engine", "built again for this Go, which is newer than the command's "+toolchain.OwnVersion(), fault)
		}
		if fault == nil {
			fault = tryCell(env)
			say("reports", "a cell that uses a model compiles and runs", fault)
		}
		if fault == nil {
			link, err := "", g.PluginFault()
			if err == nil {
				link, err = engine.DescribeLink(env.ctx, engine.Config{Source: env.source, Dir: ".", OnProgress: env.progressBar()})
			}
			say("live cells", link, err)
			if caveat := engine.Caveat(); caveat != "" {
				fmt.Fprintf(env.stdout, "warning  %-10s  %s\n", "live cells", caveat)
			}
		}
	}
	path, err := onPath("jupyter", "notebooks need Jupyter; pip install jupyterlab, or apt install jupyter-notebook")
	say("Jupyter", path, err)
	path, err = installedKernel()
	say("kernel", path, err)
	path, err = onPath("sbatch", "only simulate --slurm needs it; run that on a cluster's login node")
	say("Slurm", path, err)
	checkPDF(say)
	if fault != nil {
		return errors.New("tandem: reports cannot be rendered here")
	}
	return nil
}

func tryCell(env *environment) error {
	const code = "_, _ = crossbar.System{}, rand.N(2)"
	bar := env.progressBar()
	bar(progress.Update{Label: "compiling a cell"})
	defer bar(progress.Update{Done: true})
	execution, err := engine.Run(env.ctx, engine.Config{Source: env.source, Dir: "."}, []engine.Cell{{Code: code}})
	if err == nil && execution.Results[0].Failure != nil {
		return execution.Results[0].Failure
	}
	return err
}

func onPath(program, cure string) (string, error) {
	path, err := exec.LookPath(program)
	if err != nil {
		return "", fmt.Errorf("no %s on PATH: %s", program, cure)
	}
	return path, nil
}

// installedKernel finds the kernel in the user's Jupyter folder or the active environment's.
func installedKernel() (string, error) {
	for _, prefix := range []string{cmp.Or(os.Getenv("VIRTUAL_ENV"), os.Getenv("CONDA_PREFIX")), "", "/usr/local", "/usr"} {
		dir, err := kernel.SpecDir(prefix)
		if err != nil {
			return "", err
		}
		installed, err := os.ReadFile(filepath.Join(dir, kernel.Executable))
		if err != nil {
			continue
		}
		path, _ := os.Executable()
		if own, err := os.ReadFile(path); err == nil && !bytes.Equal(own, installed) {
			return "", fmt.Errorf("%s is from another build of tandem; run tandem kernel install", dir)
		}
		return dir, nil
	}
	return "", errors.New("it is not installed; run tandem kernel install")
}
