package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// shell runs commands in one folder and environment.
type shell struct {
	*testing.T
	dir string
	env []string
}

func (s shell) run(program string, args ...string) string {
	s.Helper()
	cmd := exec.CommandContext(s.Context(), program, args...)
	cmd.Dir = s.dir
	cmd.Env = append(cmd.Environ(), s.env...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		s.Errorf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return strings.TrimSpace(string(out))
}

func (s shell) write(name, text string) {
	s.Helper()
	path := filepath.Join(s.dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o644)); err != nil {
		s.Fatal(err)
	}
}

// renders checks that a cell's value reaches the page.
func (s shell) renders(tandem, name, code, want string) {
	s.Helper()
	s.write(name+".md", "```{go}\n"+code+"\n```\n")
	s.run(tandem, "render", name+".md")
	if page, _ := os.ReadFile(filepath.Join(s.dir, name+".html")); !strings.Contains(string(page), want) {
		s.Errorf("%s.html lacks %s", name, want)
	}
}

const (
	solve     = `fmt.Sprintf("%.6f", must(crossbar.System{Processors: 4, Modules: 4}.Solve(ctx)).Bandwidth)`
	bandwidth = "2.620968" // 325/124
	runCell   = `
import sys, jupyter_client.manager
with jupyter_client.manager.run_kernel(kernel_name="tandem") as client:
    client.execute_interactive(sys.argv[1], timeout=300)`
)

// TestInstall builds from a clone, deletes the clone, and uses what is left.
func TestInstall(t *testing.T) {
	testenv.Slow(t)
	if _, err := os.Stat(".git"); err != nil || runtime.GOOS == "windows" {
		t.Skip("needs a git checkout on Unix")
	}
	git, makeProgram := testenv.Program(t, "git"), testenv.Program(t, "make")
	root := filepath.Join(t.TempDir(), "a path with spaces")
	clone := shell{T: t, dir: filepath.Join(root, "clone")}
	shell{T: t}.run(git, "clone", "--quiet", "file://"+testenv.Root(), clone.dir)
	clone.run(makeProgram, "install", "PREFIX="+root)
	clone.run(makeProgram, "dist")
	name := "tandem-" + runtime.GOOS + "-" + runtime.GOARCH
	clone.run("tar", "-C", root, "-xzf", filepath.Join("dist", name+".tar.gz"))
	if err := os.RemoveAll(clone.dir); err != nil || t.Failed() {
		t.Fatal(err)
	}
	installed, unpacked := filepath.Join(root, "bin", "tandem"), filepath.Join(root, name, "tandem")

	for way, tandem := range map[string]string{"make install": installed, "make dist": unpacked} {
		t.Run(way, func(t *testing.T) {
			s := shell{t, filepath.Join(root, way), []string{"JUPYTER_DATA_DIR=" + filepath.Join(root, way, "jupyter")}}
			s.write("go.mod", "module example.com/theirs\n\ngo 1.21\n")
			s.write("theirs/theirs.go", "package theirs\n\nconst Word = `bor` + `rowed`\n")
			s.run(tandem, "new", "starter.md")
			s.run(tandem, "render", "starter.md")
			s.renders(tandem, "inside", "import \"example.com/theirs/theirs\"\ntheirs.Word + "+solve, "borrowed"+bandwidth)
			if text, _ := os.ReadFile(filepath.Join(s.dir, "go.mod")); strings.Contains(string(text), "tandem") {
				t.Errorf("their go.mod was changed:\n%s", text)
			}

			python := testenv.Python(t, "jupyter_client")
			s.run(tandem, "kernel", "install")
			if got := s.run(python, "-c", runCell, solve); !strings.Contains(got, bandwidth) {
				t.Errorf("the kernel gave %q", got)
			}
		})
	}

	t.Run("after a killed render", func(t *testing.T) {
		temp := t.TempDir()
		s := shell{t, filepath.Join(root, "killed"), []string{"GOTMPDIR=" + temp}}
		// The cell has both its own process and the command killed, so that neither can clear up.
		s.write("killed.md", "```{go}\nexec.Command(`sh`, `-c`, fmt.Sprint(`kill -STOP $PPID; kill -KILL `, os.Getppid(), ` $PPID`)).Run()\n```\n")
		killed := exec.Command(installed, "render", "killed.md")
		killed.Dir, killed.Env = s.dir, append(os.Environ(), s.env...)
		out, _ := killed.CombinedOutput()
		if left, _ := os.ReadDir(temp); len(left) == 0 {
			t.Fatalf("there is nothing to clear after: %s", out)
		}
		s.renders(installed, "later", `strings.Repeat("ab", 3)`, "ababab")
		if left, _ := os.ReadDir(temp); len(left) > 0 {
			t.Errorf("a later render left %v", left)
		}
	})

	t.Run("two at once", func(t *testing.T) {
		s := shell{t, filepath.Join(root, "two"), []string{"TANDEM_CACHE=" + filepath.Join(root, "new cache")}}
		var group sync.WaitGroup
		for _, name := range []string{"one", "two"} {
			group.Go(func() { s.renders(installed, name, `strings.Repeat("ab", 3)`, "ababab") })
		}
		group.Wait()
	})

	t.Run("empty home, then offline", func(t *testing.T) {
		home := filepath.Join(root, "home")
		s := shell{T: t, dir: home}
		s.write(".keep", "")
		// This machine's downloads stand in for the network.
		proxy := "GOPROXY=file://" + filepath.Join(s.run("go", "env", "GOMODCACHE"), "cache", "download")
		s.env = []string{"HOME=" + home, "XDG_CACHE_HOME=", "TANDEM_CACHE=", "GOCACHE=", "GOPATH=", "GOMODCACHE=", "GOFLAGS=-modcacherw", proxy}
		s.renders(unpacked, "first", `strings.Repeat("ab", 3)`, "ababab")
		s.env = append(s.env, "GOPROXY=off")
		s.renders(unpacked, "offline", solve+" + fmt.Sprint(floats.Sum([]float64{40, 2}))", bandwidth+"42")
	})
}
