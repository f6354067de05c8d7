// Package testenv finds what tests need outside Go.
package testenv

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips the test, or fails it in CI, where everything is installed.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("needs %s, which .ci/run must install", what)
	}
	tb.Skipf("needs %s", what)
}

// Slow skips a test under -short. So does asking for another program.
func Slow(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("too slow for -short")
	}
}

// Program returns the path of the first of the names that is on PATH.
func Program(tb testing.TB, names ...string) string {
	tb.Helper()
	Slow(tb)
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(tb, names[0])
	return ""
}

// Python returns an interpreter that can import the module. Debian's packages
// serve the system's Python, which need not be the first on PATH.
func Python(tb testing.TB, module string) string {
	tb.Helper()
	Slow(tb)
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	Missing(tb, "Python with "+module)
	return ""
}

// Root is the checkout's top folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// Source stands in for the files that the tandem command embeds.
func Source() fs.FS { return os.DirFS(Root()) }

// Tandem builds the command and returns its path.
func Tandem(tb testing.TB) string {
	tb.Helper()
	Slow(tb)
	dir := tb.TempDir()
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", dir, ".")
	build.Dir = Root()
	if out, err := build.CombinedOutput(); err != nil {
		tb.Fatalf("go build: %v\n%s", err, out)
	}
	return filepath.Join(dir, "tandem")
}
