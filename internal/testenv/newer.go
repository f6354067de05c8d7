package testenv

import (
	"go/version"
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

// NewerGo is the release that CI runs beside the one in go.mod.
const NewerGo = "go1.27.3"

// NewerGoRoot returns the GOROOT of NewerGo, which the go command downloads.
// It skips the test unless that is newer than the Go that runs it.
func NewerGoRoot(tb testing.TB) string {
	tb.Helper()
	if testing.Short() {
		tb.Skip("compiles with a second release of Go")
	}
	if version.Compare(version.Lang(runtime.Version()), version.Lang(NewerGo)) >= 0 {
		tb.Skipf("needs to be run by a Go older than %s", NewerGo)
	}
	cmd := exec.Command("go", "env", "GOROOT")
	cmd.Env = append(cmd.Environ(), "GOTOOLCHAIN="+NewerGo)
	out, err := cmd.Output()
	if err != nil {
		Missing(tb, NewerGo)
	}
	return strings.TrimSpace(string(out))
}
