package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// TestNewerGo gives the command to a user who has a later Go than the one that built it.
func TestNewerGo(t *testing.T) {
	goroot := testenv.NewerGoRoot(t)
	tandem, root := testenv.Tandem(t), t.TempDir()
	jupyter := "JUPYTER_DATA_DIR=" + filepath.Join(root, "jupyter")
	newer := []string{jupyter, "TANDEM_CACHE=" + t.TempDir(), "GOROOT=", "GOTOOLCHAIN=local", "PATH=" + filepath.Join(goroot, "bin") + string(os.PathListSeparator) + os.Getenv("PATH")}
	// Rand.N is a generic method, whose mere presence an older go/types cannot read.
	const code, want = "fmt.Sprint(runtime.Version(), `/`, rand.New(rand.NewPCG(1, 2)).N(1), `/`)", testenv.NewerGo + "/0/"

	t.Run("offline", func(t *testing.T) {
		doctor := exec.Command(tandem, "doctor")
		doctor.Dir = t.TempDir()
		doctor.Env = append(append(os.Environ(), newer...), "TANDEM_CACHE="+t.TempDir(), "GOMODCACHE="+t.TempDir(), "GOPROXY=off")
		out, err := doctor.CombinedOutput()
		if text := string(out); err == nil || !strings.Contains(text, "missing  engine") || !strings.Contains(text, "set GOTOOLCHAIN=go1.") {
			t.Errorf("doctor gave %v:\n%s", err, out)
		}
	})
	t.Run("a kernel that was installed before", func(t *testing.T) {
		python := testenv.Python(t, "jupyter_client")
		shell{t, root, []string{jupyter}}.run(tandem, "kernel", "install")
		s := shell{t, root, newer}
		info := "\n    print(client.kernel_info(reply=True)['content']['language_info'])"
		got := s.run(python, "-c", runCell+info, code)
		for _, want := range []string{"note: building Tandem's engine for " + testenv.NewerGo, want, "'version': '" + testenv.NewerGo} {
			if !strings.Contains(got, want) {
				t.Errorf("the kernel gave %q, without %q", got, want)
			}
		}
	})
	t.Run("render", func(t *testing.T) {
		s := shell{t, root, newer}
		s.renders(tandem, "newer", code+" + "+solve, want+bandwidth)
		if out := s.run(tandem, "doctor"); !strings.Contains(out, "ok       engine") || strings.Contains(out, "waiting") {
			t.Errorf("doctor gave:\n%s", out)
		}
	})
}
