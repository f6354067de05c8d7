package engine

import (
	"context"
	"fmt"
	"os"
	"runtime"

	"github.com/tandem-notebook/tandem/internal/engine/toolchain"
)

// newerGoError says that cells need an engine built by the user's own Go. The engine checks cells
// with the go/types of the Go that built it, which can read neither a later language nor libraries written in it.
type newerGoError struct{ toolchain *toolchain.Go }

func (e *newerGoError) Error() string {
	return fmt.Sprintf("%s is newer than the Go that this kernel started with; restart the kernel", e.toolchain.Version())
}

// findGo returns the toolchain for cells. With a newerGoError, or one for its version, it returns that too.
func findGo(ctx context.Context, config Config) (*toolchain.Go, error) {
	g, err := toolchain.Find(ctx, config.Dir)
	if err != nil {
		return nil, err
	}
	if err := g.VersionFault(); err != nil {
		return g, err
	}
	if g.Newer() && !config.rebuilt {
		return g, &newerGoError{g}
	}
	return g, nil
}

// openToolchain sets the session's workspace, temporary folder and builder.
func (s *Session) openToolchain(ctx context.Context) error {
	g, err := findGo(ctx, s.config)
	if err != nil {
		return err
	}
	if s.mode == toolchain.Plugin {
		if err := g.PluginFault(); err != nil {
			return err
		}
	}
	if s.workspace, err = g.Open(ctx, s.config.Source, s.config.Dir); err != nil {
		return err
	}
	s.workspace.OnWait = s.waits.begin
	s.temp = s.workspace.TempDir()
	s.builder, err = s.workspace.NewBuilder(s.mode)
	return err
}

// closeToolchain removes whatever openToolchain made.
func (s *Session) closeToolchain() {
	if s.plugins != nil {
		s.plugins.Close()
	}
	if s.builder != nil {
		s.builder.Close()
	}
	if s.workspace != nil {
		s.workspace.Close()
	}
}

// lacksWorker reports whether the worker's program is yet to be built, or has since gone from the cache.
func (s *Session) lacksWorker() bool {
	_, err := os.Stat(s.executable)
	return s.executable == "" || err != nil && s.mode == toolchain.Plugin
}

// Caveat is what a notebook's user must know of this platform, or empty. See package plugins for the cause.
func Caveat() string {
	if runtime.GOOS == "linux" {
		return ""
	}
	return "on " + runtime.GOOS + ", Go's plugins can make type assertions, type switches, ==, map keys and errors.Is give wrong answers " +
		"for an interface value from an earlier cell; tandem render, and notebooks on Linux, give the right ones"
}
