package study_test

import (
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tandem-notebook/tandem/internal/cli"
	"github.com/tandem-notebook/tandem/internal/testenv"
	"github.com/tandem-notebook/tandem/pkg/table"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"tandem": func() {
		os.Exit(cli.Main(edited{testenv.Source(), os.Getenv("EDITED")}, os.Args[1:]))
	}})
}

// edited is the source of a build in which one file has a line more.
type edited struct {
	fs.FS
	path string
}

func (e edited) ReadFile(name string) ([]byte, error) {
	text, err := fs.ReadFile(e.FS, name)
	if name == e.path {
		text = append(text, "var edited bool\n"...)
	}
	return text, err
}

func TestLocalSweeps(t *testing.T) { runScripts(t, "local") }

// The tests submit only to the Slurm of .ci/slurm, never to a real cluster.
const slurmConf = "/run/tandem-slurm/slurm.conf"

func TestSlurmSweeps(t *testing.T) {
	testenv.Program(t, "sbatch")
	if _, err := os.Stat(slurmConf); err != nil {
		testenv.Missing(t, "the one-node Slurm that .ci/slurm starts")
	}
	runScripts(t, "slurm")
}

func runScripts(t *testing.T, dir string) {
	machine, err := os.ReadFile("testdata/machine.yaml")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", dir),
		Setup: func(env *testscript.Env) error {
			env.Setenv("SLURM_CONF", slurmConf)
			name := "test" + strconv.FormatInt(time.Now().UnixNano(), 36)
			env.Setenv("JOB", name)
			if dir == "slurm" { // a script that fails must leave no job behind
				env.Defer(func() {
					cancel := exec.Command("scancel", "--name="+name)
					cancel.Env = env.Vars
					_ = cancel.Run()
				})
			}
			if err := os.CopyFS(filepath.Join(env.WorkDir, "format1"), os.DirFS("testdata/format1")); err != nil {
				return err
			}
			return os.WriteFile(filepath.Join(env.WorkDir, "m.yaml"), machine, 0o644)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"await": await, "edit": edit, "column": column},
	})
}

func glob(ts *testscript.TestScript, pattern string) []string {
	paths, err := filepath.Glob(ts.MkAbs(pattern))
	ts.Check(err)
	return paths
}

// await GLOB waits for a file, and await REGEXP PROGRAM ARGS... for that output.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if len(args) == 1 && len(glob(ts, args[0])) > 0 ||
			len(args) > 1 && ts.Exec(args[1], args[2:]...) == nil && regexp.MustCompile(args[0]).MatchString(ts.ReadFile("stdout")) {
			return
		}
	}
	ts.Fatalf("no %s within a minute", args[0])
}

// edit GLOB REGEXP TEXT replaces in every file that matches.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	paths := glob(ts, args[0])
	if len(paths) == 0 {
		ts.Fatalf("no file %s", args[0])
	}
	for _, path := range paths {
		ts.Check(os.WriteFile(path, []byte(regexp.MustCompile(args[1]).ReplaceAllString(ts.ReadFile(path), args[2])), 0o644))
	}
}

// column FILE NAME VALUES... checks a column to within 3%.
func column(ts *testscript.TestScript, _ bool, args []string) {
	t, err := table.ReadCSV(ts.MkAbs(args[0]))
	ts.Check(err)
	got, err := t.Floats(args[1])
	ts.Check(err)
	if len(got) != len(args[2:]) {
		ts.Fatalf("%s is %v, want %v", args[1], got, args[2:])
	}
	for i, text := range args[2:] {
		want, err := strconv.ParseFloat(text, 64)
		ts.Check(err)
		if !(math.Abs(got[i]/want-1) <= 0.03) {
			ts.Fatalf("%s is %v, want %v", args[1], got, args[2:])
		}
	}
}
