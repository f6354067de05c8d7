package cli

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/tandem-notebook/tandem/internal/testenv"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){
		"tandem": func() { os.Exit(Main(testenv.Source(), os.Args[1:])) },
	})
}

// TestScripts runs each txtar file in testdata/script. Beside testscript's own commands there is
//
//	exits STATUS PROGRAM ARGS...
//
// which is exec for a program that must end with that status.
func TestScripts(t *testing.T) {
	environment := warmEnvironment(t)
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, environment...)
			env.Setenv("BIN", filepath.SplitList(env.Getenv("PATH"))[0]) // has tandem, and nothing else
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// warmEnvironment lets scripts, which have no home folder, use the user's caches.
func warmEnvironment(t *testing.T) []string {
	names := []string{"GOCACHE", "GOMODCACHE", "GOPATH", "GOFLAGS", "GOPROXY", "GOSUMDB", "GOENV"}
	out, err := exec.Command("go", append([]string{"env"}, names...)...).Output()
	if err != nil {
		t.Fatalf("go env: %v", err)
	}
	var environment []string
	for i, value := range strings.Split(string(out), "\n")[:len(names)] {
		environment = append(environment, names[i]+"="+value)
	}
	cache := os.Getenv("TANDEM_CACHE")
	if cache == "" {
		dir, err := os.UserCacheDir()
		if err != nil {
			dir = t.TempDir()
		}
		cache = filepath.Join(dir, "tandem")
	}
	return append(environment, "TANDEM_CACHE="+cache)
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits STATUS PROGRAM ARGS...")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}
