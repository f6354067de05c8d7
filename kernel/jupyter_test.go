package kernel_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

func run(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return string(out)
}

// TestJupyter installs the kernel once, for Jupyter's own programs to use.
func TestJupyter(t *testing.T) {
	testenv.Python(t, "jupyter_client")
	tandem := testenv.Tandem(t)
	for _, name := range []string{"JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"} {
		t.Setenv(name, t.TempDir())
	}
	if out := run(t, tandem, "kernel", "install"); strings.Contains(out, "warning") {
		testenv.Missing(t, out)
	}

	t.Run("protocol", func(t *testing.T) {
		run(t, testenv.Python(t, "jupyter_kernel_test"), "-B", "testdata/protocol.py")
	})
	t.Run("nbconvert", func(t *testing.T) {
		python, dir := testenv.Python(t, "nbconvert"), t.TempDir()
		source, notebook := filepath.Join(dir, "a.md"), filepath.Join(dir, "a.ipynb")
		document := "```{go}\ns := must(crossbar.System{Processors: 2, Modules: 2}.Solve(ctx))\ns\n```\n\n```{go}\nfmt.Println(100 * s.Bandwidth)\n```\n"
		if err := os.WriteFile(source, []byte(document), 0o644); err != nil {
			t.Fatal(err)
		}
		run(t, tandem, "convert", source, notebook)
		run(t, python, "-m", "nbconvert", "--execute", "--inplace", notebook)
		text, err := os.ReadFile(notebook)
		if err != nil || !json.Valid(text) || !strings.Contains(string(text), `"150\n"`) || !strings.Contains(string(text), "<table") {
			t.Errorf("want a table and the bandwidth 3/2 in percent, got %v:\n%s", err, text)
		}

		document = "```{go}\nclaim.True(\"one is two\", false)\nfmt.Println(\"went\", \"on\")\n```\n"
		if err := os.WriteFile(source, []byte(document), 0o644); err != nil {
			t.Fatal(err)
		}
		notebook = filepath.Join(dir, "false.ipynb")
		run(t, tandem, "convert", source, notebook)
		out, err := exec.Command(python, "-m", "nbconvert", "--execute", "--inplace", notebook).CombinedOutput()
		if err == nil || !strings.Contains(string(out), "In[1]: false claim: one is two") {
			t.Errorf("want a false claim in the middle of a cell to fail it, got %v:\n%s", err, out)
		}
	})
	t.Run("browser", testBrowser)
	t.Run("widgets", testWidgets)

	run(t, tandem, "kernel", "uninstall")
	if left, _ := filepath.Glob(filepath.Join(os.Getenv("JUPYTER_DATA_DIR"), "kernels", "*")); left != nil {
		t.Errorf("uninstall left %v", left)
	}
}
