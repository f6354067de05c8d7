package modeltest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// A cell that uses a struct compiles every method of every generic type that the struct's
// methods mention. One method that returns a markov.Chain is enough to slow every such cell.
func TestSolvingAModelCompilesLittleCode(t *testing.T) {
	for model, mostFunctions := range map[string]int{
		"crossbar.System{}":    80,
		"queue.FiniteSource{}": 80,
		"queue.Unequal{}":      110,
		"queue.General{}":      110,
		"queue.Closed{}":       130,
		"bus.Multiple{}":       80,
		"markov.Continuous(0, func(int, func(int, float64)) {})": 240,
	} {
		const mostBytes = 45_000
		if functions, bytes := compileSolve(t, model); functions == 0 || functions > mostFunctions || bytes > mostBytes {
			t.Errorf("%s compiles %d functions of %d bytes; the limits are %d and %d", model, functions, bytes, mostFunctions, mostBytes)
		}
	}
}

func compileSolve(t *testing.T, model string) (functions, bytes int) {
	t.Helper()
	dir := t.TempDir()
	source, archive := filepath.Join(dir, "cell.go"), filepath.Join(dir, "cell.a")
	pkg, _, _ := strings.Cut(model, ".")
	code := fmt.Sprintf("package cell\nimport \"github.com/tandem-notebook/tandem/pkg/%s\"\nfunc Run() (any, error) { return %s.Solve(nil) }\n", pkg, model)
	if err := os.WriteFile(source, []byte(code), 0o600); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command("go", "build", "-o", archive, source).CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	for line := range strings.Lines(string(Must(exec.Command("go", "tool", "nm", "-size", archive).Output()))) {
		if fields := strings.Fields(line); len(fields) > 2 && fields[2] == "T" {
			functions, bytes = functions+1, bytes+Must(strconv.Atoi(fields[1]))
		}
	}
	return functions, bytes
}
