package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

// BenchmarkFirstRunVersusEarlier times what follows the command's own build when all caches are empty: rendering
// notebooks/, and installing the kernel. TANDEM_EARLIER is a command in its clone, whose notebooks both render.
func BenchmarkFirstRunVersusEarlier(b *testing.B) {
	earlier := os.Getenv("TANDEM_EARLIER")
	if earlier == "" {
		b.Skip("needs TANDEM_EARLIER")
	}
	run := func(dir string, command ...string) (wall, processor float64) {
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Dir = dir
		start := time.Now()
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v: %v\n%s", command, err, out)
		}
		return time.Since(start).Seconds(), (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	}
	var walls, processors [2]float64
	for i, clone := range []string{filepath.Dir(earlier), testenv.Root()} {
		dir := b.TempDir()
		for _, name := range []string{"GOCACHE", "TANDEM_CACHE", "JUPYTER_DATA_DIR"} {
			b.Setenv(name, filepath.Join(dir, name))
		}
		tandem := filepath.Join(dir, "tandem")
		run(clone, "go", "build", "-o", tandem, ".")
		render, renderProcessor := run(filepath.Dir(earlier), tandem, "render", "notebooks")
		install, installProcessor := run(dir, tandem, "kernel", "install")
		walls[i], processors[i] = render+install, renderProcessor+installProcessor
		prefix := []string{"earlier-", ""}[i]
		b.ReportMetric(render, prefix+"render-s")
		b.ReportMetric(install, prefix+"install-s")
	}
	b.ReportMetric(walls[1]/walls[0], "time/earlier")
	b.ReportMetric(processors[1]/processors[0], "processor/earlier")
}
