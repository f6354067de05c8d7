// Package toolchain builds generated packages with the user's own Go.
//
// The go command builds the libraries, and its answers are remembered. Cells
// go straight to `go tool compile` and `go tool link`, which saves loading the
// module graph for each of them.
package toolchain

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// Module is the path of Tandem's own module, which is never downloaded.
const Module = "github.com/tandem-notebook/tandem"

// Go is an installed toolchain, as `go env` describes it in some folder.
type Go struct {
	GOVERSION, GOROOT, GOTOOLDIR, GOCACHE, GOMODCACHE string
	GOMOD, GOWORK, GOFLAGS, GOTMPDIR                  string
	GOHOSTOS, GOHOSTARCH, CC, CXX, CGO_ENABLED        string //nolint:revive // go env's own name

	settings string   // all that affects a build, but for modules
	env      []string // set by the user since
}

var settingNames = strings.Fields(`GOVERSION GOROOT GOTOOLDIR GOCACHE GOMODCACHE GOFLAGS GOHOSTOS GOHOSTARCH GOEXPERIMENT
	GOAMD64 GOARM64 GOFIPS140 CC CXX CGO_ENABLED CGO_CFLAGS CGO_CPPFLAGS CGO_CXXFLAGS CGO_LDFLAGS`)

// Find returns the toolchain that the go command would use in dir.
func Find(ctx context.Context, dir string) (*Go, error) {
	path, err := exec.LookPath("go")
	if err != nil {
		return nil, errors.New("cells need the Go toolchain, and there is no go on PATH; install it from https://go.dev/dl")
	}
	cmd := exec.CommandContext(ctx, path, append([]string{"env", "-json", "GOMOD", "GOWORK", "GOTMPDIR"}, settingNames...)...)
	cmd.Dir = dir
	out, err := output(ctx, cmd)
	if err != nil {
		if strings.Contains(err.Error(), "creating work dir") {
			err = fmt.Errorf("%w; set GOTMPDIR to a folder that you can write", err)
		}
		return nil, fmt.Errorf("go env: %w", err)
	}
	g, values := new(Go), map[string]string{}
	if err := errors.Join(json.Unmarshal(out, g), json.Unmarshal(out, &values)); err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	for _, name := range settingNames {
		g.settings += name + "=" + values[name] + "\n"
	}
	return g, nil
}

// PluginFault says why this toolchain cannot load cells into a running process, or is nil.
func (g *Go) PluginFault() error {
	const lead = "live cells need a C compiler, because Go loads them as plugins"
	if runtime.GOOS != "linux" && runtime.GOOS != "darwin" {
		return fmt.Errorf("live cells need Linux or macOS, because Go has no plugins on %s; reports work here, and the kernel works under WSL", runtime.GOOS)
	}
	compiler, _, _ := strings.Cut(g.CC, " ")
	if _, err := exec.LookPath(compiler); err != nil {
		return fmt.Errorf("%s, and there is no %s on PATH; install gcc (apt install build-essential) or clang (xcode-select --install)", lead, compiler)
	}
	if g.CGO_ENABLED != "1" {
		return fmt.Errorf("%s, and CGO_ENABLED is 0; unset it", lead)
	}
	return nil
}

// Setenv passes NAME=VALUE to later go commands.
func (g *Go) Setenv(assignment string) { g.env = append(g.env, assignment) }

// changedSettings lists the calls of Setenv that affect a build.
func (g *Go) changedSettings() []string {
	return slices.DeleteFunc(slices.Clone(g.env), func(assignment string) bool {
		name, _, _ := strings.Cut(assignment, "=")
		return !slices.Contains(settingNames, name)
	})
}

// command runs exactly this toolchain, for this machine.
func (g *Go) command(ctx context.Context, dir, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir = dir
	cmd.Env = append(append(cmd.Environ(), g.env...), "GOROOT="+g.GOROOT, "GOTOOLCHAIN=local", "GO111MODULE=on",
		"GOOS="+g.GOHOSTOS, "GOARCH="+g.GOHOSTARCH, "GOFLAGS=-buildvcs=false "+g.flag("-modcacherw"))
	return cmd
}

// goCommand runs the go command in dir. Its temporary files go in temp, where they are cleared even if it is killed.
func (g *Go) goCommand(ctx context.Context, dir, temp string, args ...string) *exec.Cmd {
	cmd := g.command(ctx, dir, filepath.Join(g.GOROOT, "bin", "go"), args...)
	cmd.Env = append(cmd.Env, "GOTMPDIR="+temp, "TMPDIR="+temp)
	return cmd
}

// flag returns the last word of GOFLAGS with the prefix. Most are not passed on:
// -race or -mod=vendor would not fit a cell's build.
func (g *Go) flag(prefix string) (found string) {
	for word := range strings.FieldsSeq(g.GOFLAGS) {
		if word = "-" + strings.TrimLeft(word, "-"); strings.HasPrefix(word, prefix) {
			found = word
		}
	}
	return found
}

// output returns standard output, or an error that holds what the command said.
func output(ctx context.Context, cmd *exec.Cmd) ([]byte, error) {
	// WaitDelay ends the wait for a child of the command that still holds standard error. It must
	// not apply to standard output, which a busy machine would then cut short.
	var stderr bytes.Buffer
	cmd.Stderr, cmd.WaitDelay = &stderr, time.Second
	pipe, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	defer context.AfterFunc(ctx, func() { _ = pipe.Close() })()
	stdout, readErr := io.ReadAll(pipe)
	switch err := cmd.Wait(); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return nil, errors.New(cmp.Or(strings.TrimSpace(stderr.String()), strings.TrimSpace(string(stdout)), err.Error()))
	}
	return stdout, readErr
}
